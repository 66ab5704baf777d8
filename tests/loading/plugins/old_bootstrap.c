/* The bootstrap proposal in plain C. Built on the first ABI, it passes the model only the fields
 * that it knows. With KEEPS_SIZE it also leaves the host's `size` in its shorter copies. */
#include <placer/abi.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  placer_instance instance;
  placer_proposal table;
  const placer_instance* model;
  placer_operation draw;
} proposal;

static placer_call for_model(const placer_call* given) {
  placer_call call = *given;
#ifndef KEEPS_SIZE
  call.size = sizeof call;
#endif
  call.parameters = given->model_parameters;
  call.model_parameters = NULL;
  return call;
}

static placer_status forward(const placer_instance* self, const placer_call* given,
                             placer_error* error) {
  const proposal* own = self->data;
  const placer_call call = for_model(given);
  return own->draw.forward(own->model, &call, error);
}

static placer_status backward(const placer_instance* self, const placer_call* given,
                              const placer_adjoint* given_adjoint, placer_error* error) {
  const proposal* own = self->data;
  const placer_call call = for_model(given);
  placer_adjoint adjoint = *given_adjoint;
#ifndef KEEPS_SIZE
  adjoint.size = sizeof adjoint;
#endif
  adjoint.parameters = given_adjoint->model_parameters;
  adjoint.model_parameters = NULL;
  return own->draw.backward(own->model, &call, &adjoint, error);
}

static const void* find(const placer_instance* self, const char* id) {
  return strcmp(id, PLACER_PROPOSAL_ID) == 0 ? &((const proposal*)self->data)->table : NULL;
}

static void destroy(const placer_instance* self) { free(self->data); }

static placer_status create(const placer_setup* setup, const placer_instance** instance,
                            placer_error* error) {
  (void)error;
  const placer_model* model = setup->model->find(setup->model, PLACER_MODEL_ID);
  proposal* made = malloc(sizeof *made);
  if (!made) return PLACER_FAILED;
  made->instance =
      (placer_instance){sizeof made->instance, made, PLACER_BOOTSTRAP, 0, NULL, find, destroy};
  made->table = (placer_proposal){
      .size = sizeof made->table, .noise = model->transition_noise, .sample = {forward, backward}};
  made->model = setup->model;
  made->draw = model->transition_sample;
  *instance = &made->instance;
  return PLACER_OK;
}

static placer_status describe(const placer_description** result, placer_error* error) {
  (void)error;
  static const placer_description description = {.size = sizeof description,
                                                 .name = "old_bootstrap",
                                                 .version = "1",
                                                 .summary = "Draws from the model's transition",
                                                 .kind = PLACER_PROPOSAL,
                                                 .gradient = PLACER_GRADIENT_PATHWISE,
                                                 .traits = PLACER_BOOTSTRAP};
  *result = &description;
  return PLACER_OK;
}

PLACER_VISIBLE const placer_entry placer_plugin = {sizeof(placer_entry), PLACER_ABI_VERSION,
                                                   PLACER_CPU_FEATURES, describe, create};
