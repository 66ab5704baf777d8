#include "framework/analysis/metrics.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/analysis/text.hpp"
#include "framework/common/error.hpp"
#include "framework/common/spelling.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t largest_small_parameter = 9;
constexpr std::size_t most_small_elements = 12;

double batch_of(const Run& run) { return static_cast<double>(run.result->per_filter.size()); }

Estimate over_batch(const MeanEstimate& estimate, double filters) {
  if (!(filters > 1) || !std::isfinite(estimate.mean) || !std::isfinite(estimate.se)) {
    return {.mean = estimate.mean};
  }
  return {estimate.mean, estimate.se, filters - 1, Spread::batch};
}

// A value that the parameters determine is still random if training found them.
Estimate at_parameters(const Run& run, double value) {
  if (run.trained() || !std::isfinite(value)) return {.mean = value};
  return {value, 0, 0, Spread::exact};
}

Estimate scored(const Run& run, const MeanEstimate& score) {
  if (run.result->score_method == "exact") return at_parameters(run, score.mean);
  return over_batch(score, number_in(run.setting("score.batch")));
}

Estimate gap_to_exact(const Run& run) {
  const RunResult& result = *run.result;
  return over_batch({result.exact_log_likelihood - result.elbo.mean, result.elbo.se},
                    batch_of(run));
}

// Sums over the elements that have a reference value.
struct Deviation {
  double squares = 0;
  double variance = 0;
  double count = 0;
};

Deviation deviation(const NamedTensors& values, const NamedTensors& references,
                    const NamedTensors& spreads) {
  Deviation sums;
  for (const auto& [name, tensor] : values) {
    const auto reference = references.find(name);
    if (reference == references.end() || reference->second.size() != tensor.size()) {
      continue;
    }
    for (std::size_t i = 0; i < tensor.size(); ++i) {
      sums.squares += std::pow(tensor.flat(i) - reference->second.flat(i), 2);
      sums.variance += std::pow(ParameterElement{"", name, i}.in(spreads), 2);
      sums.count += 1;
    }
  }
  return sums.count > 0 ? sums : Deviation{absent, absent, 0};
}

// The exact gradient is that of the log-likelihood, and says nothing about another objective's.
Deviation gradient_deviation(const Run& run) {
  const std::string objective = run.setting("filter.objective");
  if (!objective.empty() && objective != "elbo") return {absent, absent, 0};
  return deviation(run.result->gradient, run.result->exact_gradient, run.result->gradient_sd);
}

// The squared distance of the batch's mean from the exact gradient exceeds the squared bias by the
// mean's own variance. The root of that variance bounds the error, by the triangle inequality.
Estimate gradient_bias(const Run& run) {
  const Deviation sums = gradient_deviation(run);
  const double variance = sums.variance / batch_of(run);
  const double square = sums.squares - variance;
  return over_batch({std::copysign(std::sqrt(std::abs(square)), square), std::sqrt(variance)},
                    batch_of(run));
}

Estimate gradient_noise(const Run& run) {
  const RunResult& result = *run.result;
  return {std::sqrt(deviation(result.gradient, result.gradient, result.gradient_sd).variance)};
}

Estimate gradient_rmse(const Run& run) {
  const Deviation sums = gradient_deviation(run);
  const double variance = batch_of(run) > 1 ? sums.variance * (1 - 1 / batch_of(run)) : 0;
  return {std::sqrt(sums.squares + variance)};
}

std::vector<std::size_t> learned_indices(const RunSummary& run, const std::string& name) {
  const auto values = run.parameters.find(name);
  if (values == run.parameters.end() || std::ranges::count(run.learned, name) == 0) return {};
  const bool whole = !run.learned_elements.contains(name);
  ParameterElement element{"", name};
  std::vector<std::size_t> indices;
  for (; element.index < values->second.size(); ++element.index) {
    if (whole || element.in(run.learned_elements) > 0) indices.push_back(element.index);
  }
  return indices;
}

Estimate parameter_error(const Run& run) {
  if (!run.trained()) return {};
  double squares = 0, count = 0;
  for (const auto& [name, truth] : run.true_parameters) {
    const auto found = run.parameters.find(name);
    if (found == run.parameters.end() || found->second.size() != truth.size()) continue;
    for (const std::size_t index : learned_indices(run, name)) {
      squares += std::pow(found->second.flat(index) - truth.flat(index), 2);
      count += 1;
    }
  }
  return {count > 0 ? std::sqrt(squares / count) : absent};
}

template <double RunResult::* member>
Estimate stored(const Run& run) {
  return {(*run.result).*member};
}

std::vector<Metric> make_metrics() {
  using enum Better;
  using enum Shown;
  return {
      {"elbo", "ELBO", "the mean log-likelihood estimate of the method's own filter", higher,
       with_difference, [](const Run& run) { return over_batch(run.result->elbo, batch_of(run)); }},
      {"elbo_sd", "ELBO sd", "the standard deviation of one filter's estimate", lower, on_request,
       [](const Run& run) { return Estimate{run.result->elbo.se * std::sqrt(batch_of(run))}; }},
      {"exact_log_likelihood", "exact", "the exact log-likelihood at the final parameters", higher,
       on_request,
       [](const Run& run) { return at_parameters(run, run.result->exact_log_likelihood); }},
      {"gap", "gap to exact", "the exact log-likelihood at the same parameters, minus the ELBO",
       neither, alone, gap_to_exact},
      {"score", "score", "the log-likelihood of the fit, by one estimator for all methods", higher,
       with_difference, [](const Run& run) { return scored(run, run.result->score); }},
      {"score_bias", "score bias",
       "an estimate of how far the score's own filter falls short of the log-likelihood", lower,
       on_request,
       [](const Run& run) { return Estimate{score_bias(run, scored(run, run.result->score))}; }},
      {"objective", "objective", "what training maximises", higher, on_request,
       [](const Run& run) { return over_batch(run.result->objective, batch_of(run)); }},
      {"held_out_elbo", "held-out ELBO", "the ELBO of the held-out data", higher, with_difference,
       [](const Run& run) { return over_batch(run.result->held_out_elbo, batch_of(run)); }},
      {"held_out_score", "held-out score", "the score of the held-out data", higher,
       with_difference, [](const Run& run) { return scored(run, run.result->held_out_score); }},
      {"test_elbo", "test ELBO", "the ELBO of the test data, which training never looks at", higher,
       with_difference,
       [](const Run& run) { return over_batch(run.result->test_elbo, batch_of(run)); }},
      {"test_score", "test score", "the score of the test data", higher, with_difference,
       [](const Run& run) { return scored(run, run.result->test_score); }},
      {"gradient_bias", "gradient bias", "the distance of the expected gradient from the exact one",
       lower, alone, gradient_bias, true},
      {"gradient_noise", "gradient noise",
       "the root of the summed variances of one filter's gradient", lower, alone, gradient_noise},
      {"gradient_rmse", "gradient RMSE",
       "the root mean squared distance of one filter's gradient from the exact one", lower,
       on_request, gradient_rmse},
      {"parameter_rmse", "parameter error",
       "the root mean squared error of the learned parameters that have a true value", lower, alone,
       parameter_error},
      {"filtering_rmse", "state error",
       "the root mean squared distance of the filtering mean from the true state", lower, alone,
       stored<&RunResult::filtering_rmse>},
      {"smoothing_rmse", "smoothing error",
       "the root mean squared distance of the smoothing mean from the true state", lower, alone,
       stored<&RunResult::smoothing_rmse>},
      {"held_out_filtering_rmse", "held-out state error", "the state error on the held-out data",
       lower, alone, stored<&RunResult::held_out_filtering_rmse>},
      {"test_filtering_rmse", "test state error", "the state error on the test data", lower, alone,
       stored<&RunResult::test_filtering_rmse>},
      {"mean_effective_sample_size", "ESS", "the effective sample size, averaged over the steps",
       higher, on_request, stored<&RunResult::mean_effective_sample_size>},
      {"seconds_per_epoch", "ms per epoch", "the median wall time of a training epoch", lower,
       alone, [](const Run& run) { return Estimate{run.seconds_per_epoch}; }, false, 1000},
      {"evaluation_seconds", "time (ms)", "the wall time of one evaluation of the batch", lower,
       alone, stored<&RunResult::seconds>, false, 1000},
  };
}

std::string element_name(const std::string& name, const Tensor& tensor, std::size_t index) {
  if (tensor.size() == 1) return name;
  std::vector<std::string> subscripts(tensor.dimension());
  for (std::size_t axis = tensor.dimension(); axis-- > 0; index /= tensor.shape(axis)) {
    subscripts[axis] = std::to_string(index % tensor.shape(axis));
  }
  return fmt::format("{}[{}]", name, joined(subscripts, ","));
}

}  // namespace

const std::vector<Metric>& metrics() {
  static const std::vector<Metric> all = make_metrics();
  return all;
}

const Metric& metric_named(const std::string& key) {
  for (const Metric& metric : metrics()) {
    if (metric.key == key) return metric;
  }
  std::vector<std::string> keys;
  for (const Metric& metric : metrics()) keys.push_back(metric.key);
  throw InputError(fmt::format("there is no metric '{}'; did you mean '{}'? The metrics are {}",
                               printable(key), nearest_name(key, keys), joined(keys, ", ")));
}

double score_bias(const Run& run, const Estimate& score) {
  if (run.result->score_method == "exact") return absent;
  return std::pow(score.standard_error, 2) * number_in(run.setting("score.batch")) / 2;
}

double ParameterElement::in(const NamedTensors& values) const {
  const auto entry = values.find(parameter);
  if (entry == values.end() || index >= entry->second.size()) return absent;
  return entry->second.flat(index);
}

std::vector<ParameterElement> learned_elements(const RunSummary& run,
                                               const std::string& parameter) {
  std::vector<ParameterElement> elements;
  for (const std::size_t index : learned_indices(run, parameter)) {
    elements.push_back(
        {element_name(parameter, run.parameters.at(parameter), index), parameter, index});
  }
  return elements;
}

std::vector<ParameterElement> small_parameters(const Run& run) {
  std::vector<ParameterElement> elements;
  for (const std::string& name : run.learned) {
    const std::size_t size = learned_indices(run, name).size();
    if (size > largest_small_parameter || elements.size() + size > most_small_elements) continue;
    std::ranges::move(learned_elements(run, name), std::back_inserter(elements));
  }
  return elements;
}

}  // namespace placer::host::analysis
