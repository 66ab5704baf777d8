#pragma once

#include <cstdint>
#include <utility>

#include "framework/filter/inference.hpp"

namespace placer::host {

struct RowMoments {
  double mean, variance;
  double least, most;  // whatever their weights
};

// The weights sum to 1. The variance is accurate however far the numbers lie from zero.
RowMoments row_moments(std::size_t count, const double* row, const double* weights);

// Takes the moments and quantiles of weighted clouds, as `Moments` defines them.
class Summariser {
 public:
  Summariser(const placer_block& block, std::size_t dimension, Coordinates coordinates,
             const std::vector<double>& levels);

  const Coordinates& coordinates() const { return coordinates_; }
  // With the leading axes `shape`.
  Moments allocate(std::vector<std::size_t> shape) const;
  // Fills one entry of the leading axes, counted by rows. The weights sum to 1.
  void write(const double* cloud, const double* weights, Moments& moments, std::size_t entry);

 private:
  using Members = std::vector<std::pair<double, double>>;  // positions and weights

  void fill_histogram(const double* row, const double* weights, const RowMoments& range);
  void find_quantiles(const double* row, const double* weights, double* out);

  placer_block block_;
  std::size_t dimension_;
  Coordinates coordinates_;
  const std::vector<double>& levels_;
  std::vector<double> turned_;       // a row of angles, around their mean
  std::vector<std::uint16_t> bins_;  // of each particle
  std::vector<double> cumulative_;   // the weight up to the end of each bin
  std::vector<std::size_t> level_bins_;
  std::vector<Members> members_;  // of the bins that hold a level
  std::vector<Members*> wanted_;  // for each bin, its members or null
};

// `one` has a single entry of the leading axes.
void set_entry(Moments& all, std::size_t entry, const Moments& one);

}  // namespace placer::host
