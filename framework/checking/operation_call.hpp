// Calls to the operations of models and proposals.
#pragma once

#include "framework/checking/target.hpp"

namespace placer::host::checking {

struct Operation {
  std::string name;
  placer_operation functions{};
  const Dynamics* dynamics = nullptr;
  bool of_proposal = false;
  bool is_sampler = false;
  bool takes_state = false;
  bool takes_previous = false;
  std::size_t noise = 0;   // rows in
  std::size_t values = 0;  // rows out
  bool gives_log_density = false;
  bool before_observing = false;  // the host calls it when the observation is not known yet
  bool differentiated = true;
  bool gives_factor = false;
  bool scored = false;  // a last output stands for the score of its discrete draws

  explicit operator bool() const { return functions.forward != nullptr; }
  bool draws_states() const { return takes_previous && is_sampler; }
  // The model's marks on the state, or on the observation if it takes no previous state.
  Coordinates declared_coordinates() const;
};

// The same operation, scored if it draws states.
Operation with_score(Operation operation);

// An operation that the model lacks is false.
struct ModelOperations {
  explicit ModelOperations(const Dynamics& dynamics);

  Operation transition_sample, transition_density, transition_mean, transition_factor;
  Operation observation_sample, observation_density, observation_mean, observation_factor;
  std::uint64_t structure = 0;
};

struct ProposalOperations {
  explicit ProposalOperations(const Dynamics& dynamics);

  Operation sample, sample_with_density, density, look_ahead;
};

// Of the example's fields, "previous" and "state" are used where the operation takes them. Without
// a field "noise" of the right width, the noise comes from the example's seed.
class OperationCall : public Call {
 public:
  OperationCall(const Operation& operation, const Example& example);

  void set_observation(View observation);
  void reseed(std::uint64_t seed) override;

 private:
  Port& add_cloud(const Field& field);
  placer_call arguments();
  placer_status run_forward(placer_error* error) override;
  placer_status run_backward(placer_error* error) override;

  placer_operation functions_;
  const placer_instance* instance_;
  const placer_proposal* proposal_ = nullptr;  // if the operation is one of its
  const placer_covariates* covariates_;
  Port *previous_ = nullptr, *state_ = nullptr, *parameters_, *model_parameters_ = nullptr;
  Port *values_ = nullptr, *log_density_ = nullptr, *score_ = nullptr;
  Buffer *noise_, *observation_, *previous_observation_, *control_;
  std::size_t noise_rows_;
};

// The outputs of one forward pass: the values of all particles, then their log-densities.
Numbers evaluate(const Operation& operation, const Example& example);

// A target without examples.
Target operation_target(const Operation& operation);

// Lines for the step, its time, the observations and the parameters.
std::string context_lines(const Dynamics& dynamics, const Example& example);

}  // namespace placer::host::checking
