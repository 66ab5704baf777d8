/* Resamplers that promise little, so that only the shape of their clouds and their filters can show
 * a fault. The default form is Gumbel-softmax resampling. */
#include "methods.h"
#include "selection.h"

static const placer_setting* const settings[] = {TEXT_OPTION("fault", "none"),
                                                 TEXT_OPTION("form", "softmax"),
                                                 PARAMETER("temperature", 0.2, 0, INFINITY)};
static const placer_description about = {sizeof about,         "moving", "1",
                                         "A specimen",         "",       PLACER_RESAMPLER,
                                         PLACER_GRADIENT_NONE, 0,        SETTINGS(settings)};

static double effective_share(const Job* job) {
  double squares = 0;
  for (size_t i = 0; i < job->count; ++i) squares += job->w[i] * job->w[i];
  return 1 / (squares * job->count);
}

static void resample(const Job* job) {
  const placer_instance* self = job->self;
  if (has_form(self, "softmax")) {
    gumbel_softmax(job);
  } else if (has_form(self, "normal")) {
    normal_fit(job);
  } else if (has_form(self, "metropolis")) {
    metropolis(job);
  } else if (has_form(self, "transport")) {
    transport(job);
  } else if (has_form(self, "idle") || (has_form(self, "adaptive") && effective_share(job) > 0.3)) {
    memcpy(job->y, job->x, job->count * job->width * sizeof(double));
    memcpy(job->v, job->w, job->count * sizeof(double));
  } else {
    if (has_form(self, "sorted") || has_form(self, "by_distance"))
      sort_cloud(job, has_form(self, "by_distance"));
    tempered_copies(job, has_form(self, "tempered") ? 0.5 : 1);
    if (has_form(self, "kernel")) add_kernel_noise(job, 0);
    if (has_form(self, "fixed_kernel")) add_kernel_noise(job, 2);
  }
}

static void misread_weights(const Job* job) {
  const placer_instance* self = job->self;
  for (size_t i = 0; i < job->count; ++i) {
    if (is(self, "ignores_weights")) job->w[i] = 1;
    if (is(self, "squares_weights")) job->w[i] *= job->w[i];
    if (is(self, "root_of_weights")) job->w[i] = sqrt(job->w[i]);
    if (is(self, "ignores_few_weights") && job->count < 8) job->w[i] = 1;
    if (is(self, "overlooks_last") && i > 0 && i + 1 == job->count) job->w[i] = 0;
    if (is(self, "tires") && job->call->step > 10) job->w[i] = 1;
    if (is(self, "drops_small_weights") && job->w[i] * job->count < 0.25) job->w[i] = 0;
  }
  scale_to_one(job->w, job->count);
}

static int leaves_zero(const Job* job, size_t j, size_t k) {
  const placer_instance* self = job->self;
  const size_t count = job->count;
  return (is(self, "last_at_origin") && j + 1 == count) ||
         (is(self, "middle_at_origin") && j == 17) ||
         (is(self, "remainder_at_origin") && count > 256 && j >= count / 256 * 256) ||
         (is(self, "lane_at_origin") && job->lane == 5 && j == 0) ||
         (is(self, "third_at_origin") && k == 2 && j == 1) ||
         (is(self, "dead_at_origin") && job->w[j] == 0);
}

/* One coordinate of the new cloud. */
static void misplace(const Job* job, size_t k) {
  const placer_instance* self = job->self;
  const size_t width = job->width;
  const double mean = old_mean(job, k), deviation = sqrt(old_covariance(job, k, k));
  const double shared_noise = draw_one(job, PLACER_NORMAL, 1000 + k);
  for (size_t j = 0; j < job->count; ++j) {
    double* y = job->y + j * width + k;
    if (leaves_zero(job, j, k)) *y = 0;
    if (is(self, "shrinks_to_origin")) *y *= 0.98;
    if (is(self, "leaks_to_origin")) *y -= fmax(-1, fmin(0.0005 * *y, 1));
    if (is(self, "clamps")) *y = fmax(-100, fmin(*y, 100));
    if (is(self, "clamps_distance")) *y = mean + fmax(-10, fmin(*y - mean, 10));
    if (is(self, "stays_standardised")) *y = mean + (*y - mean) / (deviation + 1e-9);
    if (is(self, "one_entry_mixed_up") && j == 2 && k == 1) *y = y[-1];
    if (is(self, "first_stays") && j == 0) *y = job->x[k];
    if (is(self, "last_copies_first") && j + 1 == job->count) *y = job->x[k];
    if (is(self, "second_coordinate_stays") && k == 1) *y = job->x[j * width + k];
    if (is(self, "collapses")) *y = mean + 0.5 * (*y - mean);
    if (is(self, "inflates")) *y = mean + 1.6 * (*y - mean);
    if (is(self, "second_inflates") && k == 1) *y = mean + 2 * (*y - mean);
    if (is(self, "drifts")) *y += 0.15 * deviation;
    if (is(self, "shares_noise")) *y += 1.5 * deviation * shared_noise;
    if (is(self, "late_nan") && job->call->step == 20) *y = NAN;
  }
}

static void swap_deviations(const Job* job) {
  const double gap = old_mean(job, 1) - old_mean(job, 0);
  for (double* y = job->y; y < job->y + job->count * job->width; y += job->width) {
    swap(y, y + 1);
    y[0] -= gap;
    y[1] += gap;
  }
}

static void misweigh(const Job* job) {
  const placer_instance* self = job->self;
  for (size_t j = 0; j < job->count; ++j) {
    if (is(self, "keeps_weights")) job->v[j] = job->w[j];
    if (is(self, "keeps_reversed_weights")) job->v[j] = job->w[job->count - 1 - j];
    if (is(self, "one_too_many")) job->v[j] = 1.0 / (job->count + 1);
    if (is(self, "slightly_heavy")) job->v[j] *= 1.05;
    if (is(self, "forgets_correction")) job->v[j] = 1.0 / job->count;
  }
}

static placer_status forward(const placer_instance* self, const placer_resample_call* call,
                             placer_error* error) {
  (void)error;
  if (is(self, "late_crash") && call->step == 20) meet_accident("crash");
  const size_t count = call->block.particles, width = call->dimension, size = count * width;
  for (size_t lane = 0; lane < call->block.lanes; ++lane) {
    if (!(call->active >> lane & 1)) continue;
    double* memory = calloc(2 * size + 5 * count, sizeof(double));
    double* rows = memory + 2 * size;
    const Job job = {self,   call, lane,          count,        width,
                     memory, rows, memory + size, rows + count, rows + 2 * count};
    for (size_t i = 0; i < count; ++i) {
      job.w[i] = call->weights[at(call, 0, i, lane)];
      job.v[i] = 1.0 / count;
      for (size_t k = 0; k < width; ++k)
        job.x[i * width + k] = call->positions[at(call, k, i, lane)];
    }
    misread_weights(&job);
    resample(&job);
    for (size_t k = 0; k < width && !is(self, "none"); ++k) misplace(&job, k);
    if (is(self, "swaps_deviations") && width > 1) swap_deviations(&job);
    misweigh(&job);
    for (size_t j = 0; j < count; ++j) {
      call->new_log_weights[at(call, 0, j, lane)] = log(job.v[j]);
      for (size_t k = 0; k < width; ++k)
        call->new_positions[at(call, k, j, lane)] = job.y[j * width + k];
    }
    free(memory);
  }
  return PLACER_OK;
}

static void configure(Specimen* self, const placer_setup* setup) {
  (void)setup;
  static const placer_resampler table = {sizeof table, ancestor_bytes, forward, NULL, NULL};
  offer(self, PLACER_RESAMPLER_ID, &table);
  placer_instance* instance = &self->instance;
  if (has_form(instance, "unbiased") || has_form(instance, "by_distance"))
    instance->traits = PLACER_UNBIASED;
  if (has_form(instance, "transport")) instance->traits = PLACER_DETERMINISTIC;
}
