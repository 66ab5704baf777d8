#include "framework/library/filter_state.hpp"

#include <tbb/task_arena.h>

#include <algorithm>
#include <cstdint>

#include "framework/common/memory.hpp"
#include "framework/running/serial_blas.hpp"
#include "framework/running/threads.hpp"

namespace placer::host {
namespace {

Composition compose(const Recipe& recipe) {
  try {
    return {recipe, recipe.make_model()};
  } catch (const KeyError& error) {
    const std::string_view filter = "filter.";
    refuse_argument(
        "options." + error.key.substr(error.key.starts_with(filter) ? filter.size() : 0),
        error.what());
  }
}

}  // namespace

struct Machine::Arena : tbb::task_arena {
  using task_arena::task_arena;
};

Machine::Machine(Recipe given, std::size_t threads)
    : recipe(std::move(given)),
      parts(compose(recipe)),
      threads_(
          threads == 1 ? 1 : std::min(threads != 0 ? threads : SIZE_MAX, default_threads(nullptr))),
      uses_blas_(links_to_blas(recipe.model.plugin.path()) ||
                 links_to_blas(recipe.proposal.plugin.path()) ||
                 links_to_blas(recipe.resampler.plugin.path())),
      arena_(threads_ > 1 ? std::make_unique<Arena>(static_cast<int>(threads_)) : nullptr) {
  require_memory("options.particles", parts.filter.bytes_needed(recipe.steps, false, threads_));
}

Machine::~Machine() = default;

void Machine::run(std::string_view argument, const std::function<void()>& work) const {
  std::optional<SerialBlas> blas;
  if (uses_blas_) blas.emplace().engage();
  try {
    arena_ ? arena_->execute(work) : work();
  } catch (const Stopped&) {
    throw Cancelled();
  } catch (const InputError& error) {
    refuse_argument(argument, error.what());
  }
}

FilterState::FilterState(std::shared_ptr<const Machine> shared,
                         std::shared_ptr<const ParameterSpace> around, std::vector<double> at)
    : machine(std::move(shared)), space(std::move(around)), point(std::move(at)) {
  space->confine(point);
  parameters = space->plugin_parameters(point);
}

RandomKey random_key(const Call& call) { return {call.seed, evaluation_epoch, call.series}; }

Summary public_summary(const Moments& moments) {
  return {public_array(moments.mean), public_array(moments.variance),
          public_array(moments.quantiles)};
}

void require_memory(std::string_view argument, double bytes) {
  constexpr double surely_there = 64 << 20;  // asking the system would slow a small call
  if (bytes < surely_there) return;
  if (const auto shortage = memory_shortage(bytes)) refuse_argument(argument, "needs " + *shortage);
}

}  // namespace placer::host
