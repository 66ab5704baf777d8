#pragma once

#include <mutex>

#include "framework/assembly/assembly.hpp"

namespace placer::host {

// Data that are written to a file carry their times whenever the model reads them.
enum class Writing { no, yes };

// Both throw InputError with the place in the experiment file.
RunData simulate_run_data(const SimulationPlan& simulation, const Document& document,
                          Writing writing = Writing::no);
RunData make_run_data(const Plan& plan);

// Keeps the data that several runs share. Any thread may call it.
class DataCache {
 public:
  using Keys = std::map<std::string, std::string>;

  std::shared_ptr<const RunData> get(const Plan& plan);
  // These data then serve every plan whose [data] is as in these resolved keys.
  void provide(const Keys& keys, RunData data);
  // Adds those that a run keeps to the notes.
  void note(const std::vector<Finding>& findings);
  // Of all that was read so far, each once.
  std::vector<std::string> notes() const;

 private:
  void add_note(const std::string& text);

  mutable std::mutex mutex_;
  std::map<std::string, std::shared_ptr<const RunData>> provided_, kept_;
  double kept_bytes_ = 0;
  std::vector<std::string> notes_;
};

double data_bytes(const RunData& data);

}  // namespace placer::host
