#include "framework/filter/stretch.hpp"

#include <algorithm>

#include "framework/filter/layout.hpp"

namespace placer::host {

Stretch::Stretch(const Filter::Engine& engine, const Series& series, const Course& course)
    : engine_(engine),
      series_(series),
      data_(engine.model_part, engine.model.table.dimensions, series),
      course_(course),
      block_(make_block(course.particles / lanes, lanes)),
      dimension_(engine.model.table.dimensions.state),
      noise_rows_(course.by == By::model ? engine.model.table.transition_noise
                                         : engine.proposal.noise),
      start_(blank_cloud()),
      noise_(course.steps * noise_rows_ * block_.stride) {}

Stretch::Stretch(const Filter::Engine& engine, const Series& series, const Course& course,
                 const double* start, const RandomKey& key)
    : Stretch(engine, series, course) {
  for (std::size_t k = 0; start != nullptr && k < dimension_; ++k) {
    for (std::size_t i = 0; i < course.particles; ++i) {
      start_.data()[k * stride() + i] = start[k * stride() + std::min(i, twin(i))];
    }
  }
  for (std::size_t taken = 0; taken < course.steps; ++taken) {
    const RandomSource random(key, Purpose::probing, course.first_step + taken);
    for (std::size_t row = 0; row < noise_rows_; ++row) {
      random.draw(PLACER_NORMAL, 0, row * course.particles, course.particles,
                  noise_.data() + (taken * noise_rows_ + row) * stride());
    }
  }
}

Stretch Stretch::only(std::size_t particle) const {
  Stretch one(engine_, series_, {course_.by, course_.first_step, course_.steps, lanes});
  const auto repeat = [&](const Buffer& from, const Buffer& to, std::size_t rows) {
    for (std::size_t row = 0; row < rows; ++row) {
      std::fill_n(to.data() + row * one.stride(), lanes, from.data()[row * stride() + particle]);
    }
  };
  repeat(start_, one.start_, dimension_);
  repeat(noise_, one.noise_, course_.steps * noise_rows_);
  return one;
}

const Operation& Stretch::sampler() const {
  return course_.by == By::model ? engine_.model.transition_sample : engine_.propose;
}

placer_call Stretch::call_at(std::size_t taken, const double* parameters,
                             const std::vector<Buffer>& clouds) const {
  placer_call call = data_.call(block_, course_.first_step + taken, parameters);
  if (call.step != 0) call.previous = taken == 0 ? start_.data() : clouds[taken - 1].data();
  return call;
}

placer_call Stretch::sampler_call(placer_call call, std::size_t taken) const {
  call.noise = noise_.data() + taken * noise_rows_ * stride();
  if (course_.by == By::proposal) {
    call.model_parameters = call.parameters;
    call.parameters += engine_.proposal_offset;
  }
  return call;
}

std::vector<Buffer> Stretch::clouds(const double* parameters, std::size_t steps) const {
  std::vector<Buffer> all;
  for (std::size_t taken = 0; taken < steps; ++taken) {
    placer_call call = sampler_call(call_at(taken, parameters, all), taken);
    call.values = all.emplace_back(blank_cloud()).data();
    sampler().forward(call);
    sampler().require_finite(call, dimension_);
  }
  return all;
}

Buffer Stretch::run(std::span<const double> parameters) const {
  return std::move(clouds(parameters.data(), course_.steps).back());
}

Tensor Stretch::pull_back(std::span<const double> parameters, const Seeds& seeds) const {
  const std::vector<Buffer> states =
      clouds(parameters.data(), course_.steps - (seeds.density != nullptr ? 0 : 1));
  const Buffer sums(parameters.size() * lanes);
  double* const by_model = engine_.model_part.component.learned ? sums.data() : nullptr;
  Buffer by_state = blank_cloud();
  if (seeds.end != nullptr) std::copy_n(seeds.end, dimension_ * stride(), by_state.data());

  for (std::size_t taken = course_.steps; taken-- > 0;) {
    const placer_call call = call_at(taken, parameters.data(), states);
    Buffer by_previous = blank_cloud();
    placer_adjoint adjoint{.size = sizeof(placer_adjoint),
                           .previous = call.previous != nullptr ? by_previous.data() : nullptr,
                           .parameters = by_model};
    if (seeds.density != nullptr) {
      placer_call density = call;
      density.state = states[taken].data();
      placer_adjoint by_density = adjoint;
      by_density.log_density = seeds.density;
      by_density.state = by_state.data();
      engine_.model.transition_density.backward(density, by_density);
    }
    adjoint.values = by_state.data();
    adjoint.score = seeds.score;
    if (course_.by == By::proposal) {
      adjoint.model_parameters = by_model;
      adjoint.parameters = engine_.proposal_part.component.learned
                               ? sums.data() + engine_.proposal_offset * lanes
                               : nullptr;
    }
    sampler().backward(sampler_call(call, taken), adjoint);
    by_state = std::move(by_previous);
  }
  Tensor gradients = Tensor::filled({lanes, parameters.size()});
  for (std::size_t i = 0; i < gradients.size(); ++i) {
    gradients.row(i % lanes)[i / lanes] = sums.data()[i];
  }
  return gradients;
}

}  // namespace placer::host
