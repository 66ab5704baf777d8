#include "framework/checking/resampler_call.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <thread>

#include "framework/checking/clouds.hpp"
#include "framework/checking/failure.hpp"
#include "framework/checking/parameters.hpp"
#include "framework/common/isolation.hpp"

namespace placer::host::checking {
namespace {

constexpr std::uint32_t unwritten_ancestor = 0xfdfdfdfd;

// The example is always filter 8, so it gets the same numbers in any lane of any block.
RandomSource streams_for(const Example& example, std::uint64_t seed) {
  return {{.seed = seed}, Purpose::resampling, example.step, 8 - example.lane, example.lanes};
}

std::string describe_cloud(const Subject& subject, const Example& example) {
  Numbers weights;
  normalise(example.fields[1].values, weights);
  std::string lines = fmt::format("particles = {}\n{}weights = {}\n", example.particles,
                                  field_lines(example), list_text(weights));
  if (!example.others_active) lines += "other lanes = inactive\n";
  if (example.rig) {
    lines += fmt::format("uniform[{}] = {}\n", example.rig->index(example.particles),
                         example.rig->value);
  }
  try {
    return lines +
           parameter_lines(subject.resampler(example.fields[0].width, 16), example.variation);
  } catch (const NotApplicable&) {
    return lines;
  }
}

}  // namespace

ResamplerCall::ResamplerCall(const Subject& subject, const Example& example)
    : Call(example, {}),
      instance_(subject.resampler(example.fields[0].width, example.particles)),
      table_(instance_.table<placer_resampler>(PLACER_RESAMPLER_ID)),
      positions_(&add_input(example.fields[0])),
      log_weights_(&add_input(example.fields[1])),
      parameters_(&add_parameters(instance_)),
      new_positions_(&add_output("new_positions", dimension(), example.particles)),
      new_log_weights_(&add_output("new_log_weights", 1, example.particles)),
      source_(streams_for(example, example.seed)),
      random_{{sizeof(placer_random), draw}, this},
      parallel_{{sizeof(placer_parallel), run_tasks}, this} {
  if (std::ranges::max(example.fields[1].values) == -infinity) throw NotApplicable("no weight");
  log_weights_->logarithm = new_log_weights_->logarithm = true;
  for (Port* port : {positions_, log_weights_, new_positions_, new_log_weights_})
    port->optional = false;

  const placer_block layout = block();
  const std::size_t length = layout.particles * layout.lanes;
  weights_ = &add_buffer({"weights", 1, length, Buffer::Padding::vector});
  ancestors_ =
      &add_buffer(Buffer::of_bytes("ancestors", Buffer::padded(length) * sizeof(std::uint32_t)));
  note_activity("in workspace_size");
  workspace_ = &add_buffer(
      Buffer::of_bytes("the workspace", table_->workspace_size(instance_.abi(), &layout)));

  Generator generator(example.seed, 2);
  for (std::size_t lane = 0; lane < example.lanes; ++lane) {
    if (lane != example.lane) {
      const Example other = random_cloud(generator, example.particles, dimension());
      positions_->write(positions_->values, lane, other.fields[0].values);
      log_weights_->write(log_weights_->values, lane, other.fields[1].values);
    }
    ResamplerCall::inputs_changed(lane);
  }
  seal(*positions_);
  seal(*log_weights_);
}

void ResamplerCall::inputs_changed(std::size_t lane) {
  Numbers logarithms = log_weights_->read(log_weights_->values, lane), weights;
  const double total = normalise(logarithms, weights);
  for (double& logarithm : logarithms) logarithm -= total;
  log_weights_->write(log_weights_->values, lane, logarithms);
  log_weights_->write(*weights_, lane, weights);
  weights_->freeze();
}

Numbers ResamplerCall::through_host(Numbers adjoints) const {
  const Numbers normalised = weights();
  const std::span<double> of_logarithms(&adjoints[positions_->size], normalised.size());
  const double total = std::accumulate(of_logarithms.begin(), of_logarithms.end(), 0.0);
  for (std::size_t i = 0; i < normalised.size(); ++i) of_logarithms[i] -= normalised[i] * total;
  return adjoints;
}

Numbers ResamplerCall::positions() const {
  return positions_->read(positions_->values, example().lane);
}
Numbers ResamplerCall::weights() const { return log_weights_->read(*weights_, example().lane); }

Numbers ResamplerCall::new_positions(std::size_t lane) const {
  return new_positions_->read(new_positions_->values, lane);
}

Numbers ResamplerCall::new_log_weights(std::size_t lane) const {
  return new_log_weights_->read(new_log_weights_->values, lane);
}

Numbers ResamplerCall::new_weights(std::size_t lane) const {
  Numbers weights;
  const double total = std::exp(normalise(new_log_weights(lane), weights));
  if (has(PLACER_SELF_NORMALISED)) return weights;
  for (double& weight : weights) weight *= total;
  return weights;
}

std::size_t ResamplerCall::ancestor(std::size_t lane, std::size_t particle) const {
  std::uint32_t index = 0;
  const auto bytes = std::as_bytes(ancestors_->row());
  std::memcpy(&index, &bytes[(particle * example().lanes + lane) * sizeof index], sizeof index);
  return index;
}

void ResamplerCall::reseed(std::uint64_t seed) { source_ = streams_for(example(), seed); }

void ResamplerCall::draw(const placer_random* self, std::uint32_t distribution,
                         std::uint32_t sequence, std::size_t lane, std::size_t first,
                         std::size_t count, double* out) {
  ResamplerCall& call = *reinterpret_cast<const Service<placer_random>*>(self)->call;
  const Example& example = call.example();
  const std::size_t width = lane == PLACER_ALL_LANES ? example.lanes : 1;
  if (count > 0) call.drew_ = true;
  if (distribution > PLACER_NORMAL || sequence > 0xffff ||
      (lane != PLACER_ALL_LANES && lane >= example.lanes)) {
    call.drew_wrongly_ = true;
    std::fill_n(out, count * width, 0.5);
    return;
  }
  call.source_.abi()->draw(call.source_.abi(), distribution, sequence, lane, first, count, out);
  if (!example.rig || distribution != PLACER_UNIFORM) return;
  const std::size_t index = example.rig->index(example.particles);
  if (index >= first && index < first + count) {
    std::fill_n(out + (index - first) * width, width, example.rig->value);
  }
}

void ResamplerCall::run_tasks(const placer_parallel* self, std::size_t count,
                              void (*task)(void*, std::size_t), void* context) {
  ResamplerCall& call = *reinterpret_cast<const Service<placer_parallel>*>(self)->call;
  if (count > 1) call.ran_tasks_ = true;
  std::atomic<std::size_t> next{0};
  const auto work = [&] {
    for (std::size_t i = next++; i < count; i = next++) {
      task(context, call.task_order == TaskOrder::descending ? count - 1 - i : i);
    }
  };
  std::jthread helper;
  if (call.task_order == TaskOrder::threads) helper = std::jthread(work);
  work();
}

placer_resample_call ResamplerCall::arguments() {
  const Example& input = example();
  return {.size = sizeof(placer_resample_call),
          .block = block(),
          .dimension = dimension(),
          .step = input.step,
          .active = input.others_active ? (1U << input.lanes) - 1 : 1U << input.lane,
          .backward_follows = backward_follows && table_->backward,
          .parameters = parameters_->values.data(),
          .positions = positions_->values.data(),
          .log_weights = log_weights_->values.data(),
          .weights = weights_->data(),
          .random = &random_.table,
          .parallel = &parallel_.table,
          .workspace = workspace_->data(),
          .new_positions = new_positions_->values.data(),
          .ancestors = has(PLACER_ANCESTORS) ? reinterpret_cast<std::uint32_t*>(ancestors_->data())
                                             : nullptr,
          .new_log_weights = new_log_weights_->values.data()};
}

void ResamplerCall::prepare_forward() {
  workspace_->fill(old_workspace);
  const Example& input = example();
  auto* bytes = reinterpret_cast<std::byte*>(ancestors_->data());
  for (std::size_t lane = 0; lane < input.lanes; ++lane) {
    const std::uint32_t index = is_active(lane) ? unwritten_ancestor : 0;
    for (std::size_t i = 0; i < input.particles; ++i) {
      std::memcpy(bytes + (i * input.lanes + lane) * sizeof index, &index, sizeof index);
    }
    // A lane that is skipped keeps whatever cloud the host's memory held.
    if (is_active(lane)) continue;
    new_positions_->write(new_positions_->values, lane, Numbers(positions_->size));
    new_log_weights_->write(new_log_weights_->values, lane, Numbers(input.particles));
  }
}

placer_status ResamplerCall::run_forward(placer_error* error) {
  const placer_resample_call call = arguments();
  return table_->forward(instance_.abi(), &call, error);
}

void ResamplerCall::verify_call() const {
  if (drew_wrongly_) fail("it drew from a distribution, sequence or lane that does not exist");
}

void ResamplerCall::verify_forward() const {
  const std::size_t particles = example().particles;
  for (std::size_t lane = 0; lane < example().lanes && has(PLACER_ANCESTORS); ++lane) {
    for (std::size_t i = 0; i < particles && is_active(lane); ++i) {
      const std::size_t index = ancestor(lane, i);
      if (index == unwritten_ancestor) fail("forward left ancestors[{}] unwritten", i);
      if (index >= particles)
        fail("forward gave an index past the end: ancestors[{}] is {}", i, index);
    }
  }
}

placer_status ResamplerCall::run_backward(placer_error* error) {
  new_log_weights_->values.poison();
  const placer_resample_call call = arguments();
  const placer_resample_adjoint adjoint{.size = sizeof(placer_resample_adjoint),
                                        .new_positions = new_positions_->adjoint_pointer(),
                                        .new_log_weights = new_log_weights_->adjoint_pointer(),
                                        .positions = positions_->adjoint_pointer(),
                                        .log_weights = log_weights_->adjoint_pointer(),
                                        .parameters = parameters_->adjoint_pointer()};
  return table_->backward(instance_.abi(), &call, &adjoint, error);
}

Target resampler_target(const Subject& subject) {
  return {
      .name = "resampling",
      .gradient = subject.description().gradient,
      .prepare =
          [&subject](const Example& example) {
            return std::make_unique<ResamplerCall>(subject, example);
          },
      .describe = [&subject](const Example& example) { return describe_cloud(subject, example); },
      .simplify = simpler_clouds,
      .ordinary = ordinary_clouds(subject),
      .hard = hard_clouds(subject)};
}

}  // namespace placer::host::checking
