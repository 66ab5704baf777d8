// A test sees only the numbers that it is given. Here each verdict meets what the test did not see:
// lost runs, budgets, the runs' warnings, selection, and the score's own bias.
#include <fmt/format.h>

#include <algorithm>

#include "framework/analysis/comparison.hpp"
#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

// What one side of a difference lacks.
struct Shortfall {
  std::set<std::uint64_t> broken_seeds;  // lost through their own result, and so not at random
  std::string text;                      // such as "2 of 12 failed"; empty if it lacks nothing
};

Shortfall shortfall_of(const Method& method, const Metric& metric, std::string_view whose) {
  Shortfall shortfall;
  std::map<std::string, std::size_t> counts = method.fates();
  for (const Run& run : method.runs) {
    if (run.status == RunStatus::failed || run.diverged) {
      shortfall.broken_seeds.insert(run.seed);
    } else if (run.counts() && !metric.measure(run).present()) {
      shortfall.broken_seeds.insert(run.seed);
      ++counts["without a value"];
    }
  }
  for (const auto& [fate, count] : counts) {
    shortfall.text += shortfall.text.empty()
                          ? fmt::format("{} of {}{} {}", count, whose, method.planned_runs(), fate)
                          : fmt::format(", {} {}", count, fate);
  }
  return shortfall;
}

void withhold(Difference& difference, std::string reason) {
  difference.verdict = Verdict::withheld;
  difference.reservation = std::move(reason);
}

// The survivors of a method are its better runs, so they cannot show that it wins or ties. They can
// show that it loses. A seed that broke both sides favours neither.
void count_losses(Difference& difference, const Method& method, const Method& baseline,
                  const Metric& metric) {
  const Shortfall ours = shortfall_of(method, metric, "");
  const Shortfall theirs = shortfall_of(baseline, metric, "the baseline's ");
  if (ours.text.empty() && theirs.text.empty()) return;
  difference.caveats.insert(Caveat::lost_runs);
  if (difference.runs > 0 && !std::isfinite(difference.mean)) return;
  std::vector<std::string> reasons;
  bool flatters = difference.runs == 0;
  const auto weigh = [&](const Shortfall& side, const Shortfall& other) {
    if (!side.text.empty()) reasons.push_back(side.text);
    flatters = flatters || !std::includes(other.broken_seeds.begin(), other.broken_seeds.end(),
                                          side.broken_seeds.begin(), side.broken_seeds.end());
  };
  if (difference.verdict != Verdict::worse) weigh(ours, theirs);
  if (difference.verdict != Verdict::better) weigh(theirs, ours);
  difference.reservation = joined(reasons, " and ");
  if (flatters) difference.verdict = Verdict::withheld;
}

// Half the variance is the bias while the variance is at most 1. Beyond that the filters' errors
// are skewed, and a few filters mostly miss the long tail, so the estimate is doubted by as much as
// its own size. A shift matters if it is a whole nat, or more than the interval's margin.
bool bias_could_decide(const Difference& difference, double ours, double theirs) {
  constexpr double trusted_bias = 0.5;
  constexpr double least_shift = 0.1;
  const double margin = difference.margin();
  if (std::isnan(margin) || difference.verdict == Verdict::identical) return false;
  ours = std::fmax(ours, 0);
  theirs = std::fmax(theirs, 0);
  const double largest = std::max(ours, theirs);
  const double doubt = std::clamp(2 * (largest - trusted_bias), 0.0, largest);
  const auto side = [&](double value) { return (value > margin) - (value < -margin); };
  for (const double shift : {ours - theirs - doubt, ours - theirs + doubt}) {
    if (std::abs(shift) >= std::clamp(margin, least_shift, 1.0) &&
        side(difference.mean + shift) != side(difference.mean)) {
      return true;
    }
  }
  return false;
}

void qualify(Difference& difference, const DataSet& data, const Method& method,
             const Metric& metric) {
  const Method& baseline = data.methods[*method.baseline];
  const auto some_run = [&](bool (Run::*test)() const) {
    const auto holds = [&](const Run& run) { return run.counts() && (run.*test)(); };
    return std::any_of(method.runs.begin(), method.runs.end(), holds) ||
           std::any_of(baseline.runs.begin(), baseline.runs.end(), holds);
  };
  for (const Budget& budget : data.budgets) {
    if (budget.certain && budget.bears_on(metric) && budget.differs(method, baseline)) {
      difference.caveats.insert(Caveat::unequal_budget);
    }
  }
  if (some_run(&Run::has_warning)) difference.caveats.insert(Caveat::run_warnings);
  if (metric.is_held_out() && some_run(&Run::selected_on_held_out)) {
    difference.caveats.insert(Caveat::validation);
  }
  if (metric.is_score() && bias_could_decide(difference, mean_score_bias(method, metric),
                                             mean_score_bias(baseline, metric))) {
    difference.caveats.insert(Caveat::score_bias);
  }
  count_losses(difference, method, baseline, metric);
  if (metric.key == "held_out_elbo" && some_run(&Run::selected_on_held_out_noise)) {
    withhold(difference, "picked on these random numbers");
  }
}

}  // namespace

std::string_view name_of(Caveat caveat) {
  constexpr std::string_view names[] = {"unequal_budget", "lost_runs", "run_warnings", "score_bias",
                                        "validation"};
  return names[static_cast<int>(caveat)];
}

std::string Difference::verdict_text() const {
  if (verdict == Verdict::withheld) return "no verdict: " + reservation;
  if (verdict == Verdict::untested && !std::isfinite(mean)) return "not finite";
  constexpr const char* texts[] = {
      "better", "worse", "higher", "lower", "cannot tell apart", "identical", "needs more seeds"};
  return texts[static_cast<int>(verdict)] + (reservation.empty() ? "" : ", but " + reservation);
}

std::string Difference::marked_verdict() const {
  if (verdict == Verdict::withheld) return verdict_text();
  std::vector<std::string> marks;
  for (const Caveat caveat : caveats) {
    if (caveat == Caveat::lost_runs && !reservation.empty()) continue;
    marks.push_back(replaced(std::string(name_of(caveat)), "_", " "));
  }
  return marks.empty() ? verdict_text()
                       : fmt::format("{} ({})", verdict_text(), joined(marks, ", "));
}

double mean_score_bias(const Method& method, const Metric& score) {
  std::vector<double> biases;
  for (const Run* run : method.counted_runs()) {
    const double bias = score_bias(*run, score.measure(*run));
    if (!std::isnan(bias)) biases.push_back(bias);
  }
  return estimate_mean(biases, Spread::seeds).mean;
}

void qualify_verdicts(DataSet& data) {
  for (Method& method : data.methods) {
    if (!method.baseline) continue;
    const Method& baseline = data.methods[*method.baseline];
    // A side without any result still gets its line, which says why.
    const bool one_sided = method.statistics.empty() != baseline.statistics.empty();
    for (const Metric& metric : metrics()) {
      const std::string& key = metric.key;
      if (one_sided && metric.shown == Shown::with_difference &&
          (method.statistics.contains(key) || baseline.statistics.contains(key))) {
        method.differences.try_emplace(key);
      }
      if (method.differences.contains(key))
        qualify(method.differences.at(key), data, method, metric);
    }
  }
}

}  // namespace placer::host::analysis
