#include <placer/model.hpp>
#include <placer/proposal.hpp>
#include <placer/resampler.hpp>

#include "framework/filter/inference.hpp"
#include "tests/filter/problem.hpp"
#include "tests/sdk/in_process.hpp"

using namespace placer;
using test::InProcess;

namespace {

// The state is the sign of the first noise, for ever. An observation lists the log-density of
// each sign, so a test dictates the weights.
struct Dictated : Model {
  static constexpr About about{.name = "dictated"};
  Parameter power = parameter("power", 1, "");
  Dictated() { dimensions.observation = 2; }

  struct Sign {
    Real sample(Real noise) const { return select(noise < 0, -1.0, 1.0); }
  };
  struct Stay {
    Real x;
    Real sample(Real /*noise*/) const { return x; }
  };
  struct Listed {
    Real x, power;
    State sample(const State& noise) const { return noise; }
    Real log_density(const State& y) const {
      if (y[0] == 13) throw std::runtime_error("unlucky");
      return power * select(x < 0, y[0], y[1]);
    }
  };
  Sign initial(const Step& /*step*/) const { return {}; }
  Stay transition(const State& x, const Step& /*step*/) const { return {x[0]}; }
  Listed observation(const State& x, const Step& /*step*/) const { return {x[0], power}; }
};

struct Blind : Proposal {
  static constexpr About about{.name = "blind", .traits = trait::bootstrap};
  struct Draw {
    State drawn;
    State sample(const State& /*noise*/) const { return drawn; }
    Real log_density(const State& /*x*/) const { return 0; }
  };
  Draw propose(const State& /*previous*/, const Step& /*step*/) const { return {}; }
  bool forward(op::ProposalSample /*tag*/, const placer_call& call) const {
    model.forward(model.operations().transition_sample, call);
    return true;
  }
  bool backward(op::ProposalSample /*tag*/, const placer_call& /*call*/,
                const placer_adjoint& /*adjoint*/) const {
    return true;
  }
};

template <bool Broken>
struct Keep : Resampler {
  static constexpr About about{.name = "keep"};
  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& /*random*/) const {
    return {cloud.positions, cloud.log_weights + T(Broken ? std::nan("") : 0)};
  }
};

template <bool Broken = false>
host::Evaluation dictate(const std::vector<double>& log_densities, double threshold) {
  const InProcess<Dictated> model;
  const InProcess<Blind> proposal(model.abi());
  const InProcess<Keep<Broken>> resampler;
  const host::Filter filter(model.component(), proposal.component(), resampler.component(),
                            {61, 9, threshold});
  const host::Series series{.observations = {{log_densities.size() / 2, 2}, log_densities}};
  return filter.evaluate(series, test::initial_parameters({model.component()}), {}, true);
}

auto says(const std::string& words) {
  return [words](const std::exception& error) {
    BOOST_TEST_INFO(error.what());
    return std::string(error.what()).find(words) != std::string::npos;
  };
}

bool all_finite(const std::vector<double>& numbers) {
  return std::all_of(numbers.begin(), numbers.end(), [](double x) { return std::isfinite(x); });
}

}  // namespace

BOOST_AUTO_TEST_SUITE(hard_cases)

BOOST_AUTO_TEST_CASE(weights_800_apart_come_back) {
  for (const double threshold : {0, 1}) {
    const host::Evaluation result = dictate({0, -800, -800, 0}, threshold);
    for (size_t f = 0; f < 9; ++f) {
      BOOST_CHECK_CLOSE(result.log_likelihood[f], -800, 1e-11);
      BOOST_CHECK_CLOSE(result.gradient.row(f)[0], -800, 1e-9);
    }
  }
}

BOOST_AUTO_TEST_CASE(weights_near_the_smallest_number_keep_their_likelihood) {
  const double tiny = std::log(1e-320);
  BOOST_CHECK_CLOSE(dictate({tiny, tiny, tiny, tiny}, 1).log_likelihood[0], 2 * tiny, 1e-11);
}

BOOST_AUTO_TEST_CASE(an_impossible_observation_names_its_step) {
  for (const double threshold : {0, 1}) {
    const host::Evaluation result = dictate({0, 0, 0, -infinity, -infinity, 0, 0, 0}, threshold);
    BOOST_TEST(result.log_likelihood[8] == -infinity);
    BOOST_TEST(result.impossible_step[8] == 2);
    BOOST_TEST(all_finite(result.gradient.storage()));
  }
  BOOST_TEST(dictate({0, -infinity}, 1).impossible_step[0] == -1);
}

BOOST_AUTO_TEST_CASE(a_failure_names_the_plugin_the_operation_and_the_step) {
  BOOST_CHECK_EXCEPTION(
      dictate({0, 0, 13, 0}, 1), host::RunError,
      says(
          "the model 'dictated' failed in observation_density at step 1 (observation 2): unlucky"));
  BOOST_CHECK_EXCEPTION(dictate({0, 0, 0, std::nan("")}, 1), host::NumericalError,
                        says("the model 'dictated' gave a log-density of NaN or +infinity in "
                             "observation_density at step 1"));
  BOOST_CHECK_EXCEPTION(dictate<true>({0, 0, 0, 0}, 1), host::NumericalError,
                        says("the resampler 'keep' gave a log-weight of NaN"));
}

BOOST_AUTO_TEST_CASE(an_outlier_or_a_collapsed_cloud_gives_no_nan) {
  for (const char* resampler : {"optimal_placement", "systematic", "soft", "stop_gradient"}) {
    for (const char* method : {"standard", "auxiliary"}) {
      for (const char* model : {"linear_gaussian", "stochastic_volatility"}) {
        test::Problem problem(
            {.model = model, .resampler = resampler, .settings = {50, 9, 1, method}});
        problem.series.observations.flat(3) = 1e6;
        const host::Evaluation result = problem.evaluate();
        BOOST_TEST((all_finite(result.log_likelihood) && all_finite(result.gradient.storage())),
                   model << ", " << resampler);
      }
      const test::Problem collapsed(
          {.model_values = {{"transition_cov", 1e-300}, {"initial_mean", 1.0}},
           .resampler = resampler,
           .settings = {50, 9, 1, method}});
      const host::Evaluation result = collapsed.evaluate();
      BOOST_TEST((all_finite(result.log_likelihood) && all_finite(result.gradient.storage())),
                 resampler);
    }
  }
}

BOOST_AUTO_TEST_CASE(what_cannot_work_is_refused_with_the_reason) {
  const InProcess<Dictated> model;
  const InProcess<Blind> blind(model.abi());
  const InProcess<Keep<false>> keep;
  const auto build = [&](const host::Component& proposal, const char* method) {
    return host::Filter(model.component(), proposal, keep.component(), {.method = method});
  };
  const test::Problem guided({.proposal = "time_varying_gaussian"});
  BOOST_CHECK_EXCEPTION(build(guided.proposal.component(), "standard"), host::InputError,
                        says("needs the density of the transition"));
  BOOST_CHECK_EXCEPTION(build(blind.component(), "auxiliary"), host::InputError,
                        says("needs a look-ahead"));
  BOOST_CHECK_EXCEPTION(
      check_inference(build(blind.component(), "standard"), {.smoothing_paths = 1}),
      host::InputError, says("smoothing needs"));
  BOOST_CHECK_EXCEPTION(test::Problem({.settings = {.method = "marginal"}}), host::InputError,
                        says("needs ancestors"));
}

BOOST_AUTO_TEST_CASE(a_request_to_stop_ends_an_evaluation) {
  const test::Problem problem({});
  host::request_stop();
  BOOST_CHECK_THROW(problem.evaluate(), host::Stopped);
  host::request_stop(false);
}

BOOST_AUTO_TEST_SUITE_END()
