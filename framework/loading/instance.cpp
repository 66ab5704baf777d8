#include "framework/loading/instance.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/common/spelling.hpp"
#include "framework/loading/abi_size.hpp"
#include "framework/loading/covariance.hpp"
#include "framework/loading/guarded_call.hpp"
#include "framework/loading/instance_check.hpp"
#include "framework/loading/relay.hpp"
#include "framework/services/random.hpp"

namespace placer::host {
namespace {

using OwnedInstance = std::unique_ptr<const placer_instance, decltype(placer_instance::destroy)>;

[[noreturn]] void refuse_setting(const Description& description, const std::string& name,
                                 const std::string& reason) {
  throw SettingError(name, fmt::format("'{}' of the {} {}", name, description.title(), reason));
}

const Setting& declared_setting(const Description& description, const std::string& name) {
  if (const Setting* setting = description.setting(name)) return *setting;
  const std::string nearest = nearest_name(name, description.setting_names());
  throw SettingError(name, fmt::format("the {} has no setting '{}'; {}", description.title(), name,
                                       nearest.empty() ? "it has none at all"
                                                       : "the nearest name is '" + nearest + "'"));
}

void check_settings(const Description& description, const Values& values, const Setup& setup) {
  for (const auto& [name, value] : values) {
    const auto objection = declared_setting(description, name).objection(value);
    if (objection) refuse_setting(description, name, *objection);
  }
  for (const std::string& name : setup.learned) {
    if (declared_setting(description, name).learnable()) continue;
    refuse_setting(description, name, "is an option, which cannot be learned");
  }
}

void check_dimension(const Description& description, std::size_t dimension) {
  if (dimension == 0 || description.kind == Kind::optimizer || description.supports(dimension)) {
    return;
  }
  std::string message = fmt::format("the {} works in state dimension {} only, and here it is {}",
                                    description.title(), description.dimensions(), dimension);
  if (!description.dimension_advice.empty()) message += "; " + description.dimension_advice;
  throw SettingError({}, message);
}

bool is_learned(const Setting& setting, const Setup& setup) {
  return setting.learnable() && (setup.learn_all || setup.learned.contains(setting.name));
}

// By the names of the settings that name them.
using NamedResamplers = std::map<std::string, Instance>;

NamedResamplers create_named_resamplers(const Description& description, const Values& values,
                                        const Setup& setup, const placer_dimensions& dimensions) {
  NamedResamplers resamplers;
  for (const auto& [name, value] : values) {
    if (!description.setting(name)->names_resampler(value)) continue;
    if (!value.resampler) {
      refuse_setting(
          description, name,
          fmt::format("names '{}', which no registry has resolved", abridged(value.text)));
    }
    try {
      resamplers.emplace(name, Instance(*value.resampler, {},
                                        {.dimensions = dimensions,
                                         .steps = setup.steps,
                                         .particles = setup.particles,
                                         .seed = setup.seed}));
    } catch (const SettingError& refusal) {
      refuse_setting(
          description, name,
          fmt::format("names a resampler that cannot run here at its default settings: {}",
                      refusal.what()));
    }
  }
  return resamplers;
}

placer_value abi_value(const Setting& setting, const Values& values, const Setup& setup,
                       const NamedResamplers& resamplers) {
  const auto given = values.find(setting.name);
  placer_value result{.size = sizeof(placer_value),
                      .name = setting.name.c_str(),
                      .given = given != values.end(),
                      .learned = is_learned(setting, setup)};
  const Value* value = setting.default_value ? &*setting.default_value : nullptr;
  if (result.given) value = &given->second;
  if (value && value->type == Value::Type::text) {
    result.text = value->text.c_str();
  } else if (value) {
    static constexpr double nothing = 0;  // an empty array is still a value
    result.rank = value->numbers.dimension();
    result.shape = value->numbers.shape().data();
    result.numbers = value->numbers.empty() ? &nothing : value->numbers.data();
  }
  if (const auto named = resamplers.find(setting.name); named != resamplers.end()) {
    result.resampler = named->second.abi();
    result.resampler_parameters = named->second.initial_parameters().data();
  }
  return result;
}

[[noreturn]] void throw_malformed(const Description& description, const std::string& fault) {
  throw RunError(fmt::format("the {} made a malformed instance: {}", description.title(), fault));
}

OwnedInstance call_create(const Plugin& plugin, const Values& values, const Setup& setup,
                          const placer_dimensions& dimensions, const NamedResamplers& resamplers,
                          const placer_instance* model) {
  const Description& description = plugin.description();
  std::vector<placer_value> abi_values;
  std::vector<const placer_value*> pointers;
  abi_values.reserve(description.settings.size());
  pointers.reserve(description.settings.size());
  for (const Setting& setting : description.settings) {
    pointers.push_back(&abi_values.emplace_back(abi_value(setting, values, setup, resamplers)));
  }
  // The kind stands in for the step, so that two networks of one run do not start alike.
  const RandomSource random({.seed = setup.seed}, Purpose::initial_values,
                            static_cast<std::size_t>(description.kind));
  const placer_setup abi_setup{.size = sizeof(placer_setup),
                               .value_count = pointers.size(),
                               .values = pointers.data(),
                               .dimensions = dimensions,
                               .steps = setup.steps,
                               .particles = setup.particles,
                               .learned_count = setup.learned_count,
                               .model = model,
                               .random = random.abi()};

  const placer_instance* instance = nullptr;
  const CallOutcome outcome = guarded_call(
      [&](placer_error* error) { return plugin.entry().create(&abi_setup, &instance, error); });
  if (outcome.status == PLACER_BAD_INPUT) {
    throw SettingError(outcome.setting,
                       fmt::format("{}: {}", description.title(), outcome.message));
  }
  if (outcome.status != PLACER_OK) {
    throw RunError(
        fmt::format("the {} failed in create: {}", description.title(), outcome.message));
  }
  if (!instance || instance->size < PLACER_SIZE_THROUGH(placer_instance, destroy) ||
      !instance->find || !instance->destroy) {
    throw_malformed(description, "it is NULL, too short, or lacks `find` or `destroy`");
  }
  return {instance, instance->destroy};
}

InstanceParameter read_parameter(const placer_parameter& raw, const Description& description,
                                 const Setup& setup) {
  const Setting& setting = *description.setting(raw.name);
  InstanceParameter parameter{.setting = &setting,
                              .initial = Tensor::filled({raw.shape, raw.shape + raw.rank}),
                              .learned = is_learned(setting, setup)};
  std::vector<double>& numbers = parameter.initial.storage();
  std::copy_n(raw.initial, numbers.size(), numbers.begin());
  const auto objection = parameter_objection(setting, numbers, parameter.learned);
  if (objection) refuse_setting(description, setting.name, *objection);
  return parameter;
}

}  // namespace

// Members are destroyed last to first: the instance, then the plugins that it calls, then its
// library.
struct Instance::State {
  Plugin plugin;
  std::optional<Instance> model;
  std::shared_ptr<const placer_instance> relay;  // a proposal's way to the model
  NamedResamplers resamplers;
  OwnedInstance instance{nullptr, nullptr};
  placer_dimensions dimensions{};
  std::vector<InstanceParameter> parameters;
  std::vector<double> initial_parameters;
};

Instance::Instance(const Plugin& plugin, const Values& values, const Setup& setup) {
  const Description& description = plugin.description();
  if (description.kind == Kind::proposal && !setup.model) {
    throw SettingError({}, fmt::format("the {} needs a model", description.title()));
  }
  const auto state = std::make_shared<State>(State{.plugin = plugin});
  state_ = state;
  if (setup.model) state->model = *setup.model;
  state->dimensions = setup.model ? setup.model->dimensions() : setup.dimensions;
  check_settings(description, values, setup);
  check_dimension(description, state->dimensions.state);

  state->resamplers = create_named_resamplers(description, values, setup, state->dimensions);
  if (description.kind == Kind::proposal) state->relay = relay_to(*setup.model->abi());
  state->instance =
      call_create(plugin, values, setup, state->dimensions, state->resamplers, state->relay.get());
  if (const auto fault = instance_fault(*abi(), description)) throw_malformed(description, *fault);
  if (description.kind == Kind::model) {
    state->dimensions = table<placer_model>(PLACER_MODEL_ID)->dimensions;
  }
  std::vector<double>& flat = state->initial_parameters;
  for (std::size_t i = 0; i < abi()->parameter_count; ++i) {
    InstanceParameter parameter = read_parameter(*abi()->parameters[i], description, setup);
    parameter.offset = flat.size();
    std::vector<double> taken = parameter.initial.storage();
    if (parameter.setting->domain == PLACER_COVARIANCE) taken = covariance_factor(taken).value();
    flat.insert(flat.end(), taken.begin(), taken.end());
    state->parameters.push_back(std::move(parameter));
  }
}

const Plugin& Instance::plugin() const { return state_->plugin; }
const placer_instance* Instance::abi() const { return state_->instance.get(); }
placer_dimensions Instance::dimensions() const { return state_->dimensions; }
const std::vector<InstanceParameter>& Instance::parameters() const { return state_->parameters; }
const std::vector<double>& Instance::initial_parameters() const {
  return state_->initial_parameters;
}

Component Instance::component() const {
  return {plugin().name(), abi(), std::ranges::any_of(parameters(), &InstanceParameter::learned)};
}

}  // namespace placer::host
