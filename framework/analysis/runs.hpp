// Finds the run files that the user names, and reads their summaries.
#pragma once

#include <filesystem>

#include "framework/storage/record.hpp"

namespace placer::host::analysis {

struct Run : RunSummary {
  std::filesystem::path file;
  bool diverged = false;  // it finished, but with an ELBO far below that of the method's best seed

  // Whether its result enters the statistics. A run that failed on an impossible observation does:
  // leaving out its -inf would flatter the method.
  bool counts() const;
  bool trained() const { return planned_epochs > 0; }
  // Early stopping picked its parameters on the held-out data.
  bool selected_on_held_out() const;
  // And on the very random numbers of its held-out ELBO, as release 1.0 did.
  bool selected_on_held_out_noise() const;
  bool has_warning() const;
  // The value as a person would write it, without TOML's quotes; empty if the key is absent.
  std::string setting(const std::string& key) const;
};

std::string unquoted(const std::string& toml_value);
// NaN unless all of the text is a finite number.
double number_in(const std::string& text);

struct SkippedFile {
  std::filesystem::path file;
  std::string reason;  // names the file
};

struct FoundRuns {
  std::vector<Run> runs;  // in the order of the paths, and in a folder in the order of the sweep
  std::vector<SkippedFile> skipped;
};

// Folders are searched to any depth for *.h5 and *.hdf5, leaving out names that start with a dot.
// Throws InputError for a path that does not exist.
FoundRuns find_runs(const std::vector<std::filesystem::path>& paths);

}  // namespace placer::host::analysis
