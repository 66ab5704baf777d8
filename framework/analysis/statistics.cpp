#include "framework/analysis/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <functional>
#include <numeric>

namespace placer::host::analysis {
namespace {
namespace policies = boost::math::policies;
using StudentT =
    boost::math::students_t_distribution<double, policies::policy<policies::promote_double<false>>>;
}  // namespace

std::string_view name_of(Spread spread) {
  constexpr std::string_view names[] = {"none", "exact", "batch", "seeds"};
  return names[static_cast<int>(spread)];
}

Estimate estimate_mean(std::span<const double> draws, Spread spread) {
  if (draws.empty()) return {};
  const auto count = static_cast<double>(draws.size());
  const double rough = std::accumulate(draws.begin(), draws.end(), 0.0) / count;
  if (draws.size() == 1 || !std::isfinite(rough)) return {.mean = rough};

  // The second pass removes the round-off of the first, so equal draws have no spread at all.
  double mean = 0;
  for (const double draw : draws) mean += draw - rough;
  mean = rough + mean / count;
  double squares = 0;
  for (const double draw : draws) squares += (draw - mean) * (draw - mean);
  if (!std::isfinite(squares)) return {.mean = mean};
  return {mean, std::sqrt(squares / (count - 1) / count), count - 1, spread};
}

Estimate unpaired_difference(const Estimate& a, const Estimate& b) {
  const double mean = a.mean - b.mean;
  if (a.spread == Spread::none || b.spread == Spread::none) return {.mean = mean};
  const double error = std::hypot(a.standard_error, b.standard_error);
  double inverse_degrees = 0;
  for (const Estimate* side : {&a, &b}) {
    if (side->standard_error == 0) continue;
    inverse_degrees += std::pow(side->standard_error / error, 4) / side->degrees_of_freedom;
  }
  return {mean, error, error > 0 ? 1 / inverse_degrees : 0, std::max(a.spread, b.spread)};
}

Estimate paired_difference(std::span<const double> a, std::span<const double> b, Spread spread) {
  std::vector<double> differences(a.size());
  std::transform(a.begin(), a.end(), b.begin(), differences.begin(), std::minus{});
  return estimate_mean(differences, spread);
}

double critical_value(double degrees_of_freedom, double confidence) {
  return quantile(complement(StudentT(degrees_of_freedom), (1 - confidence) / 2));
}

Interval confidence_interval(const Estimate& estimate, double confidence) {
  if (estimate.spread == Spread::none) return {};
  if (estimate.standard_error == 0) return {estimate.mean, estimate.mean};
  const double half =
      estimate.standard_error * critical_value(estimate.degrees_of_freedom, confidence);
  return {estimate.mean - half, estimate.mean + half};
}

double p_value(const Estimate& estimate) {
  if (estimate.spread == Spread::none) return absent;
  if (estimate.mean == 0) return 1;
  const double statistic = std::abs(estimate.mean) / estimate.standard_error;
  if (std::isinf(statistic)) return 0;
  return 2 * cdf(complement(StudentT(estimate.degrees_of_freedom), statistic));
}

std::vector<double> holm_adjusted(std::span<const double> p_values) {
  std::vector<std::size_t> order;
  for (std::size_t i = 0; i < p_values.size(); ++i) {
    if (!std::isnan(p_values[i])) order.push_back(i);
  }
  std::sort(order.begin(), order.end(), [&](auto a, auto b) { return p_values[a] < p_values[b]; });
  std::vector<double> adjusted(p_values.size(), absent);
  double largest = 0;
  for (std::size_t rank = 0; rank < order.size(); ++rank) {
    largest = std::max(largest, static_cast<double>(order.size() - rank) * p_values[order[rank]]);
    adjusted[order[rank]] = std::min(largest, 1.0);
  }
  return adjusted;
}

double sample_quantile(std::vector<double> values, double level) {
  if (values.empty()) return absent;
  std::sort(values.begin(), values.end());
  const double position = level * static_cast<double>(values.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  const std::size_t above = std::min(below + 1, values.size() - 1);
  const double share = position - static_cast<double>(below);
  if (share == 0 || std::isinf(values[below])) return values[below];
  return std::isinf(values[above]) ? values[above] : std::lerp(values[below], values[above], share);
}

}  // namespace placer::host::analysis
