// The runs that a method should have had, and did not bring to a sound end.
#include <fmt/format.h>

#include <algorithm>

#include "framework/analysis/comparison.hpp"
#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

// Seeds, and series from one recipe, move an ELBO by a fraction of its size. That size is taken as
// at least a nat for each step, since an ELBO can lie near zero.
constexpr double diverged_sizes = 4;

void mark_diverged(Method& method) {
  double best = -HUGE_VAL;
  for (const Run* run : method.counted_runs()) best = std::fmax(best, run->result->elbo.mean);
  for (Run& run : method.runs) {
    if (!run.counts() || run.status != RunStatus::finished) continue;
    const double size = std::max(std::abs(best), static_cast<double>(run.steps));
    const double elbo = run.result->elbo.mean;
    run.diverged = !std::isfinite(elbo) || best - elbo > diverged_sizes * size;
  }
}

bool sweeps_seed(const Run& run) {
  return std::count(run.swept.begin(), run.swept.end(), "seed") > 0;
}

// A file does not list the other seeds of its sweep, but the other methods' files show them.
void find_missing_seeds(DataSet& data) {
  const auto sweep_of = [](const Run& run) {
    return (run.file.parent_path() / run.study).string();
  };
  std::map<std::string, std::set<std::uint64_t>> seeds_of_sweep;
  for (const Method& method : data.methods) {
    for (const Run& run : method.runs) {
      if (sweeps_seed(run)) seeds_of_sweep[sweep_of(run)].insert(run.seed);
    }
  }
  for (Method& method : data.methods) {
    std::set<std::string> sweeps;
    for (const Run& run : method.runs) {
      if (sweeps_seed(run)) sweeps.insert(sweep_of(run));
    }
    std::set<std::uint64_t> missing;
    for (const std::string& sweep : sweeps) {
      missing.insert(seeds_of_sweep[sweep].begin(), seeds_of_sweep[sweep].end());
    }
    for (const Run& run : method.runs) missing.erase(run.seed);
    method.missing_seeds.assign(missing.begin(), missing.end());
  }
}

}  // namespace

void find_losses(DataSet& data) {
  for (Method& method : data.methods) mark_diverged(method);
  find_missing_seeds(data);
}

std::map<std::string, std::size_t> Method::fates() const {
  std::map<std::string, std::size_t> counts;
  for (const Run& run : runs) {
    if (run.diverged) ++counts["diverged"];
    if (run.status != RunStatus::finished) ++counts[status_name(run.status)];
  }
  if (!missing_seeds.empty()) counts["missing"] = missing_seeds.size();
  return counts;
}

std::string Method::losses() const {
  std::vector<std::string> parts;
  for (const auto& [fate, count] : fates()) parts.push_back(fmt::format("{} {}", count, fate));
  return joined(parts, ", ");
}

}  // namespace placer::host::analysis
