#include "framework/filter/layout.hpp"

#include <algorithm>
#include <cmath>

#include "framework/filter/method.hpp"
#include "framework/filter/stages/stages.hpp"

namespace placer::host {
namespace {

std::size_t divide_up(std::size_t count, std::size_t step) { return (count + step - 1) / step; }

// A multiple of 128 keeps every chunk on whole groups of random numbers, for any lanes.
std::size_t choose_chunk_length(std::size_t dimension) {
  return std::clamp<std::size_t>(4096 / dimension / 128, 2, 8) * 128;
}

class ChunkPass : public Stage {
 public:
  void forward(Step& step) const override {
    step.block.for_each_chunk([&](const Chunk& chunk) {
      for (const auto& stage : stages) stage->forward(step, chunk);
    });
  }
  void backward(Step& step) const override {
    step.block.for_each_chunk([&](const Chunk& chunk) {
      for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage)
        (*stage)->backward(step, chunk);
    });
  }
  void explain_nan(const Step& step) const override {
    for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage) (*stage)->explain_nan(step);
  }

  std::vector<std::unique_ptr<ChunkStage>> stages;
};

}  // namespace

placer_block make_block(std::size_t particles, std::size_t lanes) {
  // An odd number of cache lines puts the rows on different cache sets.
  return {particles, lanes, (divide_up(particles * lanes, PLACER_PADDING) | 1U) * PLACER_PADDING};
}

Layout::Layout(const Filter::Engine& checked, std::size_t lanes, bool with_objective)
    : engine(checked),
      block(make_block(engine.settings.particles, lanes)),
      extent{block.particles * lanes, lanes},
      padded(divide_up(extent.count, PLACER_PADDING) * PLACER_PADDING),
      dimension(engine.model.table.dimensions.state),
      chunk_length(choose_chunk_length(dimension)),
      chunks(divide_up(padded, chunk_length)),
      stripes(
          std::clamp<std::size_t>(padded * dimension / 8192, 1, std::min<std::size_t>(chunks, 64))),
      effective_sample_size(keep<ByLane>(1)),
      positions(keep(cloud())),
      log_weights(keep(padded)),
      weights(keep(padded)),
      checkpoint_size(record_size),
      resampled(keep<std::uint32_t>(1)),
      previous(keep(cloud())),
      sums(lend<kernels::WeightSums>(chunks)),
      prior(lend(padded)),
      spare(lend(padded)),
      other_spare(lend(padded)),
      by_log_weights(lend(padded)),
      by_last_log_weights(lend(padded)),
      by_positions(lend(cloud())),
      by_previous(lend(cloud())),
      by_last_positions(lend(cloud())),
      by_parameters(lend(stripes * engine.parameter_count * lanes)) {
  engine.method.add_stages(*this);
  if (with_objective) add_objective(*this);
}

Layout::~Layout() = default;

void Layout::add(std::unique_ptr<Stage> stage) { stages.push_back(std::move(stage)); }

void Layout::add(std::unique_ptr<ChunkStage> stage) {
  if (stages.empty() || dynamic_cast<ChunkPass*>(stages.back().get()) == nullptr)
    add(std::make_unique<ChunkPass>());
  static_cast<ChunkPass&>(*stages.back()).stages.push_back(std::move(stage));
}

void Layout::write_by_particle(const double* positions, double* table) const {
  for (std::size_t i = 0; i < block.particles; ++i) {
    for (std::size_t k = 0; k < dimension; ++k) *table++ = positions[k * block.stride + i];
  }
}

TapePlan::TapePlan(const Layout& layout, std::size_t steps, bool gradient) {
  const auto record = static_cast<double>(layout.record_size);
  const auto checkpoint = static_cast<double>(layout.checkpoint_size);
  const auto size_with = [&](std::size_t tape_length) {
    return static_cast<double>(tape_length) * record +
           static_cast<double>(divide_up(steps, tape_length) - 1) * checkpoint;
  };
  if (!gradient || steps == 0) {
    length = 2;
    size = 2 * record;
  } else {
    // The longest tape within the budget, since its steps are not run twice; else the least memory.
    const double budget = static_cast<double>(layout.engine.settings.tape_bytes) / sizeof(double);
    const auto leanest = static_cast<std::size_t>(
        std::ceil(std::sqrt(static_cast<double>(steps) * checkpoint / record)));
    length = std::clamp(static_cast<std::size_t>(budget / record), leanest, steps);
    while (length > leanest && size_with(length) > budget) --length;
    checkpoints = divide_up(steps, length) - 1;
    size = size_with(length);
  }
  size += static_cast<double>(layout.scratch_size);
}

}  // namespace placer::host
