#pragma once

#include <cstddef>

namespace placer::host {

// Drift is the one symptom that takes a pass over the cloud, so `usual` measures it only in the
// first block of a batch.
enum class Watching { none, usual, close };

// What one filter went through. These are measurements; framework/health judges them.
struct Symptoms {
  // The largest value of something, and where it was.
  struct Peak {
    double value = 0;
    std::size_t series = 0;
    std::size_t step = 0;

    void raise_to(const Peak& other) {
      if (other.value > value) *this = other;
    }
  };

  std::size_t steps = 0;
  std::size_t collapsed_steps = 0;  // with an effective sample size below `collapsed_size`
  // Roughly the variance of the log-likelihood estimate, as far as single steps show it.
  double variance = 0;
  // By how many nats the heaviest particle leads all the others together.
  Peak lead;
  // How far the resampler, and not the model, has carried the posterior in a row of steps, in
  // widths of the cloud that it started from.
  Peak drift;
  // Resamplings of a cloud whose weights had built up over several steps.
  std::size_t late_resamplings = 0;

  // Takes in the same filter's symptoms on another series.
  void add(const Symptoms& other);
};

// The effective sample size below which the weights of a step count as collapsed.
double collapsed_size(std::size_t particles);

}  // namespace placer::host
