// Whether a move jumps with a parameter that has no score. A derivative along a path cannot see a
// jump, so the gradient then misses that part of the parameter's effect.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "framework/health/move_probe.hpp"

namespace placer::host::health {
namespace {

double slope_of_lane(const Tensor& gradients, std::size_t lane, std::span<const double> direction) {
  return std::inner_product(direction.begin(), direction.end(), gradients.row(lane), 0.0);
}

// One trial on the line from the final point less `direction` to that point plus `direction`.
class JumpSearch {
 public:
  JumpSearch(const MoveProbe& probe, const MoveProbe::Trial& trial,
             std::span<const double> direction)
      : probe_(probe),
        trial_(trial),
        direction_(direction),
        low_(probe.end_at(trial.stretch, direction, -1)),
        high_(probe.end_at(trial.stretch, direction, 1)) {}

  // A coordinate of the state that jumps.
  std::optional<std::size_t> find() const {
    for (const Suspect& suspect : suspects()) {
      if (suspect.bend > 0 && jumps(suspect)) return suspect.coordinate;
    }
    return {};
  }

  // The share of that coordinate's change which the gradient does not account for.
  double unexplained_share(std::size_t k) const {
    const Buffer signs = trial_.stretch.blank_cloud();
    double change = 0, explained = 0;
    for (std::size_t i = 0; i < probe_.particles; ++i) {
      const std::size_t at = k * trial_.stretch.stride() + i;
      const double own = probe_.state.difference(k, high_.data()[at], low_.data()[at]);
      signs.data()[at] = own == 0 ? 0 : std::copysign(1, own);
      change += std::abs(own);
    }
    const Tensor gradients = probe_.gradients_at(trial_.stretch, {.end = signs.data()});
    for (std::size_t lane = 0; lane < Stretch::lanes; ++lane) {
      explained += 2 * slope_of_lane(gradients, lane, direction_);
    }
    return std::abs(1 - explained / change);
  }

 private:
  struct Suspect {
    double bend = 0;
    std::size_t particle = 0, coordinate = 0;
  };

  // The sharpest bend among those that stand still on one side, and the sharpest of the others.
  std::array<Suspect, 2> suspects() const {
    std::array<Suspect, 2> found;
    for (std::size_t k = 0; k < trial_.scales.size(); ++k) {
      for (std::size_t i = 0; i < probe_.particles; ++i) {
        const std::size_t at = k * trial_.stretch.stride() + i;
        const double before = probe_.state.difference(k, trial_.end.data()[at], low_.data()[at]);
        const double after = probe_.state.difference(k, high_.data()[at], trial_.end.data()[at]);
        const double bend = std::abs(after - before) / trial_.scales[k];
        Suspect& sharpest = found[before == 0 || after == 0 ? 0 : 1];
        if (bend > sharpest.bend) sharpest = {bend, i, k};
      }
    }
    return found;
  }

  // Bisects towards the change that the slope does not explain. Only a jump outlasts that.
  bool jumps(const Suspect& suspect) const {
    constexpr int halvings = 44;
    const std::size_t k = suspect.coordinate;
    const Stretch one = trial_.stretch.only(suspect.particle);
    const Buffer ones = one.blank_cloud();
    double* const row = ones.data() + k * one.stride();
    std::fill_n(row, Stretch::lanes, 1.0);
    const auto slope_at = [&](const Stretch::Seeds& seeds, double along) {
      return slope_of_lane(probe_.gradients_at(one, seeds, direction_, along), 0, direction_);
    };
    struct End {
      double along, value;
    };
    const auto end_at = [&](double along) {
      return End{along, probe_.end_at(one, direction_, along).data()[k * one.stride()]};
    };
    const double slope = slope_at({.end = ones.data()}, 0), scale = trial_.scales[k];
    const auto change = [&](End a, End b) { return probe_.state.difference(k, b.value, a.value); };
    const auto excess = [&](End a, End b) {
      return std::abs(change(a, b) - slope * (b.along - a.along));
    };
    End low = end_at(-1), high = end_at(1);
    for (int halving = 0; halving < halvings; ++halving) {
      const End middle = end_at((low.along + high.along) / 2);
      (excess(low, middle) > excess(middle, high) ? high : low) = middle;
      // Small jumps count only as a staircase, such as a large count, and not on top of a slope.
      const double left = excess(low, high);
      const bool staircase = left > std::abs(change(low, high)) / 2;
      if (!(left > (staircase ? 1e-5 : 1e-2) * scale)) return false;
    }
    const bool undeclared_angle = std::abs(excess(low, high) - 2 * std::numbers::pi) < 1e-6;
    return !undeclared_angle && slope_at({.score = row}, low.along) == 0 &&
           slope_at({.score = row}, high.along) == 0;
  }

  const MoveProbe& probe_;
  const MoveProbe::Trial& trial_;
  std::span<const double> direction_;
  Buffer low_, high_;
};

// A coordinate of the state that jumps along these of the point, in some trial, with more than this
// share of its change unexplained.
std::optional<std::size_t> jump_along(const MoveResponse& response, const MoveProbe& probe,
                                      std::span<const std::size_t> chosen, double least_share) {
  const double share = 0.5 / std::sqrt(static_cast<double>(chosen.size()));
  for (std::size_t index = 0; index < probe.trials.size(); ++index) {
    // Each trial has its own mixture, since effects may cancel in one.
    std::vector<double> direction(response.by_path.size());
    for (const std::size_t k : chosen) {
      const double wave = std::sin(static_cast<double>((k + 1) * (k + 2 * index + 1)));
      direction[k] = response.step(k, share) * (std::copysign(0.75, wave) + wave / 4);
    }
    // A step may be too long for the model, where nothing showed the parameter's scale.
    for (int attempt = 0; attempt < 3; ++attempt) {
      try {
        const JumpSearch search(probe, probe.trials[index], direction);
        const auto found = search.find();
        if (found && (least_share == 0 || search.unexplained_share(*found) > least_share)) {
          return found;
        }
        break;
      } catch (const NumericalError&) {
        for (double& step : direction) step /= 16;
      }
    }
  }
  return {};
}

// Single coordinates, unless there are very many: then whole parameters.
std::vector<std::vector<std::size_t>> groups_to_blame(const Examination& run,
                                                      const std::vector<std::size_t>& unscored) {
  constexpr std::size_t most_single = 32;
  std::vector<std::vector<std::size_t>> groups;
  for (const std::size_t k : unscored) {
    if (groups.empty() || unscored.size() <= most_single ||
        run.coordinates[k].parameter != run.coordinates[groups.back()[0]].parameter) {
      groups.emplace_back();
    }
    groups.back().push_back(k);
  }
  return groups;
}

}  // namespace

Finding jump_finding(const MoveProbe& probe, const std::vector<std::string>& culprits,
                     std::size_t coordinate, bool partly_scored) {
  const Assembly& assembly = probe.run.assembly;
  const bool guided = (assembly.proposal.traits() & PLACER_BOOTSTRAP) == 0;
  return {
      .kind = "unscored_jump",
      .cause = fmt::format(
          "the gradient is wrong for {}, and more particles will not mend it: {} of the state "
          "jumps as {}, and the {} gives {}",
          fmt::join(culprits, ", "), probe.state.title(coordinate),
          culprits.size() == 1 ? "that changes" : "they change",
          (guided ? assembly.proposal : assembly.model).plugin().description().title(),
          partly_scored ? "a score that does not match the jumps" : "no score for the jumps"),
      .advice =
          "draw discrete values with the SDK's distributions, such as Bernoulli or Binomial, and "
          "not by a comparison or through value(); rebuild a plugin that was built for release "
          "1.0; or make a threshold smooth. Otherwise take such a parameter out of `learn`, and "
          "find its best value with [scan]"};
}

Verdict unscored_jump(const MoveResponse& response) {
  const Examination& run = response.probe.run;
  std::vector<std::size_t> unscored;
  for (std::size_t k = 0; k < run.coordinates.size(); ++k) {
    if (!response.is_scored(k)) unscored.push_back(k);
  }
  if (unscored.empty() || !jump_along(response, response.probe, unscored, 0)) return {};

  constexpr double least_share = 0.1;
  const MoveProbe closer(run, 2048, 1);
  std::vector<std::string> culprits;
  std::size_t coordinate = 0;
  for (const std::vector<std::size_t>& group : groups_to_blame(run, unscored)) {
    const auto found = jump_along(response, closer, group, least_share);
    if (!found) continue;
    if (culprits.empty()) coordinate = *found;
    const Coordinate& first = run.coordinates[group[0]];
    culprits.push_back(group.size() == 1 ? first.name() : first.parameter->name);
  }
  if (culprits.empty()) return {};
  return jump_finding(closer, culprits, coordinate, false);
}

}  // namespace placer::host::health
