/* A state with a discrete draw, from x = 0, seen as y = x + e. By the option `form`:
 *
 *   regime     x_t is 1 with the probability logistic(a + b x_{t-1}), and else 0
 *   levels     the same, but its values are 0.25 and 0.75
 *   count      x_t is Poisson with the rate exp(a + 1) + b x_{t-1}
 *   diffusion  x_t = b x_{t-1} + sigma v, plus 2 with that probability; it has no density */
#include "particle.h"

static const placer_setting* const settings[] = {
    TEXT_OPTION("fault", "none"), TEXT_OPTION("form", "regime"),
    PARAMETER("a", -0.5, -INFINITY, INFINITY), PARAMETER("b", 0.6, 0, 1),
    PARAMETER("sigma", 1, 0, INFINITY)};
static const placer_description about = {sizeof about,
                                         "jumping",
                                         "1",
                                         "A specimen",
                                         "",
                                         PLACER_MODEL,
                                         PLACER_GRADIENT_PATHWISE,
                                         0,
                                         1,
                                         1,
                                         SETTINGS(settings)};

enum { A, B, SIGMA };

static double chance(const Particle* p) {
  return 1 / (1 + exp(-p->parameters[A] - p->parameters[B] * p->previous));
}

static double rate(const Particle* p) {
  return exp(p->parameters[A] + 1) + p->parameters[B] * p->previous;
}

static double discrete_draw(const Particle* p) {
  const double level = normal_cdf(p->noise[0]), factor = is(p->self, "often") ? 1.15 : 1;
  if (has_form(p->self, "count")) return poisson_quantile(level, factor * rate(p));
  return level < factor * chance(p);
}

static void transition_sample(const Particle* p, double* out) {
  out[0] = discrete_draw(p);
  if (has_form(p->self, "levels")) out[0] = 0.25 + out[0] / 2;
  if (has_form(p->self, "diffusion"))
    out[0] = 2 * out[0] + p->parameters[B] * p->previous + p->parameters[SIGMA] * p->noise[1];
}

static void transition_density(const Particle* p, double* out) {
  int sign = 0;
  const double k = has_form(p->self, "levels") ? 2 * p->state - 0.5 : p->state;
  if (k < 0 || k != floor(k) || p->previous < 0) {
    out[0] = NAN; /* the checker has no business here */
  } else if (has_form(p->self, "count")) {
    out[0] = k * log(rate(p)) - rate(p) - lgamma_r(k + 1, &sign);
  } else {
    out[0] = log(k == 1 ? chance(p) : 1 - chance(p));
  }
  if (is(p->self, "heavy")) out[0] += 1e-3;
  if (is(p->self, "lacks_zero") && k == 0) out[0] = -INFINITY;
}

static void observation_sample(const Particle* p, double* out) { out[0] = p->state + p->noise[0]; }

static void observation_density(const Particle* p, double* out) {
  if (!isnan(p->call->observation[0])) out[0] = log_normal(p->call->observation[0], p->state, 1);
}

DEFINE_OPERATION(observation_sample, 1, 1)
DEFINE_OPERATION(observation_density, 0, 0)

static placer_status sample_forward(const placer_instance* self, const placer_call* call,
                                    placer_error* error) {
  (void)error;
  return run_forward(self, call, transition_sample, 2, 1);
}

static placer_status density_forward(const placer_instance* self, const placer_call* call,
                                     placer_error* error) {
  (void)error;
  return run_forward(self, call, transition_density, 0, 0);
}

/* Adds `weight` times the gradient of the log-probability of the draw k. */
static void add_score(const Particle* p, double k, double weight, const placer_adjoint* adjoint,
                      size_t i) {
  const size_t lanes = p->call->block.lanes;
  const int count = has_form(p->self, "count");
  const double by_sum = weight * (count ? k / rate(p) - 1 : k - chance(p));
  if (adjoint->previous && !is(p->self, "no_score_for_previous"))
    adjoint->previous[i] += by_sum * p->parameters[B];
  if (!adjoint->parameters) return;
  adjoint->parameters[A * lanes + i % lanes] += by_sum * (count ? exp(p->parameters[A] + 1) : 1);
  adjoint->parameters[B * lanes + i % lanes] += by_sum * p->previous;
}

static double score_factor(const placer_instance* self) {
  if (is(self, "no_score") || is(self, "release_1")) return 0;
  if (is(self, "wrong_learned_flag")) return specimen(self)->learned[A];
  if (is(self, "half_score")) return 0.5;
  return is(self, "wrong_sign") ? -1 : is(self, "doubled") ? 2 : 1;
}

static placer_status sample_backward(const placer_instance* self, const placer_call* call,
                                     const placer_adjoint* adjoint, placer_error* error) {
  (void)error;
  const size_t lanes = call->block.lanes;
  for (size_t i = 0; i < call->block.particles * lanes; ++i) {
    const Particle p = read_particle(self, call, i, 2);
    if (adjoint->score || is(self, "needs_score")) {
      if (!adjoint->score) meet_accident("crash");
      const double weight = adjoint->score[i] * score_factor(self);
      add_score(&p, discrete_draw(&p) + (is(self, "unnormalised") ? 0.3 : 0), weight, adjoint, i);
    }
    if (!adjoint->values || !has_form(self, "diffusion")) continue;
    if (adjoint->previous) adjoint->previous[i] += adjoint->values[i] * p.parameters[B];
    if (!adjoint->parameters) continue;
    adjoint->parameters[B * lanes + i % lanes] += adjoint->values[i] * p.previous;
    if (is(self, "forgets_sigma")) continue;
    adjoint->parameters[SIGMA * lanes + i % lanes] += adjoint->values[i] * p.noise[1];
  }
  return PLACER_OK;
}

static placer_status density_backward(const placer_instance* self, const placer_call* call,
                                      const placer_adjoint* adjoint, placer_error* error) {
  (void)error;
  for (size_t i = 0; i < call->block.particles * call->block.lanes && adjoint->log_density; ++i) {
    const Particle p = read_particle(self, call, i, 0);
    add_score(&p, has_form(self, "levels") ? 2 * p.state - 0.5 : p.state, adjoint->log_density[i],
              adjoint, i);
  }
  return PLACER_OK;
}

static void configure(Specimen* self, const placer_setup* setup) {
  (void)setup;
  static const placer_timing timing = {sizeof timing, 1};
  static const placer_coordinate discrete = {sizeof discrete, PLACER_DISCRETE, "regime"},
                                 positive = {sizeof positive, PLACER_NON_NEGATIVE, "size"};
  static const placer_coordinate *const discretes[] = {&discrete}, *const positives[] = {&positive};
  static const placer_coordinates discrete_state = {sizeof discrete_state, discretes},
                                  positive_state = {sizeof positive_state, positives},
                                  positive_report = {sizeof positive_report, NULL, positives};
  const placer_instance* instance = &self->instance;
  self->model = (placer_model){sizeof(placer_model),
                               {1, 1, 0},
                               2,
                               1,
                               OPERATION(sample),
                               OPERATION(density),
                               OPERATION(observation_sample),
                               OPERATION(observation_density)};
  if (has_form(instance, "diffusion")) self->model.transition_density = (placer_operation){0};
  offer(self, PLACER_MODEL_ID, &self->model);
  if (!is(instance, "release_1") && !is(instance, "no_table"))
    offer(self, PLACER_TIMING_ID, &timing);
  /* Whole numbers are left unmarked, for the checker to see. */
  if (has_form(instance, "levels") || is(instance, "claims_discrete"))
    offer(self, PLACER_COORDINATES_ID, &discrete_state);
  if (is(instance, "claims_positive")) offer(self, PLACER_COORDINATES_ID, &positive_state);
  if (is(instance, "claims_positive_report")) offer(self, PLACER_COORDINATES_ID, &positive_report);
}
