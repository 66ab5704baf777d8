#include "framework/data/dates.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <chrono>
#include <cmath>
#include <ctime>
#include <utility>

#include "framework/data/calendar.hpp"
#include "framework/data/characters.hpp"

namespace placer::host {
namespace {

using namespace readers;
namespace chrono = std::chrono;

constexpr std::array<std::string_view, 12> month_names = {
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
constexpr std::array<std::string_view, 7> weekday_names = {
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};

// From 1; 0 if the word is neither a name nor its first three letters or more.
template <std::size_t count>
int position_among(const std::array<std::string_view, count>& names, std::string_view word) {
  for (std::size_t i = 0; i < count && word.size() >= 3; ++i) {
    if (equal_in_any_case(names[i].substr(0, word.size()), word)) return static_cast<int>(i + 1);
  }
  return 0;
}

// For at most eight digits.
int to_integer(std::string_view digits) {
  int value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return value;
}

double seconds_at(chrono::sys_days day) {
  return static_cast<double>(day.time_since_epoch().count()) * day_seconds;
}

std::optional<Period> day_period(int year, int month, int day) {
  if (year < 0 || year > 9999 || month > 12 || day > 31) return std::nullopt;
  const chrono::year_month_day date = chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return Period{seconds_at(date), seconds_at(date) + day_seconds};
}

std::optional<Period> months_period(int year, int month, int count) {
  if (month < 1 || month > 12) return std::nullopt;
  const int first = 12 * year + month - 1;
  return Period{month_start(first), month_start(first + count)};
}

std::optional<Period> week_period(int year, int week) {
  const std::optional<double> start = week_start(year, week);
  return start ? std::optional(Period{*start, *start + 7 * day_seconds}) : std::nullopt;
}

struct DateWords {
  std::array<std::string_view, 3> numbers;
  std::size_t count = 0;
  int named_month = 0;
  char unit = 'm';  // of the number beside a year: month, quarter or week
};

bool take_word(std::string_view word, DateWords& words) {
  if (word.size() == 1) {
    words.unit = lower(word[0]);
    return words.unit == 'm' || words.unit == 'q' || words.unit == 'w';
  }
  if (const int month = position_among(month_names, word)) {
    return std::exchange(words.named_month, month) == 0;
  }
  for (const std::string_view filler : {"st", "nd", "rd", "th", "of", "at"}) {
    if (equal_in_any_case(word, filler)) return words.count > 0;
  }
  return position_among(weekday_names, word) != 0;
}

std::optional<DateWords> split_date(std::string_view text) {
  if (text.empty() || !(is_digit(text[0]) || is_letter(text[0]))) return std::nullopt;
  DateWords words;
  while (!text.empty()) {
    if (is_digit(text[0])) {
      if (words.count == words.numbers.size()) return std::nullopt;
      words.numbers[words.count++] = consume_while(text, is_digit);
    } else if (is_letter(text[0])) {
      if (!take_word(consume_while(text, is_letter), words)) return std::nullopt;
    } else if (text[0] == '-' || text[0] == '/' || text[0] == '.' || text[0] == ' ') {
      text.remove_prefix(1);
    } else if (!consume(text, ", ") && !consume(text, "\u00a0") && !consume(text, "年") &&
               !consume(text, "月") && !consume(text, "日")) {
      return std::nullopt;
    }
  }
  return words;
}

// Two-digit years run from 1969 to 2068, as in POSIX.
std::optional<Period> written_day(std::string_view year, int month, std::string_view day) {
  if ((year.size() != 2 && year.size() != 4) || day.size() > 2) return std::nullopt;
  const int number = to_integer(year);
  const int century = year.size() == 4 ? 0 : number < 69 ? 2000 : 1900;
  return day_period(century + number, month, to_integer(day));
}

std::optional<Period> numeric_day(std::string_view year, std::string_view month,
                                  std::string_view day) {
  return month.size() > 2 ? std::nullopt : written_day(year, to_integer(month), day);
}

std::optional<Period> part_of_year(std::string_view year, std::string_view part, char unit) {
  if (year.size() != 4 || part.size() > 2) return std::nullopt;
  if (unit == 'w') return week_period(to_integer(year), to_integer(part));
  if (unit == 'q') return months_period(to_integer(year), 3 * to_integer(part) - 2, 3);
  return months_period(to_integer(year), to_integer(part), 1);
}

std::optional<Period> parse_calendar(std::string_view text, DateOrder order) {
  const std::optional<DateWords> words = split_date(text);
  if (!words || (words->unit != 'm' && (words->count != 2 || words->named_month != 0))) return {};
  const auto [first, second, third] = words->numbers;
  const bool long_year_first = first.size() == 4;
  if (const int month = words->named_month) {
    if (words->count == 1 && long_year_first) return months_period(to_integer(first), month, 1);
    if (words->count != 2) return std::nullopt;
    const bool year_first = long_year_first || (order == DateOrder::year_month_day &&
                                                second.size() != 4 && is_digit(text[0]));
    return year_first ? written_day(first, month, second) : written_day(second, month, first);
  }
  if (words->count == 3) {
    if (long_year_first || order == DateOrder::year_month_day) {
      return numeric_day(first, second, third);
    }
    return order == DateOrder::day_month_year ? numeric_day(third, second, first)
                                              : numeric_day(third, first, second);
  }
  if (words->count == 2) {
    return long_year_first ? part_of_year(first, second, words->unit)
                           : part_of_year(second, first, words->unit);
  }
  if (first.size() != text.size()) return std::nullopt;
  if (first.size() == 8)
    return numeric_day(first.substr(0, 4), first.substr(4, 2), first.substr(6));
  return long_year_first ? months_period(to_integer(first), 1, 12) : std::nullopt;
}

// -1 unless the text starts with a digit.
int consume_two_digits(std::string_view& text) {
  int taken = 0;
  const std::string_view digits =
      consume_while(text, [&](char c) { return is_digit(c) && taken++ < 2; });
  return digits.empty() ? -1 : to_integer(digits);
}

// Seconds ahead of UTC.
std::optional<int> parse_zone(std::string_view text) {
  text = trim(text);
  if (!consume(text, "Z") && !consume(text, "UTC")) consume(text, "GMT");
  if (text.empty()) return 0;
  const int sign = consume(text, "+") ? 1 : consume(text, "-") ? -1 : 0;
  const int hours = consume_two_digits(text);
  consume(text, ":");
  const int minutes = text.empty() ? 0 : consume_two_digits(text);
  if (sign == 0 || hours < 0 || hours > 23 || minutes < 0 || minutes > 59 || !text.empty())
    return {};
  return sign * (3600 * hours + 60 * minutes);
}

double consume_fraction(std::string_view& text) {
  if (!consume(text, ".") && !consume(text, ",")) return 0;
  const std::string number = "0." + std::string(consume_while(text, is_digit));
  double fraction = 0;
  std::from_chars(number.data(), number.data() + number.size(), fraction);
  return fraction;
}

std::optional<Period> at_time_of_day(double midnight, std::string_view text) {
  int hour = consume_two_digits(text);
  consume(text, ":");
  const int minute = consume_two_digits(text);
  const bool has_seconds = consume(text, ":") || (!text.empty() && is_digit(text[0]));
  const int second = has_seconds ? consume_two_digits(text) : 0;
  const double fraction = has_seconds ? consume_fraction(text) : 0;
  text = trim(text);
  const bool afternoon = equal_in_any_case(text.substr(0, 2), "pm");
  if (afternoon || equal_in_any_case(text.substr(0, 2), "am")) {
    if (hour < 1 || hour > 12) return std::nullopt;
    hour = hour % 12 + (afternoon ? 12 : 0);
    text.remove_prefix(2);
  }
  const std::optional<int> zone = parse_zone(text);
  const int clock = 3600 * hour + 60 * minute + second;
  if (!zone || std::min({hour, minute, second}) < 0 || minute > 59 || second > 60 ||
      clock > 86400) {
    return std::nullopt;
  }
  const double instant = (midnight + (clock - *zone)) + fraction;
  return Period{instant, instant, trim(text).empty() ? std::nullopt : zone};
}

// Where the time of day starts, or the end of the text.
std::size_t clock_position(std::string_view text) {
  if (text.size() >= 13 && all_digits(text.substr(0, 8))) {
    if (text[8] == 'T') return 9;
    if (text.size() == 14 && all_digits(text)) return 8;
  }
  std::size_t at = text.find(':');
  if (at == std::string_view::npos) return text.size();
  while (at > 0 && is_digit(text[at - 1])) --at;
  return at;
}

}  // namespace

std::optional<Period> parse_date(std::string_view text, DateOrder order) {
  text = trim(text);
  if (text.size() > 80) return std::nullopt;
  const std::size_t clock = clock_position(text);
  if (clock == text.size()) return parse_calendar(text, order);
  std::string_view date = text.substr(0, clock);
  if (date.ends_with('T') || date.ends_with('_')) date.remove_suffix(1);
  const std::optional<Period> day = parse_calendar(date, order);
  if (!day || day->end - day->start != day_seconds) return std::nullopt;
  return at_time_of_day(day->start, text.substr(clock));
}

std::optional<Period> parse_date(std::string_view text, const std::string& format) {
  std::tm fields{.tm_mday = 1, .tm_year = 70};
  const std::string terminated(trim(text));
  const char* rest = strptime(terminated.c_str(), format.c_str(), &fields);
  if (rest == nullptr || *rest != '\0') return std::nullopt;
  const std::optional<Period> day =
      day_period(fields.tm_year + 1900, fields.tm_mon + 1, fields.tm_mday);
  if (!day) return std::nullopt;
  const double instant = day->start + 3600 * fields.tm_hour + 60 * fields.tm_min + fields.tm_sec -
                         static_cast<double>(fields.tm_gmtoff);
  return Period{instant, instant, static_cast<int>(fields.tm_gmtoff)};
}

int month_of_name(std::string_view name) { return position_among(month_names, name); }

std::string format_date(double seconds) {
  constexpr double year_0 = -62167219200;
  constexpr double year_10000 = 253402300800;
  if (!(seconds >= year_0 && seconds < year_10000)) return fmt::format("{}", seconds);
  const double whole = std::floor(seconds);
  const chrono::sys_seconds instant{chrono::seconds(static_cast<std::int64_t>(whole))};
  const chrono::sys_days midnight = chrono::floor<chrono::days>(instant);
  const chrono::year_month_day date(midnight);
  std::string text =
      fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                  static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  if (seconds == seconds_at(midnight)) return text;
  const auto clock = (instant - midnight).count();
  text += fmt::format("T{:02}:{:02}:{:02}", clock / 3600, clock / 60 % 60, clock % 60);
  if (seconds == whole) return text;
  // The fewest digits that read back as the same number.
  std::string fraction;
  for (int digits = 1; digits <= 20; ++digits) {
    fraction = fmt::format("{:.{}f}", seconds - whole, digits).substr(1);
    std::string_view view = fraction;
    if (whole + consume_fraction(view) == seconds) break;
  }
  return text + fraction;
}

std::string time_text(double time, bool is_date) {
  return is_date ? format_date(time) : fmt::format("{}", time);
}

}  // namespace placer::host
