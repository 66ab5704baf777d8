#include "framework/experiment/sections.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/common/memory.hpp"
#include "framework/experiment/limits.hpp"

namespace placer::host {
namespace {

constexpr std::size_t default_batch = 32;
constexpr std::uint64_t default_seed = 1;

// A count far too large is refused for its memory, which is the more useful reason.
void read_particles(KeyReader& reader, const std::string& key, std::size_t& target,
                    std::size_t lowest) {
  constexpr double least_bytes_each = 4 * sizeof(double);
  const Entry* entry = reader.take(key);
  if (entry && entry->literal->is_number()) {
    if (const auto shortage = memory_shortage(entry->literal->real * least_bytes_each)) {
      reader.refuse(key, fmt::format("is too large: {} particles need {}", to_toml(*entry->literal),
                                     *shortage));
    }
  }
  reader.count(key, target, lowest, limits::particles);
}

void read_data(KeyReader& reader, const Registry& registry, Plan& plan) {
  if (simulation_is_chosen(reader)) {
    plan.simulation = read_simulation(reader, registry, plan.model, plan.seed);
  } else {
    plan.file = read_data_source(reader);
    plan.covariates = read_covariate_source(reader);
    if (plan.covariates) {
      reader.require("data.time", "[data.covariates] needs the data's column of times too");
    }
  }
  reader.has_table("data.held_out");
  reader.count("data.held_out.steps", plan.held_out.steps, 0, limits::steps);
  reader.count("data.held_out.series", plan.held_out.series, 0, limits::series);
  // Without the table its keys are not recorded, so that runs from before it existed still match.
  if (!reader.has_table("data.test")) return;
  reader.count("data.test.steps", plan.test.steps, 0, limits::steps);
  reader.count("data.test.series", plan.test.series, 0, limits::series);
}

FilterSettings read_filter(KeyReader& reader) {
  FilterSettings filter{.batch = default_batch};
  read_particles(reader, "filter.particles", filter.particles, 1);
  reader.count("filter.batch", filter.batch, 1, limits::batch);
  reader.real("filter.ess_threshold", filter.ess_threshold, 0, 1);
  reader.choice("filter.method", filter.method, method_names());
  reader.choice("filter.objective", filter.objective, objective_names());
  reader.positive("filter.state_bandwidth", filter.state_bandwidth);
  reader.count("filter.truncation", filter.truncation, 0, limits::steps);
  std::size_t tape_mib = filter.tape_bytes >> 20;
  reader.count("filter.tape_mib", tape_mib, 1, std::size_t{1} << 30);
  filter.tape_bytes = tape_mib << 20;
  return filter;
}

TrainingPlan read_training(KeyReader& reader, const Registry& registry, Plan& plan) {
  // The plugin comes last, so that it can tell its own settings from these keys.
  TrainingPlan training{plan.model};
  reader.count("optimizer.epochs", training.epochs, 0, limits::epochs);
  reader.count("optimizer.minibatch", training.minibatch, 0, limits::series);
  reader.real("optimizer.gradient_clip", training.gradient_clip, 0);
  reader.choice("optimizer.schedule", training.schedule,
                {"constant", "linear", "cosine", "exponential", "step"});
  reader.count("optimizer.warmup_epochs", training.warmup_epochs, 0, limits::epochs);
  reader.real("optimizer.final_rate", training.final_rate, 0, 1);
  if (training.schedule == Schedule::exponential && training.final_rate == 0) {
    reader.refuse("optimizer.final_rate", "must be above 0 for an exponential schedule");
  }
  reader.count("optimizer.step_epochs", training.step_epochs, 1, limits::epochs);
  reader.real("optimizer.step_factor", training.step_factor, 0, 1);
  reader.count("optimizer.patience", training.patience, 0, limits::epochs);
  reader.real("optimizer.min_improvement", training.min_improvement, 0);
  reader.count("optimizer.max_skipped", training.max_skipped, 1, limits::epochs);
  reader.flag("optimizer.fixed_random_numbers", training.fixed_random_numbers);
  reader.real("optimizer.checkpoint_seconds", training.checkpoint_seconds, 0);
  reader.count("optimizer.checkpoint_epochs", training.checkpoint_epochs, 0, limits::epochs);
  training.optimizer = read_plugin(reader, Kind::optimizer, registry, plan.notes);
  return training;
}

ScanPlan read_scan(KeyReader& reader) {
  ScanPlan scan;
  reader.require("scan.parameter", R"(give a parameter's full name, such as "model.phi")");
  reader.require("scan.from", "give the parameter's first value");
  reader.require("scan.to", "give the parameter's last value");
  reader.text("scan.parameter", scan.parameter);
  reader.count("scan.element", scan.element, 0, limits::steps);
  reader.real("scan.from", scan.from);
  reader.real("scan.to", scan.to);
  reader.count("scan.points", scan.points, 2, limits::scan_points);
  return scan;
}

ScorePlan read_score(KeyReader& reader, const Registry& registry) {
  ScorePlan score;
  read_particles(reader, "score.particles", score.particles, 0);
  reader.count("score.batch", score.batch, 1, limits::batch);
  reader.text("score.resampler", score.resampler);
  try {
    if (!score.resampler.empty()) registry.find(Kind::resampler, score.resampler);
  } catch (const InputError& error) {
    reader.document().refuse("score.resampler", error.what());
  }
  return score;
}

// Ascending, and each once.
std::vector<double> read_number_set(KeyReader& reader, const std::string& key,
                                    const Setting& setting, std::vector<double> numbers) {
  if (const auto value = reader.value(key, setting)) numbers = value->numbers.storage();
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  reader.record(key, to_toml(Value(Tensor{{numbers.size()}, numbers})));
  return numbers;
}

void read_inference(KeyReader& reader, InferenceSettings& inference) {
  inference.quantiles =
      read_number_set(reader, "inference.quantiles",
                      {.types = PLACER_ARRAY, .domain = PLACER_BOUNDED, .lower = 0, .upper = 1},
                      inference.quantiles);
  if (inference.quantiles.size() > limits::quantiles) {
    reader.refuse("inference.quantiles", fmt::format("has over {} levels", limits::quantiles));
  }
  reader.count("inference.horizon", inference.horizon, 0, limits::steps);
  reader.count("inference.smoothing_paths", inference.smoothing_paths, 0, limits::particles);
}

void read_output(KeyReader& reader, Plan& plan) {
  const std::string key = "output.clouds";
  const std::vector<std::string> names{"none", "sample", "all"};
  const Setting accepted{.types = PLACER_INTEGER | PLACER_ARRAY | PLACER_BOOLEAN | PLACER_TEXT,
                         .upper = limits::steps,
                         .choices = names};
  const Value clouds = reader.value(key, accepted).value_or("sample");
  if (clouds.type == Value::Type::numbers) {
    const std::vector<double> steps = read_number_set(reader, key, accepted, {});
    plan.clouds = Clouds::listed;
    plan.inference.cloud_steps.assign(steps.begin(), steps.end());
  } else if (clouds.type == Value::Type::boolean) {
    plan.clouds = clouds == Value(true) ? Clouds::all : Clouds::none;
    reader.record(key, to_toml(Value(names[static_cast<std::size_t>(plan.clouds)])));
  } else {
    reader.choice(key, plan.clouds, names);
  }
  reader.count("output.exact_every", plan.exact_every, 0, limits::epochs);
  reader.count("output.held_out_every", plan.held_out_every, 0, limits::epochs);
}

// Names become parts of file names and lines of tables.
void read_name(KeyReader& reader, const std::string& key, std::string& name) {
  reader.text(key, name);
  const bool has_control = std::ranges::any_of(name, [](unsigned char c) { return c < ' '; });
  if (has_control && reader.take(key)) reader.refuse(key, "must be one line of text");
}

bool may_learn(const PluginChoice& choice) {
  const auto& settings = choice.plugin.description().settings;
  return !choice.learned.empty() ||
         (choice.learn_all && std::ranges::any_of(settings, &Setting::learnable));
}

// A study that trains a proposal can be set against one that has no parameters.
void drop_idle_optimizer(Plan& plan) {
  const Entry* proposal = plan.document->find("proposal.plugin");
  if (!plan.training || !proposal || proposal->layer == Layer::file) return;
  if (may_learn(plan.model) || may_learn(plan.proposal) || may_learn(plan.resampler)) return;
  plan.training.reset();
  std::erase_if(plan.keys, [](const auto& item) { return item.first.starts_with("optimizer."); });
  plan.notes.push_back(
      fmt::format("with the {} there is nothing to learn, so the run evaluates once",
                  plan.proposal.plugin.description().title()));
}

void declare_top_level(KeyReader& reader) {
  for (const char* key : {"name", "variant", "seed", "plugin_path", "parameters_from"})
    reader.take(key);
  for (const char* table : {"data", "model", "proposal", "resampler", "filter", "optimizer", "scan",
                            "score", "inference", "output", "sweep", "variants"}) {
    reader.has_table(table);
  }
  reader.check_tables();
}

}  // namespace

Plan resolve_plan(Document document, const std::string& name, const Registry& registry,
                  const ParameterReader& read_parameters) {
  std::vector<std::string> notes;
  carry_parameters(document, read_parameters, notes);
  const auto shared = std::make_shared<const Document>(std::move(document));
  KeyReader reader(*shared);
  declare_top_level(reader);

  Plan plan{.name = name,
            .seed = default_seed,
            .model = read_plugin(reader, Kind::model, registry, notes),
            .proposal = read_plugin(reader, Kind::proposal, registry, notes),
            .resampler = read_plugin(reader, Kind::resampler, registry, notes),
            .filter = read_filter(reader),
            .score = read_score(reader, registry),
            .document = shared};
  plan.notes = std::move(notes);
  read_name(reader, "name", plan.name);
  read_name(reader, "variant", plan.variant);
  reader.seed("seed", plan.seed);
  reader.record_paths("plugin_path", reader.paths("plugin_path"));
  read_data(reader, registry, plan);
  if (reader.has_table("optimizer")) plan.training = read_training(reader, registry, plan);
  if (reader.has_table("scan")) plan.scan = read_scan(reader);
  read_inference(reader, plan.inference);
  read_output(reader, plan);
  plan.keys = reader.finish();
  drop_idle_optimizer(plan);
  return plan;
}

SimulationPlan resolve_simulation(Document& document, const Registry& registry,
                                  const ParameterReader& read_parameters,
                                  std::vector<std::string>& notes) {
  carry_parameters(document, read_parameters, notes);
  for (const char* table : {"proposal", "resampler", "filter", "optimizer", "scan", "score",
                            "inference", "output", "data.held_out", "data.test"}) {
    document.extract(table);
  }
  KeyReader reader(document);
  declare_top_level(reader);
  std::uint64_t seed = default_seed;
  reader.seed("seed", seed);
  const PluginChoice model = read_plugin(reader, Kind::model, registry, notes);
  if (!simulation_is_chosen(reader)) {
    document.refuse(
        "data", "there is nothing to simulate; give --steps, or add [data.simulate] with `steps`");
  }
  SimulationPlan simulation = read_simulation(reader, registry, model, seed);
  reader.finish();
  return simulation;
}

}  // namespace placer::host
