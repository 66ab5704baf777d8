// A hidden Markov chain on the regimes 0, ..., K - 1, which starts in each with equal probability.
// It stays in regime i with probability stay[i], and else moves to one of the others, in proportion
// to moves[i, j]. In regime i, y ~ N(mean[i], sd[i]^2).
//
// The forward algorithm gives the exact likelihood.
#include <placer/modelling.hpp>

using namespace placer;

struct MarkovSwitching : Model {
  static constexpr About about{
      .name = "markov_switching",
      .summary = "Normal observations whose mean and spread follow a hidden regime",
      .citation =
          "Hamilton (1989), A new approach to the economic analysis of nonstationary time "
          "series and the business cycle",
      .max_dimension = 1};

  size_t regimes = count_option("regimes", 2, "How many there are", {2, 50});
  Parameter stay = array_parameter("stay", "regimes", 0.9, "The chance to stay in each", {0, 1});
  Parameter moves = array_parameter("moves", "regimes x regimes", 1,
                                    "With 3 regimes or more, the weights of the others", positive);
  Parameter mean = array_parameter("mean", "regimes", no_default, "Evenly from -1 to 1 by default");
  Parameter sd = array_parameter("sd", "regimes", 1, "The standard deviation in each", positive);

  void configure(const Setup& /*setup*/) {
    stay.shape_as({regimes});
    sd.shape_as({regimes});
    regimes > 2 ? moves.shape_as({regimes, regimes}) : moves.drop();
    const double gap = 2 / static_cast<double>(regimes - 1);
    mean.default_to({regimes}, tabulate(regimes, [&](double i) { return i * gap - 1; }));
    state_coordinates = named({"regime"});
  }

  template <class T>
  Matrix<T> chain() const {
    Matrix<T> chances(regimes, regimes);
    for (size_t i = 0; i < regimes; ++i) {
      const Vector<T> others = normalise(tabulate(regimes, [&](size_t j) -> T {
        return j == i ? 0 : regimes > 2 ? moves.as<T>(i * regimes + j) : 1;
      }));
      for (size_t j = 0; j < regimes; ++j) chances(i, j) = (1 - stay.as<T>(i)) * others[j];
      chances(i, i) = stay.as<T>(i);
    }
    return chances;
  }

  Categorical initial(const Step& /*step*/) const { return Categorical(State(regimes, 1.0)); }
  Categorical transition(const State& x, const Step& /*step*/) const {
    return Categorical(pick_row(x[0], chain<Real>()));
  }
  Normal observation(const State& x, const Step& /*step*/) const {
    return {pick(x[0], mean.vector()), pick(x[0], sd.vector())};
  }

  template <class T>
  T exact_log_likelihood(const Series& series) const {
    const Matrix<T> chances = chain<T>();
    Vector<T> belief(regimes, 1 / static_cast<double>(regimes));
    T total = 0;
    for (size_t t = 0; t < series.steps; ++t) {
      if (const double y = series.observations[t][0]; !std::isnan(y)) {
        const Vector<T> joint = tabulate(regimes, [&](size_t i) {
          return log(belief[i]) + normal_log_density(y, mean.as<T>(i), sd.as<T>(i));
        });
        total += log_sum_exp(joint);
        belief = exp(log_normalise(joint));
      }
      belief = tabulate(regimes, [&](size_t j) { return dot(belief, chances.column(j)); });
    }
    return total;
  }
};

PLACER_EXPORT(MarkovSwitching)
