// A resampler that moves particles never leaves a coordinate's domain.
#include <placer/model.hpp>
#include <placer/resampler.hpp>

#include "framework/filter/discrete_states.hpp"
#include "framework/filter/inference.hpp"
#include "tests/filter/problem.hpp"

namespace domains {

using namespace placer;
using test::Problem;

// A direction that wanders about `home`.
struct Heading : Model {
  static constexpr About about{.name = "heading"};
  Parameter home = parameter("home", 3.1, "");
  Parameter noise = parameter("noise", 0.3, "", positive);

  WrappedNormal initial(const Step& /*step*/) const { return {home, noise}; }
  WrappedNormal transition(const State& x, const Step& /*step*/) const {
    return {x[0] + 0.3 * sin(home - x[0]), noise};
  }
  WrappedNormal observation(const State& x, const Step& /*step*/) const { return {x[0], 0.4}; }
};

// Its first coordinate piles up at 0, and a negative one would give NaN.
struct Amount : Model {
  static constexpr About about{.name = "amount"};
  Parameter rate = parameter("rate", 0.5, "", positive);
  size_t coordinates = count_option("coordinates", 1, "");
  bool declared = flag_option("declared", true, "");

  void configure(const Setup& /*setup*/) {
    dimensions.state = coordinates;
    state_coordinates[0].non_negative = declared;
  }
  struct Squared {
    Real centre;
    State sample(const State& noise) const {
      State next = noise;
      next[0] = square(centre + noise[0]);
      return next;
    }
  };
  Squared initial(const Step& /*step*/) const { return {rate}; }
  Squared transition(const State& x, const Step& /*step*/) const { return {rate * sqrt(x[0])}; }
  Normal observation(const State& x, const Step& /*step*/) const { return {x[0] + x.back(), 2}; }
};

struct Coin : Model {
  static constexpr About about{.name = "coin"};
  Coin() { state_coordinates[0].name = "side"; }
  Bernoulli initial(const Step& /*step*/) const { return Bernoulli(0.5); }
  Bernoulli transition(const State& /*x*/, const Step& /*step*/) const { return Bernoulli(0.5); }
  Normal observation(const State& x, const Step& /*step*/) const { return {x[0], 1}; }
};

// It does not say that it copies.
struct Modest : Resampler {
  static constexpr About about{.name = "modest"};
  double shift = number_option("shift", 0, "");
  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& /*random*/) const {
    Resampled<T> result{cloud.positions, cloud.log_weights};
    result.positions(0, 0) += shift;
    return result;
  }
};

host::Tensor resampled_positions(const Problem& problem) {
  return infer(problem.filter, problem.series, problem.parameters, {2},
               {.cloud_steps = {0, 1, 2, 3, 4, 5, 6}})
      .resampled_positions;
}

BOOST_AUTO_TEST_SUITE(coordinate_domains)

// On common noise, turning the model and its data must change nothing.
BOOST_AUTO_TEST_CASE(the_cut_of_an_angle_has_no_effect) {
  for (const char* resampler : {"optimal_placement", "malik_pitt", "multivariate_placement"}) {
    for (const size_t batch : {1, 9}) {
      BOOST_TEST_CONTEXT(resampler << ", batch " << batch) {
        test::Recipe recipe{.resampler = resampler,
                            .steps = 30,
                            .settings = {51, batch},
                            .own_model = &entry<Heading>};
        const Problem at_the_cut(recipe);
        recipe.model_values = {{"home", 0.1}};
        const host::Evaluation away = Problem(recipe).evaluate(false);
        const host::Evaluation found =
            at_the_cut.filter.evaluate(at_the_cut.series, at_the_cut.parameters, {2}, false,
                                       {0, batch}, host::Watching::close);
        for (size_t f = 0; f < batch; ++f) {
          BOOST_CHECK_SMALL(found.log_likelihood[f] - away.log_likelihood[f], 1e-6);
          BOOST_TEST(found.symptoms[f].drift.value == 0);
        }
        const std::vector<double> angles = resampled_positions(at_the_cut).storage();
        BOOST_TEST(std::ranges::max(angles) <= std::numbers::pi);
        BOOST_TEST(std::ranges::min(angles) >= -std::numbers::pi);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_non_negative_coordinate_stays_so) {
  for (const char* resampler :
       {"optimal_placement", "multivariate_placement", "kernel_mixture", "diffusion"}) {
    BOOST_TEST_CONTEXT(resampler) {
      test::Recipe recipe{.resampler = resampler, .own_model = &entry<Amount>};
      BOOST_TEST(std::ranges::min(resampled_positions(Problem(recipe)).storage()) >= 0);
      recipe.model_values = {{"declared", false}};
      BOOST_CHECK_THROW(Problem(recipe).evaluate(), host::NumericalError);
    }
  }
}

BOOST_AUTO_TEST_CASE(gradients_pass_through_wrapping_and_reflection) {
  for (const char* resampler : {"optimal_placement", "multivariate_placement", "diffusion"}) {
    for (const placer_entry* model : {&entry<Heading>, &entry<Amount>}) {
      for (const double threshold : {0.8, 1.0}) {
        for (const size_t batch : {1, 9}) {
          BOOST_TEST_CONTEXT(resampler << (model == &entry<Heading> ? ", heading, " : ", amount, ")
                                       << threshold << ", batch " << batch) {
            test::check_differences(
                {.resampler = resampler, .settings = {11, batch, threshold}, .own_model = model});
          }
        }
      }
    }
  }
  test::check_differences({.model_values = {{"coordinates", 2}},
                           .resampler = "multivariate_placement",
                           .own_model = &entry<Amount>});
}

BOOST_AUTO_TEST_CASE(a_replayed_tape_gives_the_same_bits) {
  for (const placer_entry* model : {&entry<Heading>, &entry<Amount>}) {
    test::Recipe recipe{.steps = 30, .own_model = model};
    const host::Evaluation taped = Problem(recipe).evaluate();
    recipe.settings.tape_bytes = 1;
    BOOST_TEST(test::identical(Problem(recipe).evaluate(), taped));
  }
}

BOOST_AUTO_TEST_CASE(a_discrete_state_takes_any_resampler_that_is_seen_to_copy) {
  const Problem problem({.own_model = &entry<Coin>});
  const auto check_with = [&](double shift) {
    const host::Instance resampler(host::Plugin(entry<Modest>), {{"shift", shift}},
                                   {.particles = 20, .model = &problem.model});
    const host::Filter filter(problem.model.component(), problem.proposal.component(),
                              resampler.component(), {20});
    check_discrete_states(filter, {}, nullptr);
  };
  BOOST_CHECK_NO_THROW(check_with(0));
  BOOST_CHECK_EXCEPTION(check_with(1e-9), host::InputError, [](const std::exception& error) {
    return std::string(error.what()).find("coordinate 0 ('side')") != std::string::npos;
  });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace domains
