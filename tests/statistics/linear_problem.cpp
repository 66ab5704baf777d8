#include "linear_problem.hpp"

#include <cstdlib>
#include <ostream>

#include "framework/loading/registry.hpp"

namespace placer::test {
namespace {

const host::Registry& bundled_plugins() {
  static const host::Registry registry({.bundled = std::getenv("PLACER_TEST_PLUGINS")});
  return registry;
}

Matrix<double> inverse(const Matrix<double>& covariance) {
  const Matrix<double> root =
      solve_lower(cholesky(covariance), identity<double>(covariance.rows()));
  return transpose(root) * root;
}

// a b a'
Matrix<double> sandwich(const Matrix<double>& a, const Matrix<double>& b) {
  return times_transpose(a * b, a);
}

// Conditions the state on the components that are not missing, and returns their log-density.
double condition(const LinearProblem& problem, const Vector<double>& observation, Gaussian& state) {
  Indices seen;
  for (std::uint32_t k = 0; k < observation.size(); ++k) {
    if (!std::isnan(observation[k])) seen.push_back(k);
  }
  if (seen.empty()) return 0;
  const Gaussian expected = problem.observe(state);
  const Vector<double> surprise = take(observation - expected.mean, seen);
  const Matrix<double> covariance =
      take_rows(transpose(take_rows(expected.covariance, seen)), seen);
  const Matrix<double> gain =
      times_transpose(state.covariance, take_rows(problem.observation, seen)) * inverse(covariance);
  state = {state.mean + gain * surprise, state.covariance - sandwich(gain, covariance)};
  return -0.5 * (dot(surprise, inverse(covariance) * surprise) + seen.size() * log_two_pi) -
         log_determinant(cholesky(covariance));
}

host::Tensor tensor(const Matrix<double>& matrix) {
  return {{matrix.rows(), matrix.columns()}, {matrix.entries().begin(), matrix.entries().end()}};
}

host::Series series_of(const LinearProblem& problem) {
  auto observations = host::Tensor::filled({problem.steps(), problem.observation.rows()});
  for (size_t step = 0; step < problem.steps(); ++step) {
    std::ranges::copy(problem.observations[step], observations.row(step));
  }
  return {.observations = observations};
}

host::Instance model_of(const LinearProblem& problem) {
  const Vector<double>& mean = problem.initial.mean;
  return host::Instance(bundled_plugins().find(host::Kind::model, "linear_gaussian"),
                        {{"transition", tensor(problem.transition)},
                         {"observation", tensor(problem.observation)},
                         {"transition_cov", tensor(problem.transition_cov)},
                         {"observation_cov", tensor(problem.observation_cov)},
                         {"initial_mean", host::Tensor{{mean.size()}, {mean.begin(), mean.end()}}},
                         {"initial_cov", tensor(problem.initial.covariance)}},
                        {.steps = problem.steps(), .learn_all = true});
}

// An untrained network proposes as the bootstrap does, so its weights are set.
host::Values proposal_settings(const LinearProblem& problem, const std::string& proposal) {
  if (proposal != "neural") return {};
  constexpr size_t hidden = 3;
  const size_t inputs = problem.dimension() + 2 * problem.observation.rows() + 1;
  const size_t count = (inputs + 1) * hidden + (hidden + 1) * 2 * problem.dimension();
  auto weights = host::Tensor::filled({count});
  for (size_t i = 0; i < count; ++i) weights(i) = 0.15 * sin(1.0 + i);
  return {{"hidden", 1.0 * hidden}, {"layers", 1}, {"weights", weights}};
}

}  // namespace

Gaussian LinearProblem::predict(const Gaussian& state) const {
  return {transition * state.mean, sandwich(transition, state.covariance) + transition_cov};
}

Gaussian LinearProblem::observe(const Gaussian& state) const {
  return {observation * state.mean, sandwich(observation, state.covariance) + observation_cov};
}

LinearProblem scalar_problem(const Vector<double>& observations) {
  const auto number = [](double x) { return Matrix<double>(1, 1, {x}); };
  LinearProblem problem{number(0.8), number(1), number(0.5), number(0.7), {{0.3}, number(0.9)}};
  for (const double observation : observations) problem.observations.push_back({observation});
  return problem;
}

LinearProblem vector_problem(size_t dimension, std::vector<Vector<double>> observations) {
  const auto banded = [=](size_t rows, double diagonal, double above, double below) {
    return Matrix<double>(rows, dimension, tabulate(rows * dimension, [=](size_t entry) {
                            const double gap =
                                1.0 * (entry % dimension) - floor(1.0 * entry / dimension);
                            return diagonal * pow(gap > 0 ? above : below, abs(gap));
                          }));
  };
  return {banded(dimension, 0.7, 0.3, -0.2),
          banded(2, 0.8, 0.5, -0.4),
          banded(dimension, 0.5, 0.3, 0.3),
          {2, 2, {1.2, 0.3, 0.3, 0.9}},
          {Vector<double>(dimension, 0.2), banded(dimension, 0.8, -0.2, -0.2)},
          std::move(observations)};
}

Kalman::Kalman(const LinearProblem& problem) {
  for (const Vector<double>& observation : problem.observations) {
    predictive.push_back(filtering.empty() ? problem.initial : problem.predict(filtering.back()));
    filtering.push_back(predictive.back());
    log_likelihood += condition(problem, observation, filtering.back());
  }
  smoothing = filtering;
  for (size_t t = problem.steps() - 1; t-- > 0;) {
    const Gaussian& ahead = predictive[t + 1];
    const Matrix<double> gain =
        times_transpose(filtering[t].covariance, problem.transition) * inverse(ahead.covariance);
    smoothing[t] = {
        filtering[t].mean + gain * (smoothing[t + 1].mean - ahead.mean),
        filtering[t].covariance + sandwich(gain, smoothing[t + 1].covariance - ahead.covariance)};
  }
}

std::ostream& operator<<(std::ostream& out, const Choice& choice) {
  out << choice.resampler;
  for (const auto& [name, value] : choice.options) out << ' ' << name << '=' << to_toml(value);
  return out << ", " << choice.proposal << ", " << choice.settings.method << ", threshold "
             << choice.settings.ess_threshold << ", N " << choice.settings.particles;
}

std::vector<std::string> unbiased_resamplers() {
  std::vector<std::string> names = bundled_plugins().names(host::Kind::resampler);
  std::erase_if(names, [](const std::string& name) {
    const host::Instance instance(bundled_plugins().find(host::Kind::resampler, name), {},
                                  {.dimensions = {1, 1, 0}});
    return (instance.traits() & PLACER_UNBIASED) == 0;
  });
  return names;
}

Rig::Rig(const LinearProblem& problem, const Choice& choice)
    : series(series_of(problem)),
      model(model_of(problem)),
      proposal(bundled_plugins().find(host::Kind::proposal, choice.proposal),
               proposal_settings(problem, choice.proposal),
               {.steps = problem.steps(), .particles = choice.settings.particles, .model = &model}),
      resampler(bundled_plugins().find(host::Kind::resampler, choice.resampler), choice.options,
                {.steps = problem.steps(),
                 .particles = choice.settings.particles,
                 .model = &model,
                 .learn_all = true}),
      filter(model.component(), proposal.component(), resampler.component(), choice.settings) {
  for (const host::Instance* instance : {&model, &proposal, &resampler}) {
    const std::vector<double>& own = instance->initial_parameters();
    parameters.insert(parameters.end(), own.begin(), own.end());
  }
}

host::Evaluation Rig::evaluate(bool gradient, std::uint64_t seed) const {
  return filter.evaluate(series, parameters, {.seed = seed}, gradient);
}

host::ExactLikelihood Rig::exact() const {
  auto found = host::exact_likelihood(model.component(), model.initial_parameters(), series, true);
  if (!found) throw std::logic_error("linear_gaussian gave no exact likelihood");
  return *found;
}

SampleMean::SampleMean(Span<const double> samples) : mean(sum(samples) / samples.size()) {
  double squares = 0;
  for (const double sample : samples) squares += square(sample - mean);
  error = sqrt(squares / (samples.size() - 1) / samples.size());
}

}  // namespace placer::test
