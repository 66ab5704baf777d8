#include "framework/filter/engine.hpp"

#include <fmt/format.h>

#include "framework/common/error.hpp"
#include "framework/kernels/weights.hpp"

namespace placer::host {
namespace {

template <class Table>
const Table& required_table(const Part& part, const char* id) {
  const auto* const table = part.find<Table>(id);
  if (table == nullptr) throw InputError(fmt::format("{} has no table {}", part.title(), id));
  return *table;
}

// Small clouds share vector registers, one filter in each lane. Large ones fill them alone, and
// would only crowd the cache together. Threads play no part in this, so they cannot change results.
std::size_t choose_lanes(const FilterSettings& settings, std::size_t dimension) {
  constexpr std::size_t largest_shared_cloud = 512;
  const std::size_t width = kernels::vector_width();
  const bool small = settings.particles <= largest_shared_cloud / dimension;
  return small && settings.batch >= width ? width : 1;
}

void check_densities(const Filter::Engine& engine) {
  const bool marginal = engine.settings.method == Method::marginal;
  if (!engine.model.transition_density && (engine.guided || marginal)) {
    throw InputError(fmt::format(
        "{} needs the density of the transition, and {} has none (is its noise singular?); use {}",
        engine.guided ? engine.proposal_part.title() : "the marginal filter",
        engine.model_part.title(),
        engine.guided ? "the bootstrap proposal" : "filter.method = \"standard\""));
  }
  if (marginal && engine.guided && !engine.proposal_density) {
    throw InputError(fmt::format(
        "the marginal filter needs the density of {}, which has none; use filter.method = "
        "\"standard\"",
        engine.proposal_part.title()));
  }
}

void check_method(const Filter::Engine& engine) {
  const Method method = engine.settings.method;
  if (method == Method::marginal &&
      !engine.resampler_part.has(PLACER_ANCESTORS | PLACER_UNBIASED | PLACER_EQUAL_WEIGHTS)) {
    throw InputError(fmt::format(
        "the marginal filter needs ancestors drawn in proportion to their weights, which {} does "
        "not give; choose an unbiased resampler that copies particles with equal weights, or "
        "filter.method = \"standard\"",
        engine.resampler_part.title()));
  }
  if (method == Method::auxiliary && !engine.look_ahead && !engine.model.transition_mean) {
    throw InputError(fmt::format(
        "the auxiliary filter needs a look-ahead from {} or the mean of the transition from {}, "
        "and has neither; use filter.method = \"standard\"",
        engine.proposal_part.title(), engine.model_part.title()));
  }
}

}  // namespace

std::size_t parameter_size(const placer_instance& instance) {
  std::size_t total = 0;
  for (const placer_parameter* parameter :
       std::span(instance.parameters, instance.parameter_count)) {
    std::size_t count = 1;
    for (const std::size_t extent : std::span(parameter->shape, parameter->rank)) count *= extent;
    total += count;
  }
  return total;
}

Filter::Engine::Engine(Component model_component, Component proposal_component,
                       Component resampler_component, const FilterSettings& chosen)
    : settings(chosen),
      model_part{"model", std::move(model_component)},
      proposal_part{"proposal", std::move(proposal_component)},
      resampler_part{"resampler", std::move(resampler_component)},
      model(model_part),
      proposal(required_table<placer_proposal>(proposal_part, PLACER_PROPOSAL_ID)),
      resampler(required_table<placer_resampler>(resampler_part, PLACER_RESAMPLER_ID)),
      propose{&proposal_part, "sample", proposal.sample},
      proposal_density{&proposal_part, "density", proposal.density},
      look_ahead{&proposal_part, "look_ahead", proposal.look_ahead},
      guided(!proposal_part.has(PLACER_BOOTSTRAP)),
      proposal_offset(parameter_size(*model_part.component.instance)),
      resampler_offset(proposal_offset + parameter_size(*proposal_part.component.instance)),
      parameter_count(resampler_offset + parameter_size(*resampler_part.component.instance)),
      lanes(choose_lanes(settings, std::max<std::size_t>(model.table.dimensions.state, 1))) {
  if (settings.particles == 0 || settings.batch == 0) {
    throw InputError("filter.particles and filter.batch must be at least 1");
  }
  if (!propose) throw InputError(proposal_part.title() + " lacks sample");
  if (resampler.forward == nullptr) throw InputError(resampler_part.title() + " lacks forward");
  constexpr std::size_t random_sequences = 65536;
  if (model.table.dimensions.state == 0 || proposal.noise > random_sequences) {
    throw InputError(fmt::format("{} must have a state of 1 to {} dimensions", model_part.title(),
                                 random_sequences));
  }
  check_densities(*this);
  check_method(*this);
  if (model_part.component.learned || proposal_part.component.learned ||
      resampler_part.component.learned) {
    require_gradients();
  }
}

void Filter::Engine::require_gradients() const {
  const auto refuse = [](const Part& part) {
    throw InputError(
        fmt::format("{} has no gradient, so nothing can be learned through it; choose another, or "
                    "set learn = []",
                    part.title()));
  };
  const bool marginal = settings.method == Method::marginal;
  const bool auxiliary = settings.method == Method::auxiliary;
  const std::initializer_list<std::pair<const Operation*, bool>> path{
      {&propose, true},
      {&model.observation_density, true},
      {guided ? &model.transition_density : &model.transition_sample, true},
      {&proposal_density, marginal && guided},
      {look_ahead ? &look_ahead : &model.transition_mean, auxiliary}};
  for (const auto& [operation, used] : path) {
    if (used && operation->functions.backward == nullptr) refuse(*operation->part);
  }
  if (resampler.backward == nullptr && settings.ess_threshold > 0) refuse(resampler_part);
}

}  // namespace placer::host
