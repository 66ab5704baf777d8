// Whether training ended at a maximum.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "framework/common/order_statistics.hpp"
#include "framework/health/rules.hpp"
#include "framework/loading/covariance.hpp"

namespace placer::host::health {
namespace {

// The epoch from which the schedule had this share of all its learning rate left.
std::size_t epoch_with_rest(const TrainingHistory& history, double share) {
  const std::vector<double>& rates = history.rate_scale;
  double rest = share * std::accumulate(rates.begin(), rates.end(), 0.0);
  std::size_t epoch = rates.size() - 1;
  while (epoch > 0 && (rest -= rates[epoch]) > 0) --epoch;
  return epoch;
}

// From the point at which that epoch started to the final one.
std::vector<double> way_since(const Examination& run, std::size_t epoch) {
  const ParameterSpace& space = run.assembly.space;
  std::vector<double> values = space.user_values(run.point);
  for (const auto& [name, logged] : run.record.history.parameters) {
    const Parameter& parameter = *space.find(name);
    std::copy_n(logged.row(epoch), parameter.count, values.data() + parameter.offset);
  }
  try {
    std::vector<double> way = space.point_from_values(values);
    std::ranges::transform(run.point, way, way.begin(), std::minus<>());
    return way;
  } catch (const InputError&) {
    return std::vector<double>(run.point.size());  // a covariance has become singular by round-off
  }
}

// A coordinate that is close to a bound of its parameter, or has come much closer.
struct Approach {
  std::size_t index = 0;
  double bound = 0;
  double nearness = 1;  // its distance, as a share of what that was or could be
  double step = 0;      // of the coordinate, to take the distance to a hundredth
};

// In a covariance, the elements that are not learned narrow the range of the others.
IntervalMap range_of(const Examination& run, std::size_t index) {
  const Parameter& parameter = *run.coordinates[index].parameter;
  if (parameter.partial_covariance) {
    return parameter.partial_covariance->range(
        run.point.subspan(parameter.point_offset, parameter.point_count),
        index - parameter.point_offset);
  }
  if (parameter.setting->domain == PLACER_COVARIANCE) return {0, HUGE_VAL};
  return {parameter.setting->lower, parameter.setting->upper};
}

std::optional<Approach> approach_of(const Examination& run, std::size_t index) {
  const auto [parameter, element] = run.coordinates[index];
  const double moved = run.point[index] - run.assembly.space.initial_point()[index];
  const double far = std::log(100.0);
  const auto [lower, upper] = range_of(run, index);
  if (parameter->setting->domain == PLACER_COVARIANCE) {
    const bool diagonal = element % (matrix_side(parameter->count) + 1) == 0;
    if (diagonal) return Approach{index, lower, std::exp(2 * moved), -far / 2};
    if (!parameter->partial_covariance) return {};
  }
  if (std::isinf(lower) && std::isinf(upper)) return {};
  if (std::isinf(upper)) return Approach{index, lower, std::exp(moved), -far};
  if (std::isinf(lower)) return Approach{index, upper, std::exp(-moved), far};
  const double side = std::copysign(1, run.point[index]);
  // Within a hundredth of the range counts as a tenfold approach.
  const double share = 1 / (1 + std::exp(2 * std::abs(run.point[index])));
  return Approach{index, side > 0 ? upper : lower, 10 * share, side * far / 2};
}

}  // namespace

Verdict diverged(const Examination& run) {
  if (run.plan.filter.objective != Objective::elbo) return {};
  // The median of a few epochs in a row, since the best single one is lucky.
  constexpr std::ptrdiff_t window = 5;
  const std::vector<double>& elbo = run.record.history.elbo;
  double best = -HUGE_VAL;
  std::ptrdiff_t best_at = 0;
  for (auto at = elbo.begin(); at != elbo.end(); ++at) {
    const double level = median({at - std::min(at - elbo.begin(), window - 1), at + 1});
    if (level > best) std::tie(best, best_at) = std::pair(level, at - elbo.begin());
  }
  const double loss = best - run.fit.result.elbo.mean;
  if (run.record.checkpoint.stopped_early || !(loss > tolerable_error(run.record.summary.steps)))
    return {};
  return Finding{.kind = "diverged",
                 .cause = fmt::format("training ran away: the ELBO was {:.6g} around epoch {}, and "
                                      "ended at {:.6g}",
                                      best, best_at + 1, run.fit.result.elbo.mean),
                 .advice =
                     "lower optimizer.learning_rate, set optimizer.gradient_clip, or choose a "
                     "resampler with a less biased gradient"};
}

// Looks further along the way that training was taking. If the gradient foretells a gain of p
// there, and r is left to gain, a parabola gains p - p^2 / 4 r.
Verdict still_climbing(const Examination& run) {
  const TrainingHistory& history = run.record.history;
  if (run.record.checkpoint.stopped_early || history.epochs() == 0) return {};
  const std::vector<double> way = way_since(run, epoch_with_rest(history, 0.2));
  std::vector<double> slopes;
  for (std::size_t filter = 0; filter < run.filters; ++filter) {
    slopes.push_back(std::inner_product(way.begin(), way.end(), run.gradients.row(filter), 0.0));
  }
  const MeanEstimate slope = estimate_mean(slopes);
  if (!(slope.mean > (run.filters > 1 ? 2 * slope.se : 0))) return {};

  // The maximum itself moves by about this much from one data set to another.
  const double least = run.unit * std::max(1.0, std::sqrt(static_cast<double>(way.size()) / 2));
  const double error = run.noise * std::sqrt(2 / static_cast<double>(run.filters));
  const double length = std::max(4 * least, 8 * error) / slope.mean;
  std::vector<double> other(run.point.begin(), run.point.end());
  for (std::size_t k = 0; k < other.size(); ++k) other[k] += length * way[k];
  const MeanEstimate gain = run.mean_gain_at(other);
  if (!(gain.mean > std::max(least, 4 * gain.se))) return {};
  return Finding{
      .kind = "still_climbing",
      .cause = fmt::format("training ended while still climbing: after {} {}, the objective is "
                           "higher by {:.3g} further along its way",
                           history.epochs(), history.epochs() == 1 ? "epoch" : "epochs", gain.mean),
      .advice = "raise optimizer.epochs and go on with --resume, or raise optimizer.learning_rate"};
}

// A parameter may rightly shrink a thousandfold. It is at its bound if the rest of the way costs
// nothing.
Verdict at_bound(const Examination& run) {
  constexpr std::size_t most_trials = 3;
  std::vector<Approach> approaches;
  for (std::size_t index = 0; index < run.coordinates.size(); ++index) {
    const auto approach = approach_of(run, index);
    if (approach && approach->nearness < 0.1) approaches.push_back(*approach);
  }
  std::ranges::stable_sort(approaches, {}, &Approach::nearness);
  approaches.resize(std::min(approaches.size(), most_trials));
  std::string places;
  for (const Approach& approach : approaches) {
    std::vector<double> other(run.point.begin(), run.point.end());
    other[approach.index] += approach.step;
    const MeanEstimate gain = run.mean_gain_at(other);
    // Amid much noise only a far approach is telling.
    const double least = approach.nearness < 0.01 ? gain.mean + 2 * gain.se : gain.mean - gain.se;
    if (!(least > -run.unit / 2)) continue;
    const Coordinate& coordinate = run.coordinates[approach.index];
    const std::size_t at = coordinate.parameter->offset + coordinate.element;
    places += fmt::format("{}{} = {:.6g} is as good as {:g}", places.empty() ? "" : ", and ",
                          coordinate.name(), run.assembly.space.user_values(run.point)[at],
                          approach.bound);
  }
  if (places.empty()) return {};
  return Finding{.kind = "at_bound",
                 .cause = "training ended at a parameter's bound: " + places,
                 .advice =
                     "the data may not support that part of the model. Fix the parameter and "
                     "take it out of `learn`, or start elsewhere with a lower learning rate"};
}

}  // namespace placer::host::health
