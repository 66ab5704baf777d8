// A check of fit. If a model is right, the ranks of the observations in their one-step predictions
// (the probability integral transform) are independent and uniform.
#pragma once

#include <string>
#include <vector>

#include "framework/analysis/statistics.hpp"

namespace placer::host::analysis {

enum class Misfit {
  predicts_low,
  predicts_high,
  too_narrow,
  too_wide,
  wrong_shape,
  autocorrelated,
  clustered  // large errors follow large ones
};

// The chance that a right model is found to misfit in any way.
inline constexpr double misfit_level = 0.01;
inline constexpr std::size_t fewest_judged_ranks = 25;

struct RankCheck {
  std::size_t count = 0;
  std::vector<double> histogram;  // counts in equal bins
  std::vector<Misfit> misfits;    // none for too few ranks

  // The range that holds every bin's count with at least this chance, if the model is right.
  Interval expected_counts(double confidence) const;
  // Whether the ranks look uniform and independent, and if not, what that means.
  std::string verdict() const;
};

// The ranks of each series, in order. Those that are NaN are passed over.
RankCheck check_ranks(std::vector<std::vector<double>> ranks);

}  // namespace placer::host::analysis
