// What is measured at a run's final parameters, which `point` holds in unconstrained form.
#pragma once

#include "framework/loading/registry.hpp"
#include "framework/training/trainer.hpp"

namespace placer::host {

struct FitEvaluation {
  RunResult result;
  BatchTotals training, held_out, test;  // with symptoms; empty for a part that the run lacks
};

// A fresh evaluation: the ELBO of each part, the gradient, and their exact values.
FitEvaluation evaluate_fit(const Plan& plan, const Assembly& assembly, const Evaluator& evaluator,
                           std::span<const double> point, const Warn& warn);

// Adds the common score to what `evaluate_fit` gave: the exact value if there is one, else the
// estimate of a large, unbiased bootstrap filter.
void score_fit(const Plan& plan, const Assembly& assembly, const Registry& registry,
               std::span<const double> point, RunResult& result, const Warn& warn);

// Follows the first filter of `evaluate_fit` through every series, and adds its errors to `result`.
StoredInference infer_states(const Plan& plan, const Assembly& assembly,
                             std::span<const double> point, RunResult& result);

// Moves one parameter away from the point, on the random numbers of `evaluate_fit`.
LikelihoodScan scan_likelihood(const ScanPlan& scan, std::uint64_t seed, const Assembly& assembly,
                               const Evaluator& evaluator, std::span<const double> point);

}  // namespace placer::host
