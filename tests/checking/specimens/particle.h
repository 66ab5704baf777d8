/* Operations on a state of one dimension, written for one particle. Their backward passes are
 * central differences, which keeps the specimens short. */
#ifndef SPECIMEN_PARTICLE_H
#define SPECIMEN_PARTICLE_H

#include "specimen.h"

typedef struct Particle {
  const placer_instance* self;
  const placer_call* call;
  double previous, state, noise[2];
  double parameters[most_parameters];
  double model_parameter; /* the first */
} Particle;

/* Writes `rows` values, and after them the log-density. */
typedef void (*Formula)(const Particle* particle, double* out);
enum { most_outputs = 5 };

static inline double log_normal(double x, double mean, double deviation) {
  const double z = (x - mean) / deviation;
  return -0.5 * z * z - log(deviation) - 0.5 * log(2 * M_PI);
}

static inline double normal_cdf(double x) { return erfc(-x / sqrt(2)) / 2; }

static inline double poisson_quantile(double level, double mean) {
  double count = 0, term = exp(-mean), sum = term;
  while (sum < level && term > 0) sum += term *= mean / ++count;
  return count;
}

static inline Particle read_particle(const placer_instance* self, const placer_call* call, size_t i,
                                     size_t noise) {
  Particle particle = {self, call, call->previous ? call->previous[i] : 0,
                       call->state ? call->state[i] : 0};
  for (size_t k = 0; k < noise; ++k) particle.noise[k] = call->noise[k * call->block.stride + i];
  memcpy(particle.parameters, call->parameters, self->parameter_count * sizeof(double));
  if (call->model_parameters) particle.model_parameter = call->model_parameters[0];
  return particle;
}

static inline placer_status run_forward(const placer_instance* self, const placer_call* call,
                                        Formula formula, size_t noise, size_t rows) {
  size_t length = call->block.particles * call->block.lanes;
  if (is(self, "whole_vectors_only") && length > 8) length -= length % 8;
  for (size_t i = 0; i < length; ++i) {
    Particle particle = read_particle(self, call, i, noise);
    if (is(self, "first_particle") && call->previous)
      particle.previous = call->previous[i % call->block.lanes];
    double out[most_outputs] = {0};
    formula(&particle, out);
    for (size_t k = 0; k < rows; ++k) call->values[k * call->block.stride + i] = out[k];
    if (call->log_density) call->log_density[i] = out[rows];
  }
  return PLACER_OK;
}

static inline double slope(Particle* particle, double* input, Formula formula,
                           const double* adjoints) {
  const double centre = *input, step = 1e-6 * (0.1 + fabs(centre));
  double above[most_outputs] = {0}, below[most_outputs] = {0}, sum = 0;
  *input = centre + step;
  formula(particle, above);
  *input = centre - step;
  formula(particle, below);
  *input = centre;
  for (size_t k = 0; k < most_outputs; ++k) {
    if (adjoints[k] != 0 || is(particle->self, "zero_times_infinity"))
      sum += adjoints[k] * (above[k] - below[k]) / (2 * step);
  }
  return sum;
}

static inline placer_status run_backward(const placer_instance* self, const placer_call* call,
                                         const placer_adjoint* adjoint, Formula formula,
                                         size_t noise, size_t rows) {
  const size_t lanes = call->block.lanes;
  if (!adjoint->parameters && is(self, "needs_every_adjoint")) meet_accident("crash");
  for (size_t i = 0; i < call->block.particles * lanes; ++i) {
    Particle particle = read_particle(self, call, i, noise);
    double in[most_outputs] = {0};
    for (size_t k = 0; k < rows && adjoint->values; ++k)
      in[k] = adjoint->values[k * call->block.stride + i];
    if (adjoint->log_density) in[rows] = adjoint->log_density[i];
    if (adjoint->previous && !is(self, "forgets_previous"))
      adjoint->previous[i] += slope(&particle, &particle.previous, formula, in);
    if (adjoint->state && is(self, "overwrites")) adjoint->state[i] = 0;
    if (adjoint->state) adjoint->state[i] += slope(&particle, &particle.state, formula, in);
    for (size_t p = 0; p < self->parameter_count && adjoint->parameters; ++p) {
      if (is(self, "wrong_learned_flag") && !specimen(self)->learned[0]) continue;
      if (is(self, "forgets_parameter") && p == 1) continue;
      adjoint->parameters[p * lanes + i % lanes] +=
          slope(&particle, &particle.parameters[p], formula, in);
    }
    if (!adjoint->model_parameters || is(self, "forgets_model")) continue;
    adjoint->model_parameters[i % lanes] +=
        slope(&particle, &particle.model_parameter, formula, in);
  }
  return PLACER_OK;
}

#define DEFINE_OPERATION(name, noise, rows)                                                  \
  static placer_status name##_forward(const placer_instance* self, const placer_call* call,  \
                                      placer_error* error) {                                 \
    (void)error;                                                                             \
    return run_forward(self, call, name, noise, rows);                                       \
  }                                                                                          \
  static placer_status name##_backward(const placer_instance* self, const placer_call* call, \
                                       const placer_adjoint* adjoint, placer_error* error) { \
    (void)error;                                                                             \
    return run_backward(self, call, adjoint, name, noise, rows);                             \
  }
#define OPERATION(name) {name##_forward, name##_backward}

#endif
