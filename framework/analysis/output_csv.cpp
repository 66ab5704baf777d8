// One row for each method, with the same columns for every data set.
#include <fmt/format.h>

#include "framework/analysis/output.hpp"
#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

// Columns come into being as rows name them.
class CsvSheet {
 public:
  void start_row() { rows_.emplace_back(); }

  void set(const std::string& column, std::string field) {
    if (places_.emplace(column, headings_.size()).second) headings_.push_back(csv_text(column));
    rows_.back().resize(headings_.size());
    rows_.back()[places_[column]] = std::move(field);
  }

  void set(const std::string& column, const Statistic& statistic) {
    set(column, csv_number(statistic.mean));
    set(column + "_se", csv_number(statistic.standard_error));
    set(column + "_low", csv_number(statistic.interval.low));
    set(column + "_high", csv_number(statistic.interval.high));
    set(column + "_runs", std::to_string(statistic.runs));
  }

  std::string text() {
    std::string result = joined(headings_, ",") + '\n';
    for (std::vector<std::string>& row : rows_) {
      row.resize(headings_.size());
      result += joined(row, ",") + '\n';
    }
    return result;
  }

 private:
  std::map<std::string, std::size_t> places_;
  std::vector<std::string> headings_;
  std::vector<std::vector<std::string>> rows_;
};

void add_csv_findings(CsvSheet& sheet, const Method& method) {
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  for (const MethodFinding& finding : method.findings()) {
    (finding.severity == Finding::Severity::warning ? warnings : notes)
        .push_back(fmt::format("{} in {}: {}", finding.kind, counted(finding.seeds.size(), "run"),
                               finding.text()));
  }
  sheet.set("run_warnings", csv_text(joined(warnings, " | ")));
  sheet.set("run_notes", csv_text(joined(notes, " | ")));
}

void add_csv_row(CsvSheet& sheet, const DataSet& data, const Method& method,
                 const MetricChoice& shown) {
  sheet.start_row();
  sheet.set("data", csv_text(data.name));
  sheet.set("method", csv_text(method.name));
  sheet.set("runs", std::to_string(method.runs.size()));
  sheet.set("counted_runs", std::to_string(method.counted_runs().size()));
  for (const std::string& key : data.varied) {
    const std::string value = method.settings.contains(key) ? method.settings.at(key) : "";
    sheet.set(key, std::isnan(number_in(value)) ? csv_text(value) : value);
  }
  for (const Metric* metric : shown) {
    const Statistic statistic = method.statistic(metric->key);
    sheet.set(metric->key, statistic);
    if (!metric->is_rmse()) continue;
    sheet.set(metric->key + "_median", csv_number(statistic.median));
    sheet.set(metric->key + "_worst", csv_number(statistic.worst(metric->better)));
  }
  for (const auto& [element, statistic] : method.parameters) {
    sheet.set("learned." + element.name, statistic);
    sheet.set("learned." + element.name + "_min_over_seeds", csv_number(statistic.range.low));
    sheet.set("learned." + element.name + "_max_over_seeds", csv_number(statistic.range.high));
  }
  if (!method.parameters.empty()) sheet.set("learned_spread", learned_spread_label);
  sheet.set("baseline", method.baseline ? csv_text(data.methods[*method.baseline].name) : "");
  for (const Metric* metric : shown) {
    const auto entry = method.differences.find(metric->key);
    if (entry == method.differences.end()) continue;
    sheet.set(metric->key + "_difference", entry->second);
    sheet.set(metric->key + "_adjusted_p_value", csv_number(entry->second.adjusted_p_value));
    sheet.set(metric->key + "_verdict", csv_text(entry->second.verdict_text()));
    std::vector<std::string> caveats;
    for (const Caveat caveat : entry->second.caveats) caveats.emplace_back(name_of(caveat));
    sheet.set(metric->key + "_caveats", joined(caveats, " "));
  }
  for (const Budget& budget : data.budgets) {
    sheet.set("budget." + budget.key, csv_text(budget.of(method)));
  }
  sheet.set("lost_runs", csv_text(method.losses()));
  add_csv_findings(sheet, method);
}

}  // namespace

std::string as_csv(const Comparison& comparison, const MetricChoice& choice) {
  CsvSheet sheet;
  for (const DataSet& data : comparison.data_sets) {
    const MetricChoice shown = shown_metrics(data, choice.empty() ? choose_metrics("all") : choice);
    for (const Method& method : data.methods) add_csv_row(sheet, data, method, shown);
  }
  return sheet.text();
}

}  // namespace placer::host::analysis
