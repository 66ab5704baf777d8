// The times of data that are simulated.
#pragma once

#include "framework/data/source.hpp"

namespace placer::host {

// A number, or seconds since 1970.
struct GivenTime {
  double value = 0;
  bool is_date = false;
};

// Throws InputError with what it expected.
GivenTime read_given_time(const DataValue& value);

struct SimulatedTimes {
  std::vector<double> listed;  // ascending; or empty, and the rows are `step` apart
  std::optional<double> start;
  TimeStep step;  // in the unit of the times, or in months; `rows` if there are no times at all
  bool are_dates = false;
  bool are_random = false;  // the gaps are exponential, with the mean `step`

  // Sets `step` from data.step, once the kind of the start is known. Throws InputError with the
  // reason.
  void set_step(const TimeStep& given);

  bool empty() const { return listed.empty() && step.unit == TimeStep::Unit::rows; }
  // Whether the start is a step of its own, before the first row.
  bool adds_start() const { return start && (listed.empty() || *start < listed.front()); }
  // Of the start, if it is added, and of so many rows. If the gaps are random, `uniforms` has a
  // number for each row. Throws InputError if the times cannot be told apart, or overflow.
  std::vector<double> first(std::size_t rows, std::span<const double> uniforms = {}) const;
};

}  // namespace placer::host
