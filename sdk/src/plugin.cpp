#include <cstring>
#include <list>
#include <placer/core/plugin.hpp>

namespace placer {
namespace {

// Member initialisers take no arguments, so they find the host's values here. Null when the
// plugin is only being described.
constinit thread_local const placer_setup* setup_in_progress = nullptr;

std::unique_ptr<Plugin> construct(detail::Access::Make make, const placer_setup* setup) {
  setup_in_progress = setup;
  return std::unique_ptr<Plugin>(make());
}

const placer_value* value_named(const placer_setup* setup, const char* name) {
  for (size_t i = 0; setup != nullptr && i < setup->value_count; ++i) {
    if (std::strcmp(setup->values[i]->name, name) == 0) return setup->values[i];
  }
  return nullptr;
}

}  // namespace

struct detail::PluginState {
  const placer_setup* setup = std::exchange(setup_in_progress, nullptr);
  std::list<placer_setting> settings;
  std::list<ParameterRecord> records;

  std::vector<const placer_setting*> setting_list;
  placer_description description{};

  std::list<placer_parameter> parameters;
  std::vector<const placer_parameter*> parameter_list;
  size_t parameter_size = 0;
  std::vector<std::pair<const char*, const void*>> tables;
  placer_instance instance{};

  ParameterRecord declare(const Declaration& declared, std::uint32_t domain, const char* shape) {
    // `positive` is closed, for options; a parameter's range leaves out its ends anyway.
    const bool open = domain != PLACER_OPTION && declared.range.lower == positive.lower;
    settings.push_back({sizeof(placer_setting), declared.name, declared.help, declared.types,
                        domain, open ? 0 : declared.range.lower, declared.range.upper,
                        declared.choices, declared.default_text, declared.default_number, shape});
    ParameterRecord record;
    record.name = declared.name;
    record.covariance = domain == PLACER_COVARIANCE;
    const placer_value* const given = value_named(setup, declared.name);
    if (given != nullptr) {
      record.given = given->given != 0;
      record.learned = given->learned != 0;
    }
    if (given != nullptr && given->size > offsetof(placer_value, resampler_parameters)) {
      record.resampler = given->resampler;
      record.resampler_parameters = given->resampler_parameters;
    }
    if (given != nullptr && given->text != nullptr) {
      record.text = given->text;
    } else if (given != nullptr && given->numbers != nullptr) {
      record.shape.assign(given->shape, given->shape + given->rank);
      size_t count = 1;
      for (const size_t extent : record.shape) count *= extent;
      record.numbers.assign(given->numbers, given->numbers + count);
    } else if (declared.default_text != nullptr) {
      record.text = declared.default_text;
    } else if (!std::isnan(declared.default_number)) {
      record.numbers = {declared.default_number};
    }
    return record;
  }

  Parameter declare_parameter(Declaration declared, std::uint32_t domain, const char* shape) {
    if (shape != nullptr) declared.types |= PLACER_ARRAY;
    return Parameter(&records.emplace_back(declare(declared, domain, shape)));
  }

  void lay_out_parameters() {
    for (ParameterRecord& record : records) {
      if (!record.used) continue;
      if (record.numbers.empty()) {
        refuse(record.name, record.name, " has no default; give it a value");
      }
      record.offset = std::exchange(parameter_size, parameter_size + record.numbers.size());
      parameter_list.push_back(&parameters.emplace_back(
          placer_parameter{sizeof(placer_parameter), record.name.c_str(), record.shape.size(),
                           record.shape.data(), record.numbers.data()}));
    }
  }
};

Plugin::Plugin() : state_(std::make_unique<detail::PluginState>()) {}
Plugin::~Plugin() = default;

Value Plugin::option(const Declaration& declaration) {
  return state_->declare(declaration, PLACER_OPTION, nullptr);
}

double Plugin::number_option(const char* name, double fallback, const char* help, Range range) {
  const Value found = option({name, help, PLACER_NUMBER, range, nullptr, nullptr, fallback});
  return found.numbers.empty() ? no_default : found.numbers[0];
}

size_t Plugin::count_option(const char* name, size_t fallback, const char* help, Range range) {
  range = {std::ceil(max(range.lower, 0)), min(range.upper, 0x1p53)};
  const auto number = static_cast<double>(fallback);
  return static_cast<size_t>(
      option({name, help, PLACER_INTEGER, range, nullptr, nullptr, number}).numbers.at(0));
}

bool Plugin::flag_option(const char* name, bool fallback, const char* help) {
  const double number = fallback ? 1 : 0;
  return option({name, help, PLACER_BOOLEAN, {}, nullptr, nullptr, number}).numbers.at(0) != 0;
}

std::string Plugin::choice_option(const char* name, const char* fallback, const char* choices,
                                  const char* help) {
  return option({name, help, PLACER_TEXT, {}, choices, fallback}).text;
}

Parameter Plugin::parameter(const char* name, double initial, const char* help, Range range) {
  return array_parameter(name, nullptr, initial, help, range);
}

Parameter Plugin::array_parameter(const char* name, const char* shape, double initial,
                                  const char* help, Range range) {
  return state_->declare_parameter(
      {.name = name, .help = help, .range = range, .default_number = initial}, PLACER_BOUNDED,
      shape);
}

Parameter Plugin::covariance_parameter(const char* name, const char* shape, double initial,
                                       const char* help) {
  return state_->declare_parameter({.name = name, .help = help, .default_number = initial},
                                   PLACER_COVARIANCE, shape);
}

namespace detail {

const placer_description* Access::describe(const About& about, std::uint32_t kind, Make make) {
  static std::list<std::unique_ptr<Plugin>> described;  // lasts as long as the library
  PluginState& state = *described.emplace_back(construct(make, nullptr))->state_;
  for (const placer_setting& setting : state.settings) state.setting_list.push_back(&setting);
  const Gradient gradient = kind == PLACER_OPTIMIZER ? Gradient::none : about.gradient;
  state.description = {sizeof(placer_description),
                       about.name,
                       about.version,
                       about.summary,
                       about.citation,
                       kind,
                       static_cast<std::uint32_t>(gradient),
                       about.traits,
                       about.min_dimension,
                       about.max_dimension,
                       about.dimension_advice,
                       state.setting_list.size(),
                       state.setting_list.data()};
  return &state.description;
}

const placer_instance* Access::create(const About& about, const placer_setup& setup, Make make,
                                      Prepare prepare) {
  std::unique_ptr<Plugin> plugin = construct(make, &setup);
  plugin->traits = about.traits;
  Random random(setup.random);
  prepare(*plugin, setup,
          {setup.dimensions, setup.steps, setup.particles, setup.learned_count, random});

  PluginState& state = *plugin->state_;
  state.setup = nullptr;
  state.lay_out_parameters();
  state.instance = {
      .size = sizeof(placer_instance),
      .traits = plugin->traits,
      .parameter_count = state.parameter_list.size(),
      .parameters = state.parameter_list.data(),
      .find = [](const placer_instance* self, const char* id) -> const void* {
        for (const auto& [name, table] : plugin_of<Plugin>(self).state_->tables) {
          if (std::strcmp(name, id) == 0) return table;
        }
        return nullptr;
      },
      .destroy = [](const placer_instance* self) { delete &plugin_of<Plugin>(self); }};
  state.instance.data = plugin.release();
  return &state.instance;
}

void Access::offer(Plugin& plugin, const char* id, const void* table) {
  plugin.state_->tables.emplace_back(id, table);
}

size_t Access::parameter_size(const Plugin& plugin) { return plugin.state_->parameter_size; }

const placer_instance* Access::instance(const Plugin& plugin) { return &plugin.state_->instance; }

}  // namespace detail
}  // namespace placer
