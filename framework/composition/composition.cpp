#include "framework/composition/composition.hpp"

#include <fmt/format.h>

namespace placer::host {
namespace {

Setup setup_beside(const Instance& model, const Recipe& recipe) {
  return {.steps = recipe.steps,
          .particles = recipe.filter.particles,
          .model = &model,
          .seed = recipe.seed};
}

Filter make_filter(const Instance& model, const Instance& proposal, const Instance& resampler,
                   const FilterSettings& settings) {
  try {
    return {model.component(), proposal.component(), resampler.component(), settings};
  } catch (const InputError& error) {
    throw KeyError(settings.method == "standard" ? "proposal.plugin" : "filter.method",
                   error.what());
  }
}

void add_to_space(const PluginChoice& choice, const Instance& instance, ParameterSpace& space) {
  space.add(instance, choice.values);
  const std::string table = kind_name(choice.plugin.kind());
  for (const std::string& name : choice.learned) {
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
  setup.learned = choice.learned;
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
}

}  // namespace placer::host
