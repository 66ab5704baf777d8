// [data], [data.covariates] and [data.simulate].
#include <fmt/format.h>

#include <algorithm>

#include "framework/data/source.hpp"
#include "framework/experiment/limits.hpp"
#include "framework/experiment/sections.hpp"

namespace placer::host {
namespace {

std::vector<DataValue> to_data_values(const Literal& literal) {
  using Type = Literal::Type;
  std::vector<DataValue> values;
  for (const Literal* item : elements(literal)) {
    if (item->type == Type::array || item->type == Type::table) {
      throw InputError("an array or a table cannot be inside it");
    }
    values.push_back(item->type == Type::boolean   ? DataValue(item->integer != 0)
                     : item->type == Type::integer ? DataValue(item->integer)
                     : item->type == Type::real    ? DataValue(item->real)
                                                   : DataValue(item->text));
  }
  return values;
}

std::vector<std::size_t> read_simulated_steps(KeyReader& reader, std::size_t listed_times) {
  const std::string key = "data.simulate.steps";
  if (listed_times == 0) reader.require(key, "give the length of the series to simulate");
  const Value steps =
      reader
          .value(key, {.types = PLACER_INTEGER | PLACER_ARRAY, .lower = 1, .upper = limits::steps})
          .value_or(static_cast<double>(std::max<std::size_t>(listed_times, 1)));
  const std::vector<double>& lengths = steps.numbers.storage();
  if (lengths.empty() || steps.numbers.dimension() > 1) {
    reader.refuse(key, "must be one length, or an array with the length of each series");
  }
  if (listed_times > 0 && std::ranges::max(lengths) > static_cast<double>(listed_times)) {
    reader.refuse(key, fmt::format("asks for {} steps, but `times` lists only {}",
                                   std::ranges::max(lengths), listed_times));
  }
  reader.record(key, to_toml(steps));
  std::size_t series = lengths.size();
  reader.count("data.simulate.series", series, 1, limits::series);
  if (steps.numbers.shape().empty())
    return std::vector(series, static_cast<std::size_t>(lengths[0]));
  if (series != lengths.size()) {
    reader.refuse("data.simulate.series",
                  fmt::format("is {}, but `steps` lists {} lengths", series, lengths.size()));
  }
  return {lengths.begin(), lengths.end()};
}

Tensor read_simulated_controls(KeyReader& reader, std::size_t longest) {
  const std::string key = "data.simulate.controls";
  const auto value = reader.value(
      key, {.types = PLACER_ARRAY, .lower = -KeyReader::unbounded, .upper = KeyReader::unbounded});
  if (!value) return {};
  reader.record(key, to_toml(*value));
  Tensor controls = value->numbers;
  if (controls.dimension() < 2) controls.resize(Shape{controls.size(), 1});
  if (controls.empty() || controls.dimension() > 2 ||
      (controls.shape(0) != 1 && controls.shape(0) < longest)) {
    reader.refuse(key,
                  fmt::format("needs a row for each of the {} steps, or one row for all, as in "
                              "[[1, 0]]",
                              longest));
  }
  return controls;
}

// All but the file.
void read_source_keys(KeyReader& reader, const std::string& table, std::span<const DataKey> keys,
                      DataSource& source) {
  for (const DataKey& key : keys) {
    if (key.name == "file") continue;
    read_data_values(reader, fmt::format("{}.{}", table, key.name),
                     [&](auto values) { key.set(source, values); });
  }
}

}  // namespace

void read_data_values(KeyReader& reader, const std::string& key,
                      const std::function<void(std::span<const DataValue>)>& use) {
  const Entry* entry = reader.take(key);
  if (!entry) return;
  try {
    use(to_data_values(*entry->literal));
  } catch (const InputError& error) {
    reader.refuse(
        key, fmt::format("cannot be {}: {}", abridged(to_toml(*entry->literal)), error.what()));
  }
  reader.record(key, to_toml(*entry->literal));
}

bool simulation_is_chosen(KeyReader& reader) {
  if (!reader.has_table("data.simulate")) return false;
  const Entry* file = reader.take("data.file");
  if (!file) return true;
  const Layer simulated = reader.document().find("data.simulate")->layer;
  if (file->layer == simulated) {
    reader.refuse("data.file", "and [data.simulate] cannot both be given; remove one");
  }
  return simulated > file->layer;
}

SimulationPlan read_simulation(KeyReader& reader, const Registry& registry,
                               const PluginChoice& model, std::uint64_t seed) {
  const bool replaces_file = reader.take("data.file") != nullptr;
  for (const DataKey& data_key : data_keys()) {
    const std::string key = fmt::format("data.{}", data_key.name);
    if (reader.take(key) && !replaces_file && key != "data.step" && key != "data.start")
      reader.refuse(key, "is for files, not for [data.simulate]");
  }
  SimulatedTimes times = read_simulated_times(reader, registry, model);
  std::vector<std::size_t> steps = read_simulated_steps(reader, times.listed.size());
  reader.seed("data.simulate.seed", seed);
  Tensor controls = read_simulated_controls(reader, std::ranges::max(steps));
  std::size_t random_controls = 0;
  reader.count("data.simulate.random_controls", random_controls, 0, limits::random_controls);
  if (random_controls > 0 && !controls.empty()) {
    reader.refuse("data.simulate.random_controls", "and `controls` cannot both be given");
  }
  return {read_true_model(reader, model, registry),
          std::move(steps),
          seed,
          std::move(controls),
          random_controls,
          std::move(times),
          read_covariate_source(reader)};
}

std::shared_ptr<const DataSource> read_data_source(KeyReader& reader) {
  auto source = std::make_shared<DataSource>();
  read_source_keys(reader, "data", data_keys(), *source);
  reader.require("data.file", "name a data file under [data], or add [data.simulate] with `steps`");
  source->files = reader.paths("data.file");
  if (reader.take("data.file") && source->files.empty())
    reader.refuse("data.file", "names no file");
  reader.record_paths("data.file", source->files);
  for (const auto& [key, entry] : reader.document().entries()) {
    if (key.starts_with("data.simulate.") && entry.form == Entry::Form::value) reader.take(key);
  }
  return source;
}

std::shared_ptr<const DataSource> read_covariate_source(KeyReader& reader) {
  const std::string file = "data.covariates.file";
  if (!reader.has_table("data.covariates")) return nullptr;
  auto source = std::make_shared<DataSource>(DataSource{.holds_covariates = true});
  // One script often fetches both files.
  if (const Entry* hint = reader.take("data.hint")) source->hint = hint->literal->text;
  read_source_keys(reader, "data.covariates", covariate_keys(), *source);
  reader.require(file, "name the file that holds the covariates");
  reader.require("data.covariates.time", "name that file's column of times");
  source->files = reader.paths(file);
  if (reader.take(file) && source->files.size() != 1) reader.refuse(file, "must name one file");
  reader.record_paths(file, source->files);
  return source;
}

}  // namespace placer::host
