#pragma once

#include <functional>

#include "framework/common/inference.hpp"
#include "framework/library/arguments.hpp"

namespace placer::host {

// The plugins of a `ParticleFilter`, and the threads that run them.
class Machine {
 public:
  // 0 threads, or too many: one for each core.
  Machine(Recipe given, std::size_t threads);
  ~Machine();

  std::size_t threads() const { return threads_; }
  Execution execution(const Call& call) const { return {threads_ > 1, call.stop}; }
  // Calls `work` among the threads, and turns the host's exceptions into the public ones. Bad input
  // that only a plugin can see is blamed on `argument`.
  void run(std::string_view argument, const std::function<void()>& work) const;

  const Recipe recipe;
  const Composition parts;

 private:
  struct Arena;
  const std::size_t threads_;
  const bool uses_blas_;
  std::unique_ptr<Arena> arena_;  // null for one thread
};

// A `ParticleFilter` never changes this, but replaces it. So its copies and trackers can share it.
struct FilterState {
  FilterState(std::shared_ptr<const Machine> shared, std::shared_ptr<const ParameterSpace> around,
              std::vector<double> at);

  std::shared_ptr<const Machine> machine;
  std::shared_ptr<const ParameterSpace>
      space;  // it starts at the values that were last set by name
  std::vector<double> point;
  std::vector<double> parameters;  // as the plugins take them
};

RandomKey random_key(const Call& call);
Summary public_summary(const Moments& moments);
// Throws std::invalid_argument if so much memory is more than the process may use.
void require_memory(std::string_view argument, double bytes);

}  // namespace placer::host
