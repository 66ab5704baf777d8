#include "framework/checking/exact_likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "framework/checking/checks.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/parameters.hpp"
#include "framework/checking/simulation.hpp"
#include "framework/checking/statistics.hpp"

namespace placer::host::checking {
namespace {

const placer_exact* exact_table(const Dynamics& dynamics) {
  const auto* table = dynamics.model.table<placer_exact>(PLACER_EXACT_ID);
  return table && table->size >= sizeof *table && table->log_likelihood ? table : nullptr;
}

class ExactCall : public Call {
 public:
  ExactCall(const Dynamics& dynamics, const Example& series)
      : Call(series, "log_likelihood"),
        instance_(dynamics.model.abi()),
        table_(exact_table(dynamics)),
        covariates_(dynamics.timing.covariates()),
        parameters_(add_parameters(dynamics.model)),
        result_(add_output("result", 1, 1)),
        observations_(add_buffer(Buffer::holding("observations", series.fields[0].values))),
        controls_(add_buffer(Buffer::holding("controls", series.fields[1].values))),
        times_(add_buffer(Buffer::holding("times", series.fields[2].values))),
        gradient_(add_buffer({"gradient", 1, parameters_.size, Buffer::Padding::none})) {
    result_.segments[0].shape.clear();
    result_.logarithm = true;
    observations_.freeze();
    controls_.freeze();
    times_.freeze();
  }

  void reseed(std::uint64_t /*seed*/) override {}

 private:
  placer_status run(double* gradient, placer_error* error) {
    const placer_series series{sizeof series,    example().particles, observations_.data(),
                               controls_.data(), times_.data(),       covariates_};
    return table_->log_likelihood(instance_, &series, parameters_.values.data(),
                                  result_.values.data(), gradient, error);
  }

  placer_status run_forward(placer_error* error) override { return run(nullptr, error); }

  void verify_call() const override {
    const double& result = result_.values.at(0, 0);
    if (std::isnan(result) && !Buffer::is_poison(result))
      throw NotApplicable("out of the method's reach");
  }

  placer_status run_backward(placer_error* error) override {
    gradient_.poison();
    const placer_status status = run(gradient_.data(), error);
    const double adjoint = result_.adjoints.at(0, 0);
    for (std::size_t p = 0; p < parameters_.size && adjoint != 0; ++p) {
      parameters_.adjoints.at(0, p) += adjoint * gradient_.at(0, p);
    }
    return status;
  }

  const placer_instance* instance_;
  const placer_exact* table_;
  const placer_covariates* covariates_;
  Port &parameters_, &result_;
  Buffer &observations_, &controls_, &times_, &gradient_;
};

Example as_series(const std::vector<Example>& steps) {
  Example series{.particles = steps.size(),
                 .fields = {{"observations", steps[0].observation.size(), {}},
                            {"controls", steps[0].control.size(), {}},
                            {"times", 1, {}}},
                 .seed = steps[0].seed,
                 .variation = steps[0].variation};
  for (const Example& step : steps) {
    std::ranges::copy(step.observation, std::back_inserter(series.fields[0].values));
    std::ranges::copy(step.control, std::back_inserter(series.fields[1].values));
    series.fields[2].values.push_back(step.time);
  }
  return series;
}

Example with_gaps(Example series) {
  Field& observations = series.fields[0];
  std::fill_n(observations.values.begin(), observations.width, missing);
  observations.values[2 * observations.width] = missing;
  series.label = "missing observations";
  return series;
}

Numbers row_of(const Field& field, std::size_t row) {
  const View values = View(field.values).subspan(row * field.width, field.width);
  return {values.begin(), values.end()};
}

Numbers resample_systematically(View states, View weights, double offset) {
  const std::size_t count = weights.size(), width = states.size() / count;
  Numbers chosen(states.size());
  double below = 0;
  for (std::size_t i = 0, j = 0; j < count; ++j) {
    while (i + 1 < count && below + weights[i] <= (j + offset) / count) below += weights[i++];
    std::copy_n(&states[i * width], width, &chosen[j * width]);
  }
  return chosen;
}

// The logarithm of an unbiased estimate. The host's filter would need a proposal and a resampler,
// and a fault of theirs would be laid at the model's door.
double bootstrap_estimate(const Dynamics& dynamics, const Example& series, Generator& generator) {
  const ModelOperations model(dynamics);
  const std::size_t width = dynamics.model.dimensions().state;
  Example cloud{.particles = std::max<std::size_t>(1024 / width, 128),
                .fields = {{"previous", width, {}}, {"state", width, {}}},
                .variation = series.variation,
                .observation = Numbers(series.fields[0].width, missing)};
  double estimate = 0;
  Numbers weights;
  for (cloud.step = 0; cloud.step < series.particles && estimate > -infinity; ++cloud.step) {
    cloud.seed = generator.seed();
    cloud.previous_observation =
        std::exchange(cloud.observation, row_of(series.fields[0], cloud.step));
    cloud.control = row_of(series.fields[1], cloud.step);
    const Numbers& times = series.fields[2].values;
    cloud.time = times[cloud.step];
    cloud.dt = cloud.step == 0 ? 0 : cloud.time - times[cloud.step - 1];
    cloud.values("state") = evaluate(model.transition_sample, cloud);
    estimate +=
        normalise(evaluate(model.observation_density, cloud), weights) - std::log(cloud.particles);
    cloud.values("previous") =
        resample_systematically(cloud.values("state"), weights, generator.uniform());
  }
  return estimate;
}

void require_filter_agrees(const Dynamics& dynamics, const Example& series) {
  ExactCall call(dynamics, series);
  call.forward();
  const double exact = call.outputs()[0];
  require_on_average(48, series.seed, [&](std::size_t filters, Generator& generator) {
    Average logarithm, ratio;
    double reference = 0;
    for (std::size_t i = 0; i < filters; ++i) {
      const double estimate = bootstrap_estimate(dynamics, series, generator);
      if (i == 0) reference = estimate;
      logarithm.add(estimate);
      ratio.add(std::exp(estimate - reference));
      // Beyond this the estimates are too skewed for a standard error to mean much.
      if (i >= 8 && !(logarithm.deviation() < 0.5)) throw NotApplicable("the filter is too noisy");
    }
    const double estimate = reference + std::log(ratio.mean());
    const double error = ratio.standard_error() / ratio.mean();
    Discrepancy discrepancy;
    // The estimates are nearly normal, and 8 standard errors allow for their skew and their number.
    discrepancy.consider(std::abs(estimate - exact), 8 * error + 1e-3, [&] {
      return fmt::format(
          "log_likelihood disagrees with the model's own samplers and densities: it gives "
          "{:.6g}, and a large bootstrap filter {:.6g} +- {:.2g}{}",
          exact, estimate, error,
          series.particles > 1 && dynamics.timing.offered()
              ? ". The times are uneven: do both take the same `time` and `dt`?"
              : "");
    });
    return discrepancy;
  });
}

}  // namespace

std::optional<Target> exact_target(const Subject& subject, const Dynamics& dynamics) {
  if (dynamics.proposal || !exact_table(dynamics)) return std::nullopt;
  const Example initial = as_series(simulate_steps(subject, dynamics, 0));
  const Example varied =
      as_series(simulate_steps(subject, dynamics, subject.generator("series").seed()));
  Example outlier = varied.first_particles(2);
  outlier.label = "an outlier among the observations";
  outlier.fields[0].values.back() = 1e6;
  outlier.smooth = false;
  outlier.refusable = true;
  return Target{.name = "log_likelihood",
                .gradient = subject.description().gradient == PLACER_GRADIENT_NONE
                                ? PLACER_GRADIENT_NONE
                                : PLACER_GRADIENT_PATHWISE,
                .has_lanes = false,
                .prepare =
                    [&dynamics](const Example& series) {
                      return std::make_unique<ExactCall>(dynamics, series);
                    },
                .describe =
                    [&dynamics](const Example& series) {
                      return fmt::format("steps = {}\n{}{}{}", series.particles,
                                         field_lines(series), dynamics.timing.covariate_lines(),
                                         parameter_lines(dynamics.model, series.variation));
                    },
                .ordinary = {varied.first_particles(1), initial.first_particles(2),
                             varied.first_particles(4)},
                .hard = {with_gaps(varied.first_particles(4)), outlier}};
}

std::string check_exact_likelihood(const Subject& subject) {
  std::size_t compared = 0;
  std::string reason = "the model has none";
  for (const Dynamics& dynamics : subject.dynamics()) {
    const std::optional<Target> target = exact_target(subject, dynamics);
    if (!target) continue;
    reason = "a bootstrap filter is too noisy at these settings, or the method gave no answer";
    std::vector<Example> series = target->ordinary;
    series.push_back(target->hard.front());
    compared += require_for_all(
        subject, *target, series,
        [&](const Example& each) { require_filter_agrees(dynamics, each); }, Effort::statistical);
  }
  return "agrees with a large bootstrap filter on " + counted(compared, "input", reason);
}

}  // namespace placer::host::checking
