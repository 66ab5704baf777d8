// A resampler in a real filter, against the Kalman filter.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "framework/checking/checks.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/filter_faults.hpp"

namespace placer::host::checking {
namespace {

struct FilterVerdict {
  FilterTrialResult result;
  FilterDiagnosis diagnosis;
  bool passed = true;
};

FilterVerdict judge_in_filter(const Subject& subject, const FilterTrial& trial) {
  FilterVerdict verdict;
  const auto measure = [&](std::size_t filters, Generator& generator) {
    verdict.result = run_filter_trial(subject, trial, filters, generator);
    verdict.diagnosis = diagnose_filter(trial, verdict.result);
    return verdict.diagnosis.discrepancy;
  };
  const std::uint64_t seed = subject.generator("kalman").seed() + trial.dimension;
  verdict.passed = settled_discrepancy(32, seed, measure).ratio <= 1;
  return verdict;
}

struct SharperTrial {
  FilterTrial trial;
  std::string change;  // in words
};

// An honest method's blur goes away with a setting, or on a state that dwarfs its constants.
std::vector<SharperTrial> sharper_trials(const Description& description, const FilterTrial& trial) {
  std::vector<SharperTrial> trials{{trial, "on a state 100 times as wide"}};
  trials[0].trial.unit = 100;

  FilterTrial defaults = trial;
  const auto is_numeric = [](const auto& entry) {
    return entry.second.type == Value::Type::numbers;
  };
  if (std::erase_if(defaults.values, is_numeric) > 0)
    trials.push_back({defaults, "with its numeric settings at their defaults"});

  for (const Setting& setting : description.settings) {
    const auto given = trial.values.find(setting.name);
    std::optional<Value> value = setting.default_value;
    if (given != trial.values.end()) value = given->second;
    if (!value || value->type != Value::Type::numbers || !(setting.types & PLACER_NUMBER)) continue;
    // A tenth removes a bandwidth or a temperature; two thirds tunes a factor of the spread.
    for (const double factor : {0.1, 2.0 / 3}) {
      Value smaller = *value;
      for (double& number : smaller.numbers.storage()) number *= factor;
      trials.push_back({trial, fmt::format("with {} times {:.2g}", setting.name, factor)});
      trials.back().trial.values.insert_or_assign(setting.name, smaller);
    }
  }
  return trials;
}

// The change under which it passes, if there is one.
std::optional<std::string> cure_for_blur(const Subject& subject, const FilterTrial& trial) {
  for (const SharperTrial& sharper : sharper_trials(subject.description(), trial)) {
    try {
      if (judge_in_filter(subject, sharper.trial).passed) return sharper.change;
    } catch (const NotApplicable&) {
      continue;  // the user did not ask for these settings, so they prove nothing
    } catch (const Failure&) {
      continue;
    }
  }
  return std::nullopt;
}

// Few particles make a bias large, and few steps keep the estimates' tail light.
void require_unbiased_likelihood(const Subject& subject, FilterTrial trial) {
  trial.particles = 4;
  trial.steps = 5;
  const auto measure = [&](std::size_t filters, Generator& generator) {
    const Average ratio = run_filter_trial(subject, trial, filters, generator).likelihood_ratio;
    Discrepancy worst;
    worst.consider(std::abs(ratio.mean() - 1), ratio.margin(2), [&] {
      return fmt::format(
          "it declares that it is unbiased, but the likelihood estimate is {:.3f} +- {:.2g} times "
          "Kalman's on average, with {} particles in dimension {} and {} steps. Give each particle "
          "its weight on average, or drop the trait",
          ratio.mean(), ratio.standard_error(), trial.particles, trial.dimension, trial.steps);
    });
    return worst;
  };
  try {
    require_on_average(8192, subject.generator("likelihood").seed() + trial.dimension, measure);
  } catch (const NotApplicable&) {
    return;  // it needs more particles, and has been held to its claim with those
  }
}

// What it loses, with a remark if that is much.
std::string require_kalman(const Subject& subject, const FilterTrial& trial) {
  const FilterVerdict verdict = judge_in_filter(subject, trial);
  std::string remark;
  if (!verdict.passed) {
    const auto cure = verdict.diagnosis.may_be_blur ? cure_for_blur(subject, trial) : std::nullopt;
    if (!cure) throw Failure(verdict.diagnosis.discrepancy.message);
    remark = fmt::format(" (strongly biased here, but not {})", *cure);
  } else if (!renews_the_cloud(verdict.result.effects)) {
    remark = " (it lets the weights degenerate)";
  }
  if (verdict.result.unbiased) require_unbiased_likelihood(subject, trial);
  return fmt::format("{} in dimension {}{}", verdict.result.loss_text(), trial.dimension, remark);
}

}  // namespace

std::string check_kalman(const Subject& subject) {
  FilterTrial trial{.values = subject.configuration().values};
  std::vector<std::string> losses;
  for (const std::size_t dimension : subject.dimensions()) {
    if (dimension > 2 && !losses.empty()) break;
    trial.dimension = dimension;
    losses.push_back(require_kalman(subject, trial));
  }
  return fmt::format("in {} steps, {} particles lose {}", trial.steps, trial.particles,
                     fmt::join(losses, " and "));
}

}  // namespace placer::host::checking
