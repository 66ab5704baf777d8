#pragma once

#include "framework/running/run.hpp"
#include "framework/running/run_folder.hpp"
#include "framework/running/serial_blas.hpp"
#include "framework/running/source.hpp"

namespace placer::host {

// What one process reports of a run; the rest is in the file.
struct RunReport {
  std::size_t index = 0;  // among the experiment's plans
  std::string file;
  RunEnd end;
};

// One process's part of a study.
class StudyRunner {
 public:
  // Checks the experiment. The options must have their number of threads. Throws InputError.
  StudyRunner(std::filesystem::path source, const StudyOptions& options);
  const StudySource& source() const { return source_; }

  // Chooses this process's runs, checks their earlier files, and makes the folder. Throws
  // InputError.
  void plan_tasks();
  // Works through this process's runs, one after another, so that their times are comparable.
  std::vector<RunReport> run_all() const;
  RunOutcome outcome_of(const RunReport& report) const;

 private:
  struct Task {
    std::size_t index = 0;
    std::size_t position = 0;                 // in the shard
    std::filesystem::path earlier;            // the file that it resumes or overwrites, if any
    bool finished = false;                    // in that file
    std::filesystem::file_time_type written;  // that file, when the task was planned
  };

  Task plan_task(std::size_t index, std::size_t position, const std::filesystem::path& in_place,
                 std::set<std::string>& warnings) const;
  FileClaim claim_for(const Task& task, const std::string& name, const Progress& progress) const;
  RunReport perform(const Task& task) const;
  RunEnd execute(const Task& task, const RunSummary& description, const std::filesystem::path& file,
                 Progress& progress) const;
  void serve(const Task& task) const;

  const StudyOptions& options_;
  std::filesystem::path source_file_;
  SerialBlas blas_;  // before the source, which loads the plugins
  StudySource source_;
  RunFolder folder_;
  Progress::Style style_;
  Team* batch_team_ = nullptr;  // set if the ranks share each run's batch, and not the runs
  std::size_t shard_size_ = 0;
  std::vector<Task> tasks_;
};

}  // namespace placer::host
