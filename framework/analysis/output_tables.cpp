#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "framework/analysis/output.hpp"
#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

// Differences of log-likelihoods matter on an absolute scale, however large the values are.
int least_decimals(const Metric& metric) { return metric.shown == Shown::with_difference ? 2 : 0; }

using MethodRows = std::vector<const Method*>;

// Where a number rests on fewer runs than were planned, it says on how many.
void add_run_count(Cell& cell, std::size_t runs, std::size_t planned) {
  if (!cell.text.empty() && runs != planned) cell.remark = fmt::format("n={}", runs);
}

Number number_of(const Statistic& statistic, const Metric& metric) {
  if (metric.root) return {.value = statistic.mean, .range = statistic.interval};
  return {statistic.mean * metric.table_scale, statistic.margin() * metric.table_scale};
}

template <typename Text>
Column pinned_column(std::string heading, const MethodRows& methods, Text text_of) {
  Column column{.heading = std::move(heading), .pinned = true};
  for (const Method* method : methods) column.cells.push_back({text_of(*method)});
  return column;
}

Column name_column(const MethodRows& methods) {
  return pinned_column("method", methods, [](const Method& method) { return method.name; });
}

std::vector<Budget> budgets_behind(const DataSet& data, const MetricChoice& shown) {
  std::vector<Budget> budgets = data.budgets;
  std::erase_if(budgets, [&](const Budget& budget) {
    return !budget.metric_ending.empty() &&
           std::none_of(shown.begin(), shown.end(),
                        [&](const Metric* metric) { return budget.bears_on(*metric); });
  });
  return budgets;
}

std::string run_counts(const Method& method) {
  const std::string losses = method.losses();
  if (losses.empty()) return std::to_string(method.runs.size());
  return fmt::format("{} of {} ({})", method.counted_runs().size(), method.planned_runs(), losses);
}

void add_warnings_column(Table& table, const MethodRows& methods) {
  std::set<std::string> kinds;
  for (const Method* method : methods) {
    for (const MethodFinding& finding : method->findings()) {
      if (finding.severity == Finding::Severity::warning) kinds.insert(finding.kind);
    }
  }
  if (kinds.empty()) return;
  table.columns.push_back(pinned_column("warnings", methods, [](const Method& method) {
    const auto warned = std::count_if(method.runs.begin(), method.runs.end(),
                                      [](const Run& run) { return run.has_warning(); });
    return warned > 0 ? counted(warned, "run") : "";
  }));
  table.footnotes.push_back("Runs warn of: " + listed({kinds.begin(), kinds.end()}, ", ", 4) + ".");
}

// The columns that say what each row's numbers rest on.
Table methods_table(const DataSet& data, const MethodRows& methods, const MetricChoice& shown) {
  Table table{.columns = {name_column(methods)}};
  for (const Budget& budget : budgets_behind(data, shown)) {
    if (data.names_show(budget.key)) continue;
    table.columns.push_back(pinned_column(budget.heading, methods,
                                          [&](const Method& method) { return budget.of(method); }));
  }
  table.columns.push_back(pinned_column("seeds", methods, run_counts));
  add_warnings_column(table, methods);
  return table;
}

// One run that loses track can make a mean error, or hide in it.
void add_median_and_worst(Table& table, const MethodRows& methods, const Metric& metric) {
  std::vector<Number> medians;
  std::vector<Number> worsts;
  bool several = false;
  for (const Method* method : methods) {
    const Statistic statistic = method->statistic(metric.key);
    medians.push_back({statistic.median});
    worsts.push_back({statistic.worst(metric.better)});
    several = several || statistic.runs > 1;
  }
  if (!several) return;
  for (Column column : {number_column("median", medians), number_column("worst", worsts)}) {
    column.attached = true;
    table.columns.push_back(std::move(column));
  }
}

Table means_table(const DataSet& data, const MethodRows& methods, const MetricChoice& shown) {
  Table table = methods_table(data, methods, shown);
  for (const Metric* metric : shown) {
    std::vector<Number> numbers;
    numbers.reserve(methods.size());
    for (const Method* method : methods) {
      numbers.push_back(number_of(method->statistic(metric->key), *metric));
    }
    Column column = number_column(metric->heading, numbers, least_decimals(*metric));
    for (std::size_t row = 0; row < methods.size(); ++row) {
      add_run_count(column.cells[row], methods[row]->statistic(metric->key).runs,
                    methods[row]->planned_runs());
    }
    table.columns.push_back(std::move(column));
    if (metric->is_rmse()) add_median_and_worst(table, methods, *metric);
  }
  return table;
}

std::size_t planned_pairs(const DataSet& data, const Method& method) {
  return std::max(method.planned_runs(), data.methods[*method.baseline].planned_runs());
}

void add_difference_columns(Table& table, const DataSet& data, const MethodRows& methods,
                            const Metric& metric) {
  std::vector<Number> numbers;
  std::vector<std::size_t> runs;
  Column verdicts{.heading = "verdict", .attached = true};
  bool informative = false;
  for (const Method* method : methods) {
    const auto entry = method->differences.find(metric.key);
    if (entry == method->differences.end()) {
      numbers.emplace_back();
      runs.push_back(0);
      verdicts.cells.emplace_back();
      continue;
    }
    const Difference& difference = entry->second;
    numbers.push_back(number_of(difference, metric));
    runs.push_back(difference.runs);
    verdicts.cells.push_back(
        {.text = difference.marked_verdict(),
         .emphasised = !difference.qualified() && difference.verdict < Verdict::indistinguishable});
    informative = informative || difference.verdict != Verdict::identical || metric.key == "elbo";
  }
  if (!informative) return;
  Column column = number_column("Δ " + metric.heading, numbers);
  for (std::size_t row = 0; row < methods.size(); ++row) {
    add_run_count(column.cells[row], runs[row], planned_pairs(data, *methods[row]));
  }
  table.columns.push_back(std::move(column));
  table.columns.push_back(std::move(verdicts));
}

void add_budget_pairs(Table& table, const DataSet& data, const MethodRows& methods,
                      const Budget& budget) {
  const auto differs = [&](const Method* method) {
    return budget.differs(*method, data.methods[*method->baseline]);
  };
  if (data.names_show(budget.key) && std::none_of(methods.begin(), methods.end(), differs)) return;
  table.columns.push_back(pinned_column(budget.heading, methods, [&](const Method& method) {
    return budget.of(method) +
           (differs(&method) ? " vs " + budget.of(data.methods[*method.baseline]) : "");
  }));
}

Table differences_table(const DataSet& data, const MetricChoice& shown, bool all_shown) {
  const auto baseline_of = [&](const Method& method) {
    return data.methods[*method.baseline].name;
  };
  MethodRows methods;
  std::set<std::string> baselines;
  for (const Method& method : data.methods) {
    if (!method.baseline || method.differences.empty()) continue;
    methods.push_back(&method);
    baselines.insert(baseline_of(method));
  }
  Table table{"Differences from the baseline", {name_column(methods)}};
  if (baselines.size() == 1) table.title += ", " + *baselines.begin();
  if (baselines.size() > 1)
    table.columns.push_back(pinned_column("baseline", methods, baseline_of));
  for (const Budget& budget : budgets_behind(data, shown)) {
    add_budget_pairs(table, data, methods, budget);
  }
  table.columns.push_back(pinned_column("seeds", methods, [&](const Method& method) {
    std::size_t used = 0;
    for (const auto& entry : method.differences) used = std::max(used, entry.second.runs);
    const std::size_t planned = planned_pairs(data, method);
    return used == planned ? std::to_string(used) : fmt::format("{} of {}", used, planned);
  }));
  for (const Metric* metric : shown) {
    if (all_shown || metric->shown == Shown::with_difference) {
      add_difference_columns(table, data, methods, *metric);
    }
  }
  return table;
}

// No ± here: beside a parameter it would be read as the standard error of the estimate.
Table parameters_table(const DataSet& data, const MethodRows& methods) {
  std::vector<std::string> names;
  std::map<std::string, std::vector<Number>> numbers;  // the last row holds the true value
  bool truth_known = false;
  bool several = false;
  for (std::size_t row = 0; row < methods.size(); ++row) {
    for (const auto& [element, statistic] : methods[row]->parameters) {
      const auto [entry, is_new] = numbers.try_emplace(element.name, methods.size() + 1);
      if (is_new) names.push_back(element.name);
      entry->second[row] = {.value = statistic.mean, .range = statistic.range};
      const double truth = element.in(methods[row]->runs[0].true_parameters);
      if (!std::isnan(truth)) entry->second.back().value = truth;
      truth_known = truth_known || !std::isnan(truth);
      several = several || statistic.runs > 1;
    }
  }
  Table table = methods_table(data, methods, {});
  table.title = "Learned parameters";
  if (truth_known) {
    for (Column& column : table.columns) column.cells.emplace_back();
    table.columns[0].cells.back().text = "(true value)";
  }
  for (const std::string& name : names) {
    numbers[name].resize(table.rows());
    table.columns.push_back(
        number_column(several ? name + " (range over seeds)" : name, numbers[name]));
  }
  if (several) {
    table.footnotes.emplace_back("A range is the spread over seeds, and not a standard error.");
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
  MethodRows methods;
  methods.reserve(data.methods.size());
  for (const Method& method : data.methods) methods.push_back(&method);
  const MetricChoice shown = shown_metrics(data, choice);
  std::vector<Table> tables{means_table(data, methods, shown),
                            differences_table(data, shown, !choice.empty()),
                            parameters_table(data, methods)};
  // The first stays even without a number, to say what became of the runs.
  tables.erase(std::remove_if(tables.begin() + 1, tables.end(),
                              [](const Table& table) { return table.columns.back().pinned; }),
               tables.end());
  return tables;
}

}  // namespace placer::host::analysis
