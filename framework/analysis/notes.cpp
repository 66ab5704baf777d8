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

template <typename Test>
std::string names_where(const DataSet& data, Test test) {
  std::vector<std::string> names;
  for (const Method& method : data.methods) {
    if (test(method)) names.push_back(method.name);
  }
  return listed(std::move(names), "; ", most_named);
}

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
    return entry == method.differences.end() ? nullptr : &entry->second;
  };
  const auto tests = std::count_if(data.methods.begin(), data.methods.end(), elbo_difference);
  if (tests > 1) {
    notes.push_back(fmt::format(
        "Verdicts allow for making {} comparisons (Holm); each interval holds by itself.", tests));
  }
  const std::string unpaired = names_where(data, [&](const Method& method) {
    return elbo_difference(method) && !elbo_difference(method)->paired;
  });
  if (!unpaired.empty()) {
    notes.push_back("Not paired, for lack of seeds shared with the baseline: " + unpaired + ".");
  }
  const std::string partly = names_where(data, [&](const Method& method) {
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
  const std::string biased = names_where(data, [](const Method& method) {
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
  const std::string reversed = names_where(data, [](const Method& method) {
    if (!method.differences.contains("elbo") || !method.differences.contains("score")) return false;
    const Difference& elbo = method.differences.at("elbo");
    const Difference& score = method.differences.at("score");
    return elbo.mean * score.mean < 0 && elbo.verdict != Verdict::indistinguishable &&
           score.verdict != Verdict::indistinguishable;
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
  const std::string mixed = names_where(data, [&](const Method& method) {
    return distinct(method.counted_runs(), checksums).size() > 1;
  });
  if (!mixed.empty()) {
    notes.push_back("Seeds were run with different builds of a plugin: " + mixed + ".");
  }
}

std::string state_of(const Run& run) {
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
      if (run.counts() && run.status == RunStatus::finished) continue;
      if (++unfinished > most_lines) continue;
      notes.push_back(fmt::format("{}: {}, seed {}: {}.", run.counts() ? "Counted" : "Not counted",
                                  method.name, run.seed, state_of(run)));
    }
  }
  if (unfinished > most_lines) {
    notes.push_back(fmt::format(
        "Unfinished or failed as well: {}. The JSON output of placer compare lists all.",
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
  note_differences(data, notes);
  note_estimators(data, runs, notes);
  note_reversals(data, notes);
  note_mixed_builds(data, notes);
  note_unfinished(data, notes);
  return notes;
}

}  // namespace placer::host::analysis
