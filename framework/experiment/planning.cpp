#include "framework/experiment/planning.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/common/memory.hpp"
#include "framework/common/spelling.hpp"
#include "framework/data/text.hpp"
#include "framework/experiment/limits.hpp"
#include "framework/experiment/sections.hpp"

namespace placer::host {
namespace {

using KeyedEntries = std::vector<std::pair<std::string, Entry>>;

struct Variant {
  std::string name;
  KeyedEntries entries;
};

// One variant, or the experiment if it has none, with the axes of its sweep.
struct Grid {
  Document document;
  KeyedEntries axes;
  std::string variant;

  double runs() const {
    double product = 1;
    for (const auto& [key, axis] : axes) product *= static_cast<double>(axis.literal->items.size());
    return product;
  }
};

KeyedEntries read_assignments(const std::vector<std::string>& words) {
  KeyedEntries entries;
  for (const std::string& word : words) {
    Assignment assignment = parse_assignment(word);
    const Origin origin{"--set " + abridged(word), std::filesystem::current_path(), false};
    entries.emplace_back(assignment.key,
                         Entry{std::make_shared<const Literal>(std::move(assignment.value)),
                               std::make_shared<const Origin>(origin), Layer::command_line});
  }
  return entries;
}

bool edits_variants(const std::string& key) {
  return key == "variants" || key.starts_with("variants.");
}

void apply_assignments(Document& document, const KeyedEntries& assignments, bool to_variants) {
  for (const auto& [key, entry] : assignments) {
    if (edits_variants(key) == to_variants) document.set(key, entry);
  }
}

void refuse_varied_plugin_path(const std::string& key, const Entry& entry) {
  if (key != "plugin_path") return;
  throw InputError(entry.place() + ": 'plugin_path' cannot differ between runs; set it at the top");
}

std::vector<Variant> extract_variants(Document& document) {
  std::vector<Variant> variants;
  std::map<std::string, std::size_t> indices;
  for (auto& [path, entry] : document.extract("variants")) {
    const std::size_t dot = path.find('.');
    std::string name = path.substr(0, dot);
    std::ranges::replace(name, Document::dot_in_name, '.');
    if (dot == std::string::npos && entry.form == Entry::Form::value) {
      throw InputError(fmt::format("{}: a variant is a table, written [variants.NAME]; '{}' is not",
                                   entry.place(), name));
    }
    const auto [index, is_new] = indices.try_emplace(name, variants.size());
    if (is_new) {
      const auto text = std::make_shared<const Literal>(
          Literal{.type = Literal::Type::text, .line = entry.literal->line, .text = name});
      variants.push_back({name, {{"variant", {text, entry.origin, Layer::command_line}}}});
    }
    if (dot == std::string::npos) continue;
    refuse_varied_plugin_path(path.substr(dot + 1), entry);
    entry.layer = Layer::variant;
    variants[index->second].entries.emplace_back(path.substr(dot + 1), entry);
  }
  return variants;
}

// The key `variant` picks one of them.
void select_variant(const Document& document, std::vector<Variant>& variants) {
  const Entry* wanted = document.find("variant");
  if (!wanted || variants.empty()) return;
  std::vector<std::string> names;
  names.reserve(variants.size());
  for (const Variant& variant : variants) names.push_back(variant.name);
  const std::string& name = wanted->literal->text;
  std::erase_if(variants, [&](const Variant& variant) { return variant.name != name; });
  if (!variants.empty()) return;
  document.refuse("variant",
                  fmt::format("there is no variant {}; the nearest name is '{}'",
                              abridged(to_toml(*wanted->literal)), nearest_name(name, names)));
}

void check_axis(const std::string& key, const Entry& axis) {
  refuse_varied_plugin_path(key, axis);
  if (axis.literal->type != Literal::Type::array || axis.literal->items.empty()) {
    throw InputError(fmt::format("{}: in [sweep], '{}' must be an array with a value for each run",
                                 axis.place(), key));
  }
  std::set<std::string> seen;
  for (const Literal& item : axis.literal->items) {
    if (seen.insert(to_toml(item)).second) continue;
    throw InputError(fmt::format("{}: in [sweep], '{}' lists {} twice", axis.part(item).place(),
                                 key, abridged(to_toml(item))));
  }
}

Grid make_grid(Document document, const Variant& variant, const KeyedEntries& assignments) {
  for (const auto& [key, entry] : variant.entries) document.set(key, entry);
  apply_assignments(document, assignments, false);
  KeyedEntries axes = document.extract("sweep");
  for (const auto& [key, axis] : axes) check_axis(key, axis);
  return {std::move(document), std::move(axes), variant.name};
}

struct GridPoint {
  Document document;
  std::vector<std::pair<std::string, std::string>> swept;
};

GridPoint grid_point(const Grid& grid, std::size_t index) {
  GridPoint point{grid.document};
  std::string label = grid.variant;
  auto stride = static_cast<std::size_t>(grid.runs());
  for (const auto& [key, axis] : grid.axes) {
    const std::vector<Literal>& values = axis.literal->items;
    stride /= values.size();
    const Literal& value = values[index / stride % values.size()];
    Entry entry = axis.part(value);
    entry.layer = std::max(axis.layer, Layer::sweep);
    point.document.set(key, entry);
    const std::string toml = point.swept.emplace_back(key, to_toml(value)).second;
    const bool is_plain_text = toml == '"' + value.text + '"';
    label += fmt::format("{}{} = {}", label.empty() ? "" : ", ", key,
                         abridged(is_plain_text ? value.text : toml));
  }
  point.document.set_label(std::move(label));
  return point;
}

// Roughly: the resolved keys, the plan's own copies of their values, and its document.
double plan_bytes(const Plan& plan) {
  double bytes = sizeof(Plan) + 150.0 * plan.document->entries().size();
  for (const auto& [key, value] : plan.keys) bytes += 150 + 4.0 * value.size();
  return bytes + (plan.simulation
                      ? 8.0 * (plan.simulation->steps.size() + plan.simulation->times.listed.size())
                      : 0);
}

ParameterReader reading_each_once(const ParameterReader& read) {
  if (!read) return {};
  return [read,
          cache = std::map<std::filesystem::path, StoredParameters>()](const auto& file) mutable {
    if (!cache.contains(file)) cache.emplace(file, read(file));
    return cache.at(file);
  };
}

// The layers of an experiment, not yet combined.
struct Study {
  Document base;  // the file, without its variants
  KeyedEntries assignments;
  Document assigned;              // the same with the assignments, for the keys that all runs share
  std::vector<Variant> variants;  // a nameless one if there are none
};

Study read_study(const ExperimentText& text, const Request& request) {
  const std::string source = text.file.string();
  const Origin origin{source, std::filesystem::absolute(text.file).parent_path(), text.has_lines};
  Document base({std::make_shared<const Literal>(parse_toml(text.toml, source)),
                 std::make_shared<const Origin>(origin)});
  KeyedEntries assignments = read_assignments(request.assignments);
  apply_assignments(base, assignments, true);
  std::vector<Variant> variants = extract_variants(base);
  Document assigned = base;
  apply_assignments(assigned, assignments, false);
  select_variant(assigned, variants);
  if (variants.empty()) variants.emplace_back();
  return {std::move(base), std::move(assignments), std::move(assigned), std::move(variants)};
}

std::vector<Grid> make_grids(const Study& study) {
  std::vector<Grid> grids;
  double runs = 0;
  for (const Variant& variant : study.variants) {
    runs += grids.emplace_back(make_grid(study.base, variant, study.assignments)).runs();
    if (runs <= limits::runs) continue;
    study.assigned.refuse(
        "sweep", fmt::format("the sweep has too many runs, {:.12g} or more; the limit is {}", runs,
                             limits::runs));
  }
  return grids;
}

std::shared_ptr<const Registry> make_registry(const Document& document, PluginFolders folders) {
  std::ranges::move(KeyReader(document).paths("plugin_path"), std::back_inserter(folders.extra));
  return std::make_shared<const Registry>(folders);
}

}  // namespace

ExperimentText read_experiment_text(const std::filesystem::path& file) {
  return {decode_text(read_bytes(file, limits::file_bytes), file.string()).text, file};
}

Planned plan_runs(const ExperimentText& text, const Request& request) {
  const Study study = read_study(text, request);
  const std::vector<Grid> grids = make_grids(study);
  double runs = 0;
  for (const Grid& grid : grids) runs += grid.runs();

  Planned planned{make_registry(study.assigned, request.folders)};
  const ParameterReader read_parameters = reading_each_once(request.read_parameters);
  for (const Grid& grid : grids) {
    for (std::size_t index = 0; index < static_cast<std::size_t>(grid.runs()); ++index) {
      if (stop_requested()) throw Stopped();
      GridPoint point = grid_point(grid, index);
      Plan& plan = planned.plans.emplace_back(resolve_plan(std::move(point.document),
                                                           text.file.stem().string(),
                                                           *planned.registry, read_parameters));
      plan.swept = std::move(point.swept);
      if (planned.plans.size() > 1) continue;
      if (const auto shortage = memory_shortage(runs * plan_bytes(plan))) {
        study.assigned.refuse(
            "sweep", fmt::format("the plans of {} runs need {}; split the sweep", runs, *shortage));
      }
    }
  }
  return planned;
}

PlannedSimulation plan_simulation(const ExperimentText& text, const Request& request) {
  const Study study = read_study(text, request);
  const auto registry = make_registry(study.assigned, request.folders);
  Document document = grid_point(make_grids(study).front(), 0).document;
  std::vector<std::string> notes = registry->problems();
  if (!document.label().empty())
    notes.push_back("these are the data of the first run: " + document.label());
  SimulationPlan simulation =
      resolve_simulation(document, *registry, request.read_parameters, notes);
  return {std::move(simulation), std::make_shared<const Document>(std::move(document)),
          std::move(notes)};
}

}  // namespace placer::host
