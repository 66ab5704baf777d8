#include "framework/running/study_runner.hpp"

#include <fmt/format.h>

#include <limits>

#include "framework/common/isolation.hpp"
#include "framework/running/environment.hpp"
#include "framework/running/threads.hpp"
#include "framework/storage/run_file.hpp"

namespace placer::host {
namespace {

namespace fs = std::filesystem;

Progress::Style style_for(const StudyOptions& options) {
  if (options.quiet) return Progress::Style::silent;
  return options.team != nullptr ? Progress::Style::lines : Progress::best_style();
}

// Each round of runs starts one rank further on. In plain turns, a rank could get all the runs of
// the slowest method.
std::size_t rank_of(std::size_t position, std::size_t ranks) {
  return (position + position / ranks) % ranks;
}

bool stretches_schedule(const Plan& plan, const RunSummary& stored) {
  return plan.training && plan.training->epochs != stored.planned_epochs && stored.epochs > 0 &&
         plan.training->schedule != Schedule::constant && plan.training->schedule != Schedule::step;
}

// The earliest of times if there is no such file.
fs::file_time_type time_written(const fs::path& file) {
  std::error_code absent;
  return fs::last_write_time(file, absent);
}

std::string describe_crash(const Ending& end, const RunSummary& summary) {
  std::string suspects;
  for (const auto& [kind, facts] : summary.plugins) {
    const std::string title = fmt::format("{} '{}'", kind, facts.at("name"));
    std::error_code ignored;
    if (fs::equivalent(end.plugin, facts.at("file"), ignored)) {
      return fmt::format("the {} {}; run with --in-process under a debugger to see where", title,
                         end.accident);
    }
    suspects += (suspects.empty() ? "" : ", ") + title;
  }
  return fmt::format("the run's process {}; its plugins are {}", end.accident, suspects);
}

}  // namespace

StudyRunner::StudyRunner(fs::path source, const StudyOptions& options)
    : options_(options),
      source_file_(std::move(source)),
      source_(open_source(source_file_, options)),
      folder_(options.out.empty() ? "runs" : options.out),
      style_(style_for(options)) {
  blas_.engage();
  source_.experiment.validate(options.threads);
}

void StudyRunner::plan_tasks() {
  const Experiment& experiment = source_.experiment;
  const auto [first, stride] = options_.shard;
  if (first >= stride) throw InputError("a shard's index must be below the number of shards");
  const std::size_t runs = experiment.plans().size();
  shard_size_ = first < runs ? (runs - first - 1) / stride + 1 : 0;
  const std::size_t rank = options_.team != nullptr ? options_.team->rank() : 0;
  const std::size_t ranks = options_.team != nullptr ? options_.team->size() : 1;
  if (ranks > 1 && shard_size_ < ranks) batch_team_ = options_.team;

  const bool in_place =
      source_.repeated && options_.earlier == Earlier::resume && options_.out.empty() && runs == 1;
  std::set<std::string> warnings;
  for (std::size_t position = 0; position < shard_size_; ++position) {
    if (batch_team_ == nullptr && rank_of(position, ranks) != rank) continue;
    tasks_.push_back(plan_task(first + position * stride, position,
                               in_place ? source_file_ : fs::path(), warnings));
  }
  if (!in_place) folder_.create();

  if (rank > 0) return;
  const Progress progress(style_, "");
  for (const std::string& warning : experiment.warnings()) progress.warning(warning);
  for (const std::string& warning : warnings) progress.warning(warning);
  if (shard_size_ == 0) progress.warning(fmt::format("none of the {} runs is in this shard", runs));
}

StudyRunner::Task StudyRunner::plan_task(std::size_t index, std::size_t position,
                                         const fs::path& in_place,
                                         std::set<std::string>& warnings) const {
  Task task{index, position};
  if (options_.earlier == Earlier::keep && !source_.repeated) return task;
  const RunSummary description = describe_run(source_, index);
  if (source_.repeated) {
    for (const auto& change : plugin_changes(*source_.repeated, description))
      warnings.insert(change);
  }
  if (options_.earlier == Earlier::keep) return task;

  // Under its own name, even if there is no file yet: two processes then never both do the run.
  task.earlier = folder_.file_of(description.name);
  task.written = time_written(task.earlier);
  const std::vector<fs::path> files =
      in_place.empty() ? folder_.files_of(description.name) : std::vector{in_place};
  if (options_.earlier == Earlier::overwrite || files.empty()) return task;

  const Plan& plan = source_.experiment.plans()[index];
  const RunSummary wanted = fresh_record(description, source_.experiment.assemble(plan)).summary;
  const RunOutcome earlier = find_resumable(files, wanted);
  const RunSummary& stored = earlier.summary;
  task.earlier = earlier.file;
  task.finished =
      stored.status == RunStatus::finished && stored.planned_epochs == wanted.planned_epochs;
  if (task.finished) require_intact(earlier.file);
  for (const auto& change : plugin_changes(stored, wanted)) warnings.insert(change);
  if (stretches_schedule(plan, stored)) {
    warnings.insert(
        "the learning rate's schedule spans all the epochs, so with another number of them the "
        "result differs from that of a fresh run");
  }
  return task;
}

std::vector<RunReport> StudyRunner::run_all() const {
  std::vector<RunReport> reports;
  for (const Task& task : tasks_) {
    if (batch_team_ != nullptr && batch_team_->rank() > 0) {
      serve(task);
      continue;
    }
    reports.push_back(perform(task));
    if (batch_team_ != nullptr) dismiss_servers(*batch_team_);
  }
  return reports;
}

void StudyRunner::serve(const Task& task) const {
  std::optional<Assembly> assembly;
  std::optional<Evaluator> evaluator;
  // Made within the first job, so that a failure reaches rank 0.
  const auto evaluate = [&](const BatchJob& job) {
    if (!evaluator) {
      const Experiment& experiment = source_.experiment;
      const Assembly& made = assembly.emplace(experiment.assemble(experiment.plans()[task.index]));
      evaluator.emplace(made, made.filter);
    }
    return evaluator->evaluate_share(job, batch_team_->rank(), batch_team_->size());
  };
  with_threads(options_.threads, [&] { serve_batches(*batch_team_, evaluate); });
}

FileClaim StudyRunner::claim_for(const Task& task, const std::string& name,
                                 const Progress& progress) const {
  if (task.earlier.empty()) {
    FileClaim claim = folder_.claim_new(name);
    if (claim.file() != folder_.file_of(name)) {
      progress.warning(
          fmt::format("{} is kept, and this run goes to {}; see --resume and --overwrite",
                      folder_.file_of(name).string(), claim.file().string()));
    }
    return claim;
  }
  FileClaim claim =
      FileClaim::take(task.earlier, [&](const std::string& text) { progress.note(text); });
  if (options_.earlier != Earlier::overwrite) return claim;
  // The request was to replace an earlier file, not the work of a job that runs beside this one.
  if (fs::exists(claim.file()) && time_written(claim.file()) != task.written) {
    throw RunError(fmt::format(
        "another process has written {} since this one started, so it is kept; use another --out",
        claim.file().string()));
  }
  fs::remove(claim.file());
  return claim;
}

RunReport StudyRunner::perform(const Task& task) const {
  if (stop_requested() && !task.finished)
    return {task.index, "", {RunStatus::stopped, "not started"}};
  const RunSummary description = describe_run(source_, task.index);
  const std::string& title = description.label.empty() ? description.name : description.label;
  Progress progress(style_, shard_size_ == 1
                                ? title
                                : fmt::format("[{}/{}] {}", task.position + 1, shard_size_, title));
  if (task.finished) {
    progress.note("already finished");
    return {task.index, task.earlier};
  }
  RunReport report{task.index};
  const Stopwatch stopwatch;
  try {
    const FileClaim claim = claim_for(task, description.name, progress);
    report.end = execute(task, description, claim.file(), progress);
    if (fs::exists(claim.file()) && !claim.is_lost()) report.file = claim.file();
  } catch (const std::exception& error) {
    report.end = {stop_requested() ? RunStatus::stopped : RunStatus::failed, error.what()};
  }
  const std::string kept = report.file.empty() ? "" : fmt::format(" (see {})", report.file);
  if (report.end.status == RunStatus::finished) {
    progress.note("finished in " + format_duration(stopwatch.seconds()));
  } else if (report.end.status == RunStatus::failed) {
    progress.error(report.end.message + kept);
  } else {
    request_stop();
    progress.warning(fmt::format("stopped on request{}; --resume goes on from there", kept));
  }
  return report;
}

RunEnd StudyRunner::execute(const Task& task, const RunSummary& description, const fs::path& file,
                            Progress& progress) const {
  const Plan& plan = source_.experiment.plans()[task.index];
  const Assembly assembly = source_.experiment.assemble(plan);
  const auto open_run = [&] {
    RunRecord record = fresh_record(description, assembly);
    record.summary.threads = options_.threads;
    record.environment = describe_environment(batch_team_ != nullptr ? batch_team_->size() : 1);
    return Run(plan, assembly, std::move(record), file);
  };
  const auto run_here = [&] {
    RunEnd end;
    with_threads(options_.threads, [&] {
      end = open_run().execute(source_.experiment.registry(), batch_team_, progress);
    });
    return end;
  };
  // A forked process cannot speak to the team.
  if (!options_.isolate || batch_team_ != nullptr) return run_here();

  const auto run_in_child = [&] {
    try {
      const RunEnd end = run_here();
      return Words{pack(end.status, end.bad_input) + end.message};
    } catch (const std::exception& error) {
      return Words{pack(RunStatus::failed, false) + error.what()};
    }
  };
  Ending ending;
  try {
    ending = run_isolated(run_in_child, std::numeric_limits<double>::infinity(), ChildRole::run);
  } catch (const Stopped& stopped) {
    return open_run().conclude({RunStatus::stopped, stopped.what()});
  }
  if (ending.cause != Ending::Cause::returned)
    return open_run().conclude({RunStatus::failed, describe_crash(ending, description)});
  std::string_view bytes = ending.result.at(0);
  RunEnd end;
  unpack(bytes, end.status, end.bad_input);
  end.message = bytes;
  return end;
}

RunOutcome StudyRunner::outcome_of(const RunReport& report) const {
  RunEnd end = report.end;
  RunOutcome outcome{.file = report.file, .bad_input = end.bad_input};
  try {
    const RunSummary description = describe_run(source_, report.index);
    outcome.summary = report.file.empty() ? description : read_summary(report.file);
    if (end.status == RunStatus::finished &&
        !experiment_changes(outcome.summary, description).empty()) {
      throw InputError(
          fmt::format("another process has replaced {} with a different run", report.file));
    }
  } catch (const InputError& error) {
    Progress(style_, "").error(error.what());
    outcome.summary = describe_run(source_, report.index);
    end = {RunStatus::failed, error.what()};
  }
  // The file may be an older one, if the last could not be written.
  if (end.status != RunStatus::finished) {
    outcome.summary.status = end.status;
    outcome.summary.message = end.message;
  }
  return outcome;
}

}  // namespace placer::host
