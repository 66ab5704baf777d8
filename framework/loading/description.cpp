#include "framework/loading/description.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <limits>

#include "framework/loading/abi_size.hpp"

namespace placer::host {
namespace {

constexpr std::size_t most_settings = 1000;
constexpr std::size_t longest_name = sizeof(placer_error::setting) - 1;
constexpr std::uint32_t known_types = PLACER_NUMBER | PLACER_INTEGER | PLACER_BOOLEAN |
                                      PLACER_TEXT | PLACER_ARRAY | PLACER_RESAMPLER_NAME;

void require_described(bool holds, const std::string& fault) {
  if (!holds) throw InputError("its description is malformed: " + fault);
}

std::string text_or_empty(const char* text) { return text ? text : ""; }

// Names become TOML keys and parts of file names.
std::string checked_name(const char* text, const char* whose) {
  std::string name = text_or_empty(text);
  const auto plain = [](unsigned char c) { return std::isalnum(c) || c == '_' || c == '-'; };
  require_described(
      !name.empty() && name.size() <= longest_name && std::ranges::all_of(name, plain),
      fmt::format("{} name, '{}', must be 1 to {} letters, digits, '_' or '-'", whose,
                  abridged(name), longest_name));
  return name;
}

std::vector<std::string> split_choices(std::string_view text) {
  std::vector<std::string> choices;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('|'), text.size());
    choices.emplace_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return choices;
}

std::optional<Value> declared_default(const placer_setting& raw) {
  if (raw.default_text) return Value(raw.default_text);
  if (std::isnan(raw.default_number)) return std::nullopt;
  const bool numeric = (raw.types & (PLACER_NUMBER | PLACER_INTEGER | PLACER_ARRAY)) != 0;
  return numeric ? Value(raw.default_number) : Value(raw.default_number != 0);
}

Setting read_setting(const placer_setting* raw) {
  require_described(raw && raw->size >= PLACER_SIZE_THROUGH(placer_setting, shape),
                    "a setting is NULL, or its `size` is too small");
  Setting setting{.name = checked_name(raw->name, "a setting's"),
                  .help = text_or_empty(raw->help),
                  .types = raw->types,
                  .domain = raw->domain,
                  .lower = raw->lower,
                  .upper = raw->upper,
                  .default_value = declared_default(*raw),
                  .shape = text_or_empty(raw->shape)};
  const auto require = [&](bool holds, const std::string& fault) {
    require_described(holds, fmt::format("the setting '{}' {}", setting.name, fault));
  };
  require(setting.name != "plugin" && setting.name != "learn" && setting.name != "parameters_from",
          "has a name that experiment files reserve");
  require(setting.types != 0 && (setting.types & ~known_types) == 0, "has no known type");
  require(!(setting.types & PLACER_RESAMPLER_NAME) || (setting.types & PLACER_TEXT),
          "takes a resampler's name, so it must take text");
  require(setting.domain <= PLACER_COVARIANCE, "has no known domain");
  require(!setting.learnable() || (setting.types & ~(PLACER_NUMBER | PLACER_ARRAY)) == 0,
          "is learnable, so it can only be a number or an array of numbers");
  if (setting.domain == PLACER_COVARIANCE) {
    setting.upper = std::numeric_limits<double>::infinity();
    setting.lower = -setting.upper;
  }
  require(setting.learnable() ? setting.lower < setting.upper : setting.lower <= setting.upper,
          "has an empty range");
  if (setting.types & PLACER_TEXT) setting.choices = split_choices(text_or_empty(raw->choices));
  if (setting.default_value) {
    const auto objection = setting.objection(*setting.default_value);
    require(!objection, "has a default that " + objection.value_or(""));
    require(!setting.names_resampler(*setting.default_value),
            "has a default that is not among its choices");
  }
  return setting;
}

}  // namespace

std::string kind_name(Kind kind) {
  constexpr std::array names{"model", "proposal", "resampler", "optimizer"};
  return names.at(static_cast<std::size_t>(kind) - PLACER_MODEL);
}

std::optional<Kind> kind_named(std::string_view name) {
  for (const Kind kind : all_kinds) {
    if (name == kind_name(kind) || name == kind_name(kind) + 's') return kind;
  }
  return std::nullopt;
}

const Setting* Description::setting(std::string_view setting_name) const {
  const auto found = std::ranges::find(settings, setting_name, &Setting::name);
  return found == settings.end() ? nullptr : &*found;
}

std::vector<std::string> Description::setting_names() const {
  std::vector<std::string> names;
  names.reserve(settings.size());
  for (const Setting& each : settings) names.push_back(each.name);
  return names;
}

bool Description::supports(std::size_t dimension) const {
  return dimension >= min_dimension && (max_dimension == 0 || dimension <= max_dimension);
}

std::string Description::dimensions() const {
  if (max_dimension == min_dimension) return std::to_string(min_dimension);
  if (max_dimension != 0) return fmt::format("{} to {}", min_dimension, max_dimension);
  return min_dimension == 1 ? "any" : fmt::format("{} or more", min_dimension);
}

std::string Description::title() const { return fmt::format("{} '{}'", kind_name(kind), name); }

Description read_description(const placer_description* raw) {
  require_described(raw && raw->size >= PLACER_SIZE_THROUGH(placer_description, settings),
                    "it is NULL, or its `size` is too small");
  require_described(raw->kind >= PLACER_MODEL && raw->kind <= PLACER_OPTIMIZER,
                    fmt::format("{} is no kind of plugin", raw->kind));
  require_described(raw->gradient <= PLACER_GRADIENT_SURROGATE,
                    fmt::format("{} is no kind of gradient", raw->gradient));
  require_described(raw->max_dimension == 0 || raw->min_dimension <= raw->max_dimension,
                    "`min_dimension` is above `max_dimension`");
  require_described(raw->setting_count <= most_settings,
                    fmt::format("it has over {} settings", most_settings));
  require_described(raw->setting_count == 0 || raw->settings, "`settings` is NULL");

  Description description{.name = checked_name(raw->name, "its"),
                          .version = text_or_empty(raw->version),
                          .summary = text_or_empty(raw->summary),
                          .citation = text_or_empty(raw->citation),
                          .kind = static_cast<Kind>(raw->kind),
                          .gradient = raw->gradient,
                          .traits = raw->traits,
                          .min_dimension = std::max<std::size_t>(raw->min_dimension, 1),
                          .max_dimension = raw->max_dimension,
                          .dimension_advice = text_or_empty(raw->dimension_advice)};
  for (std::size_t i = 0; i < raw->setting_count; ++i) {
    Setting setting = read_setting(raw->settings[i]);
    require_described(!description.setting(setting.name),
                      fmt::format("it has two settings named '{}'", setting.name));
    description.settings.push_back(std::move(setting));
  }
  return description;
}

}  // namespace placer::host
