#include "framework/analysis/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/analysis/text.hpp"
#include "framework/common/error.hpp"
#include "framework/common/spelling.hpp"

namespace placer::host::analysis {
namespace {

[[noreturn]] void refuse_baseline(const Comparison& comparison, const std::string& baseline) {
  std::vector<std::string> names;
  for (const DataSet& data : comparison.data_sets) {
    for (const Method& method : data.methods) {
      if (std::count(names.begin(), names.end(), method.name) == 0) names.push_back(method.name);
    }
  }
  throw InputError(printable(
      fmt::format("--baseline: no method is called '{}'; did you mean '{}'? The methods are {}",
                  baseline, nearest_name(baseline, names), listed(names, "; ", 20))));
}

[[noreturn]] void refuse_no_runs(const std::vector<SkippedFile>& skipped) {
  std::string message = "found no run files; name the *.h5 files of `placer run`, or their folder";
  for (const SkippedFile& file : skipped) message += "\n  skipped " + printable(file.reason);
  throw InputError(message);
}

}  // namespace

double Statistic::worst(Better better) const {
  if (better == Better::neither) return absent;
  return better == Better::higher ? range.low : range.high;
}

std::vector<const Run*> Method::counted_runs() const {
  std::vector<const Run*> result;
  for (const Run& run : runs) {
    if (run.counts()) result.push_back(&run);
  }
  return result;
}

Statistic Method::statistic(const std::string& key) const {
  const auto entry = statistics.find(key);
  return entry == statistics.end() ? Statistic{} : entry->second;
}

bool DataSet::has(const Metric& metric) const {
  return std::any_of(methods.begin(), methods.end(),
                     [&](const Method& method) { return method.statistics.contains(metric.key); });
}

bool DataSet::names_show(const std::string& key) const {
  return std::all_of(methods.begin(), methods.end(), [&](const Method& method) {
    return method.runs[0].setting(key).empty() ||
           std::any_of(method.name_parts.begin(), method.name_parts.end(),
                       [&](const NamePart& part) { return part.key == key; });
  });
}

std::vector<std::string> DataSet::remarks() const {
  std::vector<std::string> lines;
  lines.reserve(warnings.size() + notes.size());
  for (const std::string& warning : warnings) lines.push_back("Warning: " + warning);
  lines.insert(lines.end(), notes.begin(), notes.end());
  return lines;
}

std::string method_names_where(const DataSet& data,
                               const std::function<bool(const Method&)>& test) {
  constexpr std::size_t most_names = 5;
  std::vector<std::string> names;
  for (const Method& method : data.methods) {
    if (test(method)) names.push_back(method.name);
  }
  return listed(std::move(names), "; ", most_names);
}

std::vector<std::string> Comparison::warnings() const {
  std::vector<std::string> lines;
  lines.reserve(skipped.size());
  for (const SkippedFile& file : skipped) lines.push_back("skipped " + file.reason);
  for (const DataSet& data : data_sets) {
    for (const Method& method : data.methods) {
      for (const Run& repeat : method.repeats) {
        const auto kept = std::find_if(method.runs.begin(), method.runs.end(),
                                       [&](const Run& run) { return run.seed == repeat.seed; });
        lines.push_back(fmt::format("{} is the same run as {}, and is not counted again",
                                    repeat.file.string(), kept->file.string()));
      }
    }
  }
  return lines;
}

Comparison compare(FoundRuns found, const ComparisonSettings& settings) {
  if (found.runs.empty()) refuse_no_runs(found.skipped);
  Comparison comparison{settings.confidence, group_by_data(std::move(found.runs)),
                        std::move(found.skipped)};
  bool baseline_found = false;
  for (DataSet& data : comparison.data_sets) {
    find_losses(data);
    data.budgets = unequal_budgets(data);
    for (Method& method : data.methods) estimate_statistics(method, settings.confidence);
    const bool has_baseline = choose_baselines(data, settings.baseline);
    estimate_differences(data, settings.confidence);
    qualify_verdicts(data);
    data.warnings = warnings_on(data);
    data.notes = notes_on(data, settings.confidence);
    if (!has_baseline) {
      data.notes.push_back(fmt::format("No method here is called '{}'.", settings.baseline));
    }
    baseline_found = baseline_found || has_baseline;
  }
  if (!baseline_found) refuse_baseline(comparison, settings.baseline);
  return comparison;
}

}  // namespace placer::host::analysis
