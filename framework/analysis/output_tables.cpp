#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "framework/analysis/output.hpp"
#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

// About what fits across a page in \small.
constexpr std::size_t latex_width = 100;

// Differences of log-likelihoods matter on an absolute scale, however large the values are.
int least_decimals(const Metric& metric) { return metric.shown == Shown::with_difference ? 2 : 0; }

Number number_of(const Statistic& statistic, const Metric& metric) {
  return {statistic.mean * metric.table_scale, statistic.margin() * metric.table_scale};
}

Column name_column(const std::vector<const Method*>& methods) {
  Column column{.heading = "method"};
  for (const Method* method : methods) column.cells.push_back({method->name});
  return column;
}

std::string run_counts(const Method& method) {
  std::map<RunStatus, std::size_t> others;
  for (const Run& run : method.runs) {
    if (run.status != RunStatus::finished) ++others[run.status];
  }
  std::vector<std::string> remarks;
  remarks.reserve(others.size());
  for (const auto& [status, count] : others) {
    remarks.push_back(fmt::format("{} {}", count, status_name(status)));
  }
  if (remarks.empty()) return std::to_string(method.runs.size());
  return fmt::format("{} of {} ({})", method.counted_runs().size(), method.runs.size(),
                     joined(remarks, ", "));
}

Table means_table(const std::vector<const Method*>& methods, const MetricChoice& shown) {
  Table table{.columns = {name_column(methods), {.heading = "seeds"}}};
  for (const Method* method : methods) table.columns[1].cells.push_back({run_counts(*method)});
  for (const Metric* metric : shown) {
    std::vector<Number> numbers;
    numbers.reserve(methods.size());
    for (const Method* method : methods) {
      numbers.push_back(number_of(method->statistic(metric->key), *metric));
    }
    table.columns.push_back(number_column(metric->heading, numbers, least_decimals(*metric)));
  }
  return table;
}

void add_difference_columns(Table& table, const std::vector<const Method*>& methods,
                            const Metric& metric) {
  std::vector<Number> numbers;
  Column verdicts{.heading = "verdict", .attached = true};
  bool informative = false;
  for (const Method* method : methods) {
    const auto entry = method->differences.find(metric.key);
    if (entry == method->differences.end()) {
      numbers.emplace_back();
      verdicts.cells.emplace_back();
      continue;
    }
    const Difference& difference = entry->second;
    numbers.push_back(number_of(difference, metric));
    verdicts.cells.push_back({.text = difference.verdict_text(),
                              .emphasised = difference.verdict < Verdict::indistinguishable});
    informative = informative || difference.verdict != Verdict::identical || metric.key == "elbo";
  }
  if (!informative) return;
  table.columns.push_back(number_column("Δ " + metric.heading, numbers));
  table.columns.push_back(std::move(verdicts));
}

Table differences_table(const DataSet& data, const MetricChoice& shown, bool all_shown) {
  std::vector<const Method*> methods;
  Column baselines{.heading = "baseline"};
  std::set<std::string> names;
  for (const Method& method : data.methods) {
    if (!method.baseline || method.differences.empty()) continue;
    methods.push_back(&method);
    baselines.cells.push_back({data.methods[*method.baseline].name});
    names.insert(baselines.cells.back().text);
  }
  Table table{"Differences from the baseline", {name_column(methods)}};
  for (const Metric* metric : shown) {
    if (all_shown || metric->shown == Shown::with_difference) {
      add_difference_columns(table, methods, *metric);
    }
  }
  if (names.size() == 1) table.title += ", " + *names.begin();
  if (names.size() > 1 && table.columns.size() > 1) {
    table.columns.insert(table.columns.begin() + 1, std::move(baselines));
  }
  return table;
}

Table parameters_table(const std::vector<const Method*>& methods) {
  std::vector<std::string> names;
  std::map<std::string, std::vector<Number>> numbers;  // the last row holds the true value
  bool truth_known = false;
  for (std::size_t row = 0; row < methods.size(); ++row) {
    for (const auto& [element, statistic] : methods[row]->parameters) {
      const auto [entry, is_new] = numbers.try_emplace(element.name, methods.size() + 1);
      if (is_new) names.push_back(element.name);
      entry->second[row] = {statistic.mean, statistic.margin()};
      const double truth = element.in(methods[row]->runs[0].true_parameters);
      if (!std::isnan(truth)) entry->second.back().value = truth;
      truth_known = truth_known || !std::isnan(truth);
    }
  }
  Table table{"Learned parameters", {name_column(methods)}};
  if (truth_known) table.columns[0].cells.push_back({"(true value)"});
  for (const std::string& name : names) {
    numbers[name].resize(table.rows());
    table.columns.push_back(number_column(name, numbers[name]));
  }
  return table;
}

bool any_run(const DataSet& data, bool (*test)(const Run&)) {
  return std::any_of(data.methods.begin(), data.methods.end(),
                     [&](const Method& method) { return test(method.runs[0]); });
}

bool shown_by_default(const DataSet& data, const Metric& metric) {
  if (metric.key == "evaluation_seconds") {
    return any_run(data, [](const Run& run) { return !run.trained(); });
  }
  if (metric.key == "objective") {
    return any_run(data, [](const Run& run) {
      return !run.setting("filter.objective").empty() && run.setting("filter.objective") != "elbo";
    });
  }
  return metric.shown != Shown::on_request;
}

}  // namespace

MetricChoice choose_metrics(const std::string& keys) {
  MetricChoice choice;
  if (keys == "all") {
    for (const Metric& metric : metrics()) choice.push_back(&metric);
  } else if (!keys.empty()) {
    for (const std::string& key : split(keys, ',')) choice.push_back(&metric_named(key));
  }
  return choice;
}

MetricChoice shown_metrics(const DataSet& data, const MetricChoice& choice) {
  MetricChoice shown = choice.empty() ? choose_metrics("all") : choice;
  std::erase_if(shown, [&](const Metric* metric) {
    return !data.has(*metric) || (choice.empty() && !shown_by_default(data, *metric));
  });
  return shown;
}

std::vector<Table> tables_of(const DataSet& data, const MetricChoice& choice) {
  std::vector<const Method*> methods;
  methods.reserve(data.methods.size());
  for (const Method& method : data.methods) methods.push_back(&method);
  const MetricChoice shown = shown_metrics(data, choice);
  std::vector<Table> tables{means_table(methods, shown),
                            differences_table(data, shown, !choice.empty()),
                            parameters_table(methods)};
  std::erase_if(tables, [](const Table& table) { return table.columns.size() < 2; });
  return tables;
}

std::string as_text(const Comparison& comparison, const MetricChoice& choice, std::size_t width) {
  std::vector<std::string> sections;
  for (const DataSet& data : comparison.data_sets) {
    std::string text = "Data: " + printable(data.name) + "\n\n";
    for (const Table& table : tables_of(data, choice)) text += terminal_table(table, width);
    for (const std::string& note : data.notes) text += printable(note) + '\n';
    sections.push_back(std::move(text));
  }
  if (sections.size() > 1) {
    sections.push_back(fmt::format(
        "The runs are on {} different data sets, which are never pooled.\n", sections.size()));
  }
  return joined(sections, "\n");
}

std::string as_latex(const Comparison& comparison, const MetricChoice& choice) {
  std::string text = "% The rules are those of the booktabs package, if it is loaded.\n";
  for (const char* rule : {"toprule", "midrule", "bottomrule"}) {
    text += fmt::format("\\providecommand{{\\{}}}{{\\hline}}%\n", rule);
  }
  for (const DataSet& data : comparison.data_sets) {
    text += "% Data: " + latex_text(data.name) + '\n';
    for (const std::string& note : data.notes) text += "% " + latex_text(note) + '\n';
    for (const Table& table : tables_of(data, choice)) text += latex_table(table, latex_width);
  }
  return text;
}

}  // namespace placer::host::analysis
