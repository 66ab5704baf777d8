// The plugins' operations, with failures turned into exceptions that name the culprit.
#pragma once

#include <optional>
#include <string_view>

#include "framework/common/host_call.hpp"
#include "framework/filter/filter.hpp"

namespace placer::host {

// A plugin in one role.
struct Part {
  const char* kind = "";
  Component component;

  template <class Table>
  const Table* find(const char* id) const {
    return static_cast<const Table*>(component.instance->find(component.instance, id));
  }
  bool has(std::uint64_t traits) const { return (component.instance->traits & traits) == traits; }
  std::string title() const;  // such as "the model 'lorenz63'"

  // Calls work(error), which returns the plugin's status.
  template <class Work>
  void attempt(std::string_view operation, std::size_t step, const Work& work) const {
    placer_error error;
    error.message[0] = '\0';
    const placer_status status = work(&error);
    if (status != PLACER_OK) fail(operation, step, status, error);
  }
  [[noreturn]] void fail(std::string_view operation, std::size_t step, placer_status status,
                         placer_error& error) const;
  // `what` is such as "a log-density of NaN".
  [[noreturn]] void blame(std::string_view operation, std::size_t step,
                          std::string_view what) const;
};

// For a call that belongs to no step.
inline constexpr std::size_t no_step = ~std::size_t{0};

struct Operation {
  const Part* part = nullptr;
  const char* name = "";
  placer_operation functions{};
  const placer_proposal* proposal = nullptr;  // the table, if it is a proposal's

  explicit operator bool() const { return functions.forward != nullptr; }
  void forward(const placer_call& call) const {
    std::optional<HostCall> in_progress;
    if (proposal != nullptr) in_progress.emplace(*proposal, call, nullptr);
    part->attempt(name, call.step, [&](placer_error* error) {
      return functions.forward(part->component.instance, &call, error);
    });
  }
  void backward(const placer_call& call, const placer_adjoint& adjoint) const {
    std::optional<HostCall> in_progress;
    if (proposal != nullptr) in_progress.emplace(*proposal, call, &adjoint);
    part->attempt(name, call.step, [&](placer_error* error) {
      return functions.backward(part->component.instance, &call, &adjoint, error);
    });
  }
  // Throws NumericalError unless the first `count` numbers of each row are finite.
  void require_finite(const placer_call& call, std::size_t rows) const;
  // The same for NaN and +infinity in the log-density.
  void require_density(const placer_call& call) const;
};

struct ModelCalls {
  explicit ModelCalls(const Part& part);

  const placer_model& table;
  Operation transition_sample, transition_density, transition_mean;
  Operation observation_sample, observation_density;
};

// The data that calls share at each step. Beyond the series, observations are unknown and the last
// control is held.
class StepData {
 public:
  // Throws InputError if the series does not fit the model.
  StepData(const Part& model, const placer_dimensions& dimensions, const Series& series);

  // Observations from step `known` on are hidden.
  placer_call call(const placer_block& block, std::size_t step, const double* parameters,
                   std::size_t known = no_step) const;
  bool observed(std::size_t step) const;

 private:
  const Series& series_;
  placer_dimensions dimensions_;
  std::vector<double> unknown_;
};

}  // namespace placer::host
