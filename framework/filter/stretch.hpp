#pragma once

#include "framework/filter/engine.hpp"

namespace placer::host {

// A cloud's moves over a few steps at fixed noise, without weights or resampling: what the host
// tries a model on. `parameters` are the filter's; for moves by the model, its own are enough.
//
// A cloud has `lanes` lanes and no padding. Particles i and twin(i) start from the same state.
class Stretch {
 public:
  static constexpr std::size_t lanes = PLACER_PADDING;
  static std::size_t twin(std::size_t particle) { return particle ^ lanes; }

  enum class By { model, proposal };
  struct Course {
    By by;
    std::size_t first_step, steps;
    std::size_t particles;  // a multiple of 2 * lanes
  };
  // Adjoints, or null: of the last cloud, and at every step of the log-probability of the discrete
  // draws and of the transition's log-density.
  struct Seeds {
    const double* end = nullptr;
    const double* score = nullptr;
    const double* density = nullptr;
  };

  // `start` is a cloud of the same size, or null at step 0. The series must outlive the stretch.
  Stretch(const Filter::Engine& engine, const Series& series, const Course& course,
          const double* start, const RandomKey& key);

  // The same moves of one particle, in every lane.
  Stretch only(std::size_t particle) const;

  const Course& course() const { return course_; }
  std::size_t stride() const { return block_.stride; }
  Buffer blank_cloud() const { return Buffer(dimension_ * block_.stride); }

  // The last cloud.
  Buffer run(std::span<const double> parameters) const;
  // The gradient of each lane: lanes x parameters.
  Tensor pull_back(std::span<const double> parameters, const Seeds& seeds) const;

 private:
  Stretch(const Filter::Engine& engine, const Series& series, const Course& course);

  const Operation& sampler() const;
  // Of the step `taken` steps after the first; `clouds` holds the results of those before it.
  placer_call call_at(std::size_t taken, const double* parameters,
                      const std::vector<Buffer>& clouds) const;
  placer_call sampler_call(placer_call call, std::size_t taken) const;
  std::vector<Buffer> clouds(const double* parameters, std::size_t steps) const;

  const Filter::Engine& engine_;
  const Series& series_;
  StepData data_;
  Course course_;
  placer_block block_;
  std::size_t dimension_, noise_rows_;
  Buffer start_, noise_;
};

}  // namespace placer::host
