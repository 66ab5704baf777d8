#include "framework/running/run.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/common/isolation.hpp"
#include "framework/common/order_statistics.hpp"
#include "framework/health/health.hpp"
#include "framework/running/run_folder.hpp"
#include "framework/running/source.hpp"
#include "framework/storage/run_file.hpp"

namespace placer::host {
namespace {

// Checkpoints by time are at least this many times as far apart as one takes to write.
constexpr double work_per_save = 60;

void summarise_history(const TrainingHistory& history, RunSummary& summary) {
  summary.epochs = history.epochs();
  summary.skipped_epochs = std::ranges::count(history.skipped, 1.0);
  summary.seconds_per_epoch = median(history.seconds);
  for (std::size_t epoch = history.epochs(); epoch-- > 0;) {
    if (history.skipped[epoch] != 0) continue;
    summary.latest_elbo = {history.elbo[epoch], history.elbo_se[epoch]};
    break;
  }
}

// Only a forecast goes beyond the data, where a model may read a covariate that is not there. That
// must not cost the run its training.
StoredInference infer_what_can_be(const Plan& plan, const Assembly& assembly,
                                  std::span<const double> point, RunResult& result,
                                  const Warn& warn) {
  try {
    return infer_states(plan, assembly, point, result);
  } catch (const InputError& error) {
    if (plan.inference.horizon == 0) throw;
    Plan shorter = plan;
    shorter.inference.horizon = 0;
    StoredInference inferred =
        infer_states(shorter, assemble(shorter, assembly.data), point, result);
    warn(fmt::format("the run has no forecast: {}", error.what()));
    return inferred;
  }
}

}  // namespace

RunRecord fresh_record(RunSummary description, const Assembly& assembly) {
  RunRecord record{.summary = std::move(description), .data = stored_data(assembly)};
  RunSummary& summary = record.summary;
  const std::vector<double> values = assembly.space.user_values(assembly.space.initial_point());
  summary.parameters = all_by_name(assembly.space, values);
  summary.initial_parameters = learned_by_name(assembly.space, values);
  for (const Parameter& parameter : assembly.space.parameters()) {
    if (parameter.learned) summary.learned.push_back(parameter.name);
    if (parameter.learned_in_part()) {
      summary.learned_elements[parameter.name] = parameter.learned_elements();
    }
  }
  summary.true_parameters = assembly.data->true_parameters;
  summary.unbiased = (assembly.resampler.traits() & PLACER_UNBIASED) != 0 ||
                     assembly.filter.settings().ess_threshold == 0;
  summary.findings = assembly.findings;
  summary.data_fingerprint = data_fingerprint(record.data);
  summary.time_fingerprint = time_fingerprint(record.data);
  summary.steps = assembly.parts.training_steps();
  for (const ScoredSteps& part : assembly.parts.held_out) summary.held_out_steps += part.count();
  for (const ScoredSteps& part : assembly.parts.test) summary.test_steps += part.count();
  return record;
}

Run::Run(const Plan& plan, const Assembly& assembly, RunRecord fresh, std::filesystem::path file)
    : plan_(plan), assembly_(assembly), record_(std::move(fresh)), file_(std::move(file)) {
  if (!std::filesystem::exists(file_)) return;
  earlier_seconds_ = find_resumable({file_}, record_.summary).summary.seconds;
  RunRecord stored = read_run(file_, {.data = false, .inference = false});
  record_.history = std::move(stored.history);
  record_.checkpoint = std::move(stored.checkpoint);
  if (!record_.checkpoint.point.empty() &&
      (record_.checkpoint.point.size() != assembly.space.initial_point().size() ||
       record_.checkpoint.good_point.size() != record_.checkpoint.point.size() ||
       record_.checkpoint.best_point.size() != record_.checkpoint.point.size())) {
    throw InputError(
        fmt::format("cannot resume {}: its plugins had other parameters", file_.string()));
  }
}

RunEnd Run::execute(const Registry& registry, Team* team, Progress& progress) {
  RunEnd end;
  try {
    const Evaluator evaluator(assembly_, assembly_.filter, team);
    train(evaluator, progress);
    assess(evaluator, registry, progress);
    end.message = remarks_;
  } catch (const Stopped& stop) {
    end = {RunStatus::stopped, stop.what()};
  } catch (const InputError& error) {
    end = {RunStatus::failed, error.what(), true};
  } catch (const std::bad_alloc&) {
    end = {RunStatus::failed, "out of memory"};
  } catch (const std::exception& error) {
    end = {RunStatus::failed, error.what()};
  }
  return conclude(std::move(end));
}

RunEnd Run::conclude(RunEnd end) {
  note_saving();
  record_.summary.status = end.status;
  record_.summary.message = end.message;
  try {
    save();
    return end;
  } catch (const std::exception& error) {
    if (end.status == RunStatus::finished || end.message == error.what()) {
      return {RunStatus::failed, error.what()};
    }
    return {RunStatus::failed, fmt::format("{}; {}", end.message, error.what())};
  }
}

void Run::train(const Evaluator& evaluator, Progress& progress) {
  if (!plan_.training) return;
  const TrainingPlan& settings = *plan_.training;
  Trainer trainer(plan_, assembly_, evaluator, record_,
                  [&](const std::string& text) { progress.warning(text); });
  save();
  while (!trainer.done()) {
    trainer.run_epoch();
    const std::size_t done = record_.history.epochs();
    const bool by_count = settings.checkpoint_epochs > 0 && done % settings.checkpoint_epochs == 0;
    const double interval = std::max(settings.checkpoint_seconds, work_per_save * seconds_to_save_);
    if (by_count || since_save_.seconds() >= interval) save();
    progress.epoch(done, settings.epochs, record_.history.elbo.back());
  }
  if (record_.checkpoint.stopped_early) {
    remarks_ = fmt::format("stopped early after {} epochs, and kept the parameters of epoch {}",
                           record_.history.epochs(), record_.checkpoint.best_epoch + 1);
    progress.note(remarks_);
  }
}

void Run::assess(const Evaluator& evaluator, const Registry& registry, Progress& progress) {
  const std::vector<double>& point =
      plan_.training ? record_.checkpoint.point : assembly_.space.initial_point();
  const Warn warn = [&](const std::string& text) {
    progress.warning(text);
    remarks_ += (remarks_.empty() ? "" : "; ") + text;
  };
  const FitEvaluation fit = evaluate_fit(plan_, assembly_, evaluator, point, warn);
  RunResult& result = record_.summary.result.emplace(fit.result);
  score_fit(plan_, assembly_, registry, point, result, warn);
  record_.inference = infer_what_can_be(plan_, assembly_, point, result, warn);
  for (Finding& finding : judge_health({plan_, assembly_, evaluator, point, fit, record_})) {
    if (finding.severity == Finding::Severity::warning) {
      warn(finding.text());
    } else {
      progress.note("note: " + finding.text());
    }
    record_.summary.findings.push_back(std::move(finding));
  }
  result.judged = true;
  if (plan_.scan) {
    record_.scan = scan_likelihood(*plan_.scan, plan_.seed, assembly_, evaluator, point);
  }
}

void Run::save() {
  const Stopwatch stopwatch;
  RunSummary& summary = record_.summary;
  const TrainingCheckpoint& checkpoint = record_.checkpoint;
  if (!checkpoint.point.empty()) {
    // After a failure the current point may be its cause.
    const bool suspect = summary.status == RunStatus::failed && !summary.result;
    summary.parameters = all_by_name(
        assembly_.space,
        assembly_.space.user_values(suspect ? checkpoint.good_point : checkpoint.point));
  }
  summarise_history(record_.history, summary);
  summary.seconds = earlier_seconds_ + since_start_.seconds();
  write_run(file_, record_);
  seconds_to_save_ = stopwatch.seconds();
  since_save_ = {};
}

}  // namespace placer::host
