#include "framework/filter/engine.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "framework/common/error.hpp"
#include "framework/filter/method.hpp"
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

const Method& method_named(const std::string& name) {
  for (const Method* method : methods()) {
    if (method->name == name) return *method;
  }
  throw InputError(fmt::format("there is no filter method '{}'; there are {}", name,
                               fmt::join(method_names(), ", ")));
}

}  // namespace

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  for (const Method* method : methods()) names.emplace_back(method->name);
  return names;
}

Filter::Engine::Engine(Component model_component, Component proposal_component,
                       Component resampler_component, const FilterSettings& chosen)
    : settings(chosen),
      method(method_named(settings.method)),
      model_part{"model", std::move(model_component)},
      proposal_part{"proposal", std::move(proposal_component)},
      resampler_part{"resampler", std::move(resampler_component)},
      model(model_part),
      proposal(required_table<placer_proposal>(proposal_part, PLACER_PROPOSAL_ID)),
      resampler(required_table<placer_resampler>(resampler_part, PLACER_RESAMPLER_ID)),
      propose{&proposal_part, "sample", proposal.sample, &proposal},
      proposal_density{&proposal_part, "density", proposal.density, &proposal},
      look_ahead{&proposal_part, "look_ahead", proposal.look_ahead, &proposal},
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
  if (guided && !model.transition_density) {
    throw InputError(
        fmt::format("{} needs the density of the transition, and {} has none (is it a simulator, "
                    "or is its noise "
                    "singular?); use the bootstrap proposal",
                    proposal_part.title(), model_part.title()));
  }
  differentiated = {&model.observation_density, &propose,
                    guided ? &model.transition_density : &model.transition_sample};
  for (const Operation* operation : method.check(*this)) differentiated.push_back(operation);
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
  for (const Operation* operation : differentiated) {
    if (operation->functions.backward == nullptr) refuse(*operation->part);
  }
  if (resampler.backward == nullptr && settings.ess_threshold > 0) refuse(resampler_part);
}

}  // namespace placer::host
