// Runs, grouped by their data and then into methods, with the statistics of each.
// docs/comparing.md states the rules.
#pragma once

#include <functional>
#include <set>

#include "framework/analysis/metrics.hpp"

namespace placer::host::analysis {

// A mean with its confidence interval.
struct Statistic {
  double mean = absent;
  double standard_error = absent;
  Interval interval;
  Spread spread = Spread::none;
  std::size_t runs = 0;
  // Of the runs' own values; not for differences.
  double median = absent;
  Interval range;

  bool present() const { return !std::isnan(mean); }
  // The longer side of the interval.
  double margin() const { return std::max(mean - interval.low, interval.high - mean); }
  double worst(Better better) const;
};

enum class Verdict {
  better,
  worse,
  higher,
  lower,
  indistinguishable,
  identical,
  untested,
  withheld
};

// A reason to take a verdict with care.
enum class Caveat { unequal_budget, lost_runs, run_warnings, score_bias, validation };
std::string_view name_of(Caveat caveat);

// A method minus its baseline.
struct Difference : Statistic {
  bool paired = false;
  double p_value = absent;
  double adjusted_p_value = absent;  // for all the methods of the data set that have a baseline
  Verdict verdict = Verdict::untested;
  std::string reservation;  // why the verdict is withheld, or what it leaves out
  std::set<Caveat> caveats;

  bool qualified() const { return !reservation.empty() || !caveats.empty(); }
  // Such as "better", "better, but 2 of 12 missing" or "no verdict: 2 of 12 failed".
  std::string verdict_text() const;
  // With the caveats, for people.
  std::string marked_verdict() const;
};

// A part of a method's name, such as "soft" or "alpha=0.5".
struct NamePart {
  std::string key;  // of the setting, or "variant"
  std::string value;
  std::string text;

  bool operator==(const NamePart&) const = default;
};

// What a method's runs found of one kind and severity, in the words of the first of them.
struct MethodFinding : Finding {
  std::vector<std::uint64_t> seeds;
};

// The runs that differ in nothing but their seed.
struct Method {
  std::string name;  // unique in its data set
  std::vector<NamePart> name_parts;
  NamedTexts settings;       // those that can change a result, with the plugins' versions
  std::vector<Run> runs;     // one for each seed, ascending
  std::vector<Run> repeats;  // further runs of those seeds, which are not counted
  std::vector<std::uint64_t> missing_seeds;  // its sweep has them, but it has no file for them

  std::map<std::string, Statistic> statistics;  // by the metric's key; only those that are present
  std::vector<std::pair<ParameterElement, Statistic>> parameters;
  std::optional<std::size_t> baseline;  // its place among the methods
  std::map<std::string, Difference> differences;

  std::vector<const Run*> counted_runs() const;
  std::size_t planned_runs() const { return runs.size() + missing_seeds.size(); }
  // The runs without a sound end: how many are "diverged" or "missing", or have another status.
  std::map<std::string, std::size_t> fates() const;
  // The same as text, such as "2 failed, 1 missing".
  std::string losses() const;
  std::vector<MethodFinding> findings() const;  // warnings first
  // Not present if the method has no such metric.
  Statistic statistic(const std::string& key) const;
};

// A setting that buys accuracy with time.
struct Budget {
  std::string key;
  std::string heading;
  std::string metric_ending;  // of the keys of the metrics that it bears on; empty for all
  // False for a plugin's whole number, which may count iterations or units, or be no cost at all.
  bool certain = true;

  std::string of(const Method& method) const;  // empty where it does not apply
  bool differs(const Method& a, const Method& b) const;
  bool bears_on(const Metric& metric) const { return metric.key.ends_with(metric_ending); }
};

struct DataSet {
  std::string name;       // unique in the comparison
  bool per_seed = false;  // one recipe, simulated afresh for each seed
  std::vector<Method> methods;
  std::vector<std::string> varied;    // the settings in which the methods differ
  std::vector<Budget> budgets;        // those in which they differ
  std::vector<std::string> warnings;  // why numbers or verdicts may mislead
  std::vector<std::string> notes;     // what else a reader must know to judge them

  bool has(const Metric& metric) const;
  // Whether the names show the setting, for every method that has it.
  bool names_show(const std::string& key) const;
  // The warnings, each marked as one, and then the notes.
  std::vector<std::string> remarks() const;
};

struct ComparisonSettings {
  std::string baseline;  // empty: the first method
  double confidence = 0.95;
};

struct Comparison {
  double confidence = 0.95;
  std::vector<DataSet> data_sets;
  std::vector<SkippedFile> skipped;

  // A line for each file that was skipped or found twice.
  std::vector<std::string> warnings() const;
};

// Throws InputError if there are no runs, or if no method answers to the baseline's name.
Comparison compare(FoundRuns found, const ComparisonSettings& settings = {});

// The steps of `compare`, in their order.

// Fills in each data set's name, and its methods with their names and runs.
std::vector<DataSet> group_by_data(std::vector<Run> runs);
void group_into_methods(DataSet& data, std::vector<Run> runs);
// Marks the runs that diverged, and finds the seeds that are missing.
void find_losses(DataSet& data);
std::vector<Budget> unequal_budgets(const DataSet& data);
void estimate_statistics(Method& method, double confidence);
// False if no method answers to the name.
bool choose_baselines(DataSet& data, const std::string& name);
void estimate_differences(DataSet& data, double confidence);
// Withholds the verdicts that would flatter, and gives the others their caveats.
void qualify_verdicts(DataSet& data);
std::vector<std::string> warnings_on(const DataSet& data);
std::vector<std::string> notes_on(const DataSet& data, double confidence);

// Parts of those steps.

// From two or more runs that have an exact gradient.
Statistic pooled_gradient_bias(const std::vector<const Run*>& runs, double confidence);
// The mean over the counted runs, for one of the scores.
double mean_score_bias(const Method& method, const Metric& score);
// A line for each kind and method.
std::vector<std::string> finding_lines(const DataSet& data, Finding::Severity severity);

// The first few, between semicolons.
std::string method_names_where(const DataSet& data, const std::function<bool(const Method&)>& test);

}  // namespace placer::host::analysis
