// A comparison as tables for people, and as JSON and CSV for programs.
#pragma once

#include "framework/analysis/comparison.hpp"
#include "framework/analysis/table.hpp"

namespace placer::host::analysis {

// Goes with the learned parameters in JSON and CSV, whose "se" invites the other reading.
inline constexpr const char* learned_spread_label =
    "over seeds: not the standard error of the parameter";

// The metrics that tables show. Empty: those that say something about the runs at hand.
using MetricChoice = std::vector<const Metric*>;

// From keys between commas, or "all". Throws InputError for an unknown key.
MetricChoice choose_metrics(const std::string& keys);
MetricChoice shown_metrics(const DataSet& data, const MetricChoice& choice);

// The methods' means; then, where there are any, the differences and the learned parameters.
std::vector<Table> tables_of(const DataSet& data, const MetricChoice& choice);

std::string as_text(const Comparison& comparison, const MetricChoice& choice, std::size_t width);
std::string as_markdown(const Comparison& comparison, const MetricChoice& choice);
std::string as_latex(const Comparison& comparison, const MetricChoice& choice);
// With an empty choice, these two hold every metric that some method has.
std::string as_csv(const Comparison& comparison, const MetricChoice& choice);
std::string as_json(const Comparison& comparison, const MetricChoice& choice);

}  // namespace placer::host::analysis
