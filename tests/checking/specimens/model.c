/* x_t = a x_{t-1} + sigma v, from x = 0, seen twice: y_0 = x + tau e_0, and by the option `form`
 *
 *   normal   y_1 = x + tau (0.6 e_0 + 0.8 e_1), with the Kalman likelihood
 *   count    y_1 is Poisson with the rate 3 exp(x / 2)
 *   angle    y_1 = pi + x / 20 + tau e_1 / 4, wrapped into [-pi, pi]
 *   cauchy   y_1 = x + tau times a Cauchy number, which has no moments
 *   uniform  y_1 is uniform within tau of x */
#include "particle.h"

static const placer_setting* const settings[] = {
    TEXT_OPTION("fault", "none"), TEXT_OPTION("form", "normal"), PARAMETER("a", 0.5, -1, 1),
    PARAMETER("sigma", 1, 0, INFINITY), PARAMETER("tau", 1, 0, INFINITY)};
static const placer_description about = {sizeof about,
                                         "specimen",
                                         "1",
                                         "A specimen",
                                         "",
                                         PLACER_MODEL,
                                         PLACER_GRADIENT_PATHWISE,
                                         0,
                                         1,
                                         1,
                                         SETTINGS(settings)};

enum { A, SIGMA, TAU };

static double rate(const Particle* p) { return 3 * exp(p->state / 2); }

static void transition_mean(const Particle* p, double* out) {
  out[0] = p->parameters[A] * p->previous + (is(p->self, "wrong_mean") ? 0.05 : 0);
}

static void transition_factor(const Particle* p, double* out) {
  out[0] = pow(p->parameters[SIGMA], is(p->self, "factor_is_variance") ? 2 : 1);
}

static void transition_sample(const Particle* p, double* out) {
  double noise = p->noise[0];
  if (is(p->self, "wide_draws")) noise *= 1.04;
  if (is(p->self, "shifted_draws")) noise += 0.04;
  if (is(p->self, "uniform_draws")) noise = sqrt(12) * (normal_cdf(noise) - 0.5);
  if (is(p->self, "wrong_first_step") && !p->call->previous) noise *= 1.2;
  out[0] = p->parameters[A] * p->previous + p->parameters[SIGMA] * noise;
}

static void transition_density(const Particle* p, double* out) {
  const double deviation = pow(p->parameters[SIGMA], is(p->self, "variance_for_deviation") ? 2 : 1);
  out[0] = log_normal(p->state, p->parameters[A] * p->previous, deviation);
}

static void observation_mean(const Particle* p, double* out) {
  out[0] = out[1] = p->state;
  if (has_form(p->self, "count")) out[1] = rate(p);
  if (has_form(p->self, "angle")) out[1] = M_PI + p->state / 20;
}

static void observation_factor(const Particle* p, double* out) {
  const double tau = out[0] = p->parameters[TAU];
  if (has_form(p->self, "count")) out[3] = sqrt(rate(p));
  if (has_form(p->self, "angle")) out[3] = tau / 4;
  if (has_form(p->self, "uniform")) out[3] = tau / sqrt(3);
  if (!has_form(p->self, "normal")) return;
  out[is(p->self, "upper_factor") ? 1 : 2] = 0.6 * tau;
  out[3] = 0.8 * tau;
}

static void observation_sample(const Particle* p, double* out) {
  const double tau = p->parameters[TAU], level = normal_cdf(p->noise[1]);
  const double second = is(p->self, "wide_second") ? 1.15 : 1;
  observation_mean(p, out);
  out[0] += tau * p->noise[0];
  if (has_form(p->self, "count")) out[1] = poisson_quantile(level, second * out[1]);
  if (has_form(p->self, "angle"))
    out[1] = remainder(out[1] + second * tau * p->noise[1] / 4, 2 * M_PI);
  if (has_form(p->self, "cauchy")) out[1] += second * second * tau * tan(M_PI * (level - 0.5));
  if (has_form(p->self, "uniform")) out[1] += tau * (2 * level - 1) / second;
  if (!has_form(p->self, "normal")) return;
  out[1] += tau * (is(p->self, "independent_draws") ? p->noise[1]
                                                    : 0.6 * p->noise[0] + 0.8 * p->noise[1]);
}

static double second_density(const Particle* p, const double* y) {
  const double tau = p->parameters[TAU], residual = y[1] - p->state;
  int sign = 0;
  if (has_form(p->self, "count"))
    return y[1] * (log(3) + p->state / 2) - rate(p) - lgamma_r(y[1] + 1, &sign);
  if (has_form(p->self, "cauchy"))
    return -log(M_PI * tau * (1 + residual * residual / (tau * tau)));
  if (has_form(p->self, "uniform")) return fabs(residual) <= tau ? -log(2 * tau) : -INFINITY;
  if (has_form(p->self, "angle")) {
    const double turn = y[1] - M_PI - p->state / 20;
    return log_normal(is(p->self, "unwrapped") ? turn : remainder(turn, 2 * M_PI), 0, tau / 4);
  }
  if (isnan(y[0]))
    return log_normal(residual, 0, is(p->self, "conditional_marginal") ? 0.8 * tau : tau);
  return log_normal(residual, 0.6 * (y[0] - p->state), 0.8 * tau);
}

static void observation_density(const Particle* p, double* out) {
  const double* y = p->call->observation;
  if (!isnan(y[0]) || is(p->self, "reads_missing"))
    out[0] += log_normal(y[0], p->state, p->parameters[TAU]);
  if (!isnan(y[1])) out[0] += second_density(p, y);
  if (is(p->self, "constant_off")) out[0] += 0.03;
  if (is(p->self, "underflows") && !isnan(y[0])) out[0] += 0 * log(exp(-fabs(y[0])));
}

DEFINE_OPERATION(transition_mean, 0, 1)
DEFINE_OPERATION(transition_factor, 0, 1)
DEFINE_OPERATION(transition_sample, 1, 1)
DEFINE_OPERATION(transition_density, 0, 0)
DEFINE_OPERATION(observation_mean, 0, 2)
DEFINE_OPERATION(observation_factor, 0, 4)
DEFINE_OPERATION(observation_sample, 2, 2)
DEFINE_OPERATION(observation_density, 0, 0)

/* Given y_0, the rest of y_1 is one more independent observation: y_1 - 0.6 y_0 = 0.4 x + 0.8 tau
 * e_1. */
static double kalman(const placer_instance* self, const placer_series* series,
                     const double* parameters) {
  double mean = 0, variance = is(self, "exact_wrong_start") ? 4 : 0, total = 0;
  for (size_t t = 0; t < series->steps; ++t) {
    mean *= parameters[A];
    variance = pow(parameters[A], 2) * variance + pow(parameters[SIGMA], 2);
    const double* y = series->observations + 2 * t;
    for (size_t k = 0; k < 2; ++k) {
      const int rest = k == 1 && !isnan(y[0]);
      double seen = rest ? y[1] - 0.6 * y[0] : y[k];
      if (isnan(seen) && !is(self, "exact_zero_for_missing")) continue;
      if (isnan(seen)) seen = 0;
      const double gain = rest ? 0.4 : 1,
                   spread = gain * gain * variance + pow((rest ? 0.8 : 1) * parameters[TAU], 2);
      total += log_normal(seen, gain * mean, sqrt(spread));
      mean += gain * variance / spread * (seen - gain * mean);
      variance -= pow(gain * variance, 2) / spread;
    }
  }
  return total;
}

static placer_status log_likelihood(const placer_instance* self, const placer_series* series,
                                    const double* parameters, double* result, double* gradient,
                                    placer_error* error) {
  (void)error;
  *result = kalman(self, series, parameters);
  for (size_t p = 0; p < 3 && gradient; ++p) {
    double moved[3] = {parameters[A], parameters[SIGMA], parameters[TAU]};
    moved[p] += 1e-6;
    const double above = kalman(self, series, moved);
    moved[p] -= 2e-6;
    const double slope =
        (above - kalman(self, series, moved)) / (is(self, "exact_wrong_gradient") ? 2.1e-6 : 2e-6);
    gradient[p] = is(self, "exact_adds") ? gradient[p] + slope : slope;
  }
  return PLACER_OK;
}

static void configure(Specimen* self, const placer_setup* setup) {
  (void)setup;
  static const placer_exact exact = {sizeof exact, log_likelihood};
  const placer_instance* instance = &self->instance;
  self->model = (placer_model){sizeof(placer_model),
                               {1, 2, 0},
                               1,
                               2,
                               OPERATION(transition_sample),
                               OPERATION(transition_density),
                               OPERATION(observation_sample),
                               OPERATION(observation_density)};
  self->moments = (placer_moments){sizeof(placer_moments),      PLACER_CONSTANT_TRANSITION_FACTOR,
                                   OPERATION(transition_mean),  OPERATION(transition_factor),
                                   OPERATION(observation_mean), OPERATION(observation_factor)};
  if (is(instance, "no_backward")) self->model.observation_density.backward = NULL;
  if (is(instance, "claims_linearity")) self->moments.structure |= PLACER_LINEAR_OBSERVATION;
  if (is(instance, "claims_constancy"))
    self->moments.structure |= PLACER_CONSTANT_OBSERVATION_FACTOR;
  offer(self, PLACER_MODEL_ID, &self->model);
  if (!has_form(instance, "cauchy")) offer(self, PLACER_MOMENTS_ID, &self->moments);
  if (has_form(instance, "normal")) offer(self, PLACER_EXACT_ID, &exact);
}
