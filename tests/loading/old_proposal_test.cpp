// A proposal of release 1 knows nothing of time, covariates or the score, and the model gets them.
#include <placer/model.hpp>

#include "framework/filter/filter.hpp"
#include "framework/loading/instance.hpp"
#include "tests/loading/support.hpp"

namespace old_proposal {

using namespace placer;

// Independent events, whose log-odds depend on the time, the interval and a covariate.
struct Events : Model {
  static constexpr About about{.name = "events"};
  Parameter effect = parameter("effect", 0.6, "");

  Bernoulli initial(const Step& step) const {
    return Bernoulli::from_logit(effect * (step.time / 10 - step.dt + step.covariate("rain")));
  }
  Bernoulli transition(const State& /*x*/, const Step& step) const { return initial(step); }
  Normal observation(const State& x, const Step& /*step*/) const { return {x[0], 0.5}; }
};

BOOST_AUTO_TEST_CASE(a_proposal_of_release_1_relays_time_covariates_and_the_score) {
  const host::Series series{.observations = {{4, 1}, {0.9, 0.1, 1.2, -0.3}},
                            .times = {10, 10.5, 13, 14},
                            .covariates = std::make_shared<host::Covariates>(
                                std::vector<std::string>{"rain"}, std::vector<double>{10, 14},
                                host::Tensor{{2, 1}, {-2, 2}}, false)};
  double exact = 0, exact_slope = 0;
  for (size_t step = 0; step < series.steps(); ++step) {
    const double time = series.times[step], y = series.observations.flat(step);
    const double input = time / 10 - (step == 0 ? 0 : time - series.times[step - 1]) + time - 12;
    const double p = 1 / (1 + std::exp(-0.6 * input));
    const double one = p * std::exp(normal_log_density(y, 1.0, 0.5));
    const double both = one + (1 - p) * std::exp(normal_log_density(y, 0.0, 0.5));
    exact += std::log(both);
    exact_slope += input * (one / both - p);
  }

  constexpr size_t particles = 20000, batch = 32;
  const host::Instance model(host::Plugin(entry<Events>), {}, {.learn_all = true});
  const host::Setup setup{.particles = particles, .model = &model};
  const host::Registry registry(host::bundled_folders());
  const host::Instance resampler(registry.find(host::Kind::resampler, "stop_gradient"), {}, setup);
  const auto evaluate_with = [&](const host::Plugin& plugin) {
    const host::Instance proposal(plugin, {}, setup);
    return host::Filter(model.component(), proposal.component(), resampler.component(),
                        {particles, batch})
        .evaluate(series, model.initial_parameters(), {.seed = 1}, true);
  };
  const auto expect_mean = [&](const std::vector<double>& samples, double right) {
    double sum = 0, squares = 0;
    for (const double sample : samples) {
      sum += sample - right;
      squares += square(sample - right);
    }
    BOOST_TEST(std::abs(sum) < 4 * std::sqrt(squares));
    BOOST_TEST(std::sqrt(squares) / batch < 0.02);
  };
  const host::Evaluation current = evaluate_with(registry.find(host::Kind::proposal, "bootstrap"));
  expect_mean(current.log_likelihood, exact);
  expect_mean(current.gradient.storage(), exact_slope);
  for (const char* folder : {"version_1", "keeps_size"}) {
    const host::Evaluation old = evaluate_with(
        host::Plugin(std::filesystem::path(LOADING_FIXTURES) / folder / "old_bootstrap.so"));
    BOOST_CHECK(old.log_likelihood == current.log_likelihood);
    BOOST_CHECK(old.gradient == current.gradient);
  }
}

}  // namespace old_proposal
