// The quantities by which methods are compared. One table of them drives every output.
#pragma once

#include "framework/analysis/runs.hpp"
#include "framework/analysis/statistics.hpp"

namespace placer::host::analysis {

enum class Better { higher, lower, neither };
enum class Shown { with_difference, alone, on_request };

struct Metric {
  std::string key;      // in JSON, CSV and --metrics
  std::string heading;  // in tables
  std::string meaning;
  Better better = Better::neither;
  Shown shown = Shown::alone;
  // From a run that counts, with the interval that this run alone supports.
  Estimate (*measure)(const Run&) = nullptr;
  // The measurement is the signed root of an unbiased estimate, so seeds are pooled in their own
  // way, and methods have no paired difference.
  bool root = false;
  double table_scale = 1;  // tables show times in milliseconds

  bool is_rmse() const { return key.ends_with("_rmse"); }
  bool is_score() const { return key.ends_with("score"); }
  bool is_held_out() const { return key.starts_with("held_out_"); }
};

const std::vector<Metric>& metrics();

// Throws InputError, with the keys that there are, for an unknown one.
const Metric& metric_named(const std::string& key);

// How far the mean of the score's filters lies below the log-likelihood: half the variance of one
// filter's estimate, which is exact if that estimate is normal. Absent for a single filter.
double score_bias(const Run& run, const Estimate& score);

// One number of a learned parameter, named like "model.phi" or "model.transition[0,1]".
struct ParameterElement {
  std::string name;
  std::string parameter;
  std::size_t index = 0;

  double in(const NamedTensors& values) const;
};

// Those of one parameter that the run learns.
std::vector<ParameterElement> learned_elements(const RunSummary& run, const std::string& parameter);

// The learned elements of those parameters that have few enough to be shown one by one.
std::vector<ParameterElement> small_parameters(const Run& run);

}  // namespace placer::host::analysis
