#include "framework/filter/matched_noise.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>

#include "framework/common/error.hpp"
#include "framework/kernels/summaries.hpp"
#include "framework/kernels/weights.hpp"
#include "framework/services/random.hpp"

namespace placer::host {
namespace {

// Just above 1, so that round-off does not take a variance below the model's.
constexpr double matched_variance = 1 + 0x1p-42;

std::size_t noise_tiles(std::size_t rows, std::size_t pairs) {
  constexpr std::size_t most_numbers = std::size_t{1} << 23U;
  const std::size_t longest = std::clamp<std::size_t>(most_numbers / (rows + 1), 2048, 65536);
  return (pairs + longest - 1) / longest;
}

std::size_t noise_tile_length(std::size_t rows, std::size_t pairs) {
  const std::size_t step = noise_tiles(rows, pairs) * PLACER_PADDING;
  return (pairs + step - 1) / step * PLACER_PADDING;
}

// With their opposites, these are the midpoints of 2 * count equally likely strata.
std::vector<double> normal_strata(std::size_t count) {
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  std::vector<double> strata(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double level = (static_cast<double>(i) + 0.25) / static_cast<double>(count);
    strata[i] = std::numbers::sqrt2 * boost::math::erfc_inv(2 * level, InDouble());
  }
  return strata;
}

}  // namespace

// A quarter of the dimensions stays free, so that no row is projected to almost nothing.
std::size_t MatchedNoise::pairs_to_match(std::size_t rows) {
  return (4 * std::min(rows, most_matched_rows) + 2) / 3;
}

double MatchedNoise::size(std::size_t rows, std::size_t least_pairs) {
  return static_cast<double>(rows) * static_cast<double>(noise_tile_length(rows, least_pairs));
}

MatchedNoise::MatchedNoise(const RandomKey& key, std::size_t rows, std::size_t least_pairs)
    : key_(key),
      tiles_(noise_tiles(rows, least_pairs)),
      length_(noise_tile_length(rows, least_pairs)),
      table_(rows * length_) {
  const std::size_t window = std::min(most_matched_rows, 3 * length_ / 4);
  const auto length = static_cast<double>(length_);
  const std::vector<double> strata = normal_strata(length_);
  std::vector<double> uniforms(length_);
  for (std::size_t r = 0; r < rows; ++r) {
    if (stop_requested()) throw Stopped();
    double* const row = &table_[r * length_];
    RandomSource(key, Purpose::observation, r).draw(PLACER_UNIFORM, 0, 0, length_, uniforms.data());
    for (std::size_t i = 0; i < length_; ++i) {
      const auto place = static_cast<std::size_t>(uniforms[i] * static_cast<double>(i + 1));
      row[i] = row[place];
      row[place] = strata[i];
    }
    for (std::size_t earlier = r - std::min(r, window); earlier < r; ++earlier) {
      const double* const other = &table_[earlier * length_];
      const double share = kernels::dot_product(length_, row, other) / (matched_variance * length);
      kernels::add_scaled({length_, 1}, row, other, {-share});
    }
    const double variance = kernels::dot_product(length_, row, row) / length;
    kernels::product(length_, std::sqrt(matched_variance / variance), row, nullptr, row);
  }
}

void MatchedNoise::write(std::size_t first, std::size_t count, std::size_t known, std::size_t ahead,
                         std::size_t stride, double* out) {
  signs_.resize(count * tiles_);
  RandomSource(key_, Purpose::prediction, known, ahead)
      .draw(PLACER_UNIFORM, 1, first * tiles_, signs_.size(), signs_.data());
  for (std::size_t k = 0; k < count; ++k) {
    const double* const row = &table_[(first + k) * length_];
    for (std::size_t tile = 0; tile < tiles_; ++tile) {
      const double sign = signs_[k * tiles_ + tile] < 0.5 ? -1 : 1;
      double* const to = out + k * stride + tile * length_;
      kernels::product(length_, sign, row, nullptr, to);
      kernels::product(length_, -sign, row, nullptr, to + pairs());
    }
  }
}

}  // namespace placer::host
