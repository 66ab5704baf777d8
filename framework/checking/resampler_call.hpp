#pragma once

#include <atomic>

#include "framework/checking/target.hpp"
#include "framework/services/random.hpp"

namespace placer::host::checking {

// The example's fields are "positions" and "log_weights", which need not be normalised.
class ResamplerCall : public Call {
 public:
  enum class TaskOrder { ascending, descending, threads };

  ResamplerCall(const Subject& subject, const Example& example);

  std::size_t dimension() const { return positions_->width; }
  bool has(std::uint64_t trait) const { return (instance_.traits() & trait) != 0; }
  Numbers positions() const;
  Numbers weights() const;
  Numbers new_positions(std::size_t lane) const;
  Numbers new_log_weights(std::size_t lane) const;
  // As the likelihood increment takes them: normalised only if the resampler asks for that.
  Numbers new_weights(std::size_t lane) const;
  std::size_t ancestor(std::size_t lane, std::size_t particle) const;
  bool drew_random_numbers() const { return drew_; }
  bool ran_tasks() const { return ran_tasks_; }

  void reseed(std::uint64_t seed) override;
  Numbers through_host(Numbers adjoints) const override;

  bool backward_follows = true;
  TaskOrder task_order = TaskOrder::ascending;
  double old_workspace = missing;  // what the workspace holds before `forward`

 private:
  template <class Table>
  struct Service {
    Table table;
    ResamplerCall* call;
  };

  static void draw(const placer_random* self, std::uint32_t distribution, std::uint32_t sequence,
                   std::size_t lane, std::size_t first, std::size_t count, double* out);
  static void run_tasks(const placer_parallel* self, std::size_t count,
                        void (*task)(void*, std::size_t), void* context);
  placer_resample_call arguments();

  void inputs_changed(std::size_t lane) override;
  void prepare_forward() override;
  placer_status run_forward(placer_error* error) override;
  void verify_call() const override;
  void verify_forward() const override;
  placer_status run_backward(placer_error* error) override;

  Instance instance_;
  const placer_resampler* table_;
  Port *positions_, *log_weights_, *parameters_, *new_positions_, *new_log_weights_;
  Buffer *weights_, *ancestors_, *workspace_;
  RandomSource source_;
  Service<placer_random> random_;
  Service<placer_parallel> parallel_;
  std::atomic<bool> drew_{false}, ran_tasks_{false}, drew_wrongly_{false};
};

Target resampler_target(const Subject& subject);

}  // namespace placer::host::checking
