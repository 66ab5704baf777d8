// The gradient's bias over several seeds. It is the length of a vector that is seen through noise,
// so its square is skewed like a noncentral chi-square, and a t interval on that covers too rarely.
#include <algorithm>
#include <numeric>

#include "framework/analysis/comparison.hpp"

namespace placer::host::analysis {
namespace {

using ErrorVector = std::vector<double>;

// For each seed, in units of `scale`, which keeps fourth powers in range.
struct GradientErrors {
  std::vector<ErrorVector> errors;  // the batch's mean minus the exact gradient
  std::vector<double> variances;    // of that mean, summed over its components
  double scale = 0;
};

// An unbiased estimate of the squared bias, and bounds on it. Each may be negative.
struct SquaredBias {
  double estimate = 0;
  Interval interval;
};

double inner(const ErrorVector& a, const ErrorVector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double average(const std::vector<double>& values) {
  return estimate_mean(values, Spread::seeds).mean;
}

GradientErrors gradient_errors(const std::vector<const Run*>& runs) {
  GradientErrors all;
  std::vector<ErrorVector> standard_errors;
  for (const Run* run : runs) {
    const RunResult& result = *run->result;
    const double root_batch = std::sqrt(static_cast<double>(result.per_filter.size()));
    ErrorVector& error = all.errors.emplace_back();
    ErrorVector& noise = standard_errors.emplace_back();
    for (const auto& [name, tensor] : result.gradient) {
      const auto exact = result.exact_gradient.find(name);
      if (exact == result.exact_gradient.end()) continue;
      if (exact->second.size() != tensor.size()) continue;
      for (std::size_t i = 0; i < tensor.size(); ++i) {
        error.push_back(tensor.flat(i) - exact->second.flat(i));
        noise.push_back(ParameterElement{"", name, i}.in(result.gradient_sd) / root_batch);
        all.scale = std::max({all.scale, std::abs(error.back()), noise.back()});
      }
    }
  }
  if (all.scale == 0) all.scale = 1;
  for (std::size_t seed = 0; seed < runs.size(); ++seed) {
    for (double& value : all.errors[seed]) value /= all.scale;
    for (double& value : standard_errors[seed]) value /= all.scale;
    all.variances.push_back(inner(standard_errors[seed], standard_errors[seed]));
  }
  return all;
}

// tr(C²) / tr(C)² for the covariance C of centred vectors: one over the number of directions in
// which they vary. Both traces are corrected for sampling, as for a Wishart matrix.
double concentration_of(const std::vector<ErrorVector>& centred) {
  const auto degrees = static_cast<double>(centred.size() - 1);
  const auto dimension = static_cast<double>(centred[0].size());
  double trace = 0;
  double trace_of_square = 0;
  for (std::size_t i = 0; i < centred.size(); ++i) {
    const double length = inner(centred[i], centred[i]);
    trace += length;
    trace_of_square += length * length;
    for (std::size_t j = 0; j < i; ++j) {
      trace_of_square += 2 * std::pow(inner(centred[i], centred[j]), 2);
    }
  }
  if (degrees < 2 || !(trace * trace > 0)) return 1;
  const double ratio = trace_of_square / (trace * trace);
  return std::clamp((degrees * ratio - 1) / (degrees + 1 - 2 * ratio), 1 / dimension, 1.0);
}

// All seeds see one bias b, so their mean error m is b plus noise of covariance C, and |m|² has the
// mean |b|² + tr C and the variance 2 tr(C²) + 4 b'Cb. That is matched by noise of one variance s²
// in k = tr C / s² directions, for which sqrt(|m|² - a), with a = (k - 1) s² / 2, is close to
// normal with the mean sqrt(|b|² + a) and the variance s². In one dimension this folds the t
// interval.
SquaredBias common_bias(const GradientErrors& all, double critical) {
  const auto seeds = static_cast<double>(all.errors.size());
  ErrorVector mean(all.errors[0].size());
  for (const ErrorVector& error : all.errors) {
    for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += error[i] / seeds;
  }
  const double square = inner(mean, mean);
  std::vector<ErrorVector> centred = all.errors;
  double trace = 0;
  double along_mean = 0;
  for (ErrorVector& error : centred) {
    for (std::size_t i = 0; i < mean.size(); ++i) error[i] -= mean[i];
    trace += inner(error, error) / (seeds * (seeds - 1));
    if (square > 0) along_mean += std::pow(inner(error, mean), 2) / square / (seeds * (seeds - 1));
  }
  const double estimate = square - average(all.variances) / seeds;
  if (trace == 0) return {estimate, {square, square}};

  const double excess = std::max(square - trace, 0.0);
  const double variance =
      (concentration_of(centred) * trace * trace + 2 * excess * along_mean) / (trace + 2 * excess);
  const double shift = std::max(trace - variance, 0.0) / 2;
  const double root = std::sqrt(std::max(square - shift, 0.0));
  const double half = critical * std::sqrt(variance);
  // An error that happens to be smaller than its noise is no evidence of a bias below zero.
  return {estimate,
          {std::pow(std::max(root - half, 0.0), 2) - shift,
           std::pow(std::max(root, std::sqrt(shift)) + half, 2) - shift}};
}

// Each seed has a bias of its own, and the mean of their squares is wanted. The squared errors are
// positive with a spread that grows with their mean, so the t interval is taken on the logarithm. A
// sample that misses their long tail has both too small a mean and too small a spread: the upper
// bound allows for that by the factor 1 + the relative standard error.
SquaredBias mean_squared_bias(const GradientErrors& all, double critical) {
  std::vector<double> excesses;
  excesses.reserve(all.errors.size());
  for (std::size_t seed = 0; seed < all.errors.size(); ++seed) {
    excesses.push_back(inner(all.errors[seed], all.errors[seed]) - all.variances[seed]);
  }
  const Estimate excess = estimate_mean(excesses, Spread::seeds);
  if (excess.standard_error == 0) return {excess.mean, {excess.mean, excess.mean}};
  const double noise = average(all.variances);
  const double square = std::max(excess.mean, 0.0) + noise;
  const double relative = excess.standard_error / square;
  return {excess.mean,
          {square * std::exp(-critical * relative) - noise,
           square * std::exp(critical * relative * (1 + relative)) - noise}};
}

}  // namespace

Statistic pooled_gradient_bias(const std::vector<const Run*>& runs, double confidence) {
  const GradientErrors all = gradient_errors(runs);
  if (std::isinf(all.scale)) return {.mean = all.scale, .runs = runs.size()};
  bool one_bias = true;
  for (std::size_t seed = 1; seed < runs.size(); ++seed) {
    one_bias = one_bias && runs[seed]->data_fingerprint == runs[0]->data_fingerprint &&
               runs[seed]->parameters == runs[0]->parameters &&
               all.errors[seed].size() == all.errors[0].size();
  }
  const double critical = critical_value(static_cast<double>(runs.size() - 1), confidence);
  const auto [estimate, interval] =
      one_bias ? common_bias(all, critical) : mean_squared_bias(all, critical);
  const auto length = [&](double square) { return all.scale * std::sqrt(std::max(square, 0.0)); };
  return {length(estimate),
          absent,
          {length(std::min(interval.low, estimate)), length(std::max(interval.high, estimate))},
          Spread::seeds,
          runs.size()};
}

}  // namespace placer::host::analysis
