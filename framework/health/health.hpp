// A run judges its own answer here, and nowhere else. docs/health.md states the rules.
//
// No rule needs an exact likelihood or a plugin's name. Most read what the final evaluation gave.
// Where that only raises a suspicion, one more evaluation on the same random numbers settles it.
#pragma once

#include "framework/training/assessment.hpp"

namespace placer::host {

// A run that has been trained, evaluated and scored, and has its states inferred.
struct Evidence {
  const Plan& plan;
  const Assembly& assembly;
  const Evaluator& evaluator;
  std::span<const double> point;  // the final parameters, unconstrained
  const FitEvaluation& fit;
  const RunRecord& record;
};

// Empty for a sound run. Each kind of finding occurs at most once.
std::vector<Finding> judge_health(const Evidence& evidence);

}  // namespace placer::host
