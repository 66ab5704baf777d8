#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "framework/health/rules.hpp"

namespace placer::host::health {

std::string Coordinate::name() const {
  if (parameter->count == 1) return parameter->name;
  std::vector<std::size_t> indices(parameter->shape.size());
  std::size_t rest = element;
  for (std::size_t axis = indices.size(); axis-- > 0; rest /= parameter->shape[axis]) {
    indices[axis] = rest % parameter->shape[axis];
  }
  return fmt::format("{}[{}]", parameter->name, fmt::join(indices, ","));
}

double tolerable_error(std::size_t steps) { return 5 + 0.2 * static_cast<double>(steps); }

Examination::Examination(const Evidence& evidence)
    : Evidence(evidence), filters(fit.training.objective.size()) {
  const bool elbo = plan.filter.objective == Objective::elbo;
  if (!elbo) unit = std::abs(fit.result.objective.mean) / 100;
  const double alone = elbo ? std::sqrt(fit.training.symptoms[0].variance) : unit;
  noise = filters > 1 ? fit.result.objective.se * std::sqrt(static_cast<double>(filters)) : alone;

  for (const Parameter& parameter : assembly.space.parameters()) {
    for (const std::size_t element : parameter.moved) coordinates.push_back({&parameter, element});
  }
  if (!assembly.differentiates()) return;
  gradients = Tensor::filled({filters, point.size()});
  for (std::size_t filter = 0; filter < filters; ++filter) {
    std::ranges::copy(assembly.space.point_gradient(point, fit.training.gradient_of(filter)),
                      gradients.row(filter));
  }
}

std::vector<double> Examination::gains_at(std::vector<double> other) const {
  assembly.space.confine(other);
  try {
    const BatchJob job{assembly.space.plugin_parameters(other), plan.seed, evaluation_epoch};
    std::vector<double> gains = evaluator.evaluate(job).objective;
    std::ranges::transform(gains, fit.training.objective, gains.begin(), std::minus<>());
    return gains;
  } catch (const Stopped&) {
    throw;
  } catch (const std::runtime_error&) {
    return std::vector(filters, -HUGE_VAL);  // the user never asked for this point
  }
}

MeanEstimate Examination::mean_gain_at(std::vector<double> other) const {
  MeanEstimate gain = estimate_mean(gains_at(std::move(other)));
  // Two or three differences say little of their spread, so take them for independent.
  const double independent = noise * std::sqrt(2 / static_cast<double>(filters));
  if (filters < 4 || std::isnan(gain.se)) gain.se = std::fmax(gain.se, independent);
  return gain;
}

Verdict no_gradient(const Examination& run) {
  if (run.assembly.has_gradient() || run.point.empty()) return {};
  return Finding{.kind = "no_gradient",
                 .severity = Finding::Severity::note,
                 .cause = fmt::format("the {} has no gradient, so none is reported",
                                      run.assembly.model.plugin().description().title()),
                 .advice = "[scan] and [sweep] show how the likelihood depends on a parameter"};
}

}  // namespace placer::host::health
