/* An operation of a model or proposal: the same function applied to every particle of a block.
 * The host may cut a large cloud into several calls. */
#ifndef PLACER_ABI_OPERATION_H
#define PLACER_ABI_OPERATION_H

#include <placer/abi/plugin.h>

enum {
  PLACER_LINEAR = 0,
  PLACER_PIECEWISE_CONSTANT = 1 /* a row holds until the time of the next */
};

/* Known functions of time, on a grid of their own. Outside that grid they have no value. */
typedef struct placer_covariates {
  size_t size;
  size_t count; /* may be 0 */
  const char* const* names;
  size_t rows;
  const double* times;  /* ascending, in the units of `placer_call.time` */
  const double* values; /* rows x count, all finite */
  uint32_t interpolation;
  /* NaN in a run. A host that tries a model without data gives here the value of every covariate
   * that the table lacks. */
  double stand_in;
} placer_covariates;

/* Each operation names the clouds that it uses. The others may be NULL. */
typedef struct placer_call {
  size_t size;
  placer_block block;
  size_t step; /* from 0 */
  const double* parameters;
  const double* model_parameters; /* proposals: for calls into the model */
  /* Shared by the block and never NULL, but for `control` in a model without one. NaN marks a
   * component that is missing, or not known yet. */
  const double* observation;
  const double* previous_observation;
  const double* control;
  /* Clouds in. */
  const double* previous; /* NULL at step 0, where a transition is the initial distribution */
  const double* state;
  const double* noise; /* independent standard normal */
  /* Clouds out; they overlap no input. `backward` must not use them. */
  double* values;
  double* log_density;
  /* Since 1.1. If `covariates` is NULL the other two are unset, and a step takes a time of 1. A
   * model that a proposal calls gets all three from the host, whatever the proposal passes. */
  double time; /* in the units of the data's time column; for dates, days since 1970 */
  double dt;   /* since the previous step; 0 at step 0 */
  const placer_covariates* covariates;
} placer_call;

/* A vector-Jacobian product. A particle whose incoming adjoints are zero adds exactly zero, even
 * where its own derivative is infinite. */
typedef struct placer_adjoint {
  size_t size;
  /* In: adjoints of the outputs. NULL means zero. */
  const double* values;
  const double* log_density;
  /* Out: added to. NULL means not wanted. */
  double* previous;
  double* state;
  double* parameters;
  double* model_parameters;
  /* Since 1.1. In, for a sampler: the adjoint of the log-probability of its discrete draws, which
   * is that of the particle's log-weight. NULL means zero. */
  const double* score;
} placer_adjoint;

/* `forward` is NULL for an optional operation that the plugin lacks. */
typedef struct placer_operation {
  placer_status (*forward)(const placer_instance* self, const placer_call* call,
                           placer_error* error);
  placer_status (*backward)(const placer_instance* self, const placer_call* call,
                            const placer_adjoint* adjoint, placer_error* error);
} placer_operation;

#endif
