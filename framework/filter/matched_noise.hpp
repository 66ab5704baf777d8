#pragma once

#include <cstddef>
#include <vector>

#include "framework/filter/filter.hpp"

namespace placer::host {

// Standard normal noise whose first two moments have no Monte Carlo error.
//
// Draws come in pairs of opposite sign, so the noise has mean zero and is uncorrelated with
// whatever a pair shares. Each row holds the normal's quantiles in a random order (a Latin
// hypercube), and is then made orthogonal to the rows before it, with unit variance. The rows are
// made once; a random sign for each use keeps all of this.
class MatchedNoise {
 public:
  // A row is exactly uncorrelated with this many rows before it, at most.
  static constexpr std::size_t most_matched_rows = 384;

  // Enough pairs to match that many rows, or as many as can be.
  static std::size_t pairs_to_match(std::size_t rows);
  // The memory of an object, in numbers.
  static double size(std::size_t rows, std::size_t least_pairs);

  MatchedNoise(const RandomKey& key, std::size_t rows, std::size_t least_pairs);

  std::size_t pairs() const { return tiles_ * length_; }  // a multiple of the padding

  // Rows [first, first + count), with draw i opposite to draw pairs() + i, for the step
  // `known + ahead`.
  void write(std::size_t first, std::size_t count, std::size_t known, std::size_t ahead,
             std::size_t stride, double* out);

 private:
  RandomKey key_;
  std::size_t tiles_, length_;  // many pairs repeat the table, with signs of their own
  std::vector<double> table_;
  std::vector<double> signs_;
};

}  // namespace placer::host
