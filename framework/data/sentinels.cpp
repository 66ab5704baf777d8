#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>

#include "framework/data/doubts.hpp"

namespace placer::host::readers {
namespace {

// The sizes, ascending, of the numbers that programs write for "no value": nines, the ends of the
// integer types, and the fill values of climate data. Anything from 1e30 on is one too.
constexpr std::array sentinel_sizes = {
    9.0,       9.9,        9.99,        9.999,        99.0,         99.9,         99.99,
    99.999,    888.0,      999.0,       999.25,       999.9,        999.99,       999.999,
    6999.0,    7777.0,     7999.0,      8888.0,       9998.0,       9999.0,       9999.9,
    9999.99,   32767.0,    32768.0,     65535.0,      99999.0,      99999.9,      999999.0,
    9999999.0, 99999999.0, 999999999.0, 2147483647.0, 2147483648.0, 4294967295.0, 1e20};

bool is_single_precision(double value) {
  return std::abs(value) <= std::numeric_limits<float>::max() && static_cast<float>(value) == value;
}

bool may_be_sentinel(double value) {
  if (value > -9 && value < 99.8) return false;
  const double size = std::abs(value);
  const auto* above =
      std::lower_bound(sentinel_sizes.begin(), sentinel_sizes.end(), size * (1 - 1e-7));
  if (above == sentinel_sizes.end()) return size > 0.99e30;
  return size == *above || size == static_cast<float>(*above);
}

struct Occurrences {
  std::size_t first_row = 0;
  std::size_t count = 0;
};

// The numbers of a column that no program uses as a marker.
struct OrdinaryValues {
  double least = std::numeric_limits<double>::infinity();
  double most = -std::numeric_limits<double>::infinity();
  std::size_t count = 0;

  // A count may well reach 999, so a positive number must be further out, and so must a single one.
  bool stand_apart_from(double value, std::size_t times) const {
    if (count == 0) return value <= -99;
    if (value < 0 && least >= 0 && (value <= -99 || count >= 10)) return true;
    if (value < 0 && value > -99) return false;
    const double distance = std::max(least - value, value - most);
    const double ranges = value < 0 ? (times > 1 ? 0.1 : 0.5) : (times > 1 ? 1 : 3);
    return distance > ranges * (most - least) && distance > std::abs(value) / 4;
  }
};

// As the user would type it: a float's -99.99 is -99.98999786376953.
std::string sentinel_text(double value) {
  return is_single_precision(value) && (value != std::floor(value) || std::abs(value) > 1e10)
             ? fmt::format("{}", static_cast<float>(value))
             : fmt::format("{}", value);
}

}  // namespace

void check_for_sentinels(Table& table, const std::vector<const ColumnNumbers*>& columns,
                         const std::vector<RowGroup>& groups) {
  std::string cause;
  std::vector<std::string> markers;
  for (const ColumnNumbers* column : columns) {
    OrdinaryValues ordinary;
    std::map<double, Occurrences> suspects;
    for (const RowGroup& group : groups) {
      for (const std::size_t row : group.rows) {
        const double value = column->at_or_missing(row);
        if (std::isnan(value)) continue;
        if (may_be_sentinel(value)) {
          ++suspects.try_emplace(value, Occurrences{row}).first->second.count;
        } else {
          ordinary = {std::min(ordinary.least, value), std::max(ordinary.most, value),
                      ordinary.count + 1};
        }
      }
    }
    for (const auto& [value, found] : suspects) {
      if (!ordinary.stand_apart_from(value, found.count)) continue;
      const std::string text = sentinel_text(value);
      if (markers.size() < 8 && std::find(markers.begin(), markers.end(), text) == markers.end()) {
        markers.push_back(text);
      }
      if (!cause.empty()) continue;
      cause = fmt::format(
          "{} in {} ({}{}) looks like a marker of a missing value, but is read as a number", text,
          table.title(column->column()), table.place(found.first_row),
          found.count > 1 ? fmt::format(" and {} more", found.count - 1) : "");
    }
  }
  if (cause.empty()) return;
  table.warn("data_sentinel", cause,
             fmt::format("add it to data.missing, as in data.missing = [{}], or set data.missing = "
                         "[] if it is a true value",
                         fmt::join(markers, ", ")));
}

}  // namespace placer::host::readers
