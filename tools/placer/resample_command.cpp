#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/experiment/literal.hpp"
#include "framework/filter/direct.hpp"
#include "framework/loading/instance.hpp"
#include "framework/loading/registry.hpp"
#include "tools/placer/command.hpp"
#include "tools/placer/warnings.hpp"

namespace placer::cli {
namespace {

using host::InputError;

// "3,0,1" is a vector. "0,1;2,3" and "[[0,1],[2,3]]" are matrices.
host::Tensor typed_numbers(const Arguments& arguments, const std::string& option) {
  const std::string text = arguments.text(option);
  const std::string source = fmt::format("--{} {}", option, host::abridged(text));
  host::Literal rows{.type = host::Literal::Type::array};
  for (std::size_t start = 0; start < text.size();) {
    const std::string row = text.substr(start, text.find(';', start) - start);
    rows.items.push_back(
        host::parse_typed_value(row.starts_with('[') ? row : '[' + row + ']', source));
    start += row.size() + 1;
  }
  const bool one_row = rows.items.size() == 1 && !text.ends_with(';');
  const auto value = host::to_value(one_row ? rows.items[0] : rows);
  const auto is_finite = [](double number) { return std::isfinite(number); };
  if (!value || value->numbers.empty() || value->numbers.dimension() > 2 ||
      !std::ranges::all_of(value->numbers.storage(), is_finite)) {
    throw InputError(source +
                     ": write finite numbers with commas between them, and in several "
                     "dimensions a semicolon between particles of equal length");
  }
  return value->numbers;
}

host::WeightedCloud typed_cloud(const Arguments& arguments) {
  if (!arguments.has("particles"))
    throw InputError("--particles is missing, as in --particles 3,0,1");
  host::WeightedCloud cloud{typed_numbers(arguments, "particles")};
  const std::size_t count = cloud.positions.dimension() == 0 ? 1 : cloud.positions.shape(0);
  cloud.positions.resize(host::Shape{count, cloud.positions.size() / count});
  cloud.weights = arguments.has("weights") ? typed_numbers(arguments, "weights").storage()
                                           : std::vector(count, 1.0);
  if (cloud.weights.size() != count) {
    throw InputError(
        fmt::format("there are {} particles but {} weights", count, cloud.weights.size()));
  }
  const auto [least, most] = std::ranges::minmax(cloud.weights);
  if (least < 0 || most == 0) throw InputError("--weights must not be negative, and not all zero");
  // Neither their sum nor its inverse may overflow.
  for (double& weight : cloud.weights) weight = std::scalbn(weight, -std::ilogb(most));
  return cloud;
}

host::Values typed_settings(const Arguments& arguments) {
  host::Values values;
  for (const std::string& word : arguments.list("set")) {
    auto [key, literal] = host::parse_assignment(word);
    if (key.starts_with("resampler.")) key.erase(0, key.find('.') + 1);
    const auto value = host::to_value(literal);
    if (!value)
      throw InputError(
          fmt::format("--set {}: an array holds only numbers, in rows of equal length", word));
    values[key] = *value;
  }
  return values;
}

host::Plugin named_resampler(const host::Registry& registry, const std::string& word) {
  if (word.find_first_of("/.") == std::string::npos)
    return registry.find(host::Kind::resampler, word);
  host::Plugin plugin = registry.find_all(word).front();
  if (plugin.kind() == host::Kind::resampler) return plugin;
  throw InputError(
      fmt::format("{} is the {}, not a resampler", word, plugin.description().title()));
}

void print_cloud(host::WeightedCloud cloud, bool json) {
  const std::size_t count = cloud.weights.size();
  const std::size_t dimension = cloud.positions.shape(1);
  if (json) {
    if (dimension == 1) cloud.positions.resize(host::Shape{count});
    // Arrays of finite numbers are the same in TOML and JSON.
    fmt::print("{{\"particles\": {}, \"weights\": {}}}\n", host::to_toml(cloud.positions),
               host::to_toml(host::Tensor{{count}, cloud.weights}));
    return;
  }
  fmt::print("{:<{}}weight\n", "particle", 20 * dimension);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t k = 0; k < dimension; ++k) fmt::print("{:<20.13g}", cloud.positions.row(i)[k]);
    fmt::print("{:.13g}\n", cloud.weights[i]);
  }
}

int resample_typed_cloud(const Arguments& arguments) {
  const host::Registry registry(host::PluginFolders::standard(arguments.plugin_path()));
  const host::Plugin plugin = named_resampler(registry, arguments.operands[0]);
  warn_about(registry.problems());
  const host::WeightedCloud cloud = typed_cloud(arguments);
  const std::uint64_t seed = arguments.integer("seed", 1);
  const host::Instance resampler(plugin,
                                 registry.resolved(plugin.description(), typed_settings(arguments)),
                                 {.dimensions = {.state = cloud.positions.shape(1)},
                                  .particles = cloud.weights.size(),
                                  .seed = seed});
  print_cloud(host::resample_once(resampler.component(), resampler.initial_parameters(), cloud,
                                  {.seed = seed}),
              arguments.has("json"));
  return 0;
}

const Registration resample_registration({
    .name = "resample",
    .operands = "NAME",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Resample one cloud, typed on the command line",
    .details = "NAME is a resampler's name, or the path of its library. For example:\n"
               "  placer resample NAME --particles 3,0,1 --weights .3,.2,.5\n"
               "  placer resample NAME --particles '0,0;1,0;0,2' --seed 7",
    .options = {{"particles", "LIST",
                 "the positions; in several dimensions, ';' parts the particles"},
                {"weights", "LIST", "they need not sum to 1 (default: equal)"},
                {"seed", "S", "of the random numbers (default: 1)"},
                {"set", "KEY=VALUE", "a setting of the resampler", true},
                {"json", "", R"(print {"particles": [...], "weights": [...]})"}},
    .run = resample_typed_cloud,
});

}  // namespace
}  // namespace placer::cli
