#include "framework/checking/subject.hpp"

#include "framework/checking/failure.hpp"
#include "framework/common/isolation.hpp"

namespace placer::host::checking {
namespace {

Plugin load_noting(const std::filesystem::path& library) {
  note_activity("while loading");
  return Plugin(library);
}

// A registry loads the whole plugin path, so there is one only if a setting needs it.
Values with_named_resamplers(const Description& description, const Configuration& configuration) {
  for (const auto& [name, value] : configuration.values) {
    const Setting* setting = description.setting(name);
    if (setting && setting->names_resampler(value)) {
      return Registry(configuration.folders).resolved(description, configuration.values);
    }
  }
  return configuration.values;
}

// A singular covariance, say, is a valid setting and yet cannot be learned.
std::set<std::string> learnable_names(const Plugin& plugin, const Values& values, Setup setup) {
  std::set<std::string> names;
  const Instance fixed(plugin, values, setup);
  for (const InstanceParameter& parameter : fixed.parameters()) {
    setup.learned = {parameter.setting->name};
    try {
      const Instance learning(plugin, values, setup);
      names.insert(parameter.setting->name);
    } catch (const SettingError&) {
      continue;
    }
  }
  return names;
}

}  // namespace

std::uint32_t Dynamics::gradient() const {
  if (model.plugin().description().gradient == PLACER_GRADIENT_NONE) return PLACER_GRADIENT_NONE;
  return checked().plugin().description().gradient;
}

Subject::Subject(const Configuration& configuration)
    : configuration_(configuration), plugin_(load_noting(configuration.library)) {
  configuration_.values = with_named_resamplers(description(), configuration);
  if (plugin_.kind() == Kind::optimizer) {
    first_ = create(plugin_, configuration_.values, {.learned_count = 2});
  } else if (plugin_.kind() == Kind::resampler) {
    add_dimensions();
  } else {
    add_dynamics();
  }
}

Generator Subject::generator(std::string_view topic) const {
  std::uint64_t number = 0;
  for (const char letter : topic) number = (31 * number + letter) % 1000003;
  return Generator(configuration_.seed, number);
}

const Instance& Subject::first_instance() const {
  return first_ ? *first_ : dynamics_.front().checked();
}

Instance Subject::create(const Plugin& plugin, const Values& values, Setup setup) const {
  note_activity("in create");
  setup.steps = series_steps;
  setup.seed = configuration_.seed;
  if (configuration_.learned && plugin.kind() == plugin_.kind()) {
    setup.learned = *configuration_.learned;
    return Instance(plugin, values, setup);
  }
  try {
    Setup all = setup;
    all.learn_all = true;
    return Instance(plugin, values, all);
  } catch (const SettingError&) {
    setup.learned = learnable_names(plugin, values, setup);
    return Instance(plugin, values, setup);
  }
}

Dynamics Subject::create_dynamics(const placer_dimensions& dimensions) const {
  Setup setup{.dimensions = dimensions, .particles = std::size_t{1} << 16};
  if (plugin_.kind() == Kind::model) return {create(plugin_, configuration_.values, setup)};
  const Instance model =
      create(load_noting(configuration_.model_library), configuration_.model_values, setup);
  setup.model = &model;
  try {
    return {model, create(plugin_, configuration_.values, setup)};
  } catch (const SettingError& refusal) {
    if (!refusal.setting.empty()) throw;
    throw SettingError({}, fmt::format("{} (checked with the {}; --model names another, and "
                                       "--set model.KEY=VALUE configures it)",
                                       refusal.what(), model.plugin().description().title()));
  }
}

void Subject::add_dynamics() {
  const std::size_t wanted = configuration_.dimension;
  const std::size_t least = description().min_dimension;
  dynamics_.push_back(create_dynamics({.state = wanted == 0 && least > 1 ? least : wanted}));
  const placer_dimensions first = dynamics_.front().model.dimensions();
  if (wanted != 0 && first.state != wanted) {
    throw InputError(fmt::format("--dimension is {}, but the model's settings give its state {}",
                                 wanted, first.state));
  }
  if (wanted != 0 || first.state > 1) return;
  for (const std::size_t state : {3, 2}) {
    try {
      Dynamics wider = create_dynamics({.state = state, .observation = 2});
      const placer_dimensions second = wider.model.dimensions();
      if (second.state == first.state && second.observation == first.observation) continue;
      return dynamics_.push_back(std::move(wider));
    } catch (const SettingError&) {
      continue;  // its dimensions are fixed, by its nature or by the settings
    }
  }
}

void Subject::add_dimensions() {
  const std::size_t least = description().min_dimension;
  std::vector<std::size_t> candidates{least, least + 1, least + 2, least + 4};
  if (configuration_.dimension != 0) candidates = {configuration_.dimension};
  std::string first_refusal;
  for (const std::size_t dimension : candidates) {
    try {
      const Instance& instance = resampler(dimension, 16);
      if (!first_) first_ = instance;
      dimensions_.push_back(dimension);
    } catch (const NotApplicable& refusal) {
      if (first_refusal.empty()) first_refusal = refusal.what();
    }
  }
  if (dimensions_.empty()) throw InputError(first_refusal);
  if (dimensions_.size() == 4) dimensions_.erase(dimensions_.begin() + 2);
}

const Instance& Subject::resampler(std::size_t dimension, std::size_t particles) const {
  const std::pair size{dimension, particles};
  if (const auto found = resamplers_.find(size); found != resamplers_.end()) return found->second;
  try {
    const Setup setup{.dimensions = {.state = dimension, .observation = 1}, .particles = particles};
    return resamplers_.emplace(size, create(plugin_, configuration_.values, setup)).first->second;
  } catch (const SettingError& refusal) {
    throw NotApplicable(refusal.what());
  }
}

Instance Subject::optimizer(std::size_t count) const {
  try {
    return create(plugin_, configuration_.values, {.learned_count = count});
  } catch (const SettingError& refusal) {
    throw NotApplicable(refusal.what());
  }
}

}  // namespace placer::host::checking
