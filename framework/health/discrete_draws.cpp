// Whether the gradient gets through discrete draws: the move must give their score, and the
// resampler must hand it on.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "framework/common/error.hpp"
#include "framework/filter/method.hpp"
#include "framework/filter/resampling.hpp"
#include "framework/health/move_probe.hpp"

namespace placer::host::health {
namespace {

// The parameters that act through the weights alone. With a guided proposal, the transition's
// density takes the place of its score.
std::vector<std::string> scored_parameters(const MoveResponse& response) {
  const MoveProbe& probe = response.probe;
  std::vector<double> by_density(response.by_score.size());
  if (probe.run.assembly.filter.engine().guided && !probe.state.discrete.empty()) {
    by_density = probe.sensitivities(&Stretch::Seeds::density);
  }
  std::vector<std::string> names;
  for (std::size_t k = 0; k < by_density.size(); ++k) {
    const std::string& name = probe.run.coordinates[k].parameter->name;
    if (!response.is_scored(k) && by_density[k] == 0) continue;
    if (names.empty() || names.back() != name) names.push_back(name);
  }
  return names;
}

Verdict dropped_score(const Examination& run, const std::vector<std::string>& scored) {
  const Filter& filter = run.assembly.filter;
  if (scored.empty() || filter.engine().method.differentiates_selection ||
      std::ranges::count(run.record.inference.values.resampled, 1.0) == 0) {
    return {};
  }
  const std::vector<double> all = run.assembly.space.plugin_parameters(run.point);
  const double share = kept_share_of_weight_gradient(
      filter, std::span(all).subspan(filter.engine().resampler_offset));
  if (!(share < 0.999)) return {};
  const bool slight = share > 0.895;
  return Finding{
      .kind = "dropped_score",
      .severity = slight ? Finding::Severity::note : Finding::Severity::warning,
      .cause = fmt::format(
          "the gradient is biased for {} at any number of particles: it passes through the score "
          "of discrete draws, and at each resampling the {} {}",
          fmt::join(scored, ", "), run.resampler(),
          share < 0.005 ? "drops that" : fmt::format("keeps only {:.3g}% of that", 100 * share)),
      .advice = slight ? ""
                       : "choose a resampler that hands on the weights' gradient, such as "
                         "stop_gradient, or mop with an alpha near 1"};
}

}  // namespace

DiscreteDraws examine_discrete_draws(const Examination& run) {
  DiscreteDraws draws;
  unless_it_fails([&] {
    const MoveResponse response(run);
    const std::vector<std::string> scored = scored_parameters(response);
    draws.scored = !scored.empty();
    draws.dropped_score = unless_it_fails([&] { return dropped_score(run, scored); });
    draws.unscored_jump = unless_it_fails([&] { return unscored_jump(response); });
    if (!draws.unscored_jump) draws.unscored_jump = incomplete_score(response);
  });
  return draws;
}

}  // namespace placer::host::health
