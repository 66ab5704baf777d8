/* A state-space model: x_t ~ f(. | x_{t-1}) and y_t ~ g(. | x_t). */
#ifndef PLACER_ABI_MODEL_H
#define PLACER_ABI_MODEL_H

#include <placer/abi/operation.h>

#define PLACER_MODEL_ID "placer.model/1"
typedef struct placer_model {
  size_t size;
  placer_dimensions dimensions;
  size_t transition_noise; /* rows of noise */
  size_t observation_noise;
  placer_operation transition_sample;  /* previous, noise -> values */
  placer_operation transition_density; /* previous, state -> log_density; optional */
  placer_operation observation_sample; /* state, noise -> values; the host calls only `forward` */
  /* state -> log_density, of the components of `observation` that are not missing */
  placer_operation observation_density;
} placer_model;

enum {
  PLACER_CONSTANT_TRANSITION_FACTOR = 1 << 0, /* the same for every previous state */
  PLACER_CONSTANT_OBSERVATION_FACTOR = 1 << 1,
  PLACER_LINEAR_OBSERVATION = 1 << 2 /* the observation's mean is affine in the state */
};

/* Optional, as is each operation in it. A factor is the lower Cholesky factor of the covariance,
 * one row of the cloud for each of its entries. */
#define PLACER_MOMENTS_ID "placer.moments/1"
typedef struct placer_moments {
  size_t size;
  uint64_t structure;
  placer_operation transition_mean;    /* previous -> values */
  placer_operation transition_factor;  /* previous -> values */
  placer_operation observation_mean;   /* state -> values */
  placer_operation observation_factor; /* state -> values */
} placer_moments;

enum {
  PLACER_ANGLE = 1 << 0,        /* in radians; values that differ by whole turns mean the same */
  PLACER_DISCRETE = 1 << 1,     /* a value between two that it takes means nothing */
  PLACER_NOT_DISCRETE = 1 << 2, /* even if it is seen to take only whole numbers */
  PLACER_NON_NEGATIVE = 1 << 3
};

/* One coordinate of the state, or one component of the observation. */
typedef struct placer_coordinate {
  size_t size;
  uint64_t properties; /* a reader ignores those that it does not know */
  const char* name;    /* may be NULL */
} placer_coordinate;

/* Optional: what the numbers mean. Each list has an entry for every coordinate. A list or an entry
 * that is NULL stands for plain real numbers, as does a model without the table. */
#define PLACER_COORDINATES_ID "placer.coordinates/1"
typedef struct placer_coordinates {
  size_t size;
  const placer_coordinate* const* state;
  const placer_coordinate* const* observation;
} placer_coordinates;

/* A model that reads a call's time or covariates, or an adjoint's score, must offer this table. Its
 * functions must then reach their own data through `self->data` alone, since `self` may be a copy.
 */
#define PLACER_TIMING_ID "placer.timing/1"
typedef struct placer_timing {
  size_t size;
  double typical_dt;      /* for trials without data */
  size_t covariate_count; /* those that it says it needs */
  const char* const* covariate_names;
  const double* typical_covariates;
} placer_timing;

typedef struct placer_series {
  size_t size;
  size_t steps;
  const double* observations; /* steps x observation, NaN where missing */
  const double* controls;     /* steps x control */
  /* Since 1.1, and as in placer_call. Both may be NULL. */
  const double* times;
  const placer_covariates* covariates;
} placer_series;

/* Optional: the log-likelihood without Monte Carlo error. */
#define PLACER_EXACT_ID "placer.exact_likelihood/1"
typedef struct placer_exact {
  size_t size;
  /* Overwrites `gradient`, one number for each of `parameters`, unless it is NULL. A result of NaN
   * says that the method cannot reach its accuracy at these parameters. */
  placer_status (*log_likelihood)(const placer_instance* self, const placer_series* series,
                                  const double* parameters, double* result, double* gradient,
                                  placer_error* error);
} placer_exact;

#endif
