// Runs experiments from a program, as `placer run` does. Link to Placer::framework.
#pragma once

#include <cstddef>
#include <filesystem>
#include <limits>
#include <map>
#include <string>
#include <vector>

namespace placer {

// The flags of `placer run`.
struct StudyOptions {
  std::vector<std::string> set;                    // each KEY=VALUE, as for --set
  std::vector<std::filesystem::path> plugin_path;  // beside the bundled plugins
  std::filesystem::path out;                       // for the run files; "runs" if empty
  std::size_t threads = 0;                         // 0: one for each core
  bool resume = false;                             // skip finished runs, and go on with the others
  bool overwrite = false;  // replace earlier files, instead of writing beside them
  bool quiet = false;      // no progress on standard error; warnings and errors still go there
};

// One run. The members mean what the keys of `placer run --json` do; what is not known is NaN.
struct StudyRun {
  static constexpr double unknown = std::numeric_limits<double>::quiet_NaN();  // NaN

  // Numbers by rows. An empty shape is one number.
  struct Array {
    std::vector<std::size_t> shape;  // the extent of each axis
    std::vector<double> values;      // by rows
  };
  using Arrays = std::map<std::string, Array>;  // by full name, such as "model.phi"

  std::filesystem::path file;             // the run file
  std::string label;                      // the variant and the swept values
  bool finished = false;                  // it neither failed nor was stopped
  std::string message;                    // why it failed or ended early
  double elbo = unknown;                  // the mean log-likelihood estimate
  double elbo_se = unknown;               // its standard error
  double exact_log_likelihood = unknown;  // where the model has one
  double score = unknown;                 // the fit by a measure that all methods share
  Arrays parameters;                      // the final values
  Arrays gradient;                        // the mean over the batch
  Arrays gradient_sd;                     // of one filter
  Arrays exact_gradient;                  // of the exact log-likelihood
  std::string json;                       // the run's whole object in `placer run --json`
};

// `source` is an experiment file, or a run file to repeat. Bad input throws std::invalid_argument
// before any run starts. After that a failure is in its run's result, and the other runs go on.
// Plugins run in the caller's process. Call it from one thread at a time.
std::vector<StudyRun> run_study(const std::filesystem::path& source,
                                const StudyOptions& options = {});

}  // namespace placer
