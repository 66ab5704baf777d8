// Code on Real, run on whole clouds, against the same code on Var, run on one particle at a time.
#include <placer/model.hpp>
#include <random>

#include "framework/filter/layout.hpp"
#include "tests/sdk/in_process.hpp"

using namespace placer;

namespace {

struct EveryRule {
  template <class T>
  static T of(T x, T z, T a) {
    T total = a / (2.0 + x * x) - z / a;
#define ADD_UNARY(name, slope) total += name(0.2 + 0.1 * square(x * a)) + z * name(a);
#define ADD_BINARY(name, result, by_a, by_b) \
  total += name(1.0 + x * x, z) + name(a, x) + name(0.5 + z * z, a) + name(a, 0.5 * a);
    PLACER_UNARY_RULES(ADD_UNARY)
    PLACER_BINARY_RULES(ADD_BINARY)
    return total + x * stop_gradient(z * a);
  }
};

struct Branches {
  template <class T>
  static T of(T x, T z, T a) {
    T y = x > 0.0 && z != 0.0 ? log(x) * a : -x;
    while (abs(y) < 2.0) y = 3.0 * y + z * z + a;
    const std::array<T, 3> table{a, z, x * z};
    return y + table.at(static_cast<size_t>(value(floor(min(abs(z), 2.5))))) +
           select(!(z >= 0.0) || z > 5.0, sqrt(abs(z)), log(z));
  }
};

struct Blocks {
  template <class T>
  static T of(T x, T z, T a) {
    const Vector<T> ordered = sorted(Vector<T>{x, a, z});
    const Matrix<T> factor = cholesky(Matrix<T>(2, 2, {1.0 + x * x, a * x, a * x, 3.0 + z * z}));
    return ordered[0] - 2.0 * ordered[2] + log_sum_exp(ordered) +
           solve_lower(factor, Vector<T>{z, a})[1];
  }
};

// A parameter stands for a number and for a list, and must keep its gradient as either.
struct OfParameter {
  template <class T>
  static T of(T x, T z, T a) {
    return exp(a) * x + log(a) * z + a * x + a * z;
  }
  static Real of(Real x, Real z, const Parameter& a) {
    return exp(a) * x + log(a) * z + dot(a, State{x}) + cumulative_sum(a)[0] * z;
  }
};

template <class Formula>
struct Probe : Model {
  static constexpr About about{.name = "probe"};
  Parameter a = parameter("a", 0.7, "");

  struct Map {
    Real x;
    const Parameter* a;
    Real sample(Real noise) const {
      if constexpr (std::is_same_v<Formula, OfParameter>) return Formula::of(x, noise, *a);
      return Formula::template of<Real>(x, noise, *a);
    }
  };
  Normal initial(const Step& /*step*/) const { return {0, 1}; }
  Map transition(const State& x, const Step& /*step*/) const { return {x[0], &a}; }
  Normal observation(const State& x, const Step& /*step*/) const { return {x[0], 1}; }
};

template <class Formula>
void compare_with_scalars(size_t particles, size_t lanes) {
  const test::InProcess<Probe<Formula>> model;
  const auto& table =
      *static_cast<const placer_model*>(model.abi()->find(model.abi(), PLACER_MODEL_ID));
  BOOST_TEST(table.transition_density.forward == nullptr);
  const placer_block block = host::make_block(particles, lanes);
  const host::Buffer x(block.stride), z(block.stride), y(block.stride), by_y(block.stride),
      by_x(block.stride);
  std::mt19937_64 generator(particles);
  std::normal_distribution<double> normal;
  for (size_t i = 0; i < particles * lanes; ++i) {
    for (const host::Buffer* row : {&x, &z, &by_y}) row->data()[i] = normal(generator);
    by_x.data()[i] = 10;
  }
  const double a = 0.7;
  const double unknown = std::nan("");
  std::vector<double> by_a(lanes, 10.0);
  const placer_call call{sizeof call, block,   1,        &a,      nullptr,  &unknown,
                         &unknown,    nullptr, x.data(), nullptr, z.data(), y.data()};
  const placer_adjoint adjoint{sizeof adjoint, by_y.data(), nullptr,
                               by_x.data(),    nullptr,     by_a.data()};
  placer_error error{};
  BOOST_REQUIRE(table.transition_sample.forward(model.abi(), &call, &error) == PLACER_OK);
  BOOST_REQUIRE(table.transition_sample.backward(model.abi(), &call, &adjoint, &error) ==
                PLACER_OK);

  const auto check = [](double found, double expected) {
    BOOST_CHECK_SMALL(found - expected, 1e-11 * (1 + std::abs(expected)));
  };
  std::vector<double> expected_by_a(lanes, 10.0);
  for (size_t i = 0; i < particles * lanes; ++i) {
    Tape tape;
    const Vector<Var> inputs = tape.inputs(Vector<double>{x.data()[i], a});
    const Var result = Formula::template of<Var>(inputs[0], z.data()[i], inputs[1]);
    tape.seed(result, by_y.data()[i]);
    tape.sweep();
    check(y.data()[i], value(result));
    check(by_x.data()[i], 10 + tape.adjoint(inputs[0]));
    expected_by_a[i % lanes] += tape.adjoint(inputs[1]);
  }
  for (size_t lane = 0; lane < lanes; ++lane) check(by_a[lane], expected_by_a[lane]);
}

template <class Formula>
void compare_at_all_sizes() {
  for (const size_t lanes : {1, 2, 4, 8}) {
    for (const size_t particles : {1, 13, 130}) compare_with_scalars<Formula>(particles, lanes);
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(array_tape)

BOOST_AUTO_TEST_CASE(every_rule) { compare_at_all_sizes<EveryRule>(); }
BOOST_AUTO_TEST_CASE(branches_loops_and_indexing) { compare_at_all_sizes<Branches>(); }
BOOST_AUTO_TEST_CASE(building_blocks) { compare_at_all_sizes<Blocks>(); }
BOOST_AUTO_TEST_CASE(functions_of_a_parameter) { compare_at_all_sizes<OfParameter>(); }

BOOST_AUTO_TEST_SUITE_END()
