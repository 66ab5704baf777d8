// The folder of run files: which file a run takes, and whether it may go on from one.
#pragma once

#include "framework/running/study.hpp"
#include "framework/storage/file_claim.hpp"

namespace placer::host {

class RunFolder {
 public:
  explicit RunFolder(std::filesystem::path folder);

  // Throws InputError if the folder cannot be made or written to.
  void create() const;
  std::filesystem::path file_of(const std::string& name, std::size_t copy = 1) const;
  // NAME.h5 and its copies, as they were when this was made; the latest first.
  std::vector<std::filesystem::path> files_of(const std::string& name) const;
  // The first of those names that has no file and no other owner.
  FileClaim claim_new(const std::string& name) const;

 private:
  std::filesystem::path folder_;
  std::multimap<std::string, std::size_t> copies_;
};

// A key's value for a message.
std::string shown_value(const std::string& value);

// One line for each key that differs and could change a number.
std::vector<std::string> experiment_changes(const RunSummary& stored, const RunSummary& wanted);

// What stops `wanted` from going on from `stored`, one line for each difference.
std::vector<std::string> resume_obstacles(const RunSummary& stored, const RunSummary& wanted);

// The first of the files that `wanted` can go on from. Throws InputError, with the differences from
// the nearest, if there is none.
RunOutcome find_resumable(const std::vector<std::filesystem::path>& files,
                          const RunSummary& wanted);

// For a finished run that --resume would skip. Throws InputError if its file is damaged.
void require_intact(const std::filesystem::path& file);

// Why `wanted` may not give the same bits as the run that wrote `stored`.
std::vector<std::string> plugin_changes(const RunSummary& stored, const RunSummary& wanted);

}  // namespace placer::host
