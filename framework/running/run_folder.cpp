#include "framework/running/run_folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>

#include "framework/experiment/plan.hpp"
#include "framework/storage/run_file.hpp"

namespace placer::host {
namespace {

namespace fs = std::filesystem;

// These change no number that has been computed so far. The data are compared by their content.
bool may_change_on_resume(std::string_view key) {
  constexpr std::string_view keys[] = {"data.covariates.file",
                                       "data.covariates.hint",
                                       "data.file",
                                       "data.hint",
                                       "filter.tape_mib",
                                       "optimizer.checkpoint_epochs",
                                       "optimizer.checkpoint_seconds",
                                       "optimizer.epochs",
                                       "optimizer.max_skipped",
                                       "plugin_path"};
  return std::ranges::find(keys, key) != std::end(keys);
}

[[noreturn]] void refuse_to_resume(const std::string& refusal) {
  throw InputError(refusal +
                   "\nLeave out --resume to start a new run beside it, or replace it with "
                   "--overwrite.");
}

}  // namespace

RunFolder::RunFolder(fs::path folder) : folder_(std::move(folder)) {
  std::error_code absent;
  for (const auto& entry : fs::directory_iterator(folder_, absent)) {
    if (entry.path().extension() != ".h5") continue;
    const std::string stem = entry.path().stem();
    const std::size_t mark = stem.find('~');
    std::size_t copy = 1;
    if (mark != std::string::npos) {
      std::from_chars(stem.data() + mark + 1, stem.data() + stem.size(), copy);
    }
    const std::string name = stem.substr(0, mark);
    if (file_of(name, copy) == entry.path()) copies_.emplace(name, copy);
  }
}

void RunFolder::create() const {
  std::error_code error;
  fs::create_directories(folder_, error);
  if (!error && access(folder_.c_str(), W_OK | X_OK) != 0) error = {errno, std::generic_category()};
  if (error) {
    throw InputError(fmt::format("cannot write to the folder {}: {}; choose another with --out",
                                 folder_.string(), error.message()));
  }
}

fs::path RunFolder::file_of(const std::string& name, std::size_t copy) const {
  return folder_ / (copy == 1 ? name + ".h5" : fmt::format("{}~{}.h5", name, copy));
}

std::vector<fs::path> RunFolder::files_of(const std::string& name) const {
  std::map<std::size_t, fs::path, std::greater<>> by_copy;
  for (auto [entry, end] = copies_.equal_range(name); entry != end; ++entry) {
    by_copy[entry->second] = file_of(name, entry->second);
  }
  std::vector<fs::path> files;
  files.reserve(by_copy.size());
  for (const auto& entry : by_copy) files.push_back(entry.second);
  return files;
}

FileClaim RunFolder::claim_new(const std::string& name) const {
  for (std::size_t copy = 1;; ++copy) {
    const fs::path file = file_of(name, copy);
    const auto taken = [&] { return fs::exists(fs::symlink_status(file)); };
    if (taken()) continue;
    std::optional<FileClaim> claim = FileClaim::try_take(file);
    // Another process may have written the file, and let go of it, in between.
    if (claim && !taken()) return std::move(*claim);
  }
}

std::string shown_value(const std::string& value) {
  constexpr std::size_t longest = 100;
  if (value.empty()) return "not set";
  return value.size() <= longest ? value : value.substr(0, longest) + "...";
}

std::vector<std::string> experiment_changes(const RunSummary& stored, const RunSummary& wanted) {
  std::vector<std::string> changes;
  if (stored.experiment == wanted.experiment) return changes;
  for (const auto& [key, before, after] : differences(stored.experiment, wanted.experiment)) {
    if (may_change_on_resume(key)) continue;
    changes.push_back(
        fmt::format("{} was {}, and is now {}", key, shown_value(before), shown_value(after)));
  }
  return changes;
}

std::vector<std::string> resume_obstacles(const RunSummary& stored, const RunSummary& wanted) {
  std::vector<std::string> obstacles = experiment_changes(stored, wanted);
  if (wanted.planned_epochs < stored.epochs) {
    obstacles.push_back(fmt::format("optimizer.epochs is now {}, but {} are done",
                                    wanted.planned_epochs, stored.epochs));
  }
  if (stored.data_fingerprint != wanted.data_fingerprint) {
    obstacles.push_back(
        fmt::format("the data differ: {} steps with the fingerprint {}, and now {} "
                    "with {}",
                    stored.steps, stored.data_fingerprint, wanted.steps, wanted.data_fingerprint));
  } else if (!stored.time_fingerprint.empty() &&
             stored.time_fingerprint != wanted.time_fingerprint) {
    obstacles.emplace_back(
        "the data differ: the observations are the same, but their times are not");
  }
  return obstacles;
}

RunOutcome find_resumable(const std::vector<fs::path>& files, const RunSummary& wanted) {
  std::string refusal;
  std::size_t fewest = std::numeric_limits<std::size_t>::max();
  for (const fs::path& file : files) {
    RunOutcome stored{file};
    try {
      stored.summary = read_summary(file);
    } catch (const InputError& error) {
      if (refusal.empty()) refusal = fmt::format("cannot resume {}", error.what());
      continue;
    }
    const std::vector<std::string> obstacles = resume_obstacles(stored.summary, wanted);
    if (obstacles.empty()) return stored;
    if (obstacles.size() >= fewest) continue;
    fewest = obstacles.size();
    refusal = fmt::format("cannot resume {}, as the experiment has changed:", file.string());
    for (const std::string& obstacle : obstacles) refusal += "\n  " + obstacle;
  }
  refuse_to_resume(refusal);
}

void require_intact(const fs::path& file) {
  try {
    read_run(file, {.clouds = 1});  // all of them could fill the memory
  } catch (const InputError& error) {
    refuse_to_resume(fmt::format("cannot resume {}", error.what()));
  }
}

std::vector<std::string> plugin_changes(const RunSummary& stored, const RunSummary& wanted) {
  std::vector<std::string> changes;
  for (const auto& [kind, now] : wanted.plugins) {
    NamedTexts before = stored.plugins.contains(kind) ? stored.plugins.at(kind) : NamedTexts{};
    if (before["name"] == now.at("name") && before["checksum"] != now.at("checksum")) {
      changes.push_back(
          fmt::format("the {} '{}' is not the build that wrote the run file, so results may differ",
                      kind, now.at("name")));
    }
  }
  return changes;
}

}  // namespace placer::host
