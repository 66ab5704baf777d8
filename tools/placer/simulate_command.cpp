#include <fmt/format.h>

#include <cerrno>
#include <fstream>
#include <iostream>

#include "framework/assembly/run_data.hpp"
#include "framework/assembly/stored_parameters.hpp"
#include "framework/data/write_csv.hpp"
#include "framework/experiment/planning.hpp"
#include "tools/placer/command.hpp"
#include "tools/placer/warnings.hpp"

namespace placer::cli {
namespace {

host::PlannedSimulation requested_simulation(const Arguments& arguments) {
  const std::string& operand = arguments.operands[0];
  const bool is_model = operand.find_first_of("/.") == std::string::npos &&
                        !std::filesystem::is_regular_file(operand);
  host::Request request{arguments.list("set"),
                        host::PluginFolders::standard(arguments.plugin_path()),
                        host::read_stored_parameters};
  for (std::string& word : request.assignments) {
    const std::string key = word.substr(0, word.find('='));
    const bool is_top_level = key == "seed" || key == "parameters_from" || key == "plugin_path";
    if (is_model && !is_top_level && key.find('.') == std::string::npos) word.insert(0, "model.");
  }
  for (const char* key : {"steps", "series", "seed"}) {
    if (arguments.has(key))
      request.assignments.push_back(fmt::format("data.simulate.{}={}", key, arguments.text(key)));
  }
  for (const char* key : {"step", "start"}) {
    if (arguments.has(key))
      request.assignments.push_back(fmt::format("data.{}={}", key, arguments.text(key)));
  }
  if (arguments.has("times")) {
    const std::string times = arguments.text("times");
    request.assignments.push_back("data.simulate.times=" +
                                  (times.starts_with('[') ? times : fmt::format("[{}]", times)));
  }
  if (!is_model) return host::plan_simulation(host::read_experiment_text(operand), request);
  return host::plan_simulation({"model.plugin = " + host::to_toml(operand), operand, false},
                               request);
}

int write_simulated_data(const Arguments& arguments) {
  const host::PlannedSimulation planned = requested_simulation(arguments);
  warn_about(planned.notes);
  const host::RunData data =
      host::simulate_run_data(planned.simulation, *planned.document, host::Writing::yes);
  warn_about(data.notes);
  for (const host::Finding& finding : data.findings) warn_about({finding.text()});
  const std::string path = arguments.text("output", "-");
  std::ofstream file;
  if (path != "-") {
    file.open(path, std::ios::binary);
    if (!file)
      throw host::InputError(
          fmt::format("cannot write {}: {}", path, std::generic_category().message(errno)));
  }
  std::ostream& out = file.is_open() ? file : std::cout;
  host::write_csv(out, data);
  if (!out.flush())
    throw host::RunError("the data could not be written whole: " +
                         std::generic_category().message(errno));
  return 0;
}

const Registration simulate_registration({
    .name = "simulate",
    .operands = "EXPERIMENT_OR_MODEL",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Write observations and true states from a model, as CSV",
    .details =
        "An experiment file gives the data that its runs would see. With a model's name, --set\n"
        "takes the model's settings:\n"
        "  placer simulate experiment.toml -o data.csv\n"
        "  placer simulate MODEL --steps 500 --seed 2 --set SETTING=0.9\n"
        "  placer simulate MODEL --steps 52 --step '7 days' --start 2024-01-01",
    .options = {{"steps", "T", "the length of a series (data.simulate.steps)"},
                {"step", "DT", "the time between rows, a number or a duration (data.step)"},
                {"start", "TIME", "of the initial state, which is not observed (data.start)"},
                {"times", "T1,T2,...",
                 "those of the rows, instead of a step (data.simulate.times)"},
                {"series", "N", "how many independent series (data.simulate.series)"},
                {"seed", "S", "of the random numbers (data.simulate.seed)"},
                {"set", "KEY=VALUE", "set or override a key", true},
                {"output,o", "FILE", "write here, not to standard output"}},
    .run = write_simulated_data,
});

}  // namespace
}  // namespace placer::cli
