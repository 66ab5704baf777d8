#include "framework/composition/composition.hpp"

#include <fmt/format.h>

#include "framework/filter/discrete_states.hpp"

namespace placer::host {
namespace {

Setup setup_beside(const Instance& model, const Recipe& recipe) {
  return {.steps = recipe.steps,
          .particles = recipe.filter.particles,
          .model = &model,
          .seed = recipe.seed};
}

bool model_has_gradient(const Instance& model) {
  return model.plugin().description().gradient != PLACER_GRADIENT_NONE ||
         model.table<placer_model>(PLACER_MODEL_ID)->observation_density.backward != nullptr;
}

Filter make_filter(const Instance& model, const Instance& proposal, const Instance& resampler,
                   const FilterSettings& settings) {
  const auto component_of = [&](const Instance& instance) {
    Component component = instance.component();
    component.learned = component.learned && model_has_gradient(model);
    return component;
  };
  try {
    return {component_of(model), component_of(proposal), component_of(resampler), settings};
  } catch (const InputError& error) {
    throw KeyError(settings.method == "standard" ? "proposal.plugin" : "filter.method",
                   error.what());
  }
}

std::vector<ElementSelection> selections_of(const std::string& table,
                                            const PluginChoice& choice) try {
  return {choice.learned.begin(), choice.learned.end()};
} catch (const InputError& error) {
  throw KeyError(table + ".learn", error.what());
}

void add_to_space(const PluginChoice& choice, const Instance& instance, ParameterSpace& space) {
  const std::string table = kind_name(choice.plugin.kind());
  const std::vector<ElementSelection> selections = selections_of(table, choice);
  try {
    space.add(instance, choice.values,
              std::span(selections).first(choice.learn_all ? 0 : selections.size()));
  } catch (const InputError& error) {
    throw KeyError(table + ".learn", error.what());
  }
  for (const ElementSelection& selection : selections) {
    const std::string& name = selection.name();
    if (space.find(fmt::format("{}.{}", table, name))) continue;
    throw KeyError(
        table + ".learn",
        fmt::format("the {} does not use '{}' at these settings, so it cannot be learned; give it "
                    "a value, or take it out of `learn`",
                    choice.plugin.description().title(), name));
  }
}

}  // namespace

Instance instantiate(const std::string& table, const PluginChoice& choice, Setup setup) {
  for (const ElementSelection& selection : selections_of(table, choice)) {
    setup.learned.insert(selection.name());
  }
  setup.learn_all = choice.learn_all;
  try {
    return Instance(choice.plugin, choice.values, setup);
  } catch (const SettingError& error) {
    throw KeyError(table + '.' + (error.setting.empty() ? "plugin" : error.setting), error.what());
  }
}

Instance Recipe::make_model() const {
  return instantiate(
      "model", model,
      {.dimensions = dimensions, .steps = steps, .particles = filter.particles, .seed = seed});
}

Composition::Composition(const Recipe& recipe, Instance made_model)
    : model(std::move(made_model)),
      proposal(instantiate("proposal", recipe.proposal, setup_beside(model, recipe))),
      resampler(instantiate("resampler", recipe.resampler, setup_beside(model, recipe))),
      filter(make_filter(model, proposal, resampler, recipe.filter)) {
  add_to_space(recipe.model, model, space);
  add_to_space(recipe.proposal, proposal, space);
  add_to_space(recipe.resampler, resampler, space);
  check_resampler(nullptr);
}

void Composition::check_resampler(const Series* series) const {
  try {
    check_discrete_states(filter, space.plugin_parameters(space.initial_point()), series);
  } catch (const InputError& error) {
    throw KeyError("resampler.plugin", error.what());
  }
}

bool Composition::has_gradient() const { return model_has_gradient(model); }

}  // namespace placer::host
