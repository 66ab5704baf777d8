#include <algorithm>
#include <cmath>

#include "framework/training/assessment.hpp"
#include "framework/training/stopwatch.hpp"

namespace placer::host {
namespace {

void add_gradient(const ParameterSpace& space, std::span<const double> point,
                  const BatchTotals& totals, RunResult& result) {
  const std::size_t filters = totals.objective.size();
  Tensor by_value = Tensor::filled({space.size(), filters}, not_known);
  for (std::size_t filter = 0; filter < filters && totals.impossible.empty(); ++filter) {
    const std::vector<double> gradient = space.user_gradient(point, totals.gradient_of(filter));
    for (std::size_t i = 0; i < gradient.size(); ++i) by_value.row(i)[filter] = gradient[i];
  }
  std::vector<double> mean(space.size()), spread(space.size());
  for (std::size_t i = 0; i < space.size(); ++i) {
    const MeanEstimate estimate = estimate_mean({by_value.row(i), filters});
    mean[i] = estimate.mean;
    spread[i] = estimate.se * std::sqrt(static_cast<double>(filters));
  }
  result.gradient = learned_by_name(space, mean);
  result.gradient_sd = learned_by_name(space, spread);
}

void add_exact(const Assembly& assembly, const Evaluator& evaluator, std::span<const double> point,
               RunResult& result, const Warn& warn) {
  const ParameterSpace& space = assembly.space;
  const std::vector<double> parameters = space.plugin_parameters(point);
  const bool model_learns = assembly.model.component().learned && assembly.has_gradient();
  const auto exact = evaluator.exact(DataPart::training, parameters, model_learns);
  if (!exact) {
    if (assembly.model.table<placer_exact>(PLACER_EXACT_ID) == nullptr) return;
    return warn("the model's exact log-likelihood is not available for these parameters and data");
  }
  result.exact_log_likelihood = exact->log_likelihood;
  // The likelihood does not depend on the proposal or the resampler.
  std::vector<double> gradient = exact->gradient;
  gradient.resize(space.size());
  if (assembly.has_gradient()) {
    result.exact_gradient = learned_by_name(space, space.user_gradient(point, gradient));
  }
  const auto exact_of = [&](DataPart part) {
    const auto found = evaluator.exact(part, parameters, false);
    return found ? found->log_likelihood : not_known;
  };
  if (!assembly.parts.held_out.empty()) result.held_out_exact = exact_of(DataPart::held_out);
  if (!assembly.parts.test.empty()) result.test_exact = exact_of(DataPart::test);
}

}  // namespace

FitEvaluation evaluate_fit(const Plan& plan, const Assembly& assembly, const Evaluator& evaluator,
                           std::span<const double> point, const Warn& warn) {
  BatchJob job{.parameters = assembly.space.plugin_parameters(point),
               .seed = plan.seed,
               .epoch = evaluation_epoch,
               .gradient = assembly.differentiates(),
               .watching = Watching::usual};
  const Stopwatch stopwatch;
  FitEvaluation fit{.training = evaluator.evaluate(job)};
  RunResult& result = fit.result;
  result.seconds = stopwatch.seconds();
  result.elbo = estimate_mean(fit.training.log_likelihood);
  result.objective = estimate_mean(fit.training.objective);
  result.per_filter = fit.training.log_likelihood;
  if (job.gradient) add_gradient(assembly.space, point, fit.training, result);

  job.gradient = false;
  const auto elbo_of = [&](DataPart part, BatchTotals& totals) {
    job.part = part;
    totals = evaluator.evaluate(job);
    return estimate_mean(totals.log_likelihood);
  };
  if (!assembly.parts.held_out.empty())
    result.held_out_elbo = elbo_of(DataPart::held_out, fit.held_out);
  if (!assembly.parts.test.empty()) result.test_elbo = elbo_of(DataPart::test, fit.test);
  add_exact(assembly, evaluator, point, result, warn);
  return fit;
}

}  // namespace placer::host
