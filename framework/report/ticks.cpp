#include "framework/report/ticks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "framework/analysis/text.hpp"
#include "framework/data/dates.hpp"

namespace placer::host::analysis {
namespace {

constexpr double seconds_per_day = 86400;
constexpr double seconds_per_month = 30.436875 * seconds_per_day;

// The smallest of 1, 2 and 5 times a power of ten that is at least `least`.
double round_step(double least) {
  const double power = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

std::vector<double> multiples(double step, double low, double high) {
  std::vector<double> values;
  const double first = std::ceil(low / step);
  for (int i = 0; (first + i) * step <= high; ++i) values.push_back((first + i) * step);
  return values;
}

std::string tick_text(const std::string& digits) {
  return replaced(replaced(replaced(replaced(digits, "e+0", "e"), "e-0", "e-"), "e+", "e"), "-",
                  "−");
}

std::vector<Tick> linear_ticks(const Ruler& ruler, Scale scale, int count) {
  double step = round_step((ruler.high - ruler.low) / (count + 1.5));
  const bool spans_two = std::ceil(ruler.low) < std::floor(ruler.high);
  if (scale == Scale::whole && spans_two) step = std::max(step, 1.0);
  const auto exponent = [](double value) {
    return static_cast<int>(std::floor(std::log10(value)));
  };
  const int last = exponent(step * 1.01);
  const int first = exponent(std::max(std::abs(ruler.low), std::abs(ruler.high)));
  std::vector<Tick> ticks;
  for (const double at : multiples(step, ruler.low, ruler.high)) {
    const double shown = scale == Scale::mirrored || at == 0 ? std::abs(at) : at;
    const bool fixed = first < 6 && first > -5;
    ticks.push_back({at, tick_text(fixed ? fmt::format("{:.{}f}", shown, std::max(-last, 0))
                                         : fmt::format("{:.{}g}", shown, first - last + 1))});
  }
  return ticks;
}

std::vector<Tick> logarithmic_ticks(const Ruler& ruler, int count) {
  const double low = std::log10(ruler.low);
  const double high = std::log10(ruler.high);
  std::vector<double> factors{1};
  if (high - low < 3) factors = {1, 3};
  if (high - low < 2) factors = {1, 2, 5};
  std::vector<Tick> ticks;
  for (const double power : multiples(std::ceil((high - low) / (count + 1)), low - 1, high)) {
    for (const double factor : factors) {
      const double at = factor * std::pow(10, power);
      if (at < ruler.low || at > ruler.high) continue;
      ticks.push_back({at, tick_text(fmt::format("{:.5g}", at))});
    }
  }
  return ticks;
}

double first_at_least(std::initializer_list<double> steps, double least) {
  const auto* step = std::lower_bound(steps.begin(), steps.end(), least);
  return step == steps.end() ? *(step - 1) : *step;
}

std::vector<Tick> month_ticks(const Ruler& ruler, int count) {
  using namespace std::chrono;
  const double span = (ruler.high - ruler.low) / seconds_per_month;
  const double step = span > 6 * count ? 12 * round_step(std::max(span / 12 / (count + 2), 1.0))
                                       : first_at_least({1, 2, 3, 6}, span / count);
  const auto month_number = [](double time) { return 1970 * 12 + time / seconds_per_month; };
  std::vector<Tick> ticks;
  for (const double number :
       multiples(step, month_number(ruler.low) - 1, month_number(ruler.high) + 1)) {
    const sys_days start = (year{0} / January + months{static_cast<int>(number)}) / 1;
    const double at = static_cast<double>(start.time_since_epoch().count()) * seconds_per_day;
    if (at < ruler.low || at > ruler.high) continue;
    ticks.push_back({at, format_date(at).substr(0, step >= 12 ? 4 : 7)});
  }
  return ticks;
}

std::vector<Tick> date_ticks(const Ruler& ruler, int count) {
  const double span = ruler.high - ruler.low;
  if (span > 2.5 * seconds_per_month) return month_ticks(ruler, count);
  // No step is more than twice the one before, so that two ticks always fit.
  const double least = span / (count - 1);
  double step = 0;
  if (least <= 1800) {
    const double unit = least <= 30 ? 1 : 60;
    step = unit * first_at_least({1, 2, 3, 5, 10, 15, 30}, least / unit);
  } else {
    step = 3600 * first_at_least({1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 504}, least / 3600);
  }
  std::vector<Tick> ticks;
  for (const double at : multiples(step, ruler.low, ruler.high)) {
    const std::string date = format_date(at);  // with no time of day at midnight
    ticks.push_back({at, date.size() > 10 ? date.substr(11, step < 60 ? 8 : 5) : date});
  }
  return ticks;
}

}  // namespace

Ruler make_ruler(double low, double high, Scale scale, double padding, int count) {
  if (!(low <= high)) low = high = 0;
  if (scale == Scale::logarithmic && low > 1e-150 && high >= 8 * low) {
    const double factor = std::pow(high / low, padding);
    Ruler ruler{low / factor, high * factor, true};
    ruler.ticks = logarithmic_ticks(ruler, count);
    return ruler;
  }
  // Outside the years 1 to 9999, or within a few seconds, the numbers themselves are shown.
  const bool calendar = scale == Scale::dates && low > -6.2e10 && high < 2.5e11;
  double extra = padding * (high - low);
  if (high - low <= 1e-12 * std::abs(high) + 1e-150) {
    extra = std::abs(high) > 1e-140 ? 0.05 * std::abs(high) : 1;
    if (calendar) extra = seconds_per_day;
  }
  Ruler ruler{low - extra, high + extra};
  const bool dates = calendar && ruler.high - ruler.low >= 3;
  ruler.ticks = dates ? date_ticks(ruler, count) : linear_ticks(ruler, scale, count);
  return ruler;
}

}  // namespace placer::host::analysis
