#include "framework/health/rules.hpp"

namespace placer::host {

std::vector<Finding> judge_health(const Evidence& evidence) {
  using namespace health;
  const Examination run(evidence);
  std::vector<Finding> findings;
  const auto found = [&](Verdict verdict) {
    if (verdict) findings.push_back(std::move(*verdict));
    return verdict.has_value();
  };
  found(no_gradient(run));
  // A finding hides those that it would cause.
  found(impossible_observation(run));
  if (!run.fit.training.impossible.empty()) return findings;
  const Verdict collapsed = collapse(run);
  const bool ran_away = found(runaway(run, collapsed.has_value()));
  if (!ran_away) found(collapsed);
  if (run.gradients.empty()) return findings;
  const DiscreteDraws draws = examine_discrete_draws(run);
  const bool exploded = found(exploding_gradient(run, draws.scored));
  found(draws.unscored_jump);
  found(draws.dropped_score);
  found(zero_gradient(run));
  found(inconsistent_gradient(run));
  if (!run.plan.training || ran_away) return findings;
  if (!found(diverged(run)) && !found(at_bound(run)) && !exploded) found(still_climbing(run));
  return findings;
}

}  // namespace placer::host
