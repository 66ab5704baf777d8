#include "framework/running/study.hpp"

#include <algorithm>
#include <functional>
#include <optional>

#include "framework/running/agreement.hpp"
#include "framework/running/study_runner.hpp"
#include "framework/running/threads.hpp"

namespace placer::host {
namespace {

// Takes a step on every rank, and returns whether all have succeeded.
bool all_succeed(Team* team, const std::function<void()>& step) {
  std::string refusal;
  try {
    step();
  } catch (const std::exception& error) {
    if (team == nullptr) throw;
    refusal = error.what();
  }
  return team == nullptr || team_agrees(*team, refusal);
}

std::vector<RunReport> gather_reports(Team& team, const std::vector<RunReport>& own) {
  std::string packed;
  for (const RunReport& report : own) {
    packed += pack(report.index, report.file, report.end.status, report.end.bad_input,
                   report.end.message);
  }
  std::vector<RunReport> all;
  for (const std::string& message : team.gather(packed)) {
    for (std::string_view bytes = message; !bytes.empty();) {
      RunReport& report = all.emplace_back();
      unpack(bytes, report.index, report.file, report.end.status, report.end.bad_input,
             report.end.message);
    }
  }
  std::ranges::sort(all, {}, &RunReport::index);
  return all;
}

}  // namespace

std::vector<RunOutcome> run_study(const std::filesystem::path& source,
                                  const StudyOptions& options) {
  Team* const team = options.team;
  StudyOptions settled = options;
  // Even a rank that has its own number of threads takes part.
  const std::size_t threads = default_threads(team);
  if (settled.threads == 0) settled.threads = threads;
  if (team != nullptr) settled.shard = team_shard(*team, options.shard);

  std::optional<StudyRunner> runner;
  std::vector<std::string> facts;
  const auto open = [&] {
    runner.emplace(source, settled);
    if (team != nullptr) facts = study_facts(runner->source(), settled);
  };
  if (!all_succeed(team, open)) return {};
  if (team != nullptr && !team_agrees(*team, difference_from_first_rank(*team, facts))) return {};
  if (!all_succeed(team, [&] { runner->plan_tasks(); })) return {};

  std::vector<RunReport> reports = runner->run_all();
  if (team != nullptr) reports = gather_reports(*team, reports);
  std::vector<RunOutcome> outcomes;
  outcomes.reserve(reports.size());
  for (const RunReport& report : reports) outcomes.push_back(runner->outcome_of(report));
  return outcomes;
}

}  // namespace placer::host
