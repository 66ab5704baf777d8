#include "framework/filter/summary.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "framework/kernels/summaries.hpp"

namespace placer::host {

// The variance is squares - sum^2 about any centre. The centre moves to the mean until that
// difference cancels little, which seldom takes more than one move.
RowMoments row_moments(std::size_t count, const double* row, const double* weights) {
  constexpr int most_passes = 5;
  double centre = 0;
  for (int pass = 1;; ++pass) {
    const auto [sum, squares, least, most] = kernels::deviations(count, row, weights, centre);
    centre += sum;
    if (std::isfinite(squares) && (2 * sum * sum <= squares || pass == most_passes)) {
      return {centre, std::max(squares - sum * sum, 0.0), least, most};
    }
    if (pass == most_passes) return {centre, squares, least, most};
  }
}

Summariser::Summariser(const placer_block& block, std::size_t dimension, Coordinates coordinates,
                       const std::vector<double>& levels)
    : block_(block),
      dimension_(dimension),
      coordinates_(std::move(coordinates)),
      levels_(levels),
      turned_(coordinates_.angles.empty() ? 0 : block.particles),
      bins_(levels.empty() ? 0 : block.particles),
      level_bins_(levels.size()),
      members_(levels.size()),
      wanted_(std::min<std::size_t>(block.particles / 2 + 1, 4096)) {}

Moments Summariser::allocate(std::vector<std::size_t> shape) const {
  std::vector<std::size_t> with_levels = shape;
  with_levels.insert(with_levels.end(), {levels_.size(), dimension_});
  shape.push_back(dimension_);
  return {Tensor::filled(shape), Tensor::filled(shape), Tensor::filled(with_levels)};
}

void Summariser::write(const double* cloud, const double* weights, Moments& moments,
                       std::size_t entry) {
  const std::size_t count = block_.particles;
  for (std::size_t k = 0; k < dimension_; ++k) {
    const double* row = cloud + k * block_.stride;
    RowMoments found{};
    if (coordinates_.is_angle(k)) {
      const double direction = kernels::mean_direction(count, row, weights);
      kernels::turn_towards(count, row, direction, turned_.data());
      row = turned_.data();
      const kernels::Deviations around = kernels::deviations(count, row, weights, direction);
      found = {direction, around.squares, around.least, around.most};
    } else {
      found = row_moments(count, row, weights);
    }
    moments.mean.flat(entry * dimension_ + k) = found.mean;
    moments.variance.flat(entry * dimension_ + k) = found.variance;
    if (levels_.empty()) continue;
    fill_histogram(row, weights, found);
    find_quantiles(row, weights, &moments.quantiles.flat(entry * levels_.size() * dimension_ + k));
  }
}

void Summariser::fill_histogram(const double* row, const double* weights, const RowMoments& range) {
  const std::size_t count = block_.particles;
  cumulative_.assign(wanted_.size(), 0.0);
  const double least = range.least;
  const double scale = (static_cast<double>(cumulative_.size()) - 0.5) / (range.most - least);
  if (std::isnormal(scale)) {
    for (std::size_t i = 0; i < count; ++i) {
      bins_[i] = static_cast<std::uint16_t>((row[i] - least) * scale);
      cumulative_[bins_[i]] += weights[i];
    }
  } else {
    std::ranges::fill(bins_, 0);
    cumulative_[0] = 1;
  }
  while (cumulative_.size() > 1 && cumulative_.back() == 0) cumulative_.pop_back();
  std::partial_sum(cumulative_.begin(), cumulative_.end(), cumulative_.begin());
}

// The histogram gives the bin of each level, and only those bins are sorted.
void Summariser::find_quantiles(const double* row, const double* weights, double* out) {
  const std::size_t count = block_.particles;
  std::ranges::fill(wanted_, nullptr);
  for (std::size_t level = 0; level < levels_.size(); ++level) {
    const auto short_of = [&](double weight) { return weight < levels_[level] || weight == 0; };
    const auto bin = std::partition_point(cumulative_.begin(), cumulative_.end() - 1, short_of);
    level_bins_[level] = levels_[level] < 1 ? bin - cumulative_.begin() : cumulative_.size() - 1;
    members_[level].clear();
    wanted_[level_bins_[level]] = &members_[level];
  }
  for (std::size_t i = 0; i < count; ++i) {
    Members* const members = wanted_[bins_[i]];
    if (members != nullptr && weights[i] > 0) members->emplace_back(row[i], weights[i]);
  }
  for (std::size_t level = 0; level < levels_.size(); ++level) {
    const std::size_t bin = level_bins_[level];
    Members& members = *wanted_[bin];
    if (!std::ranges::is_sorted(members)) std::ranges::sort(members);
    double rest = levels_[level] - (bin == 0 ? 0 : cumulative_[bin - 1]);
    for (const auto& [position, weight] : members) {
      out[level * dimension_] = position;
      rest -= weight;
      if (rest <= 0 && levels_[level] < 1) break;
    }
  }
}

void set_entry(Moments& all, std::size_t entry, const Moments& one) {
  for (const auto part : {&Moments::mean, &Moments::variance, &Moments::quantiles}) {
    const Tensor& values = one.*part;
    std::ranges::copy(values.storage(), (all.*part).data() + entry * values.size());
  }
}

}  // namespace placer::host
