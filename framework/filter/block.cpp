#include "framework/filter/block.hpp"

#include <algorithm>
#include <cmath>

namespace placer::host {

Block::Block(const Layout& planned, Task given, double* memory)
    : layout(planned),
      engine(layout.engine),
      task(std::move(given)),
      data(engine.model_part, engine.model.table.dimensions, task.series),
      equal_log_weight(-std::log(static_cast<double>(layout.block.particles))),
      rows{.sums = layout.sums.in(memory),
           .prior = layout.prior.in(memory),
           .spare = layout.spare.in(memory),
           .other_spare = layout.other_spare.in(memory),
           .by_positions = layout.by_positions.in(memory),
           .by_log_weights = layout.by_log_weights.in(memory),
           .by_previous = layout.by_previous.in(memory),
           .by_last_positions = layout.by_last_positions.in(memory),
           .by_last_log_weights = layout.by_last_log_weights.in(memory),
           .by_parameters = layout.by_parameters.in(memory)},
      scratch_(memory) {
  if (task.parameters.size() != engine.parameter_count) {
    throw std::invalid_argument("the filter got the wrong number of parameters");
  }
}

Chunk Block::chunk(std::size_t index, std::size_t stripe) const {
  const std::size_t first = index * layout.chunk_length;
  return {index,
          stripe,
          first,
          {std::min(layout.chunk_length, layout.extent.count - first), layout.block.lanes}};
}

placer_call Block::model_call(std::size_t step, const Chunk& chunk) const {
  placer_block block = layout.block;
  if (layout.chunks > 1) block.particles = chunk.extent.count / block.lanes;
  return data.call(block, step, task.parameters.data());
}

placer_call Block::proposal_call(std::size_t step, const Chunk& chunk) const {
  placer_call call = model_call(step, chunk);
  call.model_parameters = call.parameters;
  call.parameters += engine.proposal_offset;
  return call;
}

placer_adjoint Block::model_adjoint(const Chunk& chunk) const {
  double* const own =
      offset(rows.by_parameters, chunk.stripe * engine.parameter_count * layout.block.lanes);
  return {.size = sizeof(placer_adjoint),
          .parameters = engine.model_part.component.learned ? own : nullptr};
}

placer_adjoint Block::proposal_adjoint(const Chunk& chunk) const {
  double* const own =
      offset(rows.by_parameters,
             (chunk.stripe * engine.parameter_count + engine.proposal_offset) * layout.block.lanes);
  return {.size = sizeof(placer_adjoint),
          .parameters = engine.proposal_part.component.learned ? own : nullptr,
          .model_parameters = model_adjoint(chunk).parameters};
}

void Block::fill(double* cloud, std::size_t count, const Chunk& chunk, double number) const {
  const std::size_t length =
      (chunk.extent.count + PLACER_PADDING - 1) / PLACER_PADDING * PLACER_PADDING;
  for (std::size_t k = 0; k < count; ++k) {
    double* const row = cloud + k * layout.block.stride + chunk.first;
    if (number == 0) {
      std::fill_n(row, length, 0.0);  // a constant lets the compiler call memset
    } else {
      std::fill_n(row, length, number);
    }
  }
}

Normalised Block::finish_normalising(double* log_weights, double* weights) const {
  const std::size_t lanes = layout.block.lanes;
  const std::span<kernels::WeightSums> parts(rows.sums, layout.chunks);
  Normalised result;
  ByLane top{};
  ByLane sums;
  sums.fill(1);
  std::uint32_t impossible = 0;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    top[lane] = parts[0].top[lane];
    for (const auto& part : parts) top[lane] = std::max(top[lane], part.top[lane]);
    double sum = 0;
    double squares = 0;
    for (auto& part : parts) {
      const double factor = part.top[lane] == top[lane] ? 1 : std::exp(part.top[lane] - top[lane]);
      sum += factor * part.sum[lane];
      squares += factor * factor * part.squares[lane];
      part.sum[lane] = factor;
    }
    const double inverse = 1 / sum;
    for (auto& part : parts) part.sum[lane] *= inverse;  // now the scale of this chunk's weights
    sums[lane] = sum;
    result.effective_sample_size[lane] =
        sum == 0 ? static_cast<double>(layout.block.particles) : sum * sum / squares;
    if (sum == 0) impossible |= 1U << lane;
  }
  const ByLane log_sum = kernels::logarithms(sums);
  for (std::size_t lane = 0; lane < lanes; ++lane) result.log_sum[lane] = top[lane] + log_sum[lane];
  for_each_chunk([&](const Chunk& chunk) {
    kernels::rescale(chunk.extent, log_weights + chunk.first, weights + chunk.first, top, log_sum,
                     parts[chunk.index].sum);
  });
  if (impossible != 0) {
    for_lanes(impossible, 1, [&](std::size_t i) {
      log_weights[i] = equal_log_weight;
      weights[i] = 1 / static_cast<double>(layout.block.particles);
    });
    std::fill(log_weights + layout.extent.count, log_weights + layout.padded, -HUGE_VAL);
    std::fill(weights + layout.extent.count, weights + layout.padded, 0.0);
  }
  return result;
}

Normalised Block::normalise(double* log_weights, const double* addend, double* weights) const {
  for_each_chunk([&](const Chunk& chunk) {
    kernels::exponentiate(chunk.extent, log_weights + chunk.first, offset(addend, chunk.first), 0,
                          nullptr, weights + chunk.first, rows.sums[chunk.index]);
  });
  return finish_normalising(log_weights, weights);
}

}  // namespace placer::host
