#include <cmath>
#include <numeric>
#include <random>

#include "framework/filter/direct.hpp"
#include "framework/loading/covariance.hpp"
#include "tests/assembly/support.hpp"

namespace placer::host {
namespace {

using Numbers = std::vector<double>;

Assembly learning(const std::string& learn) {
  return small_assembly({"resampler.plugin=systematic", "data.simulate.transition={}",
                         "model.transition_cov=[[2, 0.3, -0.4], [0.3, 0.7, 0.1], [-0.4, 0.1, 1.1]]",
                         "model.observation=[[1, 0, 0.5], [0, 1, 0]]",
                         "model.observation_cov=[[0.3, 0.1], [0.1, 0.2]]", "model.learn=" + learn});
}

const std::string mixed_elements =
    "[transition[0,1], transition[2,:], transition_cov[diagonal], transition_cov[0,2], "
    "observation_cov[0,1], initial_mean[2]]";

Numbers marks_of(const std::string& learn, const std::string& name) {
  return learning(learn).space.find("model." + name)->learned_elements().storage();
}

// Every subset of a lower triangle but the empty one.
std::vector<Shape> triangle_subsets(std::size_t side) {
  std::vector<Shape> subsets(1);
  for (std::size_t element = 0; element < side * side; ++element) {
    if (element % side > element / side) continue;
    for (std::size_t i = 0, count = subsets.size(); i < count; ++i) {
      Shape larger = subsets[i];
      larger.push_back(element);
      subsets.push_back(std::move(larger));
    }
  }
  subsets.erase(subsets.begin());
  return subsets;
}

const Numbers dense_covariance{2,    0.3, -0.4, 0.5,  0.3, 0.7,  0.1,  -0.2,
                               -0.4, 0.1, 1.1,  0.35, 0.5, -0.2, 0.35, 0.9};
const Numbers banded_covariance{2, 0.6, 0, 0, 0.6, 0.7, 0.3, 0, 0, 0.3, 1.1, -0.5, 0, 0, -0.5, 0.9};
const Numbers diagonal_covariance{2, 0, 0, 0, 0, 0.7, 0, 0, 0, 0, 1.1, 0, 0, 0, 0, 0.9};

void check_map(const PartialCovarianceMap& map, const Numbers& start, const Shape& elements,
               std::mt19937& random) {
  std::normal_distribution<double> normal;
  Numbers point = map.inverse(start);
  BOOST_REQUIRE(map.covariance(point) == start);
  for (double& free : point) free += 0.7 * normal(random);
  const Numbers matrix = map.covariance(point);
  BOOST_REQUIRE(!covariance_objection(matrix, true));
  Numbers weights(16);
  for (std::size_t i = 0; i < 4; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      BOOST_REQUIRE(matrix[4 * i + j] == matrix[4 * j + i]);
      const bool moves = std::ranges::count(elements, 4 * i + j) > 0;
      BOOST_REQUIRE((matrix[4 * i + j] != start[4 * i + j]) == moves);
      weights[4 * i + j] = weights[4 * j + i] = normal(random);
    }
  }
  const Numbers back = map.inverse(matrix);
  Numbers gradient(point.size());
  map.point_gradient(point, weights, gradient.data());
  for (std::size_t k = 0; k < point.size(); ++k) {
    BOOST_REQUIRE_SMALL(back[k] - point[k], 1e-8);
    const auto at = [&](double step) {
      Numbers near = point;
      near[k] += step;
      return std::inner_product(weights.begin(), weights.end(), map.covariance(near).begin(), 0.0);
    };
    const double expected = (at(1e-5) - at(-1e-5)) / 2e-5;
    BOOST_REQUIRE_SMALL(gradient[k] - expected, 1e-6 * (1 + std::abs(expected)));
  }

  // It is onto: a matrix has a point if and only if it is definite.
  Numbers other = start;
  for (const std::size_t element : elements) {
    other[element % 4 * 4 + element / 4] = other[element] += 0.4 * normal(random);
  }
  const bool has_point =
      std::ranges::none_of(map.inverse(other), [](double free) { return std::isnan(free); });
  BOOST_REQUIRE(has_point == !covariance_objection(other, true));

  for (const double size : {10.0, 100.0}) {
    for (double& free : point) free = std::clamp(size * normal(random), -100.0, 100.0);
    map.confine(point);
    BOOST_REQUIRE(!covariance_objection(map.covariance(point), true));
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(learned_elements)

BOOST_AUTO_TEST_CASE(subscripts_pick_their_elements) {
  BOOST_TEST(marks_of("transition[0,1]", "transition") == (Numbers{0, 1, 0, 0, 0, 0, 0, 0, 0}));
  BOOST_TEST(marks_of("observation[ 1 , : ]", "observation") == (Numbers{0, 0, 0, 1, 1, 1}));
  BOOST_TEST(marks_of("observation[:,2]", "observation") == (Numbers{0, 0, 1, 0, 0, 1}));
  BOOST_TEST(marks_of("observation[diagonal]", "observation") == (Numbers{1, 0, 0, 0, 1, 0}));
  BOOST_TEST(marks_of("[observation[0,0], observation]", "observation") == Numbers(6, 1));
  BOOST_TEST(marks_of("observation_cov[0,1]", "observation_cov") == (Numbers{0, 1, 1, 0}));
  BOOST_TEST(learning("[transition[0,:], transition[:,0]]").space.initial_point().size() == 5);
  BOOST_TEST(learning(mixed_elements).space.initial_point().size() == 10);
  // All the elements are the whole, and one number may be named as the plugin shapes it.
  BOOST_TEST(learning("transition_cov[:,:]").space.initial_point() ==
             learning("transition_cov").space.initial_point());
  BOOST_TEST(small_assembly({"model.learn=transition[0,0]"}).space.initial_point() == Numbers{0.9});
}

BOOST_AUTO_TEST_CASE(no_step_moves_another_element_or_leaves_a_domain) {
  const ParameterSpace space = learning(mixed_elements).space;
  const Numbers start = space.user_values(space.initial_point());
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (const double size : {0.1, 10.0, 1e3, HUGE_VAL}) {
    for (int trial = 0; trial < 30; ++trial) {
      Numbers point = space.initial_point();
      for (double& free : point) free += size * normal(random);
      const Numbers values = space.user_values(point);
      for (const Parameter& parameter : space.parameters()) {
        const Tensor own = parameter.slice(values), marks = parameter.learned_elements();
        BOOST_REQUIRE(!parameter_objection(*parameter.setting, own.storage(), true));
        for (std::size_t i = 0; i < parameter.count; ++i) {
          BOOST_REQUIRE((own.flat(i) != start[parameter.offset + i]) == (marks.flat(i) == 1));
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(both_gradients_are_those_of_the_kalman_filter) {
  const Assembly run = learning(mixed_elements);
  const ParameterSpace& space = run.space;
  const auto exact = [&](const Numbers& parameters) {
    return exact_likelihood(run.model.component(), parameters, run.parts.training[0], true).value();
  };
  Numbers point = space.initial_point();
  for (std::size_t i = 0; i < point.size(); ++i) point[i] += 0.2 * std::sin(1.0 + i);
  const Numbers by_parameters = exact(space.plugin_parameters(point)).gradient;
  const Numbers by_point = space.point_gradient(point, by_parameters);
  const Numbers back = space.point_from_values(space.user_values(point));
  for (std::size_t i = 0; i < point.size(); ++i) {
    const auto at = [&](double step) {
      Numbers near = point;
      near[i] += step;
      return exact(space.plugin_parameters(near)).log_likelihood;
    };
    const double expected = (at(1e-5) - at(-1e-5)) / 2e-5;
    BOOST_CHECK_SMALL(by_point[i] - expected, 1e-5 * (1 + std::abs(expected)));
    BOOST_CHECK_SMALL(back[i] - point[i], 1e-12);
  }

  const ParameterSpace whole =
      learning("[transition, transition_cov, observation_cov, initial_mean]").space;
  const Numbers all =
      whole.user_gradient(whole.point_from_values(space.user_values(point)), by_parameters);
  const Numbers some = space.user_gradient(point, by_parameters);
  for (const Parameter& parameter : space.parameters()) {
    const Tensor marks = parameter.learned_elements();
    for (std::size_t i = 0; i < parameter.count; ++i) {
      const double expected = marks.flat(i) * all[parameter.offset + i];
      BOOST_CHECK_SMALL(some[parameter.offset + i] - expected, 1e-10 * std::abs(expected) + 1e-300);
    }
  }
}

BOOST_AUTO_TEST_CASE(every_choice_of_elements_of_a_covariance_is_mapped_or_refused) {
  std::mt19937 random(1);
  for (const Numbers* start : {&dense_covariance, &banded_covariance, &diagonal_covariance}) {
    std::vector<Shape> refused;
    for (const Shape& elements : triangle_subsets(4)) {
      std::optional<PartialCovarianceMap> map;
      try {
        map.emplace(*start, elements);
      } catch (const InputError&) {
        refused.push_back(elements);
        continue;
      }
      check_map(*map, *start, elements, random);
    }
    // With nothing zero, just two disjoint pairs: the fixed ones are then a cycle without a chord.
    if (start == &dense_covariance) {
      BOOST_CHECK(refused == (std::vector<Shape>{{9, 12}, {8, 13}, {4, 14}}));
    }
    if (start == &diagonal_covariance) BOOST_TEST(refused.empty());
  }
}

BOOST_AUTO_TEST_CASE(a_range_ends_where_the_matrix_is_singular) {
  const Numbers start{4, 1, 1, 9};
  const PartialCovarianceMap covariance(start, {2}), variance(start, {3});
  BOOST_TEST(covariance.range(covariance.inverse(start), 0).lower == -6);
  BOOST_TEST(covariance.range(covariance.inverse(start), 0).upper == 6);
  BOOST_TEST(variance.range(variance.inverse(start), 0).lower == 0.25);
}

BOOST_AUTO_TEST_CASE(bad_subscripts_are_refused_with_the_fix) {
  const std::vector<std::pair<std::string, Words>> cases{
      {"observation[2,0]", {"a 2 x 3 matrix", "from 0", "'observation[1,2]'"}},
      {"observation[0]", {"takes 2 indices", "'observation[0,0]'", "':'"}},
      {"initial_mean[0,0]", {"a vector of length 3", "takes 1 index"}},
      {"initial_mean[diagonal]", {"has no diagonal"}},
      {"transition[-1,0]", {"negative"}},
      {"transition[0:2,0]", {"no ranges"}},
      {"transition[0,]", {"an index is missing"}},
      {"transition[]", {"an index is missing"}},
      {"transition[diag]", {"[diagonal]"}},
      {"transition[0.5,1]", {"whole number"}},
      {"transition[99999999999999999999,0]", {"too large"}},
      {"transition[0][1]", {"'transition[0,1]'"}},
      {"transition(0,1)", {"square brackets"}},
      {"transition[0,1", {"square brackets"}},
      {"transtion[0,1]", {"the nearest name is 'transition'"}}};
  for (const auto& entry : cases) {
    check_refusal([&] { learning(entry.first); }, entry.second);
    check_refusal([&] { learning(entry.first); }, {"--set model.learn"});
  }
  check_refusal([] { small_assembly({"model.learn=transition[1]"}); }, {"one number", "without"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::host
