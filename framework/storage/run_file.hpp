// Reading and writing run files. HDF5 serves one thread at a time, and so do these functions.
#pragma once

#include <filesystem>

#include "framework/storage/record.hpp"

namespace placer::host {

// What to read besides the summary and the environment.
struct RunParts {
  bool data = true;
  bool history = true;            // the curves, the checkpoint and the scan
  bool parameter_history = true;  // with `history`: the parameters and gradient of every epoch
  bool inference = true;
  std::size_t clouds = std::numeric_limits<std::size_t>::max();  // with `inference`: the first few
};

// These throw InputError, with the file's name and the reason, for a file that is missing, damaged,
// foreign or of a later format. They take no lock, and may read a run in progress. Data that are
// read are held against their fingerprint.
RunSummary read_summary(const std::filesystem::path& file);
RunRecord read_run(const std::filesystem::path& file, const RunParts& parts = {});

// Replaces `file` atomically: a reader, or a crash at any moment, sees the old file or the new one.
// Throws RunError, and leaves the old file, if the new one cannot be written or the caller's
// FileClaim on it is lost. Temporary files and locks start with a dot and do not end in ".h5".
void write_run(const std::filesystem::path& file, const RunRecord& record);

}  // namespace placer::host
