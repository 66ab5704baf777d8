/* The one exported symbol, and the life of an instance. */
#ifndef PLACER_ABI_PLUGIN_H
#define PLACER_ABI_PLUGIN_H

#include <placer/abi/description.h>

/* The value of one setting, already checked against its declaration. */
typedef struct placer_value {
  size_t size;
  const char* name;
  const char* text; /* NULL unless the value is text */
  size_t rank;      /* 0 for one number */
  const size_t* shape;
  const double* numbers; /* by rows; NULL for text, and if there is neither value nor default */
  uint32_t given;        /* the user wrote it */
  uint32_t learned;      /* the host will read this parameter's adjoints; others may be skipped */
  /* Since 1.1; NULL unless `text` names a resampler (PLACER_RESAMPLER_NAME). It has its default
   * settings and this setup's sizes. It and the parameters for its calls outlive the new instance.
   */
  const struct placer_instance* resampler;
  const double* resampler_parameters;
} placer_value;

/* A learnable tensor. Calls get all of an instance's parameters end to end, in this order. */
typedef struct placer_parameter {
  size_t size;
  const char* name; /* of the setting that declares it */
  size_t rank;
  const size_t* shape;
  const double* initial;
} placer_parameter;

typedef struct placer_dimensions {
  size_t state;
  size_t observation;
  size_t control;
} placer_dimensions;

/* A configured plugin. The plugin owns it, and all that it points to, until `destroy`. */
typedef struct placer_instance {
  size_t size;
  void* data;      /* the plugin's own */
  uint64_t traits; /* at these settings */
  size_t parameter_count;
  const placer_parameter* const* parameters;
  /* The function table with a versioned name such as PLACER_MODEL_ID, or NULL if it has none. */
  const void* (*find)(const struct placer_instance* self, const char* id);
  void (*destroy)(const struct placer_instance* self);
} placer_instance;

typedef struct placer_setup {
  size_t size;
  size_t value_count;
  const placer_value* const* values; /* one for each setting, in the order declared */
  /* A model gets those of the data, 0 where unknown, and states its own in its table. Other kinds
   * get the model's. */
  placer_dimensions dimensions;
  size_t steps; /* of the longest series */
  size_t particles;
  size_t learned_count;         /* optimizers: the length of the vector */
  const placer_instance* model; /* proposals; it outlives the new instance */
  const placer_random* random;  /* one lane, for initial values */
} placer_setup;

enum {
  PLACER_CPU_SSE4_2 = 1 << 0,
  PLACER_CPU_AVX = 1 << 1,
  PLACER_CPU_AVX2 = 1 << 2,
  PLACER_CPU_FMA = 1 << 3,
  PLACER_CPU_AVX512F = 1 << 4,
  PLACER_CPU_SVE = 1 << 5
};

/* The features that the compiler may use in this translation unit. */
enum {
  PLACER_CPU_FEATURES = 0
#ifdef __SSE4_2__
  | PLACER_CPU_SSE4_2
#endif
#ifdef __AVX__
  | PLACER_CPU_AVX
#endif
#ifdef __AVX2__
  | PLACER_CPU_AVX2
#endif
#ifdef __FMA__
  | PLACER_CPU_FMA
#endif
#ifdef __AVX512F__
  | PLACER_CPU_AVX512F
#endif
#ifdef __ARM_FEATURE_SVE
  | PLACER_CPU_SVE
#endif
};

/* A plugin exports `const placer_entry placer_plugin`. It is constant data, not a function, so the
 * host reads the ABI version and CPU features before it calls any of the plugin's code. */
typedef struct placer_entry {
  size_t size;
  uint64_t abi_version;
  uint64_t cpu_features;
  placer_status (*describe)(const placer_description** description, placer_error* error);
  placer_status (*create)(const placer_setup* setup, const placer_instance** instance,
                          placer_error* error);
} placer_entry;

#define PLACER_ENTRY_SYMBOL "placer_plugin"
#ifdef __cplusplus
#define PLACER_VISIBLE extern "C" __attribute__((visibility("default")))
#else
#define PLACER_VISIBLE __attribute__((visibility("default")))
#endif

#endif
