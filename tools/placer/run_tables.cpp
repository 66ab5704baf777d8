#include "tools/placer/run_tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "framework/analysis/metrics.hpp"
#include "framework/analysis/table.hpp"
#include "framework/running/progress.hpp"

namespace placer::cli {
namespace {

using host::NamedTensors;
using host::RunOutcome;
using host::RunResult;
using host::RunSummary;
using host::Tensor;
using host::analysis::Column;
using host::analysis::Number;
using host::analysis::ParameterElement;
using host::analysis::Table;

constexpr std::size_t widest_run_table = 120;

// Leaves out a column that has nothing in it.
void add_filled(Table& table, Column column) {
  if (std::ranges::any_of(column.cells, [](const auto& cell) { return !cell.text.empty(); })) {
    table.columns.push_back(std::move(column));
  }
}

// One number, a few, or the shape and range of many.
std::string tensor_text(const NamedTensors& tensors, const std::string& name) {
  if (!tensors.contains(name) || tensors.at(name).empty()) return "";
  const Tensor& tensor = tensors.at(name);
  if (std::ranges::all_of(tensor.storage(), [](double x) { return std::isnan(x); })) return "";
  if (tensor.size() == 1) return fmt::format("{:.5g}", tensor.flat(0));
  if (tensor.size() <= 4) return fmt::format("{:.4g}", fmt::join(tensor.storage(), ", "));
  const auto [lowest, highest] = std::ranges::minmax(tensor.storage());
  return fmt::format("{} in [{:.3g}, {:.3g}]", fmt::join(tensor.shape(), "x"), lowest, highest);
}

// A parameter, or those of its elements that are learned.
struct ParameterRow {
  std::string label, parameter;
  std::vector<ParameterElement> elements;  // empty for all

  std::string text(const NamedTensors& tensors) const {
    if (elements.empty()) return tensor_text(tensors, parameter);
    std::vector<double> numbers;
    numbers.reserve(elements.size());
    for (const ParameterElement& element : elements) numbers.push_back(element.in(tensors));
    return tensor_text({{parameter, Tensor({elements.size()}, std::move(numbers))}}, parameter);
  }
};

std::vector<ParameterRow> parameter_rows(const RunSummary& run) {
  constexpr std::size_t most_single_elements = 9;
  std::vector<ParameterRow> rows;
  for (const std::string& name : run.learned) {
    if (!run.learned_elements.contains(name)) {
      rows.push_back({name, name});
      continue;
    }
    const std::vector<ParameterElement> elements = host::analysis::learned_elements(run, name);
    if (elements.size() > most_single_elements) {
      rows.push_back({name + ", in part", name, elements});
      continue;
    }
    for (const ParameterElement& element : elements)
      rows.push_back({element.name, name, {element}});
  }
  return rows;
}

std::string warning_kinds(const RunSummary& run) {
  std::vector<std::string> kinds;
  for (const host::Finding& finding : run.findings) {
    if (finding.severity == host::Finding::Severity::warning) kinds.push_back(finding.kind);
  }
  return fmt::format("{}", fmt::join(kinds, ", "));
}

class RunsTable {
 public:
  explicit RunsTable(const std::vector<RunOutcome>& outcomes) : outcomes_(outcomes) {}

  void add_text(std::string heading, bool numeric,
                const std::function<std::string(const RunSummary&)>& text_of) {
    Column column{.heading = std::move(heading), .numeric = numeric};
    for (const RunOutcome& outcome : outcomes_) column.cells.push_back({text_of(outcome.summary)});
    add_filled(table_, std::move(column));
  }

  void add_number(std::string heading, const std::function<Number(const RunResult&)>& number_of) {
    std::vector<Number> numbers;
    numbers.reserve(outcomes_.size());
    for (const RunOutcome& outcome : outcomes_) {
      numbers.push_back(number_of(outcome.summary.result.value_or(RunResult{})));
    }
    if (std::ranges::all_of(numbers, [](Number number) { return std::isnan(number.value); }))
      return;
    table_.columns.push_back(host::analysis::number_column(std::move(heading), numbers, 2));
  }

  std::string text() const { return host::analysis::terminal_table(table_, widest_run_table); }

 private:
  const std::vector<RunOutcome>& outcomes_;
  Table table_;
};

std::string runs_table(const std::vector<RunOutcome>& outcomes) {
  RunsTable table(outcomes);
  table.add_text("run", false, [](auto& run) { return run.label.empty() ? run.name : run.label; });
  table.add_text("status", false, [](auto& run) {
    return run.status == host::RunStatus::finished ? "" : host::status_name(run.status);
  });
  table.add_text("warnings", false, warning_kinds);
  table.add_number("ELBO ± se", [](auto& fit) { return Number{fit.elbo.mean, fit.elbo.se}; });
  table.add_number("exact", [](auto& fit) { return Number{fit.exact_log_likelihood}; });
  table.add_number("score ± se", [](auto& fit) {
    return fit.score_method == "exact" ? Number{} : Number{fit.score.mean, fit.score.se};
  });
  table.add_number("held-out ELBO ± se",
                   [](auto& fit) { return Number{fit.held_out_elbo.mean, fit.held_out_elbo.se}; });
  table.add_number("test ELBO ± se",
                   [](auto& fit) { return Number{fit.test_elbo.mean, fit.test_elbo.se}; });
  table.add_number("state RMSE", [](auto& fit) { return Number{fit.filtering_rmse}; });
  table.add_text("epochs", true, [](auto& run) {
    return run.planned_epochs > 0 ? std::to_string(run.epochs) : "";
  });
  table.add_text("time/epoch", true, [](auto& run) {
    return run.epochs > 0 ? host::format_duration(run.seconds_per_epoch) : "";
  });
  if (outcomes.size() == 1) return table.text();
  const RunSummary& first = outcomes.front().summary;
  for (const ParameterRow& row : parameter_rows(first)) {
    if (first.planned_epochs == 0 || !first.parameters.contains(row.parameter)) continue;
    if (first.parameters.at(row.parameter).size() > 1 && row.elements.size() != 1) continue;
    table.add_text(row.label, true, [&](auto& run) { return row.text(run.parameters); });
  }
  return table.text();
}

std::string parameters_table(const RunSummary& run) {
  const RunResult result = run.result.value_or(RunResult{});
  const std::vector<ParameterRow> rows = parameter_rows(run);
  Table table{.columns = {{.heading = "parameter"}}};
  for (const ParameterRow& row : rows) table.columns[0].cells.push_back({row.label});
  const auto add = [&](const char* heading, const NamedTensors& tensors) {
    Column column{.heading = heading, .numeric = true};
    for (const ParameterRow& row : rows) column.cells.push_back({row.text(tensors)});
    add_filled(table, std::move(column));
  };
  if (run.epochs > 0) add("start", run.initial_parameters);
  add("value", run.parameters);
  add("true", run.true_parameters);
  add("gradient", result.gradient);
  add("sd", result.gradient_sd);
  add("exact gradient", result.exact_gradient);
  return host::analysis::terminal_table(table, widest_run_table);
}

}  // namespace

std::string outcome_tables(const std::vector<RunOutcome>& outcomes) {
  if (outcomes.empty()) return "";
  const RunOutcome& first = outcomes.front();
  std::string text = runs_table(outcomes);
  if (outcomes.size() == 1 && !first.summary.learned.empty()) {
    text += parameters_table(first.summary);
  }
  if (first.file.empty()) return text;
  if (outcomes.size() == 1) return text + fmt::format("Saved in {}\n", first.file.string());
  return text + fmt::format("Saved in {}, for placer compare and placer report\n",
                            first.file.parent_path().string());
}

}  // namespace placer::cli
