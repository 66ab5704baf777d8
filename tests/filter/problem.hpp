#pragma once

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>

#include "framework/common/error.hpp"
#include "framework/filter/direct.hpp"
#include "framework/loading/instance.hpp"
#include "framework/loading/registry.hpp"

namespace placer::test {

inline host::Instance bundled(host::Kind kind, const std::string& name, const host::Values& values,
                              host::Setup setup) {
  static const host::Registry registry({.bundled = std::getenv("PLACER_TEST_PLUGINS")});
  setup.learn_all = true;
  return host::Instance(registry.find(kind, name), values, setup);
}

struct Recipe {
  std::string model = "linear_gaussian";
  host::Values model_values;
  std::string proposal = "bootstrap";
  std::string resampler = "optimal_placement";
  std::size_t steps = 8;
  host::FilterSettings settings{.particles = 11, .batch = 9};
  const placer_entry* own_model = nullptr;  // in place of `model`
};

// Bundled plugins with every parameter learned, on a series simulated from the model.
struct Problem {
  explicit Problem(const Recipe& recipe)
      : model(recipe.own_model != nullptr
                  ? host::Instance(host::Plugin(*recipe.own_model), recipe.model_values,
                                   {.learn_all = true})
                  : bundled(host::Kind::model, recipe.model, recipe.model_values, {})),
        proposal(bundled(host::Kind::proposal, recipe.proposal, {}, setup(recipe))),
        resampler(bundled(host::Kind::resampler, recipe.resampler, {}, setup(recipe))),
        filter(model.component(), proposal.component(), resampler.component(), recipe.settings),
        series(simulate(model.component(), model.initial_parameters(), recipe.steps, {}, {1})) {
    for (const host::Instance* part : {&model, &proposal, &resampler}) {
      const std::vector<double>& own = part->initial_parameters();
      parameters.insert(parameters.end(), own.begin(), own.end());
    }
  }

  host::Setup setup(const Recipe& recipe) const {
    return {.steps = recipe.steps, .particles = recipe.settings.particles, .model = &model};
  }
  host::Evaluation evaluate(bool gradient = true) const {
    return filter.evaluate(series, parameters, {2}, gradient);
  }

  host::Instance model, proposal, resampler;
  host::Filter filter;
  host::Series series;
  std::vector<double> parameters;
};

// The step must cross hardly any kink, and a placed particle meets one after a move of about 1/N.
inline void check_differences(Problem& problem) {
  const double step =
      std::min(1e-7, 2e-5 / static_cast<double>(problem.filter.settings().particles));
  const host::Evaluation at = problem.evaluate();
  double largest = 0;
  for (std::size_t p = 0; p < problem.parameters.size(); ++p) {
    const double original = problem.parameters[p];
    problem.parameters[p] = original + step;
    const host::Evaluation up = problem.evaluate(false);
    problem.parameters[p] = original - step;
    const host::Evaluation down = problem.evaluate(false);
    problem.parameters[p] = original;
    for (std::size_t f = 0; f < at.objective.size(); ++f) {
      const double difference = (up.objective[f] - down.objective[f]) / (2 * step);
      BOOST_TEST_INFO("parameter " << p << ", filter " << f);
      BOOST_CHECK_SMALL(at.gradient.row(f)[p] - difference, 1e-5 * (1 + std::abs(difference)));
      largest = std::max(largest, std::abs(difference));
    }
  }
  BOOST_TEST(largest > 0.01);
}

inline void check_differences(const Recipe& recipe) {
  Problem problem(recipe);
  check_differences(problem);
}

inline bool identical(const host::Evaluation& a, const host::Evaluation& b) {
  return a.log_likelihood == b.log_likelihood && a.objective == b.objective &&
         a.gradient == b.gradient;
}

}  // namespace placer::test
