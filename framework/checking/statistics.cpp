#include "framework/checking/statistics.hpp"

#include <algorithm>
#include <cmath>

#include "framework/checking/failure.hpp"

namespace placer::host::checking {
namespace {

double alarm_exponent(std::size_t tests) {
  constexpr double false_alarm = 1e-6;
  return std::log(2 * tests / false_alarm);
}

}  // namespace

void Average::add(double value) {
  const double surprise = value - mean_;
  mean_ += surprise / ++count_;
  squares_ += surprise * (value - mean_);
  lowest_ = std::min(lowest_, value);
  highest_ = std::max(highest_, value);
}

double Average::deviation() const { return count_ > 1 ? std::sqrt(squares_ / (count_ - 1)) : 0; }
double Average::standard_error() const { return deviation() / std::sqrt(count_); }

double Average::margin(std::size_t tests, double rare) const {
  // P(|Z| > z) <= 2 exp(-z²/2), and an event of probability p is missed with probability exp(-np).
  const double exponent = alarm_exponent(tests);
  return std::sqrt(2 * exponent) * standard_error() +
         exponent * std::max(rare, highest_ - lowest_) / count_;
}

double frequency_margin(double probability, std::size_t draws, std::size_t tests) {
  const double rate = alarm_exponent(tests) / draws;
  return std::sqrt(2 * rate * std::max(probability * (1 - probability), 0.0)) + 2 * rate / 3;
}

CloudMoments::CloudMoments(View positions, View weights)
    : mean(positions.size() / weights.size()), covariance(mean.size() * mean.size()) {
  const std::size_t width = mean.size();
  for (std::size_t i = 0; i < weights.size(); ++i) {
    for (std::size_t k = 0; k < width; ++k) mean[k] += weights[i] * positions[i * width + k];
  }
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const double* x = &positions[i * width];
    for (std::size_t k = 0; k < width; ++k) {
      const double weighted = weights[i] * (x[k] - mean[k]);
      for (std::size_t l = 0; l <= k; ++l) covariance[k * width + l] += weighted * (x[l] - mean[l]);
    }
  }
  for (std::size_t k = 0; k < width; ++k) {
    for (std::size_t l = 0; l < k; ++l) covariance[l * width + k] = covariance[k * width + l];
  }
}

double CloudMoments::deviation(std::size_t coordinate) const {
  return std::sqrt(covariance[coordinate * mean.size() + coordinate]);
}

void Discrepancy::consider(double distance, double margin,
                           const std::function<std::string()>& describe) {
  if (distance <= 0) return;
  const double candidate = std::isnan(distance + margin) ? infinity : distance / margin;
  if (candidate <= ratio) return;
  ratio = candidate;
  message = describe();
}

Discrepancy settled_discrepancy(std::size_t replicates, std::uint64_t seed,
                                const Measurement& measure) {
  constexpr double unremarkable = 0.5, blatant = 1.5;
  Generator generator(seed, replicates);
  Discrepancy worst = measure(replicates, generator);
  if (worst.ratio > unremarkable && worst.ratio < blatant)
    worst = measure(8 * replicates, generator);
  return worst;
}

void require_on_average(std::size_t replicates, std::uint64_t seed, const Measurement& measure) {
  const Discrepancy worst = settled_discrepancy(replicates, seed, measure);
  if (worst.ratio > 1) throw Failure(worst.message);
}

}  // namespace placer::host::checking
