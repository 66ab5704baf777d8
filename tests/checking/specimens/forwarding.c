/* A bootstrap proposal that calls the model. In the form "release_1" it knows of neither time nor
 * score, and cuts both from what it passes on. */
#include "specimen.h"

static const placer_setting* const settings[] = {TEXT_OPTION("fault", "none"),
                                                 TEXT_OPTION("form", "plain")};
static const placer_description about = {sizeof about,
                                         "forwarding",
                                         "1",
                                         "A specimen",
                                         "",
                                         PLACER_PROPOSAL,
                                         PLACER_GRADIENT_PATHWISE,
                                         PLACER_UNBIASED | PLACER_BOOTSTRAP,
                                         SETTINGS(settings)};

static const placer_model* model_table(const placer_instance* model) {
  return model->find(model, PLACER_MODEL_ID);
}

static placer_call for_model(const placer_instance* self, const placer_call* call) {
  placer_call passed = *call;
  passed.parameters = call->model_parameters;
  passed.model_parameters = NULL;
  if (has_form(self, "release_1")) passed.size = offsetof(placer_call, time);
  return passed;
}

static placer_status forward(const placer_instance* self, const placer_call* call,
                             placer_error* error) {
  const placer_instance* model = specimen(self)->linked;
  const placer_call passed = for_model(self, call);
  return model_table(model)->transition_sample.forward(model, &passed, error);
}

static placer_status backward(const placer_instance* self, const placer_call* call,
                              const placer_adjoint* adjoint, placer_error* error) {
  const placer_instance* model = specimen(self)->linked;
  const placer_call passed = for_model(self, call);
  placer_adjoint handed = *adjoint;
  handed.parameters = adjoint->model_parameters;
  handed.model_parameters = NULL;
  if (has_form(self, "release_1")) handed.size = offsetof(placer_adjoint, score);
  if (is(self, "loses_score")) handed.score = NULL;
  return model_table(model)->transition_sample.backward(model, &passed, &handed, error);
}

static void configure(Specimen* self, const placer_setup* setup) {
  self->linked = setup->model;
  self->proposal = (placer_proposal){.size = sizeof(placer_proposal),
                                     .noise = model_table(setup->model)->transition_noise,
                                     .sample = {forward, backward},
                                     .passes_score = 1};
  if (has_form(&self->instance, "release_1"))
    self->proposal.size = offsetof(placer_proposal, passes_score);
  offer(self, PLACER_PROPOSAL_ID, &self->proposal);
}
