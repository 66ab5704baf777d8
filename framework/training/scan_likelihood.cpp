#include <fmt/format.h>

#include "framework/training/assessment.hpp"

namespace placer::host {

LikelihoodScan scan_likelihood(const ScanPlan& scan, std::uint64_t seed, const Assembly& assembly,
                               const Evaluator& evaluator, std::span<const double> point) {
  const Parameter& parameter = *assembly.space.find(scan.parameter);
  LikelihoodScan result{parameter.count == 1 ? scan.parameter
                                             : fmt::format("{}[{}]", scan.parameter, scan.element)};
  std::vector<double> values = assembly.space.user_values(point);
  for (std::size_t index = 0; index < scan.points; ++index) {
    parameter.assign(values, scan.element, scan.at(index));
    const BatchJob job{assembly.space.plugin_parameters_from_values(values), seed,
                       evaluation_epoch};
    const BatchTotals totals = evaluator.evaluate(job);
    const MeanEstimate elbo = estimate_mean(totals.log_likelihood);
    const auto exact = evaluator.exact(DataPart::training, job.parameters, false);
    result.values.push_back(scan.at(index));
    result.log_likelihood.push_back(totals.log_likelihood.front());
    result.elbo.push_back(elbo.mean);
    result.elbo_se.push_back(elbo.se);
    result.exact_log_likelihood.push_back(exact ? exact->log_likelihood : not_known);
  }
  return result;
}

}  // namespace placer::host
