#include "framework/running/study.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/running/study_runner.hpp"

namespace placer::host {
namespace {

// Either every rank goes on, or none does. Rank 0 throws the first rank's refusal.
bool team_agrees(Team& team, const std::string& own_refusal) {
  std::string refusal;
  const std::vector<std::string> all = team.gather(own_refusal);
  for (std::size_t rank = 0; rank < all.size() && refusal.empty(); ++rank) {
    if (all[rank].empty()) continue;
    refusal = rank == 0 ? all[rank] : fmt::format("on rank {}: {}", rank, all[rank]);
  }
  if (team.broadcast(refusal).empty()) return true;
  if (team.rank() == 0) throw InputError(refusal);
  return false;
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
  std::unique_ptr<const StudyRunner> runner;
  std::string refusal;
  try {
    runner = std::make_unique<StudyRunner>(source, options);
  } catch (const std::exception& error) {
    if (team == nullptr) throw;
    refusal = error.what();
  }
  if (team != nullptr && !team_agrees(*team, refusal)) return {};

  std::vector<RunReport> reports = runner->run_all();
  if (team != nullptr) reports = gather_reports(*team, reports);
  std::vector<RunOutcome> outcomes;
  outcomes.reserve(reports.size());
  for (const RunReport& report : reports) outcomes.push_back(runner->outcome_of(report));
  return outcomes;
}

}  // namespace placer::host
