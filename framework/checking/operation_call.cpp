#include "framework/checking/operation_call.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/checking/parameters.hpp"
#include "framework/common/host_call.hpp"

namespace placer::host::checking {
namespace {

Operation named(Operation pattern, const char* name, const placer_operation& functions,
                std::size_t values) {
  pattern.name = name;
  pattern.functions = functions;
  pattern.values = values;
  pattern.gives_log_density = values == 0;
  return pattern;
}

double* values_of(Port* port) { return port ? port->values.data() : nullptr; }
double* adjoints_of(Port* port) { return port ? port->adjoint_pointer() : nullptr; }

}  // namespace

Coordinates Operation::declared_coordinates() const {
  const placer_instance& model = *dynamics->model.abi();
  return takes_previous ? state_coordinates(model) : observation_coordinates(model);
}

Operation with_score(Operation operation) {
  operation.scored = operation.draws_states();
  return operation;
}

ModelOperations::ModelOperations(const Dynamics& dynamics) {
  const auto& model = *dynamics.model.table<placer_model>(PLACER_MODEL_ID);
  const auto* offered = dynamics.model.table<placer_moments>(PLACER_MOMENTS_ID);
  const placer_moments moments =
      offered && offered->size >= sizeof *offered ? *offered : placer_moments{};
  const std::size_t state = model.dimensions.state, observed = model.dimensions.observation;
  structure = moments.structure;

  const Operation transition{.dynamics = &dynamics, .takes_previous = true};
  transition_sample = named(transition, "transition_sample", model.transition_sample, state);
  transition_sample.noise = model.transition_noise;
  transition_sample.is_sampler = true;
  transition_density = named(transition, "transition_density", model.transition_density, 0);
  transition_density.takes_state = true;
  transition_mean = named(transition, "transition_mean", moments.transition_mean, state);
  transition_factor =
      named(transition, "transition_factor", moments.transition_factor, state * state);

  const Operation observation{.dynamics = &dynamics, .takes_state = true};
  observation_sample = named(observation, "observation_sample", model.observation_sample, observed);
  observation_sample.noise = model.observation_noise;
  observation_sample.is_sampler = observation_sample.before_observing = true;
  observation_sample.differentiated = false;
  observation_density = named(observation, "observation_density", model.observation_density, 0);
  observation_mean = named(observation, "observation_mean", moments.observation_mean, observed);
  observation_factor =
      named(observation, "observation_factor", moments.observation_factor, observed * observed);
  transition_factor.gives_factor = observation_factor.gives_factor = true;
}

ProposalOperations::ProposalOperations(const Dynamics& dynamics) {
  const auto& proposal = *dynamics.checked().table<placer_proposal>(PLACER_PROPOSAL_ID);
  const Operation pattern{.dynamics = &dynamics, .of_proposal = true, .takes_previous = true};
  sample = named(pattern, "sample", proposal.sample, dynamics.model.dimensions().state);
  sample.noise = proposal.noise;
  sample.is_sampler = true;
  density = named(pattern, "density", proposal.density, 0);
  density.takes_state = true;
  look_ahead = named(pattern, "look_ahead", proposal.look_ahead, 0);
  if (!density) return;
  sample_with_density = sample;
  sample_with_density.name = "sample with log_density";
  sample_with_density.gives_log_density = true;
}

OperationCall::OperationCall(const Operation& operation, const Example& example)
    : Call(example, operation.name), functions_(operation.functions), noise_rows_(operation.noise) {
  const Dynamics& dynamics = *operation.dynamics;
  const Instance& owner = operation.of_proposal ? dynamics.checked() : dynamics.model;
  instance_ = owner.abi();
  if (operation.of_proposal) proposal_ = owner.table<placer_proposal>(PLACER_PROPOSAL_ID);
  covariates_ = dynamics.timing.covariates();
  if (operation.takes_previous && example.step > 0)
    previous_ = &add_cloud(*example.find("previous"));
  if (operation.takes_state) state_ = &add_cloud(*example.find("state"));
  parameters_ = &add_parameters(owner);
  if (operation.of_proposal) model_parameters_ = &add_parameters(dynamics.model, "model.");
  if (operation.values > 0) {
    values_ = &add_output("values", operation.values, example.particles);
    values_->of_states = operation.draws_states();
    values_->factor = operation.gives_factor;
  }
  if (operation.gives_log_density) {
    log_density_ = &add_output("log_density", 1, example.particles);
    log_density_->logarithm = true;
  }
  if (operation.scored) {
    score_ = &add_output("score", 1, example.particles);
    score_->score = true;
  }

  const Numbers unknown(example.observation.size(), missing);
  observation_ = &add_buffer(
      Buffer::holding("observation", operation.before_observing ? unknown : example.observation));
  previous_observation_ =
      &add_buffer(Buffer::holding("previous_observation", example.previous_observation));
  control_ = &add_buffer(Buffer::holding("control", example.control));
  noise_ = &add_buffer(
      {"noise", noise_rows_, example.particles * example.lanes, Buffer::Padding::vector});
  const Field* noise = example.find("noise");
  const bool given = noise && noise->width == noise_rows_;
  if (!given || example.lanes > 1) OperationCall::reseed(example.seed);
  for (std::size_t j = 0; given && j < noise->values.size(); ++j) {
    noise_->at(j % noise_rows_, j / noise_rows_ * example.lanes + example.lane) = noise->values[j];
  }
  for (Buffer* buffer : {observation_, previous_observation_, control_, noise_}) buffer->freeze();
}

// Only the model knows which states are valid, so other lanes hold the same ones in another order.
Port& OperationCall::add_cloud(const Field& field) {
  Port& port = add_input(field);
  port.of_states = true;
  const Example& input = example();
  Numbers states = field.values;
  if (input.first_is_lost && input.particles > 1) {
    std::copy_n(&states[field.width], field.width, states.begin());
  }
  for (std::size_t lane = 0; lane < input.lanes; ++lane) {
    std::rotate(states.begin(), states.begin() + field.width, states.end());
    if (lane != input.lane) port.write(port.values, lane, states);
  }
  seal(port);
  return port;
}

void OperationCall::set_observation(View observation) {
  std::ranges::copy(observation, observation_->data());
  observation_->freeze();
}

void OperationCall::reseed(std::uint64_t seed) {
  Generator generator(seed, 3);
  for (std::size_t k = 0; k < noise_rows_; ++k) {
    std::ranges::copy(generator.normals(noise_->row(k).size()), &noise_->at(k, 0));
  }
  noise_->freeze();
}

placer_call OperationCall::arguments() {
  return {.size = sizeof(placer_call),
          .block = block(),
          .step = example().step,
          .parameters = values_of(parameters_),
          .model_parameters = values_of(model_parameters_),
          .observation = observation_->data(),
          .previous_observation = previous_observation_->data(),
          .control = example().control.empty() ? nullptr : control_->data(),
          .previous = values_of(previous_),
          .state = values_of(state_),
          .noise = noise_->data(),
          .values = values_of(values_),
          .log_density = values_of(log_density_),
          .time = example().time,
          .dt = example().dt,
          .covariates = covariates_};
}

placer_status OperationCall::run_forward(placer_error* error) {
  const placer_call call = arguments();
  std::optional<HostCall> relayed;
  if (proposal_) relayed.emplace(*proposal_, call, nullptr);
  return functions_.forward(instance_, &call, error);
}

placer_status OperationCall::run_backward(placer_error* error) {
  for (Port& port : output_ports()) port.values.poison();
  const placer_call call = arguments();
  const placer_adjoint adjoint{.size = sizeof(placer_adjoint),
                               .values = adjoints_of(values_),
                               .log_density = adjoints_of(log_density_),
                               .previous = adjoints_of(previous_),
                               .state = adjoints_of(state_),
                               .parameters = adjoints_of(parameters_),
                               .model_parameters = adjoints_of(model_parameters_),
                               .score = adjoints_of(score_)};
  std::optional<HostCall> relayed;
  if (proposal_) relayed.emplace(*proposal_, call, &adjoint);
  return functions_.backward(instance_, &call, &adjoint, error);
}

Numbers evaluate(const Operation& operation, const Example& example) {
  OperationCall call(operation, example);
  call.forward();
  return call.outputs();
}

std::string context_lines(const Dynamics& dynamics, const Example& example) {
  std::string lines =
      fmt::format("step = {}\nobservation = {}\nprevious_observation = {}\n", example.step,
                  list_text(example.observation), list_text(example.previous_observation));
  if (dynamics.timing.offered()) {
    lines += fmt::format("time = {}\ndt = {}\n{}", example.time, example.dt,
                         dynamics.timing.covariate_lines());
  }
  if (!example.control.empty()) lines += fmt::format("control = {}\n", list_text(example.control));
  lines += parameter_lines(dynamics.checked(), example.variation);
  if (dynamics.proposal) lines += parameter_lines(dynamics.model, example.variation, "model.");
  return lines;
}

Target operation_target(const Operation& operation) {
  const Dynamics& dynamics = *operation.dynamics;
  std::uint32_t gradient = dynamics.gradient();
  // Without noise there is nothing to average over.
  if (gradient == PLACER_GRADIENT_SURROGATE && operation.noise == 0)
    gradient = PLACER_GRADIENT_PATHWISE;
  if (!operation.differentiated) gradient = PLACER_GRADIENT_NONE;
  return {.name = operation.name,
          .gradient = gradient,
          .particles_are_independent = true,
          .prepare =
              [operation](const Example& example) {
                return std::make_unique<OperationCall>(with_score(operation), example);
              },
          .describe =
              [&dynamics](const Example& example) {
                return fmt::format("particles = {}\n{}{}", example.particles, field_lines(example),
                                   context_lines(dynamics, example));
              }};
}

}  // namespace placer::host::checking
