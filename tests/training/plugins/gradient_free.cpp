// An autoregression in noise that declares no gradient, with its Kalman filter.
#include <placer/model.hpp>

using namespace placer;

struct GradientFree : Model {
  static constexpr About about{
      .name = "gradient_free", .summary = "An autoregression in noise", .gradient = Gradient::none};

  Parameter phi = parameter("phi", 0.7, "Persistence", {-1, 1});

  Normal initial(const Step&) const { return {0, 1}; }
  Normal transition(const State& x, const Step&) const { return {phi * x[0], 1}; }
  Normal observation(const State& x, const Step&) const { return {x[0], 1}; }

  bool exact = flag_option("exact", false, "Whether to offer the exact likelihood");
  void configure(const Setup&) { has_exact_likelihood = exact; }

  double exact_log_likelihood(const Series& series) const {
    const double a = phi.as<double>();
    double total = 0, mean = 0, variance = 1;
    for (size_t t = 0; t < series.steps; ++t) {
      const double y = series.observations[t][0], gain = variance / (variance + 1);
      total += normal_log_density(y, mean, std::sqrt(variance + 1));
      mean = a * (mean + gain * (y - mean));
      variance = a * a * gain + 1;
    }
    return total;
  }
};

PLACER_EXPORT(GradientFree)
