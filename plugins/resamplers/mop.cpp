// MOP-alpha, the measurement off-parameter filter (Tan, Hooker and Ionides 2024). With sg for a
// stopped gradient, the ancestor a is drawn from sg(w), and its copy has the log-weight
//
//   log v = -log N + alpha (log w_a - sg(log w_a)).
//
// The next likelihood increment is self-normalised: log sum v g - log sum v. As log w holds the
// earlier log v, the gradient of a selection k steps ago is discounted by alpha^k. The paper's
// weights are not normalised, which shifts every log v alike and cancels in the increment.
//
// With alpha = 0 the gradient is the plain draw's, and with alpha = 1 it is consistent.
#include <placer/resampler.hpp>

using namespace placer;

struct Mop : Resampler {
  static constexpr About about{
      .name = "mop",
      .summary = "Stop-gradient weights whose gradient is discounted at every resampling",
      .citation =
          "Tan, Hooker and Ionides (2024), Accelerated inference for partially observed Markov "
          "processes using automatic differentiation, arXiv:2407.03085",
      .traits = trait::unbiased | trait::ancestors | trait::equal_weights | trait::self_normalised |
                trait::discounted_gradient,
      .gradient = Gradient::surrogate};

  double alpha = number_option(
      "alpha", 0.97, "The discount: towards 1 the gradient has less bias and more noise", {0, 1});
  AncestorDraw ancestors_of = ancestor_draw();

  void configure(const Setup& /*setup*/) {
    if (alpha == 1) traits &= ~trait::discounted_gradient;
  }

  template <class T>
  Resampled<T> resample(const Cloud<T>& cloud, Random& random) const {
    Resampled<T> result = copies(cloud, ancestors_of(cloud, random));
    const Vector<T> chosen = take(cloud.log_weights, result.ancestors);
    result.log_weights =
        alpha * (chosen - stop_gradient(chosen)) - log(static_cast<double>(cloud.size()));
    return result;
  }
};

PLACER_EXPORT(Mop)
