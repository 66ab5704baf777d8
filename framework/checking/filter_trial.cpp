#include "framework/checking/filter_trial.hpp"

#include <cmath>

#include "framework/checking/failure.hpp"
#include "framework/checking/kalman_problem.hpp"
#include "framework/common/isolation.hpp"

namespace placer::host::checking {
namespace {

Instance resampler_for_trial(const Subject& subject, const FilterTrial& trial) {
  note_activity("in create");
  try {
    return Instance(subject.first_instance().plugin(), trial.values,
                    {.dimensions = {.state = trial.dimension, .observation = trial.dimension},
                     .steps = trial.steps,
                     .particles = trial.particles,
                     .seed = subject.configuration().seed});
  } catch (const SettingError& refusal) {
    throw NotApplicable(refusal.what());
  }
}

}  // namespace

std::string FilterTrialResult::loss_text() const {
  return fmt::format("{:.3g} +- {:.2g} nats", loss.mean(), loss.standard_error());
}

FilterTrialResult run_filter_trial(const Subject& subject, const FilterTrial& trial,
                                   std::size_t filters, Generator& generator) {
  constexpr std::size_t filters_of_a_series = 8;
  const Instance resampler = resampler_for_trial(subject, trial);
  const KalmanProblem problem(trial.dimension, trial.unit);
  WatchedResampler watched(resampler);
  const Filter filter(problem.model(), problem.proposal(), watched.component(),
                      {.particles = trial.particles, .batch = filters_of_a_series});

  FilterTrialResult result{.unbiased = (resampler.traits() & PLACER_UNBIASED) != 0};
  try {
    for (std::size_t done = 0; done < filters; done += filters_of_a_series) {
      const SolvedSeries solved = problem.draw_series(generator, trial.steps);
      const RandomKey key{.seed = generator.seed()};
      // Block by block, so that the calls are watched on one thread and in a fixed order.
      for (std::size_t first = 0; first < filters_of_a_series; first += filter.lanes()) {
        const Evaluation evaluation = filter.evaluate(solved.series, resampler.initial_parameters(),
                                                      key, false, {first, filter.lanes()});
        for (const double estimate : evaluation.log_likelihood) {
          result.loss.add(solved.log_likelihood - estimate);
          result.likelihood_ratio.add(std::exp(estimate - solved.log_likelihood));
        }
      }
    }
  } catch (const Stopped&) {
    throw;
  } catch (const std::runtime_error& error) {
    fail("a filter of {} particles in dimension {} stopped: {}", trial.particles, trial.dimension,
         error.what());
  }
  result.effects = watched.effects();
  return result;
}

}  // namespace placer::host::checking
