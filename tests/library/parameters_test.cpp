#include "support.hpp"

namespace placer::test {

BOOST_AUTO_TEST_SUITE(parameters)

BOOST_AUTO_TEST_CASE(setting_them_equals_making_a_filter_with_them) {
  const TimeSeries data = plane_data(10);
  const Array covariance{{2.0, -0.4}, {-0.4, 0.7}};
  const ParticleFilter original(plane_options());
  const double before = original.evaluate(data).log_likelihood;
  ParticleFilter changed = original;
  changed.set_parameters({{"model.transition_cov", covariance}});
  changed.set_parameters({{"model.observation_cov", 0.3}});  // which is not learned

  FilterOptions options = plane_options();
  options.model.settings.insert_or_assign("transition_cov", covariance);
  options.model.settings.insert_or_assign("observation_cov", 0.3);
  const placer::Estimate expected = ParticleFilter(options).differentiate(data);
  const placer::Estimate found = changed.differentiate(data);
  BOOST_TEST(found.log_likelihood == expected.log_likelihood);
  BOOST_CHECK(same_bits(found.unconstrained_gradient, expected.unconstrained_gradient));
  BOOST_CHECK(same_bits(changed.parameters().at("model.transition_cov"), covariance));
  BOOST_TEST(original.evaluate(data).log_likelihood == before);
  BOOST_TEST(found.log_likelihood != before);
}

BOOST_AUTO_TEST_CASE(a_plugin_sees_a_fixed_parameter_change) {
  FilterOptions options = scalar_options();
  options.model.learn = {};
  ParticleFilter filter(options);
  BOOST_CHECK(refuses([&] { filter.set_parameters({{"model.observation_cov", 0.0}}); },
                      "options.model.observation_cov", "must be positive definite"));
  filter.set_parameters({{"model.transition_cov", 0.0}});
  BOOST_CHECK(refuses([&] { filter.smooth({Array{1.0, 2.0}}, 5); }, "options.model", "density"));
}

BOOST_AUTO_TEST_CASE(the_maps_are_inverse) {
  const ParticleFilter filter(plane_options());
  const Array point{0.1, -0.2, 0.3, 0.4, -3.0, 2.0, 1.5};
  const Parameters constrained = filter.constrain(point);
  const Array& covariance = constrained.at("model.transition_cov");
  BOOST_TEST(covariance(0, 1) == covariance(1, 0));
  BOOST_CHECK_CLOSE_FRACTION(covariance(0, 0), std::exp(-6.0), 1e-14);
  const Array back = filter.unconstrain(constrained);
  for (std::size_t i = 0; i < point.size(); ++i) BOOST_CHECK_SMALL(back(i) - point(i), 1e-13);
  BOOST_CHECK(same_bits(filter.unconstrain({}), filter.unconstrained()));
}

BOOST_AUTO_TEST_CASE(only_learned_elements_are_in_the_point) {
  FilterOptions options = plane_options();
  options.model.learn = {"transition[1,0]", "transition_cov[0,1]"};
  ParticleFilter filter(options);
  filter.set_parameters({{"model.transition_cov", Array{{4.0, 0.3}, {0.3, 9.0}}}});
  const Array point{0.25, -1.0};
  const Parameters constrained = filter.constrain(point);
  BOOST_CHECK(same_bits(constrained.at("model.transition"), Array{{0.7, 0.2}, {0.25, 0.5}}));
  const Array& covariance = constrained.at("model.transition_cov");
  BOOST_TEST((covariance(0, 0) == 4 && covariance(1, 1) == 9));
  BOOST_CHECK_CLOSE_FRACTION(covariance(0, 1), 6 * std::tanh(-1.0), 1e-14);
  BOOST_CHECK_CLOSE_FRACTION(filter.unconstrain(constrained)(1), -1.0, 1e-14);
  options.model.learn = {"transition[2,0]"};
  BOOST_CHECK(refuses([&] { ParticleFilter{options}; }, "options.model.learn", "[1,1]"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::test
