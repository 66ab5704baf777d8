// Whether the likelihood estimate, and what is inferred with it, can be trusted.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/common/order_statistics.hpp"
#include "framework/health/rules.hpp"

namespace placer::host::health {
namespace {

constexpr double most_collapsed_share = 0.1;
constexpr double most_drift = 0.5;

struct Part {
  const char* opening;
  const BatchTotals& totals;
  DataPart part;
};

std::array<Part, 3> parts_of(const Examination& run) {
  return {{{"", run.fit.training, DataPart::training},
           {"held out, ", run.fit.held_out, DataPart::held_out},
           {"in the test part, ", run.fit.test, DataPart::test}}};
}

Symptoms total_of(const BatchTotals& totals) {
  Symptoms total;
  for (const Symptoms& symptoms : totals.symptoms) total.add(symptoms);
  return total;
}

// The standard deviation of one filter's estimate.
double spread_of(const BatchTotals& totals) {
  const auto filters = static_cast<double>(totals.log_likelihood.size());
  return estimate_mean(totals.log_likelihood).se * std::sqrt(filters);
}

// A cloud may stray for a while, to catch up with the state. One that runs away does so in most
// filters, and unless its weights collapse, it gains likelihood that the model does not have.
bool drift_is_harmless(const Examination& run, const BatchTotals& totals, DataPart part) {
  const RunResult& result = *run.record.summary.result;
  const MeanEstimate score = part == DataPart::training ? result.score
                             : part == DataPart::test   ? result.test_score
                                                        : result.held_out_score;
  if (estimate_mean(totals.log_likelihood).mean < score.mean) return true;
  std::vector<double> drifts(std::min(run.filters, run.assembly.filter.lanes()));
  for (std::size_t i = 0; i < drifts.size(); ++i) drifts[i] = totals.symptoms[i].drift.value;
  return median(drifts) <= most_drift / 2;
}

// The final evaluation measured drift in its first block alone.
Symptoms::Peak drift_of_worst_filter(const Examination& run, const BatchTotals& totals,
                                     DataPart part) {
  const std::vector<double>& estimates = totals.log_likelihood;
  const std::size_t lanes = run.assembly.filter.lanes();
  const std::size_t block = (std::ranges::min_element(estimates) - estimates.begin()) / lanes;
  if (block == 0) return {};
  const BatchJob job{.parameters = run.assembly.space.plugin_parameters(run.point),
                     .seed = run.plan.seed,
                     .epoch = evaluation_epoch,
                     .part = part,
                     .watching = Watching::close};
  return total_of(run.evaluator.evaluate_share(job, block, (run.filters - 1) / lanes + 1)).drift;
}

std::string advice_on_tails(const Examination& run) {
  return fmt::format(
      "a likelihood that keeps rising past the outermost particle, as a volatility model's does "
      "for unchanged prices, draws the {} outwards. Shorten its tails or its kernel, mark such "
      "observations as missing, or use a resampler that copies particles",
      run.resampler());
}

std::string advice_on_weights(const Examination& run) {
  if (run.plan.filter.ess_threshold == 0) return "raise filter.ess_threshold, so that it resamples";
  const bool bootstrap = (run.assembly.proposal.traits() & PLACER_BOOTSTRAP) != 0;
  return fmt::format(
      "raise filter.particles, {}, or check the data for outliers and the model's noise for "
      "being too small",
      bootstrap ? "use a proposal that looks at the observation" : "widen the proposal");
}

std::optional<std::string> many_collapsed_steps(const Examination& run, const BatchTotals& totals) {
  const Symptoms total = total_of(totals);
  const std::size_t particles = run.plan.filter.particles;
  const double share =
      static_cast<double>(total.collapsed_steps) / static_cast<double>(total.steps);
  if (share < most_collapsed_share) return {};
  // In a short series that share may be one hard step, which matters only if the estimate shows it.
  // Too few filters cannot show it, but a large cloud does not collapse by chance.
  if (total.collapsed_steps < 3 * run.filters) {
    const bool shows = run.filters >= 4 ? spread_of(totals) > 1 : particles >= 1000;
    if (!shows) return {};
  }
  return fmt::format(
      "the weights collapsed at {:.0f}% of the steps, to an effective sample size below {:.2g} of "
      "{} particles, and most of all at {}",
      100 * share, collapsed_size(particles), particles,
      run.evaluator.describe_step(total.lead.series, total.lead.step));
}

// The lead of the heaviest particle is about exponential, with the step's error as its scale.
std::optional<std::string> one_lost_step(const Examination& run, const BatchTotals& totals) {
  const auto filters = static_cast<double>(run.filters);
  double lead = 0;
  for (const Symptoms& symptoms : totals.symptoms) lead += symptoms.lead.value / filters;
  if (lead < 10 + 10 / std::sqrt(filters)) return {};
  const Symptoms::Peak worst = total_of(totals).lead;
  return fmt::format(
      "the weights collapsed onto one particle at {}: the observation lies far beyond the cloud, "
      "and the estimate is too low by tens of nats or more",
      run.evaluator.describe_step(worst.series, worst.step));
}

// An estimate with a variance of v lies about v / 2 below the log-likelihood.
std::optional<std::string> wide_spread(const Examination& run, const BatchTotals& totals) {
  const auto filters = static_cast<double>(run.filters);
  const double spread = spread_of(totals);
  const double allowance = 1 + 4 / std::sqrt(filters);  // for the sample's own error
  if (!(spread * spread / 2 > allowance * tolerable_error(totals.symptoms[0].steps))) return {};
  const auto [lowest, highest] = std::ranges::minmax(totals.log_likelihood);
  return fmt::format(
      "the filters lose the state: their estimates of the log-likelihood range from {:.6g} to "
      "{:.6g}",
      lowest, highest);
}

std::optional<std::string> far_below_score(const Examination& run) {
  const RunResult& result = *run.record.summary.result;
  const double gap = result.score.mean - result.elbo.mean;
  if (!(gap > tolerable_error(run.record.summary.steps))) return {};
  return fmt::format("the filters lose the state: the ELBO lies {:.4g} nats below the {}", gap,
                     result.score_method == "exact" ? "exact log-likelihood" : "common score");
}

std::optional<std::string> forecast_from_a_collapse(const Examination& run) {
  const std::vector<double>& sizes = run.record.inference.values.effective_sample_size;
  if (run.plan.inference.horizon == 0) return {};
  std::size_t end = 0;
  const std::vector<Series>& all = run.assembly.data->series;
  std::size_t collapsed = 0, last = 0;
  double size = 0;
  for (std::size_t index = 0; index < all.size(); ++index) {
    end += all[index].steps();
    if (sizes[end - 1] >= collapsed_size(run.plan.filter.particles)) continue;
    ++collapsed;
    last = index;
    size = sizes[end - 1];
  }
  if (static_cast<double>(collapsed) < 0.25 * static_cast<double>(all.size())) return {};
  return fmt::format(
      "the weights collapsed at the last step, {}, to an effective sample size of {:.2g}, so the "
      "forecasts start from too few particles",
      run.evaluator.describe_step(last, all[last].steps() - 1), size);
}

}  // namespace

Verdict impossible_observation(const Examination& run) {
  for (const auto& [opening, totals, part] : parts_of(run)) {
    if (totals.impossible.empty()) continue;
    return Finding{.kind = "impossible_observation",
                   .cause = opening + run.evaluator.describe_impossible(totals),
                   .advice =
                       "check that observation against the model's support, or raise "
                       "filter.particles"};
  }
  return {};
}

Verdict runaway(const Examination& run, bool collapsed) {
  if (!run.moves_particles()) return {};
  const auto finding = [&](const std::string& cause) {
    return Finding{.kind = "runaway", .cause = cause, .advice = advice_on_tails(run)};
  };
  for (const auto& [opening, totals, part] : parts_of(run)) {
    Symptoms::Peak drift = total_of(totals).drift;
    if (collapsed && drift.value <= most_drift) drift = drift_of_worst_filter(run, totals, part);
    if (drift.value <= most_drift || (!collapsed && drift_is_harmless(run, totals, part))) continue;
    return finding(fmt::format(
        "{}the cloud ran away: by {}, resampling had carried it {:.2g} times its own width beyond "
        "where the model had put it, so the estimate is not that of this model",
        opening, run.evaluator.describe_step(drift.series, drift.step), drift.value));
  }
  // The mean of an unbiased estimate's logarithm cannot lie above the log-likelihood. A score that
  // is itself estimated lies below it by about half its variance.
  const RunResult& result = *run.record.summary.result;
  const double score_variance =
      std::pow(result.score.se, 2) * static_cast<double>(run.plan.score.batch);
  const double excess = result.elbo.mean - result.score.mean;
  if (!(excess > tolerable_error(run.record.summary.steps) + score_variance) ||
      (result.score_method != "exact" &&
       (run.assembly.proposal.traits() & PLACER_BOOTSTRAP) == 0)) {
    return {};
  }
  return finding(fmt::format(
      "the estimate ran away: the ELBO lies {:.4g} nats above the {}, which only the resampler's "
      "bias can cause",
      excess, result.score_method == "exact" ? "exact log-likelihood" : "common score"));
}

Verdict collapse(const Examination& run) {
  const auto finding = [&](const std::string& cause) {
    return Finding{.kind = "collapse", .cause = cause, .advice = advice_on_weights(run)};
  };
  for (const auto& [opening, totals, part] : parts_of(run)) {
    if (totals.symptoms.empty() || !totals.impossible.empty()) continue;
    for (const auto rule : {many_collapsed_steps, one_lost_step, wide_spread}) {
      if (const auto cause = rule(run, totals)) return finding(opening + *cause);
    }
  }
  for (const auto rule : {far_below_score, forecast_from_a_collapse}) {
    if (const auto cause = rule(run)) return finding(*cause);
  }
  return {};
}

}  // namespace placer::host::health
