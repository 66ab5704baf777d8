#include "framework/loading/catalogue.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <nlohmann/json.hpp>

#include "framework/loading/cpu_features.hpp"

namespace placer::host {
namespace {

using SortedJson = nlohmann::json;
using Facts = std::vector<std::pair<std::string, std::string>>;

struct Trait {
  std::uint64_t bit;
  const char* name;
  const char* meaning;
};

constexpr std::array known_traits{
    Trait{PLACER_UNBIASED, "unbiased", "keeps the likelihood estimate unbiased"},
    Trait{PLACER_ANCESTORS, "ancestors", "new particles are copies of old ones"},
    Trait{PLACER_EQUAL_WEIGHTS, "equal_weights", "new weights are equal in value"},
    Trait{PLACER_SELF_NORMALISED, "self_normalised",
          "likelihood increments are divided by the sum of the new weights"},
    Trait{PLACER_DETERMINISTIC, "deterministic", "draws no random numbers"},
    Trait{PLACER_KEEPS_MEAN, "keeps_mean", "keeps the weighted mean in every call"},
    Trait{PLACER_KEEPS_COVARIANCE, "keeps_covariance",
          "keeps the weighted covariance in every call"},
    Trait{PLACER_CONTINUOUS, "continuous", "the output is continuous in the weights"},
    Trait{PLACER_BOOTSTRAP, "bootstrap", "proposes from the model's transition"},
    Trait{PLACER_FIXED_RANDOM_NUMBERS, "fixed_random_numbers",
          "needs the same random numbers in every epoch"},
    Trait{PLACER_DISCOUNTED_GRADIENT, "discounted_gradient",
          "scales down the gradient through the weights"}};

constexpr std::array gradient_names{"none", "pathwise", "surrogate"};
constexpr std::array<std::pair<std::uint32_t, const char*>, 6> type_names{
    {{PLACER_NUMBER, "number"},
     {PLACER_INTEGER, "integer"},
     {PLACER_BOOLEAN, "boolean"},
     {PLACER_TEXT, "text"},
     {PLACER_ARRAY, "array"},
     {PLACER_RESAMPLER_NAME, "resampler"}}};

std::vector<std::string> trait_names(std::uint64_t traits) {
  std::vector<std::string> names;
  for (const Trait& trait : known_traits) {
    if (traits & trait.bit) names.emplace_back(trait.name);
  }
  return names;
}

bool affects_bias(Kind kind) { return kind == Kind::resampler || kind == Kind::proposal; }

// Whether a resampler's gradient tends to that of the log-likelihood as the cloud grows.
struct Consistency {
  const char* word;
  const char* reason;
};

std::optional<Consistency> consistency_of(const Description& description) {
  if (description.kind != Kind::resampler || description.gradient == PLACER_GRADIENT_NONE)
    return {};
  const auto has = [&](std::uint64_t trait) { return (description.traits & trait) != 0; };
  const bool pathwise = description.gradient == PLACER_GRADIENT_PATHWISE;
  if (has(PLACER_DISCOUNTED_GRADIENT)) {
    return Consistency{"no", "it discounts the effect of selection, so it is biased at any N"};
  }
  if (pathwise && has(PLACER_ANCESTORS) && !has(PLACER_CONTINUOUS)) {
    return Consistency{"no", "it misses the choice of ancestors, so it is biased at any N"};
  }
  if (has(PLACER_UNBIASED) && (!pathwise || has(PLACER_CONTINUOUS))) {
    return Consistency{"yes", "it tends to the log-likelihood's gradient as N grows"};
  }
  if (!pathwise) return Consistency{"conditional", "only if the likelihood's bias vanishes with N"};
  return Consistency{"conditional",
                     "only if the likelihood's bias vanishes with N and the estimate has no jumps; "
                     "a run tells of those"};
}

Facts plugin_facts(const Description& description) {
  Facts facts{{"Version", description.version}};
  if (description.kind != Kind::optimizer) {
    facts.emplace_back("State dimension", description.dimensions());
    facts.emplace_back("Gradient", gradient_names.at(description.gradient));
  }
  if (const auto consistency = consistency_of(description)) {
    facts.emplace_back("Consistent gradient",
                       fmt::format("{}: {}", consistency->word, consistency->reason));
  }
  if (affects_bias(description.kind)) {
    facts.emplace_back("Likelihood estimate",
                       description.traits & PLACER_UNBIASED ? "unbiased" : "biased");
  }
  facts.emplace_back("Traits", fmt::to_string(fmt::join(
                                   trait_names(description.traits & ~PLACER_UNBIASED), ", ")));
  facts.emplace_back("Citation", description.citation);
  std::erase_if(facts, [](const auto& fact) { return fact.second.empty(); });
  return facts;
}

std::string takes_words(const Setting& setting) {
  return setting.shape.empty() ? setting.accepted()
                               : fmt::format("{}; shape: {}", setting.accepted(), setting.shape);
}

std::string kind_heading(Kind kind) {
  std::string heading = kind_name(kind) + 's';
  heading[0] = static_cast<char>(std::toupper(heading[0]));
  return heading;
}

std::string markdown_text(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (std::string_view("\\|*<`").find(letter) != std::string_view::npos) escaped += '\\';
    escaped += letter == '\n' ? ' ' : letter;
  }
  return escaped;
}

std::string markdown_section(const Description& description) {
  std::string text =
      fmt::format("\n### {}\n\n{}\n\n", description.name, markdown_text(description.summary));
  for (const auto& [name, fact] : plugin_facts(description))
    text += fmt::format("- {}: {}\n", name, markdown_text(fact));
  if (description.settings.empty()) return text;
  text +=
      "\n| setting | learnable | takes | default | meaning |\n| --- | --- | --- | --- | --- |\n";
  for (const Setting& setting : description.settings) {
    text += fmt::format("| `{}` | {} | {} | {} | {} |\n", setting.name,
                        setting.learnable() ? "yes" : "no", markdown_text(takes_words(setting)),
                        setting.default_value ? markdown_text(to_toml(*setting.default_value)) : "",
                        markdown_text(setting.help));
  }
  return text;
}

SortedJson default_json(const Setting& setting) {
  if (!setting.default_value) return nullptr;
  const Value& value = *setting.default_value;
  if (value.type == Value::Type::text) return value.text;
  const double number = value.numbers.flat(0);
  return value.type == Value::Type::boolean ? SortedJson(number != 0) : SortedJson(number);
}

SortedJson setting_json(const Setting& setting) {
  SortedJson object;
  object["name"] = setting.name;
  object["help"] = setting.help;
  object["takes"] = setting.accepted();
  object["default"] = default_json(setting);
  object["lower"] = setting.lower;  // infinity is written as null
  object["upper"] = setting.upper;
  for (const auto& [bit, name] : type_names) {
    if (setting.types & bit) object["types"].push_back(name);
  }
  if (setting.learnable()) {
    object["shape"] = setting.shape;
    object["covariance"] = setting.domain == PLACER_COVARIANCE;
  } else {
    object["choices"] = setting.choices;
  }
  return object;
}

SortedJson plugin_json(const Plugin& plugin) {
  const Description& description = plugin.description();
  SortedJson object;
  object["name"] = description.name;
  object["kind"] = kind_name(description.kind);
  object["version"] = description.version;
  object["summary"] = description.summary;
  object["citation"] = description.citation;
  object["gradient"] = gradient_names.at(description.gradient);
  const auto consistency = consistency_of(description);
  object["consistent_gradient"] = consistency ? SortedJson(consistency->word) : SortedJson();
  object["unbiased"] = affects_bias(description.kind)
                           ? SortedJson((description.traits & PLACER_UNBIASED) != 0)
                           : SortedJson();
  object["traits"] = trait_names(description.traits);
  object["min_dimension"] = description.min_dimension;
  object["max_dimension"] =
      description.max_dimension == 0 ? SortedJson() : SortedJson(description.max_dimension);
  object["options"] = object["parameters"] = SortedJson::array();
  for (const Setting& setting : description.settings) {
    object[setting.learnable() ? "parameters" : "options"].push_back(setting_json(setting));
  }
  object["file"] = plugin.path().string();
  object["checksum"] = plugin.checksum();
  object["abi_version"] = plugin.entry().abi_version;
  object["cpu_features"] = cpu_feature_names(plugin.entry().cpu_features);
  return object;
}

}  // namespace

std::string plugin_list(std::span<const Plugin> plugins) {
  std::size_t width = 0;
  for (const Plugin& plugin : plugins) width = std::max(width, plugin.name().size());
  std::string text;
  std::optional<Kind> kind;
  for (const Plugin& plugin : plugins) {
    if (kind != plugin.kind())
      text += fmt::format("{}{}\n", kind ? "\n" : "", kind_heading(plugin.kind()));
    kind = plugin.kind();
    text += fmt::format("  {:<{}}  {}\n", plugin.name(), width, plugin.description().summary);
    if (const auto consistency = consistency_of(plugin.description())) {
      text += fmt::format("  {:<{}}  Consistent gradient: {}\n", "", width, consistency->word);
    }
    if (kind == Kind::model && plugin.description().gradient == PLACER_GRADIENT_NONE) {
      text += fmt::format("  {:<{}}  No gradient: it cannot be trained\n", "", width);
    }
  }
  return text;
}

std::string plugin_page(const Plugin& plugin) {
  const Description& description = plugin.description();
  std::string text = fmt::format("{} ({}): {}\n\n", description.name, kind_name(description.kind),
                                 description.summary);
  Facts facts = plugin_facts(description);
  facts.emplace_back("File", plugin.path().string());
  facts.emplace_back("Checksum", plugin.checksum());
  const auto features = cpu_feature_names(plugin.entry().cpu_features);
  if (!features.empty())
    facts.emplace_back("CPU features", fmt::to_string(fmt::join(features, ", ")));
  for (const auto& [name, fact] : facts) text += fmt::format("  {:<21}{}\n", name, fact);

  for (const bool learnable : {true, false}) {
    std::string lines;
    for (const Setting& setting : description.settings) {
      if (setting.learnable() != learnable) continue;
      lines += fmt::format("  {}{}\n      {}\n      Takes {}\n", setting.name,
                           setting.default_value ? " = " + to_toml(*setting.default_value) : "",
                           setting.help, takes_words(setting));
    }
    if (!lines.empty()) text += (learnable ? "\nParameters (learnable)\n" : "\nOptions\n") + lines;
  }
  return text;
}

std::string plugins_json(std::span<const Plugin> plugins) {
  SortedJson array = SortedJson::array();
  for (const Plugin& plugin : plugins) array.push_back(plugin_json(plugin));
  return array.dump(2, ' ', false, SortedJson::error_handler_t::replace) + '\n';
}

std::string plugins_markdown(std::span<const Plugin> plugins) {
  std::string text =
      "# Plugin reference\n\n"
      "`placer plugins --markdown` writes this page from the plugins' own descriptions. A setting\n"
      "goes under the plugin's table in an [experiment file](experiments.md). Where a default is\n"
      "blank, the meaning says how the plugin works it out.\n";
  std::optional<Kind> kind;
  for (const Plugin& plugin : plugins) {
    if (kind != plugin.kind()) text += fmt::format("\n## {}\n", kind_heading(plugin.kind()));
    kind = plugin.kind();
    text += markdown_section(plugin.description());
  }
  text +=
      "\n## Gradients and traits\n\n"
      "A `pathwise` gradient is the derivative of the output at fixed random numbers. A "
      "`surrogate`\n"
      "gradient is, on average, the derivative of weighted expectations. A gradient is consistent "
      "if it\n"
      "tends to that of the log-likelihood as the number of particles N grows. This and the traits "
      "hold at\n"
      "the default settings.\n\n| trait | meaning |\n| --- | --- |\n";
  for (const Trait& trait : known_traits)
    text += fmt::format("| `{}` | {} |\n", trait.name, trait.meaning);
  return text;
}

}  // namespace placer::host
