#include "framework/experiment/plan.hpp"

#include <fmt/format.h>

#include <cmath>

#include "framework/experiment/document.hpp"

namespace placer::host {

double ScanPlan::at(std::size_t point) const {
  return std::lerp(from, to, static_cast<double>(point) / static_cast<double>(points - 1));
}

std::string Plan::toml() const {
  std::map<std::string, std::string> tables;
  for (const auto& [key, value] : keys) {
    std::string& lines = tables[parent_key(key)];
    const std::string name = leaf_key(key);
    lines.insert(name == "plugin" ? 0 : lines.size(), fmt::format("{} = {}\n", name, value));
  }
  std::string text;
  for (const auto& [table, lines] : tables) {
    text += table.empty() ? lines : fmt::format("\n[{}]\n{}", table, lines);
  }
  return text;
}

std::string Plan::label() const { return document->label(); }

void Plan::refuse(const std::string& key, const std::string& message) const {
  document->refuse(key, message);
}

std::map<std::string, std::string> resolved_keys(const std::string& toml) {
  const Origin origin{"the stored experiment"};
  const Document document({std::make_shared<const Literal>(parse_toml(toml, origin.name)),
                           std::make_shared<const Origin>(origin)});
  std::map<std::string, std::string> keys;
  for (const auto& [key, entry] : document.entries()) {
    if (entry.form == Entry::Form::value) keys.emplace(key, to_toml(*entry.literal));
  }
  return keys;
}

std::vector<KeyDifference> differences(const std::string& before, const std::string& after) {
  std::map<std::string, KeyDifference> both;
  for (const auto& [key, value] : resolved_keys(before)) both[key].before = value;
  for (const auto& [key, value] : resolved_keys(after)) both[key].after = value;
  std::vector<KeyDifference> changed;
  for (const auto& [key, values] : both) {
    if (values.before != values.after) changed.push_back({key, values.before, values.after});
  }
  return changed;
}

}  // namespace placer::host
