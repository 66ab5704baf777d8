// The keys that give simulated data their times.
#include <fmt/format.h>

#include "framework/experiment/sections.hpp"

namespace placer::host {
namespace {

constexpr const char* listed_times_key = "data.simulate.times";

// [data.simulate] holds the model's settings too, and those may have had such a name first.
const Entry* take_unless_setting(KeyReader& reader, const std::string& key,
                                 const PluginChoice& model, const Registry& registry) {
  const Entry* named = reader.document().find("data.simulate.plugin");
  try {
    const Plugin plugin = named ? registry.find(Kind::model, named->literal->text) : model.plugin;
    if (plugin.description().setting(leaf_key(key))) return nullptr;
  } catch (const InputError&) {
    return reader.take(key);  // the plugin's name is refused when it is read
  }
  return reader.take(key);
}

void read_listed_times(KeyReader& reader, SimulatedTimes& times) {
  read_data_values(reader, listed_times_key, [&](std::span<const DataValue> values) {
    if (values.empty()) throw InputError("expected at least one time");
    times.are_dates = read_given_time(values[0]).is_date;
    for (const DataValue& value : values) {
      const GivenTime time = read_given_time(value);
      if (time.is_date != times.are_dates) throw InputError("expected dates or numbers, not both");
      if (!times.listed.empty() && time.value <= times.listed.back()) {
        throw InputError(fmt::format("the times must increase, but {} follows {}",
                                     time_text(time.value, time.is_date),
                                     time_text(times.listed.back(), time.is_date)));
      }
      times.listed.push_back(time.value);
    }
  });
}

void read_simulated_start(KeyReader& reader, SimulatedTimes& times) {
  read_data_values(reader, "data.start", [&](std::span<const DataValue> values) {
    if (values.size() != 1) throw InputError("expected one value, not an array");
    const GivenTime start = read_given_time(values[0]);
    times.start = start.value;
    if (times.listed.empty()) {
      times.are_dates = start.is_date;
    } else if (start.is_date != times.are_dates) {
      throw InputError(fmt::format("expected a {}, as in {}", times.are_dates ? "date" : "number",
                                   listed_times_key));
    } else if (start.value > times.listed.front()) {
      throw InputError(fmt::format("it is after the first of {}, {}", listed_times_key,
                                   time_text(times.listed.front(), times.are_dates)));
    }
  });
}

TimeStep read_simulated_step(KeyReader& reader) {
  DataSource source;
  const DataKey& key = *std::ranges::find(data_keys(), "step", &DataKey::name);
  read_data_values(reader, "data.step", [&](auto values) { key.set(source, values); });
  return source.step.value_or(TimeStep{});
}

}  // namespace

SimulatedTimes read_simulated_times(KeyReader& reader, const Registry& registry,
                                    const PluginChoice& model) {
  const std::string random_key = "data.simulate.random_times";
  const Entry* listed = take_unless_setting(reader, listed_times_key, model, registry);
  const Entry* random = take_unless_setting(reader, random_key, model, registry);
  const Entry* step = reader.take("data.step");
  // A list and a step exclude each other, and the later layer decides.
  for (const auto& [rival, name] : {std::pair{step, "data.step"}, {random, "`random_times`"}}) {
    if (!listed || !rival || rival->layer < listed->layer) continue;
    if (rival->layer == listed->layer) {
      reader.refuse(listed_times_key, fmt::format("and {} cannot both be given; remove one", name));
    }
    listed = nullptr;
  }
  SimulatedTimes times;
  if (listed) read_listed_times(reader, times);
  read_simulated_start(reader, times);
  if (listed) return times;
  if (random) reader.flag(random_key, times.are_random);
  const TimeStep given = read_simulated_step(reader);
  if (given.unit == TimeStep::Unit::rows && !times.start && !times.are_random) return times;
  try {
    times.set_step(given);
  } catch (const InputError& error) {
    reader.refuse("data.step", error.what());
  }
  return times;
}

}  // namespace placer::host
