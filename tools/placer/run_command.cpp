#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "framework/common/signals.hpp"
#include "framework/experiment/limits.hpp"
#include "framework/running/mpi_launch.hpp"
#include "framework/running/study.hpp"
#include "framework/running/threads.hpp"
#include "tools/placer/command.hpp"
#include "tools/placer/run_tables.hpp"

namespace placer::cli {
namespace {

using host::InputError;

host::Shard parse_shard(const std::string& text) {
  host::Shard shard;
  const char* const end = text.data() + text.size();
  const auto index = std::from_chars(text.data(), end, shard.index);
  if (index.ec == std::errc() && *index.ptr == '/') {
    const auto count = std::from_chars(index.ptr + 1, end, shard.count);
    const bool whole = count.ec == std::errc() && count.ptr == end;
    if (whole && shard.count > 0 && shard.index <= shard.count) {
      // Job arrays count from 0 or from 1, and either way cover every run once.
      return {shard.index % shard.count, shard.count};
    }
  }
  throw InputError(fmt::format(
      "--shard takes I/N, with I from 0 to N - 1 or from 1 to N, such as 0/4; not '{}'", text));
}

host::StudyOptions study_options(const Arguments& arguments) {
  if (arguments.has("resume") && arguments.has("overwrite")) {
    throw InputError("--resume and --overwrite exclude each other");
  }
  return {.assignments = arguments.list("set"),
          .folders = host::PluginFolders::standard(arguments.plugin_path()),
          .out = arguments.text("out"),
          .threads = arguments.integer("threads", 0, 1, host::limits::threads),
          .earlier = arguments.has("resume")      ? host::Earlier::resume
                     : arguments.has("overwrite") ? host::Earlier::overwrite
                                                  : host::Earlier::keep,
          .shard = parse_shard(arguments.text("shard", "0/1")),
          .isolate = !arguments.has("in-process"),
          .quiet = arguments.has("quiet")};
}

int run_experiment(const Arguments& arguments) {
  host::StudyOptions options = study_options(arguments);
  std::unique_ptr<host::Team> team;
  if (const std::optional<host::Launch> launch = host::Launch::detect()) {
    if (!arguments.has("no-mpi")) {
      team = host::join_mpi_job(*launch, options.shard, options.folders.bundled);
    }
    if (!team && options.threads == 0) {
      options.threads = host::default_threads_among(launch->on_this_machine);
    }
  }
  options.team = team.get();
  host::stop_on_signals();
  if (options.isolate) host::explain_crashes();

  const std::vector<host::RunOutcome> outcomes = host::run_study(arguments.operands[0], options);
  if (team && team->rank() > 0) return 0;
  const bool refused =
      !outcomes.empty() && std::ranges::all_of(outcomes, &host::RunOutcome::bad_input);
  if (arguments.has("json")) {
    fmt::print("{}", host::outcomes_json(outcomes));
  } else if (!refused) {
    fmt::print("{}", outcome_tables(outcomes));
  }
  if (refused) return 2;
  const auto unfinished = std::ranges::count_if(outcomes, [](const host::RunOutcome& outcome) {
    return outcome.summary.status != host::RunStatus::finished;
  });
  if (unfinished > 0 && outcomes.size() > 1) {
    throw host::RunError(fmt::format("{} of {} runs did not finish", unfinished, outcomes.size()));
  }
  return unfinished > 0 ? 1 : 0;
}

const Registration run_registration({
    .name = "run",
    .operands = "EXPERIMENT.toml|RUN.h5",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Run an experiment, or repeat a run from its file",
    .details = "Each run is saved to a file of its own. Ctrl-C saves and stops. Under mpirun, the\n"
               "ranks share the runs, or with fewer runs than ranks, each run's batch.",
    .options = {{"set", "KEY=VALUE", "change a key, such as filter.particles=200", true},
                {"out", "DIR", "the folder of run files (default: runs)"},
                {"threads", "N", "how many threads (default: one for each core allowed)"},
                {"resume", "", "skip finished runs, and go on with the others"},
                {"overwrite", "", "replace earlier files, instead of writing beside them"},
                {"shard", "I/N", "do only every Nth run, starting from run I"},
                {"no-mpi", "", "work alone, even if mpirun or srun started several processes"},
                {"json", "", "print the results as JSON"},
                {"quiet", "", "show no progress"},
                {"in-process", "", "do not fork a process for each run; for debuggers"}},
    .run = run_experiment,
});

}  // namespace
}  // namespace placer::cli
