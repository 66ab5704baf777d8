/* What a plugin says about itself. Validation, `placer plugins` and `placer check` work from this.
 * All of it lasts as long as the library is loaded. */
#ifndef PLACER_ABI_DESCRIPTION_H
#define PLACER_ABI_DESCRIPTION_H

#include <placer/abi/base.h>

enum { PLACER_MODEL = 1, PLACER_PROPOSAL = 2, PLACER_RESAMPLER = 3, PLACER_OPTIMIZER = 4 };

/* What `backward` computes. */
enum {
  PLACER_GRADIENT_NONE = 0,
  PLACER_GRADIENT_PATHWISE = 1, /* the derivative of `forward` at fixed random numbers */
  PLACER_GRADIENT_SURROGATE = 2 /* on average, the derivative of weighted expectations */
};

/* Promises, which `placer check` tests and the host relies on. */
enum {
  PLACER_UNBIASED = 1 << 0, /* keeps the likelihood estimate unbiased */
  /* Resamplers */
  PLACER_ANCESTORS = 1 << 1,     /* new particles are copies, and `ancestors` names the originals */
  PLACER_EQUAL_WEIGHTS = 1 << 2, /* new log-weights are -log N in value */
  PLACER_SELF_NORMALISED = 1 << 3, /* see the rule for the increment in resampler.h */
  PLACER_DETERMINISTIC = 1 << 4,   /* draws no random numbers */
  PLACER_KEEPS_MEAN = 1 << 5,      /* the weighted mean, in every call */
  PLACER_KEEPS_COVARIANCE = 1 << 6,
  PLACER_CONTINUOUS = 1 << 7, /* the output is continuous in the weights */
  /* Proposals */
  PLACER_BOOTSTRAP = 1 << 8, /* is the model's transition, so the two densities cancel */
  /* Optimizers */
  PLACER_FIXED_RANDOM_NUMBERS = 1 << 9, /* needs the same objective in every epoch */
  /* Resamplers with a surrogate gradient: its part through the weights has a factor in [0, 1] */
  PLACER_DISCOUNTED_GRADIENT = 1 << 10
};

/* What a setting accepts: one of these, or several joined with `|`. */
enum {
  PLACER_NUMBER = 1 << 0,
  PLACER_INTEGER = 1 << 1,
  PLACER_BOOLEAN = 1 << 2, /* passed as 0 or 1 */
  PLACER_TEXT = 1 << 3,
  PLACER_ARRAY = 1 << 4, /* of numbers, or of integers with PLACER_INTEGER; any rank */
  /* Since 1.1, with PLACER_TEXT: a text that is not among `choices` names a resampler, which the
   * host creates and passes in placer_value. A default text must be among `choices`. */
  PLACER_RESAMPLER_NAME = 1 << 5
};

enum {
  PLACER_OPTION = 0,  /* fixed for a run; within [lower, upper] */
  PLACER_BOUNDED = 1, /* learnable; within (lower, upper), either of which may be infinite */
  /* Learnable. The user writes a symmetric matrix, and so do `placer_value` and
   * `placer_parameter`. Calls get its lower Cholesky factor, by rows with zeros above the diagonal,
   * and give adjoints for the factor. It is positive definite if learned, else semi-definite. */
  PLACER_COVARIANCE = 2
};

typedef struct placer_setting {
  size_t size;
  const char* name;
  const char* help;
  uint32_t types;
  uint32_t domain;
  double lower;
  double upper;
  const char* choices; /* the texts allowed, separated by '|'; NULL allows any */
  /* The default is `default_text` unless that is NULL, else `default_number` unless that is NaN.
   * With neither, the plugin works one out, as `help` explains. */
  const char* default_text;
  double default_number;
  const char* shape; /* of a parameter, in words such as "steps x state"; NULL for one number */
} placer_setting;

typedef struct placer_description {
  size_t size;
  const char* name;
  const char* version;
  const char* summary;
  const char* citation; /* may be empty */
  uint32_t kind;
  uint32_t gradient;
  uint64_t traits;              /* at the default settings */
  size_t min_dimension;         /* of the state */
  size_t max_dimension;         /* 0: no limit */
  const char* dimension_advice; /* shown when a dimension is refused; may be empty */
  size_t setting_count;
  const placer_setting* const* settings;
} placer_description;

#endif
