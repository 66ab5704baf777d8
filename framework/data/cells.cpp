#include "framework/data/cells.hpp"

#include <array>
#include <charconv>
#include <cmath>

#include "framework/data/characters.hpp"

namespace placer::host::readers {
namespace {

constexpr std::array<std::string_view, 4> currency_signs = {"$", "€", "£", "¥"};
constexpr std::array<std::string_view, 6> group_marks = {" ",      "'",      "’",
                                                         "\u00a0", "\u202f", "\u2009"};
// A dash is not among them: in accounts it stands for zero.
constexpr std::array<std::string_view, 13> missing_markers = {
    "", "na", "n/a", "nan", "null", ".", "-nan", "#n/a", "<na>", "n.a.", "none", "missing", ".."};

std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return {};
  return value;
}

template <std::size_t count>
std::string_view consume_any(std::string_view& text,
                             const std::array<std::string_view, count>& marks) {
  const auto* mark =
      std::find_if(marks.begin(), marks.end(), [&](auto m) { return consume(text, m); });
  return mark == marks.end() ? std::string_view() : *mark;
}

// Moves the sign to `plain`, and drops a currency sign from either end.
void take_sign(std::string_view& text, std::string& plain) {
  const bool currency_first = !consume_any(text, currency_signs).empty();
  text = trim(text);
  if (consume(text, "-") || consume(text, "−") || consume(text, "–")) {
    plain += '-';
  } else {
    consume(text, "+");
  }
  if (currency_first || !consume_any(text, currency_signs).empty()) return;
  const auto* last = std::find_if(currency_signs.begin(), currency_signs.end(),
                                  [&](auto sign) { return text.ends_with(sign); });
  if (last != currency_signs.end()) text = trim(text.substr(0, text.size() - last->size()));
}

// Moves the digits before the decimal mark to `plain`. Groups have three digits, or, as in India,
// two before the last.
bool take_whole_part(std::string_view& text, std::string_view other_mark, std::string& plain) {
  const std::string_view first = consume_while(text, is_digit);
  plain += first;
  const std::string_view mark =
      consume(text, other_mark) ? other_mark : consume_any(text, group_marks);
  if (mark.empty()) return true;
  if (first.empty() || first.size() > 3 || first[0] == '0') return false;
  while (true) {
    const std::string_view group = consume_while(text, is_digit);
    plain += group;
    if (!consume(text, mark)) return group.size() == 3;
    if (group.size() != 3 && !(group.size() == 2 && mark == "," && first.size() < 3)) return false;
  }
}

}  // namespace

std::optional<double> parse_number(std::string_view text, char decimal) {
  if (decimal == '.' || text.find('.') == std::string_view::npos) {
    if (const std::optional<double> value = parse_plain(text)) return value;
  }
  if (text.ends_with('%')) text = trim(text.substr(0, text.size() - 1));
  std::string plain;
  take_sign(text, plain);
  if (!take_whole_part(text, decimal == '.' ? "," : ".", plain)) return std::nullopt;
  if (consume(text, {&decimal, 1})) {
    const std::string_view fraction = consume_while(text, is_digit);
    if (fraction.empty() && decimal == ',') return std::nullopt;
    (plain += '.') += fraction;
  }
  const std::optional<double> mantissa = parse_plain(plain);
  if (text.empty() || !mantissa) return mantissa;
  if (lower(text[0]) != 'e' && lower(text[0]) != 'd') return std::nullopt;  // Fortran writes D
  text.remove_prefix(1);
  const std::optional<double> value = parse_plain((plain += 'e') += text);
  const bool underflows = !value && consume(text, "-") && all_digits(text);
  return underflows ? *mantissa * 0 : value;
}

std::optional<char> telltale_decimal(std::string_view text) {
  if (std::none_of(text.begin(), text.end(), [](char c) { return c == '.' || c == ','; }))
    return {};
  const bool point = parse_number(text, '.').has_value();
  if (point == parse_number(text, ',').has_value()) return std::nullopt;
  return point ? '.' : ',';
}

bool marks_missing(std::string_view text, const DataSource& source) {
  const auto same = [&](std::string_view marker) { return equal_in_any_case(text, marker); };
  return std::any_of(missing_markers.begin(), missing_markers.end(), same) ||
         std::any_of(source.missing.begin(), source.missing.end(), same);
}

CellKind classify(std::string_view text, const DataSource& source) {
  if (text.empty()) return CellKind::empty;
  if (marks_missing(text, source)) return CellKind::missing;
  if (parse_number(text, '.') || parse_number(text, ',')) return CellKind::number;
  const bool date = parse_date(text, DateOrder::day_month_year) ||
                    parse_date(text, DateOrder::month_day_year) ||
                    parse_date(text, DateOrder::year_month_day) ||
                    (!source.date_format.empty() && parse_date(text, source.date_format));
  return date ? CellKind::date : CellKind::text;
}

}  // namespace placer::host::readers
