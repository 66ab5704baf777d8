/* Systematic resampling at a fixed offset, in plain C on the bare ABI. */
#include <math.h>
#include <placer/abi.h>
#include <stdlib.h>
#include <string.h>

#ifndef PLAIN_C_NAME
#define PLAIN_C_NAME "plain_c"
#endif

#ifdef PLAIN_C_RANDOM /* the offset is a uniform number instead */
enum { TRAITS = PLACER_ANCESTORS | PLACER_EQUAL_WEIGHTS | PLACER_UNBIASED };
#else
enum { TRAITS = PLACER_ANCESTORS | PLACER_EQUAL_WEIGHTS | PLACER_DETERMINISTIC };
#endif

typedef struct {
  placer_instance instance;
  double offset;
} resampler;

static size_t workspace_size(const placer_instance* self, const placer_block* block) {
  (void)self, (void)block;
  return 0;
}

static placer_status forward(const placer_instance* self, const placer_resample_call* call,
                             placer_error* error) {
  (void)error;
  const size_t count = call->block.particles, lanes = call->block.lanes;
  for (size_t lane = 0; lane < lanes; ++lane) {
    double offset = ((const resampler*)self->data)->offset;
#ifdef PLAIN_C_RANDOM
    call->random->draw(call->random, PLACER_UNIFORM, 0, lane, 0, 1, &offset);
#endif
    /* Round-off must not carry the search past the last particle that has weight. */
    size_t last = count - 1;
    while (last > 0 && call->weights[last * lanes + lane] == 0) --last;
    size_t ancestor = 0;
    double mass = call->weights[lane];
    for (size_t i = 0; i < count; ++i) {
      while (ancestor < last && mass <= ((double)i + offset) / (double)count) {
        mass += call->weights[++ancestor * lanes + lane];
      }
      call->ancestors[i * lanes + lane] = (uint32_t)ancestor;
      call->new_log_weights[i * lanes + lane] = -log((double)count);
      for (size_t k = 0; k < call->dimension; ++k) {
        const size_t row = k * call->block.stride + lane;
        call->new_positions[row + i * lanes] = call->positions[row + ancestor * lanes];
      }
    }
  }
  return PLACER_OK;
}

static placer_status backward(const placer_instance* self, const placer_resample_call* call,
                              const placer_resample_adjoint* adjoint, placer_error* error) {
  (void)self, (void)error;
  const size_t lanes = call->block.lanes;
  for (size_t k = 0; k < call->dimension; ++k) {
    const size_t row = k * call->block.stride;
    for (size_t at = 0; at < call->block.particles * lanes; ++at) {
      adjoint->positions[row + call->ancestors[at] * lanes + at % lanes] +=
          adjoint->new_positions[row + at];
    }
  }
  return PLACER_OK;
}

static const void* find(const placer_instance* self, const char* id) {
  (void)self;
  static const placer_resampler table = {sizeof table, workspace_size, forward, backward, NULL};
  return strcmp(id, PLACER_RESAMPLER_ID) == 0 ? &table : NULL;
}

static void destroy(const placer_instance* self) { free(self->data); }

static placer_status create(const placer_setup* setup, const placer_instance** instance,
                            placer_error* error) {
  (void)error;
  resampler* made = malloc(sizeof *made);
  if (!made) return PLACER_FAILED;
  made->instance = (placer_instance){sizeof made->instance, made, TRAITS, 0, NULL, find, destroy};
  made->offset = setup->values[0]->numbers[0];
  *instance = &made->instance;
  return PLACER_OK;
}

static placer_status describe(const placer_description** result, placer_error* error) {
  (void)error;
  static const placer_setting offset = {.size = sizeof offset,
                                        .name = "offset",
                                        .help = "Where in each stratum the cdf is inverted",
                                        .types = PLACER_NUMBER,
                                        .upper = 1,
                                        .default_number = 0.5};
  static const placer_setting* const settings[] = {&offset};
  static const placer_description description = {
      .size = sizeof description,
      .name = PLAIN_C_NAME,
      .version = "1",
      .summary = "Systematic resampling at a fixed offset",
      .kind = PLACER_RESAMPLER,
      .gradient = PLACER_GRADIENT_PATHWISE,
      .traits = TRAITS,
      .setting_count = 1,
      .settings = settings};
  *result = &description;
  return PLACER_OK;
}

PLACER_VISIBLE const placer_entry placer_plugin = {sizeof(placer_entry), PLACER_ABI_VERSION,
                                                   PLACER_CPU_FEATURES, describe, create};
