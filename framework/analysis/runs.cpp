#include "framework/analysis/runs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

#include "framework/analysis/text.hpp"
#include "framework/common/error.hpp"
#include "framework/storage/run_file.hpp"

namespace placer::host::analysis {
namespace {

namespace fs = std::filesystem;

class RunFinder {
 public:
  FoundRuns found;

  void visit(const fs::path& path) {
    std::error_code error;
    const fs::path real = fs::canonical(path, error);
    if (error) return skip(path, error.message());
    if (!visited_.insert(real).second) return;
    if (fs::is_directory(real, error)) return visit_folder(path);
    if (!fs::is_regular_file(real, error)) return skip(path, "not a regular file");
    try {
      found.runs.push_back({read_summary(path), path});
    } catch (const InputError& refusal) {
      found.skipped.push_back({path, refusal.what()});
    }
  }

 private:
  void skip(const fs::path& path, const std::string& reason) {
    found.skipped.push_back({path, fmt::format("{}: {}", path.string(), reason)});
  }

  void visit_folder(const fs::path& folder) {
    std::vector<fs::path> files;
    std::vector<fs::path> folders;
    std::error_code error;
    for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error)) {
      const fs::path& path = entry->path();
      if (path.filename().native().starts_with('.')) continue;
      if (std::error_code ignored; entry->is_directory(ignored)) {
        folders.push_back(path);
      } else if (path.extension() == ".h5" || path.extension() == ".hdf5") {
        files.push_back(path);
      }
    }
    if (error) skip(folder, error.message());

    const auto first = static_cast<std::ptrdiff_t>(found.runs.size());
    visit_in_order(files);
    std::stable_sort(found.runs.begin() + first, found.runs.end(), [](const Run& a, const Run& b) {
      return std::tie(a.study, a.sweep_index) < std::tie(b.study, b.sweep_index);
    });
    visit_in_order(folders);
  }

  void visit_in_order(std::vector<fs::path>& paths) {
    std::sort(paths.begin(), paths.end(), [](const fs::path& a, const fs::path& b) {
      return naturally_before(a.native(), b.native());
    });
    for (const fs::path& path : paths) visit(path);
  }

  std::set<fs::path> visited_;
};

}  // namespace

bool Run::counts() const {
  return result && (status == RunStatus::finished ||
                    (status == RunStatus::failed && std::isinf(result->elbo.mean)));
}

bool Run::selected_on_held_out() const {
  return trained() && held_out_steps > 0 && number_in(setting("optimizer.patience")) > 0;
}

bool Run::selected_on_held_out_noise() const {
  return result && selected_on_held_out() && !result->judged;
}

bool Run::has_warning() const {
  return std::any_of(findings.begin(), findings.end(), [](const Finding& finding) {
    return finding.severity == Finding::Severity::warning;
  });
}

std::string Run::setting(const std::string& key) const {
  const auto entry = settings.find(key);
  return entry == settings.end() ? "" : unquoted(entry->second);
}

std::string unquoted(const std::string& toml_value) {
  if (toml_value.starts_with('[')) return replaced(toml_value, "\"", "");
  if (toml_value.size() < 2 || (toml_value[0] != '"' && toml_value[0] != '\'')) return toml_value;
  std::string text;
  for (std::size_t i = 1; i + 1 < toml_value.size(); ++i) {
    // Escaped control characters stay as they are written, which is how they are best shown.
    const bool escape = toml_value[0] == '"' && toml_value[i] == '\\';
    if (escape && (toml_value[i + 1] == '"' || toml_value[i + 1] == '\\')) ++i;
    text += toml_value[i];
  }
  return text;
}

double number_in(const std::string& text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool whole = error == std::errc() && end == text.data() + text.size();
  return whole && std::isfinite(value) ? value : not_known;
}

FoundRuns find_runs(const std::vector<fs::path>& paths) {
  RunFinder finder;
  for (const fs::path& path : paths) {
    if (std::error_code error; !fs::exists(fs::symlink_status(path, error))) {
      throw InputError(fmt::format("{}: {}. Name run files, or the folders that hold them",
                                   printable(path.string()), error.message()));
    }
    finder.visit(path);
  }
  return std::move(finder.found);
}

}  // namespace placer::host::analysis
