/* Honest ways to resample one cloud, most of them biased. The specimen `moving` offers them as its
 * forms. The faults that are here lie within a method; moving.c has those that suit any. */
#ifndef SPECIMEN_METHODS_H
#define SPECIMEN_METHODS_H

#include "specimen.h"

/* Coordinate k of particle i is at [i * width + k]. */
typedef struct Job {
  const placer_instance* self;
  const placer_resample_call* call;
  size_t lane, count, width;
  double *x, *w; /* the old cloud */
  double *y, *v; /* the new one; it starts as zeros with equal weights */
  double* spare; /* 3 * count numbers */
} Job;

static inline void draw(const Job* job, uint32_t distribution, size_t first, size_t count,
                        double* out) {
  job->call->random->draw(job->call->random, distribution, 0, job->lane, first, count, out);
}

static inline double draw_one(const Job* job, uint32_t distribution, size_t index) {
  double number = 0;
  draw(job, distribution, index, 1, &number);
  return number;
}

static inline double old_mean(const Job* job, size_t k) {
  double sum = 0;
  for (size_t i = 0; i < job->count; ++i) sum += job->w[i] * job->x[i * job->width + k];
  return sum;
}

static inline double old_covariance(const Job* job, size_t k, size_t l) {
  const double mean_k = old_mean(job, k), mean_l = old_mean(job, l);
  double sum = 0;
  for (size_t i = 0; i < job->count; ++i)
    sum +=
        job->w[i] * (job->x[i * job->width + k] - mean_k) * (job->x[i * job->width + l] - mean_l);
  return sum;
}

static inline void scale_to_one(double* weights, size_t count) {
  double sum = 0;
  for (size_t i = 0; i < count; ++i) sum += weights[i];
  for (size_t i = 0; i < count; ++i) weights[i] /= sum;
}

/* Turns logarithms into shares of their sum, and returns the sum's logarithm. */
static inline double softmax(double* logits, size_t count) {
  double peak = -INFINITY, sum = 0;
  for (size_t i = 0; i < count; ++i) peak = fmax(peak, logits[i]);
  for (size_t i = 0; i < count; ++i) sum += logits[i] = exp(logits[i] - peak);
  for (size_t i = 0; i < count; ++i) logits[i] /= sum;
  return peak + log(sum);
}

static inline void copy_particle(const Job* job, size_t to, size_t from) {
  memcpy(job->y + to * job->width, job->x + from * job->width, job->width * sizeof(double));
}

static inline double mixture(const Job* job, const double* shares, size_t k) {
  double sum = 0;
  for (size_t i = 0; i < job->count; ++i) sum += shares[i] * job->x[i * job->width + k];
  return sum;
}

static inline void gumbel_softmax(const Job* job) {
  const size_t count = job->count;
  const int apart = is(job->self, "draws_each_coordinate");
  const double temperature = job->call->parameters[0];
  double *shares = job->spare, *logits = job->spare + count;
  for (size_t i = 0; i < count; ++i)
    logits[i] = is(job->self, "weights_as_logits") ? job->w[i] : log(job->w[i]);
  for (size_t j = 0; j < count; ++j) {
    const size_t row = is(job->self, "two_draws") ? j % 2 : j;
    for (size_t k = 0; k < job->width; ++k) {
      if (k == 0 || apart) {
        draw(job, PLACER_UNIFORM, (row + k * count) * count, count, shares);
        for (size_t i = 0; i < count; ++i)
          shares[i] = (logits[i] - log(-log(fmax(shares[i], 1e-300)))) / temperature;
        softmax(shares, count);
      }
      job->y[j * job->width + k] = mixture(job, shares, k);
    }
  }
}

/* Systematic draws from q = w^power; the copies get the weights w / (N q). */
static inline void tempered_copies(const Job* job, double power) {
  const size_t count = job->count;
  double* chances = job->spare;
  size_t last = 0;
  for (size_t i = 0; i < count; ++i) {
    chances[i] = pow(job->w[i], power);
    if (chances[i] > 0) last = i;
  }
  scale_to_one(chances, count);
  const double offset = draw_one(job, PLACER_UNIFORM, 0);
  double sum = chances[0];
  for (size_t i = 0, j = 0; j < count; ++j) {
    while (i < last && sum <= (j + offset) / count) sum += chances[++i];
    copy_particle(job, j, is(job->self, "index_off_by_one") && i > 0 ? i - 1 : i);
    job->v[j] = job->w[i] / (count * chances[i]);
    if (is(job->self, "carries_weights")) job->v[j] = job->w[i];
  }
  if (is(job->self, "carries_weights")) scale_to_one(job->v, count);
}

static inline void swap(double* a, double* b) {
  const double kept = *a;
  *a = *b;
  *b = kept;
}

/* By the first coordinate, or by its distance from the origin. */
static inline void sort_cloud(const Job* job, int by_distance) {
  for (size_t next = 1; next < job->count; ++next) {
    for (size_t i = next; i > 0; --i) {
      double *left = job->x + (i - 1) * job->width, *right = left + job->width;
      if (by_distance ? fabs(*left) <= fabs(*right) : *left <= *right) break;
      for (size_t k = 0; k < job->width; ++k) swap(left + k, right + k);
      if (!is(job->self, "unsorted_weights")) swap(job->w + i - 1, job->w + i);
    }
  }
}

/* Silverman's bandwidth, unless one is given in the state's units. */
static inline void add_kernel_noise(const Job* job, double given) {
  const double relative = pow(4.0 / (job->count * (job->width + 2)), 1.0 / (job->width + 4));
  for (size_t k = 0; k < job->width; ++k) {
    double spread = sqrt(old_covariance(job, k, k));
    if (is(job->self, "variance_for_deviation")) spread *= spread;
    /* Bounded, so that no particle strays far and only the spread shows it. */
    if (is(job->self, "uncentred_spread"))
      spread = fmin(hypot(spread, old_mean(job, k)), 5 * spread);
    for (size_t j = k; j < job->count * job->width; j += job->width)
      job->y[j] += (given > 0 ? given : relative * spread) * draw_one(job, PLACER_NORMAL, j);
  }
}

/* Draws from the normal law with the cloud's mean and covariance. */
static inline void normal_fit(const Job* job) {
  const size_t width = job->width;
  double* factor = calloc(width * width, sizeof(double));
  for (size_t k = 0; k < width; ++k) {
    for (size_t l = 0; l <= k; ++l) {
      double rest = old_covariance(job, k, l) * (k == l ? 1 + 1e-8 : 1);
      for (size_t m = 0; m < l; ++m) rest -= factor[k * width + m] * factor[l * width + m];
      const double pivot = factor[l * width + l];
      factor[k * width + l] = k == l ? sqrt(fmax(rest, 0)) : pivot > 0 ? rest / pivot : 0;
    }
  }
  const int transposed = is(job->self, "transposed_factor");
  for (size_t k = 0; k < width; ++k) {
    const double mean = old_mean(job, k);
    for (size_t j = 0; j < job->count; ++j) {
      job->y[j * width + k] = mean;
      for (size_t l = 0; l < width; ++l) {
        job->y[j * width + k] += factor[transposed ? l * width + k : k * width + l] *
                                 draw_one(job, PLACER_NORMAL, j * width + l);
      }
    }
  }
  free(factor);
}

/* A short chain from each particle (Murray, Lee and Jacob 2016). */
static inline void metropolis(const Job* job) {
  enum { moves = 12 };
  for (size_t j = 0; j < job->count; ++j) {
    double uniforms[2 * moves];
    draw(job, PLACER_UNIFORM, j * 2 * moves, (size_t)2 * moves, uniforms);
    size_t here = j;
    for (size_t move = 0; move < moves; ++move) {
      const size_t there = (size_t)fmin(uniforms[2 * move] * job->count, job->count - 1);
      if (uniforms[2 * move + 1] * job->w[here] < job->w[there]) here = there;
    }
    copy_particle(job, j, here);
  }
}

static inline double squared_distance(const Job* job, size_t i, size_t j) {
  double sum = 0;
  for (size_t k = 0; k < job->width; ++k) {
    const double gap = job->x[i * job->width + k] - job->x[j * job->width + k];
    sum += gap * gap;
  }
  return sum;
}

/* Sinkhorn's iteration, a fixed number of times, with a regularisation in the state's units. */
static inline void transport(const Job* job) {
  const size_t count = job->count;
  const double epsilon = job->call->parameters[0];
  double *shares = job->spare, *rows = shares + count, *columns = rows + count;
  for (size_t j = 0; j < count; ++j) columns[j] = 0;
  for (size_t round = 0; round < 20; ++round) {
    for (size_t i = 0; i < count; ++i) {
      for (size_t j = 0; j < count; ++j)
        shares[j] = columns[j] - squared_distance(job, i, j) / epsilon;
      rows[i] = log(job->w[i]) - softmax(shares, count);
    }
    for (size_t j = 0; j < count; ++j) {
      for (size_t i = 0; i < count; ++i)
        shares[i] = rows[i] - squared_distance(job, i, j) / epsilon;
      columns[j] = -log(count) - softmax(shares, count);
      for (size_t k = 0; k < job->width; ++k) job->y[j * job->width + k] = mixture(job, shares, k);
    }
  }
}

#endif
