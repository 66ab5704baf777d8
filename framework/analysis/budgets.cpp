// The settings that buy accuracy with time, and in which of them the methods differ.
#include <algorithm>

#include "framework/analysis/comparison.hpp"
#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

const std::vector<Budget>& host_budgets() {
  static const std::vector<Budget> all{{"filter.particles", "particles"},
                                       {"filter.batch", "batch"},
                                       {"optimizer.epochs", "epochs"},
                                       {"optimizer.minibatch", "minibatch"},
                                       {"optimizer.patience", "patience"},
                                       {"score.particles", "score particles", "score"},
                                       {"score.batch", "score batch", "score"},
                                       {"inference.smoothing_paths", "paths", "smoothing_rmse"}};
  return all;
}

std::string budget_of_run(const Run& run, const std::string& key) {
  if (key == "optimizer.epochs") return std::to_string(run.planned_epochs);
  if (key.starts_with("score.") &&
      (!run.result || run.result->score_method.empty() || run.result->score_method == "exact")) {
    return "";
  }
  const std::string value = run.setting(key);
  return key == "inference.smoothing_paths" && value == "0" ? "" : value;
}

// The host cannot know what a plugin's option costs, but iterations, steps and layers' widths are
// all positive whole numbers.
bool may_be_plugin_budget(const DataSet& data, const std::string& key) {
  if (key.starts_with("filter.") || key == "variant") return false;
  return std::all_of(data.methods.begin(), data.methods.end(), [&](const Method& method) {
    const std::string value = method.runs[0].setting(key);
    return value != "0" && value.find_first_not_of("0123456789[], ") == std::string::npos;
  });
}

bool differs_among_methods(const DataSet& data, const Budget& budget) {
  std::set<std::string> values;
  for (const Method& method : data.methods) {
    for (const Run& run : method.runs) values.insert(budget_of_run(run, budget.key));
  }
  values.erase("");
  return values.size() > 1;
}

}  // namespace

// The runs of one method can differ in how they are measured.
std::string Budget::of(const Method& method) const {
  std::vector<std::string> values;
  for (const Run& run : method.runs) {
    std::string value = budget_of_run(run, key);
    if (!value.empty() && std::count(values.begin(), values.end(), value) == 0) {
      values.push_back(std::move(value));
    }
  }
  std::sort(values.begin(), values.end(), naturally_before);
  return joined(values, "/");
}

bool Budget::differs(const Method& a, const Method& b) const {
  const std::string ours = of(a);
  const std::string theirs = of(b);
  return ours != theirs && !ours.empty() && !theirs.empty();
}

std::vector<Budget> unequal_budgets(const DataSet& data) {
  std::vector<Budget> budgets = host_budgets();
  for (const std::string& key : data.varied) {
    const bool known = std::any_of(budgets.begin(), budgets.end(),
                                   [&](const Budget& budget) { return budget.key == key; });
    if (!known && !data.names_show(key) && may_be_plugin_budget(data, key)) {
      budgets.push_back({key, key, "", false});
    }
  }
  std::erase_if(budgets,
                [&](const Budget& budget) { return !differs_among_methods(data, budget); });
  return budgets;
}

}  // namespace placer::host::analysis
