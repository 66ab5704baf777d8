// Whether the gradient says anything about the objective.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "framework/common/order_statistics.hpp"
#include "framework/health/rules.hpp"

namespace placer::host::health {
namespace {

std::vector<double> column_of(const Tensor& table, std::size_t column) {
  const std::size_t rows = table.empty() ? 0 : table.shape(0);
  std::vector<double> values(rows);
  for (std::size_t row = 0; row < rows; ++row) values[row] = table.row(row)[column];
  return values;
}

// Their squares may overflow.
double root_mean_square(const std::vector<double>& values) {
  double length = 0;
  for (const double value : values) length = std::hypot(length, value);
  return length / std::sqrt(static_cast<double>(values.size()));
}

// That of a sum of independent steps, each of which matters.
double usual_gradient(const Examination& run) {
  return run.unit * std::sqrt(static_cast<double>(run.record.summary.steps));
}

// The score of a rare event stands out from all others, and is still small and right.
double least_outlier(const Examination& run, bool scored) {
  return scored ? 10 * usual_gradient(run) : 0;
}

std::optional<std::string> not_finite(const Examination& run, bool /*scored*/) {
  for (const auto& [name, gradient] : run.fit.result.gradient) {
    if (std::ranges::all_of(gradient.storage(), [](double x) { return std::isfinite(x); }))
      continue;
    return "the gradient of " + name + " is not finite";
  }
  return {};
}

// A large gradient may be right, far from the maximum or in small units. Then it foretells what a
// small step does, and an exploded one foretells far too much. A score's noise has light
// tails, so there it is the batch's mean that must foretell.
std::optional<std::string> foretells_too_much(const Examination& run, bool scored) {
  std::size_t steepest = 0;
  double slope = 0;
  for (std::size_t k = 0; k < run.coordinates.size(); ++k) {
    const std::vector<double> column = column_of(run.gradients, k);
    const double size = scored ? std::abs(estimate_mean(column).mean) : root_mean_square(column);
    if (size > slope) std::tie(steepest, slope) = std::pair(k, size);
  }
  if (slope < 100 * usual_gradient(run)) return {};
  const double foretold = 50 * (run.noise + run.unit);
  // Of two directions one may be a real cliff.
  double change = HUGE_VAL;
  for (const double sign : {1.0, -1.0}) {
    std::vector<double> other(run.point.begin(), run.point.end());
    other[steepest] += sign * foretold / slope;
    change = std::fmin(change, root_mean_square(run.gains_at(other)));
    if (change < foretold / 5) break;
    if (change < foretold * 2) return {};
  }
  if (change >= foretold / 5) return {};
  const Coordinate& coordinate = run.coordinates[steepest];
  return fmt::format(
      "the gradient explodes: that of {} is {:.3g}, and a step that by it should change a filter's "
      "objective by {:.3g} changes it by {:.2g}",
      coordinate.name(),
      run.fit.result.gradient.at(coordinate.parameter->name).flat(coordinate.element), foretold,
      change);
}

std::optional<std::string> few_filters_dominate(const Examination& run, bool scored) {
  if (run.filters < 8) return {};
  std::vector<double> distances(run.filters);
  double typical_length = 0;
  for (std::size_t k = 0; k < run.coordinates.size(); ++k) {
    const std::vector<double> column = column_of(run.gradients, k);
    const double middle = median(column);
    typical_length = std::hypot(typical_length, middle);
    for (std::size_t filter = 0; filter < run.filters; ++filter) {
      distances[filter] = std::hypot(distances[filter], column[filter] - middle);
    }
  }
  // One filter alone shifts the batch's mean by more than a usual filter's whole gradient.
  const double usual = std::max(median(distances), typical_length);
  const double farthest = std::ranges::max(distances);
  const double limit = std::max(50.0, 2 * static_cast<double>(run.filters));
  if (!(usual > 0 && farthest > std::max(limit * usual, least_outlier(run, scored)))) return {};
  return fmt::format(
      "a few filters dominate the gradient: of {}, one has a gradient {:.2g} times the usual one",
      run.filters, farthest / usual);
}

// One such epoch throws a plain step far off, and stalls Adam for thousands of epochs.
std::optional<std::string> spike_in_training(const Examination& run, bool scored) {
  constexpr std::size_t window = 10;
  if (!run.plan.training || run.plan.training->gradient_clip > 0) return {};
  std::vector<double> sizes;
  std::vector<std::size_t> epochs;
  for (std::size_t epoch = 0; epoch < run.record.history.epochs(); ++epoch) {
    if (!std::isfinite(run.record.history.largest_gradient[epoch])) continue;
    sizes.push_back(run.record.history.largest_gradient[epoch]);
    epochs.push_back(epoch);
  }
  double worst = 0;
  std::size_t worst_at = 0;
  for (std::size_t i = 1; i < sizes.size(); ++i) {
    // It must stand out from the start too, or it may be the way out of a flat region.
    const auto at = sizes.begin() + static_cast<std::ptrdiff_t>(i);
    if (*at <= std::max(100 * sizes[0], least_outlier(run, scored))) continue;
    const std::size_t before = std::min(i, window), after = std::min(sizes.size() - 1 - i, window);
    const double usual = std::fmax(median({at - before, at}), median({at + 1, at + 1 + after}));
    if (usual > 0 && *at / usual > worst) std::tie(worst, worst_at) = std::pair(*at / usual, i);
  }
  if (worst < 1000) return {};
  return fmt::format(
      "the gradient exploded in training: in epoch {} it was {:.3g}, {:.2g} times that of the "
      "epochs around it",
      epochs[worst_at] + 1, sizes[worst_at], worst);
}

bool is_zero(double value) { return value == 0; }

// A gradient may vanish at one point alone, as behind a layer of zeros.
std::vector<double> gradient_nearby(const Examination& run) {
  std::vector<double> other(run.point.begin(), run.point.end());
  for (std::size_t k = 0; k < other.size(); ++k) {
    other[k] += 1e-4 * (2 + std::sin(static_cast<double>(k))) * std::max(std::abs(other[k]), 1e-3);
  }
  const ParameterSpace& space = run.assembly.space;
  const BatchJob job{space.plugin_parameters(other), run.plan.seed, evaluation_epoch, true};
  try {
    const std::size_t blocks = (run.filters - 1) / run.assembly.filter.lanes() + 1;
    return space.point_gradient(other,
                                run.evaluator.evaluate_share(job, 0, blocks).mean_gradient());
  } catch (const NumericalError&) {
    return std::vector<double>(other.size());
  }
}

std::vector<std::string> names_of_zeros(const Examination& run, const std::vector<bool>& zero) {
  // Single elements of a large array or of a proposal are often unused by design.
  constexpr std::size_t largest_listed = 16;
  std::vector<std::string> names;
  for (const Parameter& parameter : run.assembly.space.parameters()) {
    std::vector<std::string> elements;
    for (std::size_t i = 0; i < parameter.point_count; ++i) {
      const std::size_t k = parameter.point_offset + i;
      if (zero[k]) elements.push_back(run.coordinates[k].name());
    }
    if (elements.empty()) continue;
    if (elements.size() == parameter.point_count && !parameter.learned_in_part()) {
      names.push_back(parameter.name);
    } else if (elements.size() == parameter.point_count ||
               (parameter.name.starts_with("model.") &&
                (parameter.learned_in_part() ? parameter.point_count : parameter.count) <=
                    largest_listed)) {
      names.insert(names.end(), elements.begin(), elements.end());
    }
  }
  return names;
}

}  // namespace

Verdict exploding_gradient(const Examination& run, bool scored) {
  for (const auto rule :
       {not_finite, foretells_too_much, few_filters_dominate, spike_in_training}) {
    const auto cause = rule(run, scored);
    if (!cause) continue;
    return Finding{
        .kind = "exploding_gradient",
        .cause = *cause,
        .advice =
            scored
                ? "the score of discrete draws is noisy where the counts are large and the "
                  "observations say little about each. Raise filter.batch or filter.particles, "
                  "discount the score with mop, let large counts be continuous, or limit the harm "
                  "with "
                  "optimizer.gradient_clip"
                : "a derivative along the particles' paths grows at every step where the "
                  "transition is steep. Cut the paths with filter.truncation or a resampler that "
                  "draws afresh from a kernel, or limit the harm with optimizer.gradient_clip"};
  }
  return {};
}

Verdict zero_gradient(const Examination& run) {
  std::vector<bool> zero;
  for (std::size_t k = 0; k < run.coordinates.size(); ++k) {
    const auto [parameter, element] = run.coordinates[k];
    const auto logged = run.record.history.gradient.find(parameter->name);
    const bool trained = logged != run.record.history.gradient.end();
    zero.push_back(std::ranges::all_of(column_of(run.gradients, k), is_zero) &&
                   (!trained || std::ranges::none_of(column_of(logged->second, element),
                                                     [](double x) { return std::abs(x) > 0; })));
  }
  if (names_of_zeros(run, zero).empty()) return {};
  const std::vector<double> nearby = gradient_nearby(run);
  for (std::size_t k = 0; k < zero.size(); ++k) zero[k] = zero[k] && is_zero(nearby[k]);
  const std::vector<std::string> names = names_of_zeros(run, zero);
  if (names.empty()) return {};
  return Finding{
      .kind = "zero_gradient",
      .cause = fmt::format("the gradient is identically zero for {}, which training can never move",
                           fmt::join(names, ", ")),
      .advice =
          "a parameter has no derivative if these data never bring it into play, or if it acts "
          "only through a comparison, through value(), or through a discrete draw of a plugin "
          "that was built for release 1.0. That of a proposal's discrete draw cancels against its "
          "density. Mend or rebuild the plugin; or take the parameter out "
          "of `learn`, and find its best value with [scan]"};
}

}  // namespace placer::host::health
