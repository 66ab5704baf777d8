#include "framework/checking/filter_faults.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace placer::host::checking {
namespace {

// What a biased method may do in one step, on average, beyond the sampling error.
struct BiasAllowance {
  double total_weight = 0.01;
  double pull = 0.1;    // as a share of the weights' pull on the mean
  double drift = 0.05;  // in standard deviations
};
constexpr BiasAllowance round_off_only{1e-9, 1e-9, 1e-9};
constexpr double least_spread = 0.6, most_spread = 1.25;  // factors of the standard deviation
// In nats, for each step and coordinate, of which at least two are counted. Multinomial resampling
// loses about a quarter of it.
constexpr double most_loss = 0.05;
constexpr double most_noise = 6;  // the variance of the new mean, over multinomial resampling's

constexpr double uneven_weights = 0.5;  // an effective sample size over N

// The positions alone, without the new weights, have gone most of the way to the weighted mean.
bool positions_follow_weights(const ResamplingEffects& effects) {
  return std::ranges::all_of(effects.coordinates, [](const ResamplingEffects::Coordinate& each) {
    return each.unweighted_pull.mean() > 0.75 * each.pull.mean();
  });
}

class FilterEvidence {
 public:
  FilterEvidence(const FilterTrial& trial, const FilterTrialResult& result)
      : trial_(trial),
        result_(result),
        effects_(result.effects),
        allowed_(result.unbiased ? round_off_only : BiasAllowance()) {}

  Discrepancy kept_weights() const {
    Discrepancy worst;
    const Average& evenness = effects_.new_evenness;
    if (!positions_follow_weights(effects_) || evenness.mean() > 1.1 * effects_.old_evenness.mean())
      return worst;
    worst.consider(uneven_weights - evenness.mean(), margin(evenness), [&] {
      return fmt::format(
          "it keeps the old weights: the new positions already follow them, and yet the effective "
          "sample size stays at {:.1f} of {}, so the weights degenerate. Return equal weights, as "
          "equally_weighted(positions) does",
          evenness.mean() * trial_.particles, trial_.particles);
    });
    return worst;
  }

  Discrepancy normalisation() const {
    Discrepancy worst;
    const Average& total = effects_.total_weight;
    worst.consider(std::abs(total.mean() - 1) - allowed_.total_weight, margin(total), [&] {
      return fmt::format(
          "the new weights are wrongly normalised: their sum is {:.4g} +- {:.2g} on average, and "
          "multiplies the likelihood at every step. Equal log-weights are -log N, and a draw from "
          "q has the weight w / (N q)",
          total.mean(), total.standard_error());
    });
    return worst;
  }

  Discrepancy pull() const {
    return worst_coordinate([&](Discrepancy& worst, std::size_t k, const Coordinate& each) {
      const double full = each.pull.mean(), excess = each.excess_pull.mean();
      worst.consider(std::abs(excess) - allowed_.pull * full, margin(each.excess_pull), [&] {
        return fmt::format(
            "{}: mean[{}] moves {:.2f} +- {:.2g} times as far as the weights ask. {}",
            excess > 0 ? "the weights count more than once" : "it ignores the weights, or a part",
            k, 1 + excess / full, each.excess_pull.standard_error() / full,
            excess > 0
                ? "Particles that were drawn or moved by their weights must not carry them "
                  "too; look also for a squared weight, or a temperature on the weights alone"
                : "What the draw or the move leaves out must stay in the new weights; look "
                  "also for weights in place of log-weights, or a sort that left them behind");
      });
    });
  }

  Discrepancy spread() const {
    if (!renews_the_cloud(effects_)) return {};
    return worst_coordinate([&](Discrepancy& worst, std::size_t k, const Coordinate& each) {
      const double old = each.variance.mean(), now = old + each.variance_change.mean();
      const double beyond =
          std::max(least_spread * least_spread * old - now, now - most_spread * most_spread * old);
      worst.consider(beyond, margin(each.variance_change), [&] {
        return fmt::format(
            "the cloud {}: each call multiplies the standard deviation of coordinate {} by {:.2f}. "
            "{}",
            now < old ? "collapses" : "is inflated", k, std::sqrt(now / old),
            now < old ? "Look for new particles that share their random numbers, or that average "
                        "over too many old ones"
                      : "Look for noise or a factor that is too large, or a spread that was "
                        "measured without the weights");
      });
    });
  }

  Discrepancy drift() const {
    return worst_coordinate([&](Discrepancy& worst, std::size_t k, const Coordinate& each) {
      worst.consider(std::abs(each.error.mean()) - allowed_.drift, margin(each.error), [&] {
        return fmt::format(
            "the cloud drifts: each call moves mean[{}] by {:+.3f} +- {:.2g} standard deviations. "
            "Look for an index or a level that is off by one, or noise whose mean is not zero",
            k, each.error.mean(), each.error.standard_error());
      });
    });
  }

  Discrepancy second_moment() const {
    if (!result_.unbiased) return {};
    return worst_coordinate([&](Discrepancy& worst, std::size_t k, const Coordinate& each) {
      const Average& change = each.second_moment_change;
      worst.consider(std::abs(change.mean()), margin(change), [&] {
        return fmt::format(
            "each call changes the mean square of coordinate {} about the old mean by {:+.1f}% +- "
            "{:.1f}%. Look for small weights that are dropped, and for noise on the copies",
            k, 100 * change.mean() / each.variance.mean(),
            100 * change.standard_error() / each.variance.mean());
      });
    });
  }

  Discrepancy loss() const {
    Discrepancy worst;
    if (!renews_the_cloud(effects_)) return worst;
    const Average& loss = result_.loss;
    const double allowance = most_loss * trial_.steps * std::max<std::size_t>(trial_.dimension, 2);
    worst.consider(std::abs(loss.mean()) - allowance, margin(loss), [] {
      return "the filter is far from Kalman's, though the cloud's mean and spread are right on "
             "average. Look for errors that all new particles share, such as one random number "
             "that serves many of them";
    });
    return worst;
  }

  Discrepancy shared_errors() const {
    if (!renews_the_cloud(effects_)) return {};
    return worst_coordinate([&](Discrepancy& worst, std::size_t k, const Coordinate& each) {
      const double independent = each.variance.mean() / trial_.particles;
      const Average& square = each.squared_error;
      worst.consider(square.mean() - most_noise * independent, margin(square), [&] {
        return fmt::format(
            "the new particles share their errors: mean[{}] varies as that of {:.2g} independent "
            "draws would. Look for one random number that serves many of them",
            k, each.variance.mean() / square.mean());
      });
    });
  }

 private:
  using Coordinate = ResamplingEffects::Coordinate;

  // A rare call may differ from the others by a whole weight, or a whole standard deviation.
  double margin(const Average& average) const {
    return average.margin(3 + 4 * trial_.dimension, 1);
  }

  template <class Consider>
  Discrepancy worst_coordinate(const Consider& consider) const {
    Discrepancy worst;
    for (std::size_t k = 0; k < trial_.dimension; ++k) consider(worst, k, effects_.coordinates[k]);
    return worst;
  }

  const FilterTrial& trial_;
  const FilterTrialResult& result_;
  const ResamplingEffects& effects_;
  BiasAllowance allowed_;
};

}  // namespace

bool renews_the_cloud(const ResamplingEffects& effects) {
  return effects.new_evenness.mean() >= uneven_weights || positions_follow_weights(effects);
}

FilterDiagnosis diagnose_filter(const FilterTrial& trial, const FilterTrialResult& result) {
  const FilterEvidence evidence(trial, result);
  const bool biased = !result.unbiased;
  const std::array<FilterDiagnosis, 8> suspects{{{evidence.kept_weights()},
                                                 {evidence.normalisation()},
                                                 {evidence.pull(), biased},
                                                 {evidence.spread(), biased},
                                                 {evidence.drift()},
                                                 {evidence.second_moment()},
                                                 {evidence.loss(), biased},
                                                 {evidence.shared_errors(), biased}}};
  FilterDiagnosis found = *std::ranges::max_element(suspects, {}, [](const FilterDiagnosis& each) {
    // All that exceed their margins tie, and the first of them wins.
    return each.discrepancy.ratio > 1 ? infinity : each.discrepancy.ratio;
  });
  found.discrepancy.message = fmt::format(
      "{}{}. A filter of {} particles in dimension {} loses {} against Kalman in {} steps",
      biased ? "" : "it declares that it is unbiased, but ", found.discrepancy.message,
      trial.particles, trial.dimension, result.loss_text(), trial.steps);
  return found;
}

}  // namespace placer::host::checking
