// Why a data set's numbers or verdicts may mislead, with what to try.
#include <fmt/format.h>

#include <algorithm>

#include "framework/analysis/comparison.hpp"
#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t most_listed_methods = 8;
constexpr std::size_t most_lines_of_a_kind = 4;

// Methods whose finding has the same words, as those of the data have.
struct SharedFinding {
  MethodFinding finding;
  std::vector<std::string> methods;  // each with its count of runs
};

void add_lines_of_kind(const std::vector<SharedFinding>& groups, std::vector<std::string>& lines) {
  std::vector<std::string> others;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const auto& [finding, methods] = groups[i];
    if (i >= most_lines_of_a_kind) {
      others.insert(others.end(), methods.begin(), methods.end());
      continue;
    }
    lines.push_back(fmt::format("{} in {}. Seed {}: {}.", finding.kind,
                                listed(methods, "; ", most_listed_methods), finding.seeds[0],
                                finding.text()));
  }
  if (others.empty()) return;
  lines.push_back(fmt::format("{} also in {}. The JSON output of placer compare has every finding.",
                              groups[0].finding.kind, listed(others, "; ", most_listed_methods)));
}

void warn_of_losses(const DataSet& data, std::vector<std::string>& warnings) {
  std::vector<std::string> broken;
  std::vector<std::string> gaps;
  for (const Method& method : data.methods) {
    const auto fates = method.fates();
    if (fates.contains("failed") || fates.contains("diverged")) {
      broken.push_back(fmt::format("{} ({} of {})", method.name, method.losses(),
                                   counted(method.planned_runs(), "run")));
    }
    std::vector<std::string> seeds;
    seeds.reserve(method.missing_seeds.size());
    for (const std::uint64_t seed : method.missing_seeds) seeds.push_back(std::to_string(seed));
    if (!seeds.empty()) gaps.push_back(fmt::format("{} ({})", method.name, listed(seeds, ", ", 5)));
  }
  if (!broken.empty()) {
    warnings.push_back(fmt::format(
        "Runs broke down: {}. The runs that survive flatter a method, so it gets no verdict in its "
        "favour. Mend the cause and run it again.",
        listed(broken, "; ", most_listed_methods)));
  }
  if (!gaps.empty()) {
    warnings.push_back(
        fmt::format("Seeds of the sweep have no run file: {}. placer run --resume does those that "
                    "the experiment lists.",
                    listed(gaps, "; ", most_listed_methods)));
  }
}

void warn_of_score_bias(const DataSet& data, const Metric& score,
                        std::vector<std::string>& warnings) {
  const auto bias_of = [&](const Method& method) {
    const double bias = std::fmax(mean_score_bias(method, score), 0);
    return bias < 10 ? fmt::format("{:.2f}", bias) : fmt::format("{:.3g}", bias);
  };
  std::vector<std::string> pairs;
  for (const Method& method : data.methods) {
    const auto entry = method.differences.find(score.key);
    if (entry == method.differences.end() || !entry->second.caveats.contains(Caveat::score_bias)) {
      continue;
    }
    const Method& baseline = data.methods[*method.baseline];
    pairs.push_back(fmt::format("{} nats for {} against {} for {}", bias_of(method), method.name,
                                bias_of(baseline), baseline.name));
  }
  if (pairs.empty()) return;
  warnings.push_back(fmt::format(
      "The {}'s own bias could decide a verdict. By the spread of its filters it is too low by "
      "about {}. Above 1 nat that is only a rough guide, and the bias can be larger. Raise "
      "score.particles until the scores stop rising.",
      score.heading, listed(pairs, "; ", most_lines_of_a_kind)));
}

void warn_of_selection(const DataSet& data, std::vector<std::string>& warnings) {
  const std::string names = method_names_where(data, [](const Method& method) {
    return std::any_of(method.runs.begin(), method.runs.end(), [](const Run& run) {
      return run.counts() && run.selected_on_held_out_noise();
    });
  });
  if (names.empty()) return;
  warnings.push_back(fmt::format(
      "Placer 1.0 picked the best epoch on the random numbers of the held-out ELBO, which is "
      "therefore too high, and gives no verdict: {}. Use the held-out score, or run them again.",
      names));
}

}  // namespace

std::vector<MethodFinding> Method::findings() const {
  std::vector<MethodFinding> found;
  for (const Run& run : runs) {
    for (const Finding& finding : run.findings) {
      const auto known = std::find_if(found.begin(), found.end(), [&](const Finding& other) {
        return other.kind == finding.kind && other.severity == finding.severity;
      });
      if (known == found.end()) {
        found.push_back({finding, {run.seed}});
      } else if (known->seeds.back() != run.seed) {
        known->seeds.push_back(run.seed);
      } else if (known->seeds.size() == 1) {
        known->cause += "; " + finding.cause;
      }
    }
  }
  std::stable_partition(found.begin(), found.end(), [](const Finding& finding) {
    return finding.severity == Finding::Severity::warning;
  });
  return found;
}

std::vector<std::string> finding_lines(const DataSet& data, Finding::Severity severity) {
  std::map<std::string, std::vector<SharedFinding>> by_kind;
  for (const Method& method : data.methods) {
    for (const MethodFinding& finding : method.findings()) {
      if (finding.severity != severity) continue;
      std::vector<SharedFinding>& groups = by_kind[finding.kind];
      auto group = std::find_if(groups.begin(), groups.end(), [&](const SharedFinding& other) {
        return other.finding.cause == finding.cause && other.finding.advice == finding.advice;
      });
      if (group == groups.end()) group = groups.insert(group, SharedFinding{finding});
      group->methods.push_back(fmt::format("{} ({} of {})", method.name, finding.seeds.size(),
                                           counted(method.runs.size(), "run")));
    }
  }
  std::vector<std::string> lines;
  for (const auto& entry : by_kind) add_lines_of_kind(entry.second, lines);
  return lines;
}

std::vector<std::string> warnings_on(const DataSet& data) {
  std::vector<std::string> warnings = finding_lines(data, Finding::Severity::warning);
  warn_of_losses(data, warnings);
  for (const Metric& metric : metrics()) {
    if (metric.is_score()) warn_of_score_bias(data, metric, warnings);
  }
  warn_of_selection(data, warnings);
  return warnings;
}

}  // namespace placer::host::analysis
