// What a reader must know to judge a data set's numbers.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "framework/analysis/comparison.hpp"
#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t most_named = 5;
using Notes = std::vector<std::string>;

template <typename Property>
std::vector<std::string> distinct(const std::vector<const Run*>& runs, Property property) {
  std::set<std::string> values;
  for (const Run* run : runs) values.insert(property(*run));
  values.erase("");
  return {values.begin(), values.end()};
}

void note_intervals(const DataSet& data, double confidence, Notes& notes) {
  bool several = false;
  bool single = false;
  bool single_trained = false;
  for (const Method& method : data.methods) {
    const std::size_t runs = method.counted_runs().size();
    several = several || runs > 1;
    single = single || runs == 1;
    single_trained = single_trained || (runs == 1 && method.runs[0].trained());
  }
  if (!several && !single) return;
  const char* over_seeds = single ? "seeds, or with one seed over the batch" : "seeds";
  notes.push_back(fmt::format("Means with {:g}% confidence intervals over {}.", 100 * confidence,
                              several ? over_seeds : "the filters of the batch"));
  if (single_trained) {
    notes.emplace_back(
        "With one seed, intervals and verdicts hold for that one fit. Sweep the seed to allow for "
        "the randomness of training.");
  }
}

void note_differences(const DataSet& data, Notes& notes) {
  const auto elbo_difference = [](const Method& method) {
    const auto entry = method.differences.find("elbo");
    return entry == method.differences.end() || entry->second.runs == 0 ? nullptr : &entry->second;
  };
  const auto tests = std::count_if(data.methods.begin(), data.methods.end(), elbo_difference);
  if (tests > 1) {
    notes.push_back(fmt::format(
        "Verdicts allow for making {} comparisons (Holm); each interval holds by itself.", tests));
  }
  const std::string unpaired = method_names_where(data, [&](const Method& method) {
    return elbo_difference(method) && !elbo_difference(method)->paired;
  });
  if (!unpaired.empty()) {
    notes.push_back("Not paired, for lack of seeds shared with the baseline: " + unpaired + ".");
  }
  const std::string partly = method_names_where(data, [&](const Method& method) {
    const Difference* difference = elbo_difference(method);
    return difference && difference->paired &&
           difference->runs < std::max(method.counted_runs().size(),
                                       data.methods[*method.baseline].counted_runs().size());
  });
  if (!partly.empty()) {
    notes.push_back("Differences use only the seeds shared with the baseline: " + partly + ".");
  }
}

void note_estimators(const DataSet& data, const std::vector<const Run*>& runs, Notes& notes) {
  const auto scorers = distinct(runs, [](const Run& run) { return run.result->score_method; });
  if (scorers.size() == 1) {
    notes.push_back(scorers[0] == "exact"
                        ? "The score is the exact log-likelihood at the final parameters."
                        : "The score is the log-likelihood at the final parameters, by one filter "
                          "for all: " +
                              scorers[0] + ".");
  } else if (scorers.size() > 1) {
    notes.push_back("The scores come from different estimators, and may not be comparable: " +
                    listed(scorers, "; ", most_named) + ".");
  }
  const bool lone_filter = std::any_of(runs.begin(), runs.end(), [](const Run* run) {
    const RunResult& result = *run->result;
    return !result.score_method.empty() && result.score_method != "exact" &&
           run->setting("score.batch") == "1";
  });
  if (lone_filter) notes.emplace_back("With score.batch = 1, the score's own bias is not known.");
  const std::string biased = method_names_where(data, [](const Method& method) {
    return !method.statistics.empty() && !method.counted_runs()[0]->unbiased;
  });
  if (!biased.empty()) {
    notes.push_back(
        "The likelihood estimate is biased, so the ELBO is no lower bound, for: " + biased + ".");
  }
  const auto threads = distinct(runs, [](const Run& run) { return std::to_string(run.threads); });
  if (threads.size() > 1) {
    notes.push_back("Times were taken with different numbers of threads: " +
                    listed(threads, ", ", most_named) + ".");
  }
}

// The two rankings disagree, and the evidence supports both.
void note_reversals(const DataSet& data, Notes& notes) {
  const std::string reversed = method_names_where(data, [](const Method& method) {
    if (!method.differences.contains("elbo") || !method.differences.contains("score")) return false;
    const Difference& elbo = method.differences.at("elbo");
    const Difference& score = method.differences.at("score");
    const auto supported = [](const Difference& difference) {
      return difference.verdict != Verdict::indistinguishable &&
             difference.verdict != Verdict::withheld;
    };
    return elbo.mean * score.mean < 0 && supported(elbo) && supported(score);
  });
  if (!reversed.empty()) {
    notes.push_back(
        "The ELBO and the score rank these against their baseline in opposite ways, "
        "and it is the score that judges the parameters: " +
        reversed + ".");
  }
}

void note_mixed_builds(const DataSet& data, Notes& notes) {
  const auto checksums = [](const Run& run) {
    std::string all;
    for (const auto& [kind, plugin] : run.plugins) {
      if (plugin.contains("checksum")) all += plugin.at("checksum");
    }
    return all;
  };
  const std::string mixed = method_names_where(data, [&](const Method& method) {
    return distinct(method.counted_runs(), checksums).size() > 1;
  });
  if (!mixed.empty()) {
    notes.push_back("Seeds were run with different builds of a plugin: " + mixed + ".");
  }
}

void note_budgets(const DataSet& data, Notes& notes) {
  std::vector<std::string> budgets;
  for (const Budget& budget : data.budgets) {
    if (budget.certain) budgets.push_back(budget.key);
  }
  if (!budgets.empty()) {
    notes.push_back(fmt::format(
        "The budgets differ in {}, so a difference may come from the budget and not the method.",
        joined(budgets, ", ")));
  }
  // An option that only one plugin has is part of choosing that plugin.
  std::vector<std::string> hidden;
  for (const std::string& key : data.varied) {
    std::set<std::string> values;
    for (const Method& method : data.methods) values.insert(method.runs[0].setting(key));
    values.erase("");
    const bool tabled = std::any_of(data.budgets.begin(), data.budgets.end(),
                                    [&](const Budget& budget) { return budget.key == key; });
    if (values.size() > 1 && key != "variant" && !tabled && !data.names_show(key)) {
      hidden.push_back(key);
    }
  }
  if (!hidden.empty()) {
    notes.push_back("Beyond their names, the methods differ in " + listed(hidden, ", ", 10) + ".");
  }
}

void note_validation(const DataSet& data, Notes& notes) {
  const std::string selected = method_names_where(data, [](const Method& method) {
    return !method.statistics.empty() && method.runs[0].selected_on_held_out();
  });
  if (selected.empty()) return;
  notes.push_back(fmt::format(
      "Early stopping picked the parameters on the held-out data, so the held-out figures are "
      "validation figures, and may flatter: {}. {}",
      selected,
      data.methods[0].runs[0].test_steps > 0
          ? "Judge by the test figures, which are those of [data.test]."
          : "Set a part aside with [data.test] to judge them."));
}

void note_parameters(const DataSet& data, Notes& notes) {
  const bool spread = std::any_of(data.methods.begin(), data.methods.end(), [](auto& method) {
    return !method.parameters.empty() && method.parameters[0].second.runs > 1;
  });
  if (!spread) return;
  notes.emplace_back(
      data.per_seed
          ? "A learned parameter's spread is over seeds, each with its own series and training. It "
            "is not the standard error of a fit."
          : "A learned parameter's spread is over seeds, on the same data. It is not a standard "
            "error: the data may leave the parameter far less certain.");
}

void note_other_times(const std::vector<const Run*>& runs, Notes& notes) {
  std::map<std::string, std::set<std::string>> times_of_data;
  for (const Run* run : runs) {
    if (run->time_fingerprint.empty()) continue;
    std::set<std::string>& times = times_of_data[run->data_fingerprint];
    times.insert(run->time_fingerprint);
    if (times.size() == 1) continue;
    notes.emplace_back(
        "The runs have the same observations, but at different times. That matters if a model "
        "reads the time.");
    return;
  }
}

std::string state_of(const Run& run) {
  if (run.diverged) return fmt::format("diverged, to an ELBO of {:.6g}", run.result->elbo.mean);
  std::string state = status_name(run.status);
  if (run.trained()) state += fmt::format(" at epoch {} of {}", run.epochs, run.planned_epochs);
  if (!run.counts() && !std::isnan(run.latest_elbo.mean)) {
    state += fmt::format(", last ELBO {:.6g}", run.latest_elbo.mean);
  }
  if (!run.message.empty()) state += " (" + shortened(run.message, 300) + ")";
  return state;
}

void note_unfinished(const DataSet& data, Notes& notes) {
  constexpr std::size_t most_lines = 10;
  std::size_t unfinished = 0;
  for (const Method& method : data.methods) {
    for (const Run& run : method.runs) {
      if (run.counts() && run.status == RunStatus::finished && !run.diverged) continue;
      if (++unfinished > most_lines) continue;
      notes.push_back(fmt::format("{}: {}, seed {}: {}.", run.counts() ? "Counted" : "Not counted",
                                  method.name, run.seed, state_of(run)));
    }
  }
  if (unfinished > most_lines) {
    notes.push_back(fmt::format(
        "Unfinished, failed or diverged as well: {}. The JSON output of placer compare lists all.",
        counted(unfinished - most_lines, "run")));
  }
}

}  // namespace

std::vector<std::string> notes_on(const DataSet& data, double confidence) {
  std::vector<const Run*> runs;
  for (const Method& method : data.methods) {
    for (const Run* run : method.counted_runs()) runs.push_back(run);
  }
  Notes notes;
  note_intervals(data, confidence, notes);
  if (data.per_seed) {
    notes.emplace_back(
        "Each seed has its own series: this widens the means' intervals, and "
        "cancels in paired differences.");
  }
  note_budgets(data, notes);
  note_differences(data, notes);
  note_estimators(data, runs, notes);
  note_reversals(data, notes);
  note_validation(data, notes);
  note_parameters(data, notes);
  note_mixed_builds(data, notes);
  note_other_times(runs, notes);
  for (const std::string& line : finding_lines(data, Finding::Severity::note)) {
    notes.push_back("Note: " + line);
  }
  note_unfinished(data, notes);
  return notes;
}

}  // namespace placer::host::analysis
