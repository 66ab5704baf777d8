// Tests of expectations, with very rare false alarms.
#pragma once

#include <functional>

#include "framework/checking/numbers.hpp"

namespace placer::host::checking {

class Average {
 public:
  void add(double value);
  double mean() const { return mean_; }
  double deviation() const;
  double standard_error() const;
  // How far the mean may lie from its expectation, if `tests` such means are to raise one false
  // alarm in a million between them: z standard errors, with z from the normal tail, plus what rare
  // events that the sample has missed could add. Those are taken to be of size `rare`, or as
  // large as the range seen.
  double margin(std::size_t tests, double rare = 0) const;

 private:
  double count_ = 0, mean_ = 0, squares_ = 0, lowest_ = infinity, highest_ = -infinity;
};

// The same for the frequency of an event of known probability, by Bernstein's inequality.
double frequency_margin(double probability, std::size_t draws, std::size_t tests);

// Of `positions`, which is particles x dimension, with these weights; they should sum to 1.
struct CloudMoments {
  CloudMoments(View positions, View weights);
  double deviation(std::size_t coordinate) const;

  Numbers mean;
  Numbers covariance;  // by rows
};

// The worst of a family of comparisons.
struct Discrepancy {
  double ratio = 0;  // to the margin
  std::string message;

  // `describe` is called only if this is the worst so far.
  void consider(double distance, double margin, const std::function<std::string()>& describe);
};

using Measurement = std::function<Discrepancy(std::size_t replicates, Generator&)>;
// A doubtful result is settled by a fresh sample eight times as large, so that correct plugins
// seldom pay for the power of the test.
Discrepancy settled_discrepancy(std::size_t replicates, std::uint64_t seed,
                                const Measurement& measure);
// Throws Failure if that exceeds its margin.
void require_on_average(std::size_t replicates, std::uint64_t seed, const Measurement& measure);

}  // namespace placer::host::checking
