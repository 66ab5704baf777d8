// Each method's means over its seeds, and its differences from its baseline.
#include <algorithm>

#include "framework/analysis/comparison.hpp"

namespace placer::host::analysis {
namespace {

// What a method's runs measure, by ascending seed.
struct Sample {
  std::vector<const Run*> runs;
  std::vector<Estimate> measurements;

  std::vector<double> values() const {
    std::vector<double> result;
    result.reserve(measurements.size());
    for (const Estimate& measurement : measurements) result.push_back(measurement.mean);
    return result;
  }

  Estimate mean() const {
    return runs.size() == 1 ? measurements[0] : estimate_mean(values(), Spread::seeds);
  }

  void add(const Run* run, const Estimate& measurement) {
    if (!measurement.present()) return;
    runs.push_back(run);
    measurements.push_back(measurement);
  }
};

Sample sample_of(const Method& method, const Metric& metric) {
  Sample sample;
  for (const Run* run : method.counted_runs()) sample.add(run, metric.measure(*run));
  return sample;
}

std::pair<Sample, Sample> on_shared_seeds(const Sample& a, const Sample& b) {
  std::pair<Sample, Sample> shared;
  for (std::size_t i = 0, j = 0; i < a.runs.size(); ++i) {
    while (j < b.runs.size() && b.runs[j]->seed < a.runs[i]->seed) ++j;
    if (j == b.runs.size() || b.runs[j]->seed != a.runs[i]->seed) continue;
    shared.first.add(a.runs[i], a.measurements[i]);
    shared.second.add(b.runs[j], b.measurements[j]);
  }
  return shared;
}

Statistic statistic_of(const Estimate& estimate, std::size_t runs, double confidence) {
  return {estimate.mean, estimate.standard_error, confidence_interval(estimate, confidence),
          estimate.spread, runs};
}

Statistic statistic_of(const Sample& sample, bool root, double confidence) {
  Statistic result = root && sample.runs.size() > 1
                         ? pooled_gradient_bias(sample.runs, confidence)
                         : statistic_of(sample.mean(), sample.runs.size(), confidence);
  const std::vector<double> values = sample.values();
  result.median = sample_quantile(values, 0.5);
  result.range = {sample_quantile(values, 0), sample_quantile(values, 1)};
  if (!root) return result;
  for (double* value : {&result.mean, &result.interval.low, &result.interval.high, &result.median,
                        &result.range.low, &result.range.high}) {
    if (*value < 0) *value = 0;
  }
  return result;
}

// Within one seed the methods share their random numbers filter by filter.
Estimate difference_in_one_seed(const Sample& a, const Sample& b, const Metric& metric) {
  const std::vector<double>& ours = a.runs[0]->result->per_filter;
  const std::vector<double>& theirs = b.runs[0]->result->per_filter;
  Estimate difference = unpaired_difference(a.mean(), b.mean());
  if ((metric.key == "elbo" || metric.key == "gap") && ours.size() == theirs.size()) {
    const double mean = difference.mean;
    difference = paired_difference(ours, theirs, Spread::batch);
    difference.mean = mean;
  }
  return difference;
}

// A batch knows nothing of how results vary with the training or with the series.
bool misses_variation(const Sample& a, const Sample& b, bool per_seed) {
  if (a.runs.size() > 1 && b.runs.size() > 1) return false;
  const bool single_is_trained = (a.runs.size() == 1 ? a : b).runs[0]->trained();
  return per_seed || (single_is_trained && a.runs.size() != b.runs.size());
}

Difference difference_of(const Sample& a, const Sample& b, const Metric& metric, bool per_seed,
                         double confidence) {
  const auto [ours, theirs] = on_shared_seeds(a, b);
  const std::size_t pairs = ours.runs.size();
  const std::size_t fewest = std::min(a.runs.size(), b.runs.size());
  const bool paired = pairs > 1 || pairs == fewest;

  Estimate estimate;
  if (pairs > 1) {
    estimate = paired_difference(ours.values(), theirs.values(), Spread::seeds);
  } else if (paired) {
    estimate = difference_in_one_seed(ours, theirs, metric);
  } else {
    estimate = unpaired_difference(a.mean(), b.mean());
    if (misses_variation(a, b, per_seed)) estimate = {.mean = estimate.mean};
  }
  Difference difference{statistic_of(estimate, paired ? pairs : fewest, confidence), paired,
                        p_value(estimate)};
  if (paired && ours.values() == theirs.values()) difference.verdict = Verdict::identical;
  return difference;
}

Verdict verdict_on(const Difference& difference, const Metric& metric, double confidence) {
  if (std::isnan(difference.adjusted_p_value)) return difference.verdict;
  if (difference.adjusted_p_value >= 1 - confidence) return Verdict::indistinguishable;
  const bool higher = difference.mean > 0;
  if (metric.better == Better::neither) return higher ? Verdict::higher : Verdict::lower;
  return higher == (metric.better == Better::higher) ? Verdict::better : Verdict::worse;
}

void judge(const std::vector<Difference*>& family, const Metric& metric, double confidence) {
  std::vector<double> p_values;
  p_values.reserve(family.size());
  for (const Difference* difference : family) {
    p_values.push_back(difference->verdict == Verdict::identical ? absent : difference->p_value);
  }
  const std::vector<double> adjusted = holm_adjusted(p_values);
  for (std::size_t i = 0; i < family.size(); ++i) {
    family[i]->adjusted_p_value = adjusted[i];
    family[i]->verdict = verdict_on(*family[i], metric, confidence);
  }
}

}  // namespace

void estimate_statistics(Method& method, double confidence) {
  for (const Metric& metric : metrics()) {
    const Sample sample = sample_of(method, metric);
    if (sample.runs.empty()) continue;
    method.statistics[metric.key] = statistic_of(sample, metric.root, confidence);
  }
  if (!method.runs[0].trained()) return;
  for (const ParameterElement& element : small_parameters(method.runs[0])) {
    Sample sample;
    for (const Run* run : method.counted_runs()) sample.add(run, {element.in(run->parameters)});
    if (sample.runs.empty()) continue;
    method.parameters.emplace_back(element, statistic_of(sample, false, confidence));
  }
}

void estimate_differences(DataSet& data, double confidence) {
  for (const Metric& metric : metrics()) {
    if (metric.root) continue;
    std::vector<Sample> samples;
    samples.reserve(data.methods.size());
    for (const Method& method : data.methods) samples.push_back(sample_of(method, metric));
    std::vector<Difference*> family;
    for (std::size_t i = 0; i < samples.size(); ++i) {
      Method& method = data.methods[i];
      if (!method.baseline) continue;
      const Sample& baseline = samples[*method.baseline];
      if (samples[i].runs.empty() || baseline.runs.empty()) continue;
      family.push_back(&(method.differences[metric.key] = difference_of(
                             samples[i], baseline, metric, data.per_seed, confidence)));
    }
    judge(family, metric, confidence);
  }
}

}  // namespace placer::host::analysis
