#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/filter/discrete_states.hpp"
#include "framework/training/assessment.hpp"

namespace placer::host {
namespace {

// Resampling only where it is needed keeps the estimate's variance low, whatever the resampler.
constexpr double score_ess_threshold = 0.5;

// The first by name that is classical: unbiased copies with equal weights. Those of the user are
// passed over, as the score must not depend on what else is on the plugin path.
Plugin classical_resampler(const Registry& registry, const Registry& bundled) {
  constexpr std::uint64_t wanted = PLACER_UNBIASED | PLACER_ANCESTORS | PLACER_EQUAL_WEIGHTS;
  for (const Registry* among : {&bundled, &registry}) {
    for (const std::string& name : among->names(Kind::resampler)) {
      Plugin plugin = among->find(Kind::resampler, name);
      const Description& description = plugin.description();
      if ((description.traits & wanted) == wanted && description.max_dimension == 0) return plugin;
    }
  }
  throw InputError("no resampler is unbiased with equal weights; set score.resampler");
}

void score_by_filter(const Plan& plan, const Assembly& assembly, const Registry& registry,
                     std::span<const double> point, RunResult& result) {
  const Setup setup{.steps = assembly.longest_steps(),
                    .particles = plan.score.particles,
                    .model = &assembly.model};
  const Registry bundled = registry.bundled();
  const bool is_bundled = std::ranges::count(bundled.names(Kind::proposal), "bootstrap") > 0;
  const Instance proposal((is_bundled ? bundled : registry).find(Kind::proposal, "bootstrap"), {},
                          setup);
  const Instance resampler(plan.score.resampler.empty()
                               ? classical_resampler(registry, bundled)
                               : registry.find(Kind::resampler, plan.score.resampler),
                           {}, setup);
  Component model = assembly.model.component();
  model.learned = false;  // the score needs no gradient
  const Filter filter(model, proposal.component(), resampler.component(),
                      {plan.score.particles, plan.score.batch, score_ess_threshold});

  BatchJob job{assembly.space.plugin_parameters(point), plan.seed, score_epoch};
  job.parameters.resize(parameter_size(*assembly.model.abi()));
  for (const Instance* instance : {&proposal, &resampler}) {
    const std::vector<double>& initial = instance->initial_parameters();
    job.parameters.insert(job.parameters.end(), initial.begin(), initial.end());
  }
  check_discrete_states(filter, job.parameters, &assembly.data->series.front());
  const Evaluator evaluator(assembly, filter);
  result.score = estimate_mean(evaluator.evaluate(job).log_likelihood);
  result.score_method = fmt::format("bootstrap filter, {} resampling, {} particles",
                                    resampler.plugin().name(), plan.score.particles);
  const auto score_of = [&](DataPart part) {
    job.part = part;
    return estimate_mean(evaluator.evaluate(job).log_likelihood);
  };
  if (!assembly.parts.held_out.empty()) result.held_out_score = score_of(DataPart::held_out);
  if (!assembly.parts.test.empty()) result.test_score = score_of(DataPart::test);
}

}  // namespace

void score_fit(const Plan& plan, const Assembly& assembly, const Registry& registry,
               std::span<const double> point, RunResult& result, const Warn& warn) {
  if (!std::isnan(result.exact_log_likelihood)) {
    result.score = {result.exact_log_likelihood, 0};
    result.score_method = "exact";
    if (!std::isnan(result.held_out_exact)) result.held_out_score = {result.held_out_exact, 0};
    if (!std::isnan(result.test_exact)) result.test_score = {result.test_exact, 0};
    return;
  }
  if (plan.score.particles == 0) return;
  try {
    score_by_filter(plan, assembly, registry, point, result);
  } catch (const Stopped&) {
    throw;
  } catch (const std::runtime_error& error) {
    // The fit itself is sound, so it is kept.
    warn(fmt::format("the fit has no common score: {}", error.what()));
  }
}

}  // namespace placer::host
