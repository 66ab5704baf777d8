// What all four kinds of plugin share: the description, the settings and the export line.
#pragma once

#include <placer/abi/plugin.h>

#include <limits>
#include <memory>
#include <placer/core/error.hpp>
#include <placer/core/parameter.hpp>
#include <placer/core/random.hpp>
#include <placer/detail/boundary.hpp>

namespace placer {

// For an open end of a Range, or the log-weight of a particle without weight.
inline constexpr double infinity = std::numeric_limits<double>::infinity();
// In place of a default number: the user gives one, or `configure` works one out.
inline constexpr double no_default = std::numeric_limits<double>::quiet_NaN();

// Promises, joined with `|`. The host relies on them, and `placer check` tests them.
namespace trait {
// The likelihood estimate stays unbiased.
inline constexpr std::uint64_t unbiased = PLACER_UNBIASED;
// New particles are copies, and their originals are named.
inline constexpr std::uint64_t ancestors = PLACER_ANCESTORS;
// New log-weights are -log N in value.
inline constexpr std::uint64_t equal_weights = PLACER_EQUAL_WEIGHTS;
// The host is to take the log-sum of the new weights off the increment.
inline constexpr std::uint64_t self_normalised = PLACER_SELF_NORMALISED;
// No random numbers are drawn.
inline constexpr std::uint64_t deterministic = PLACER_DETERMINISTIC;
// The weighted mean is kept in every call.
inline constexpr std::uint64_t keeps_mean = PLACER_KEEPS_MEAN;
// The weighted covariance is kept in every call.
inline constexpr std::uint64_t keeps_covariance = PLACER_KEEPS_COVARIANCE;
// The output is continuous in the weights.
inline constexpr std::uint64_t continuous = PLACER_CONTINUOUS;
// The proposal is the model's transition.
inline constexpr std::uint64_t bootstrap = PLACER_BOOTSTRAP;
// The optimizer needs the same objective in every epoch.
inline constexpr std::uint64_t fixed_random_numbers = PLACER_FIXED_RANDOM_NUMBERS;
// A surrogate gradient's part through the weights has a factor in [0, 1].
inline constexpr std::uint64_t discounted_gradient = PLACER_DISCOUNTED_GRADIENT;
}  // namespace trait

// What a plugin's gradient is.
enum class Gradient : std::uint32_t {
  none = PLACER_GRADIENT_NONE,           // absent
  pathwise = PLACER_GRADIENT_PATHWISE,   // the derivative at fixed random numbers
  surrogate = PLACER_GRADIENT_SURROGATE  // right on average
};

// Every plugin has a `static constexpr About about`.
struct About {
  const char* name = "";                   // by which an experiment chooses it
  const char* summary = "";                // one line, for `placer plugins`
  const char* citation = "";               // of the method
  const char* version = "1.0.0";           // raise it when results change
  std::uint64_t traits = 0;                // at the default settings
  Gradient gradient = Gradient::pathwise;  // what the backward pass computes
  size_t min_dimension = 1;                // of the state
  size_t max_dimension = 0;                // 0: no limit
  const char* dimension_advice = "";       // shown when a dimension is refused
};

// Closed for an option, open for a parameter.
struct Range {
  double lower = -infinity;  // the least value
  double upper = infinity;   // the greatest
};
// Above 0.
inline constexpr Range positive{std::numeric_limits<double>::min(), infinity};
// From 0 up.
inline constexpr Range non_negative{0, infinity};

// The fields of placer_setting, for an option that none of the short forms fits.
struct Declaration {
  const char* name = "";                // its key in an experiment
  const char* help = "";                // one line
  std::uint32_t types = PLACER_NUMBER;  // PLACER_NUMBER, PLACER_TEXT, ..., joined with `|`
  Range range = {};                     // of its numbers
  const char* choices = nullptr;        // the texts allowed, separated by '|'
  const char* default_text = nullptr;   // the default, unless it is null
  double default_number = no_default;   // else this
};

// What `configure` learns about the run.
struct Setup {
  placer_dimensions dimensions;  // the model's; a model gets the data's, 0 where unknown
  size_t steps;                  // of the longest series
  size_t particles;              // of each filter
  size_t learned_count;          // for optimizers
  Random& random;                // for initial values
};

class Plugin;

namespace detail {

// The part of a plugin that its author does not see.
struct PluginState;
struct Access {
  using Make = Plugin* (*)();
  using Prepare = void (*)(Plugin&, const placer_setup&, const Setup&);
  static const placer_description* describe(const About& about, std::uint32_t kind, Make make);
  static const placer_instance* create(const About& about, const placer_setup& setup, Make make,
                                       Prepare prepare);
  static void offer(Plugin& plugin, const char* id, const void* table);
  static size_t parameter_size(const Plugin& plugin);
  static const placer_instance* instance(const Plugin& plugin);
};

template <class P>
const P& plugin_of(const placer_instance* instance) {
  return static_cast<const P&>(*static_cast<const Plugin*>(instance->data));
}

}  // namespace detail

// Declare settings in member initialisers; each returns the user's value. Work out anything that
// depends on several of them, or on the run, in an optional `void configure(const Setup&)`. After
// that the plugin is shared between threads, and must not change.
class Plugin {
 public:
  // The host makes one for each instance.
  Plugin();
  Plugin(const Plugin&) = delete;
  Plugin& operator=(const Plugin&) = delete;
  virtual ~Plugin();

  std::uint64_t traits = 0;  // those of `about`; `configure` may change them

 protected:
  // An option is fixed for a run. Each of these returns the user's value, or else `fallback`. This
  // one takes a number within `range`.
  double number_option(const char* name, double fallback, const char* help, Range range = {});
  // A whole number within `range`.
  size_t count_option(const char* name, size_t fallback, const char* help,
                      Range range = non_negative);
  // True or false.
  bool flag_option(const char* name, bool fallback, const char* help);
  // One of the texts in `choices`, which are separated by '|'.
  std::string choice_option(const char* name, const char* fallback, const char* choices,
                            const char* help);
  // An option of any type: an array, or a choice of types.
  Value option(const Declaration& declaration);

  // A learnable number. No optimizer step takes it out of `range`.
  Parameter parameter(const char* name, double initial, const char* help, Range range = {});
  // A learnable array. `shape` is in words, such as "state x state". Give the array its size in
  // `configure`.
  Parameter array_parameter(const char* name, const char* shape, double initial, const char* help,
                            Range range = {});
  // A learnable covariance matrix, which calls read as its lower Cholesky factor.
  Parameter covariance_parameter(const char* name, const char* shape, double initial,
                                 const char* help);

 private:
  friend struct detail::Access;
  std::unique_ptr<detail::PluginState> state_;
};

namespace detail {

template <class P>
Plugin* make_plugin() {
  return new P;
}

template <class P>
void prepare_plugin(Plugin& base, const placer_setup& given, const Setup& setup) {
  P& plugin = static_cast<P&>(base);
  using Binding = typename P::Binding;
  if constexpr (requires { Binding::attach(plugin, given); }) Binding::attach(plugin, given);
  if constexpr (requires { plugin.configure(setup); }) plugin.configure(setup);
  Binding::bind(plugin, given);
}

template <class P>
placer_status describe_plugin(const placer_description** description, placer_error* error) {
  return guarded(error, [&] {
    static const placer_description* const once =
        Access::describe(P::about, P::Binding::kind, make_plugin<P>);
    *description = once;
  });
}

template <class P>
placer_status create_plugin(const placer_setup* setup, const placer_instance** instance,
                            placer_error* error) {
  return guarded(error, [&] {
    *instance = Access::create(P::about, *setup, make_plugin<P>, prepare_plugin<P>);
  });
}

}  // namespace detail

// What PLACER_EXPORT(P) exports, for a program that links a plugin in.
template <class P>
inline constexpr placer_entry entry{sizeof(placer_entry), PLACER_ABI_VERSION, PLACER_CPU_FEATURES,
                                    detail::describe_plugin<P>, detail::create_plugin<P>};

}  // namespace placer

// Exports a plugin, once in a library. Predefine it to compile several plugins as one unit.
#ifndef PLACER_EXPORT
#define PLACER_EXPORT(Type) \
  PLACER_VISIBLE constinit const placer_entry placer_plugin = placer::entry<Type>;
#endif
