#include "framework/filter/filter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>

#include "framework/common/error.hpp"
#include "framework/filter/block_run.hpp"

namespace placer::host {
namespace {

// Threads take a block each. Large clouds can share threads instead, so they run only as many
// blocks at once as the tape's budget holds.
std::size_t blocks_at_once(const Layout& layout, const TapePlan& plan, std::size_t blocks,
                           std::size_t threads) {
  const std::size_t most = std::max<std::size_t>(std::min(blocks, threads), 1);
  if (layout.stripes < 8) return most;
  const double budget = static_cast<double>(layout.engine.settings.tape_bytes) / sizeof(double);
  return std::clamp<std::size_t>(static_cast<std::size_t>(budget / plan.size), 1, most);
}

}  // namespace

Filter::Filter(Component model, Component proposal, Component resampler,
               const FilterSettings& settings)
    : engine_(std::make_unique<Engine>(std::move(model), std::move(proposal), std::move(resampler),
                                       settings)) {}
Filter::Filter(Filter&&) noexcept = default;
Filter& Filter::operator=(Filter&&) noexcept = default;
Filter::~Filter() = default;

const FilterSettings& Filter::settings() const { return engine_->settings; }
std::size_t Filter::parameter_count() const { return engine_->parameter_count; }
std::size_t Filter::lanes() const { return engine_->lanes; }

double Filter::bytes_needed(std::size_t steps, bool gradient, std::size_t threads) const {
  constexpr double clouds_for_plugins = 8;
  const auto particles = static_cast<double>(settings().particles);
  const double cloud = particles * static_cast<double>(lanes() * sizeof(double)) *
                       static_cast<double>(engine_->model.table.dimensions.state);
  if (settings().particles > most_particles) return (24 + clouds_for_plugins) * cloud;

  const Layout layout(*engine_, lanes());
  const TapePlan plan(layout, steps, gradient);
  double block = plan.size * sizeof(double) + clouds_for_plugins * cloud;
  if (engine_->resampler.scratch_size != nullptr) {
    block += static_cast<double>(
        engine_->resampler.scratch_size(engine_->resampler_part.component.instance, &layout.block));
  }
  const std::size_t at_once =
      blocks_at_once(layout, plan, (settings().batch - 1) / lanes() + 1, threads);
  const auto results = static_cast<double>(3 + (gradient ? parameter_count() : 0)) * sizeof(double);
  return static_cast<double>(at_once) * block + static_cast<double>(settings().batch) * results;
}

Evaluation Filter::evaluate(const Series& series, std::span<const double> parameters,
                            const RandomKey& key, bool gradient) const {
  return evaluate(series, parameters, key, gradient, {0, settings().batch});
}

Evaluation Filter::evaluate(const Series& series, std::span<const double> parameters,
                            const RandomKey& key, bool gradient, FilterRange range,
                            Watching watching, const Execution& execution) const {
  if (settings().particles > most_particles) {
    throw InputError(fmt::format("filter.particles is limited to {}", most_particles));
  }
  if (gradient) engine_->require_gradients();
  Evaluation evaluation{std::vector<double>(range.count), std::vector<double>(range.count),
                        gradient ? Tensor::filled({range.count, parameter_count()}) : Tensor(),
                        std::vector<std::int64_t>(range.count),
                        std::vector<Symptoms>(watching != Watching::none ? range.count : 0)};
  if (range.count == 0) return evaluation;

  const Layout layout(*engine_, lanes());
  const TapePlan plan(layout, series.steps(), gradient);
  const std::size_t end = range.first + range.count;
  const std::size_t first_block = range.first / lanes();
  const std::size_t blocks = (end - 1) / lanes() + 1 - first_block;
  const std::size_t threads = execution.use_threads ? thread_count() : 1;
  const std::size_t workers = blocks_at_once(layout, plan, blocks, threads);

  const auto run_block = [&](std::size_t block, double* memory) {
    const std::size_t first = (first_block + block) * lanes();
    // The last blocks of a batch leave threads idle, which can then help within the clouds.
    const Task task{series,
                    parameters,
                    key,
                    first,
                    std::min(lanes(), std::max(end, settings().batch) - first),
                    gradient,
                    threads > 1 && (workers < threads || block + workers >= blocks),
                    execution.stop};
    BlockRun run(layout, plan, task, memory, watching);
    run.run();
    for (std::size_t filter = std::max(first, range.first); filter < std::min(first + lanes(), end);
         ++filter) {
      run.report(filter - first, evaluation, filter - range.first);
    }
  };

  // Blocks start in order and none starts after a failure, so the first error is always the same.
  std::vector<std::exception_ptr> failures(blocks);
  std::atomic<std::size_t> next = 0;
  in_parallel(workers, [&](std::size_t /*worker*/) {
    if (next >= blocks) return;
    Buffer memory = engine_->buffers.take(static_cast<std::size_t>(plan.size));
    for (std::size_t block = next++; block < blocks; block = next++) {
      try {
        run_block(block, memory.data());
      } catch (...) {
        failures[block] = std::current_exception();
        next = blocks;
      }
    }
    engine_->buffers.give_back(std::move(memory));
  });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
  return evaluation;
}

}  // namespace placer::host
