#pragma once

#include "framework/data/table.hpp"
#include "framework/data/times.hpp"

namespace placer::host::readers {

// What the value of `from` or `to` covers, both ends included, on one of the vectors of a Times.
struct TimeBound {
  const std::vector<double>* axis;
  double first;
  double last;
};

// The date that a key gives, if it is one. Refuses one whose day and month may be swapped.
std::optional<Period> read_period(const Table& table, const Times& times, std::string_view key,
                                  const std::string& text, const DataSource& source);

// The rows from `from` to `to`. It refers to `times`.
class TimeRange {
 public:
  TimeRange(Table& table, const Times& times, const DataSource& source);

  bool contains(std::size_t row) const {
    return (*from_.axis)[row] >= from_.first && (*to_.axis)[row] <= to_.last;
  }

 private:
  TimeBound from_;
  TimeBound to_;
};

}  // namespace placer::host::readers
