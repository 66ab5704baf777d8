#include "framework/data/load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "framework/common/error.hpp"
#include "framework/data/assemble.hpp"
#include "framework/data/characters.hpp"

namespace placer::host {
namespace {

namespace fs = std::filesystem;

Data load_file(const fs::path& file, const std::string& name, const DataSource& source) {
  try {
    return readers::assemble(readers::read_table(file, source), name, source);
  } catch (const std::bad_alloc&) {
    throw InputError(fmt::format("{}: there is not enough memory to read it", file.string()));
  }
}

void append_data(Data& data, Data more, const fs::path& file, const fs::path& first_file) {
  const auto refuse = [&](std::string_view what) {
    return InputError(fmt::format("{}: its {} from those of {}; the files of data.file must agree",
                                  file.string(), what, first_file.string()));
  };
  if (more.observation_names.size() != data.observation_names.size() ||
      more.control_names.size() != data.control_names.size() ||
      more.state_names.size() != data.state_names.size()) {
    throw refuse("columns differ in number");
  }
  if (more.series[0].times_are_dates != data.series[0].times_are_dates) {
    throw refuse("times differ in kind, dates or numbers,");
  }
  std::move(more.series.begin(), more.series.end(), std::back_inserter(data.series));
  std::move(more.notes.begin(), more.notes.end(), std::back_inserter(data.notes));
  data.added_starts += more.added_starts;
  if (!data.if_time_is_read) data.if_time_is_read = std::move(more.if_time_is_read);
  for (Finding& finding : more.findings) {
    if (std::ranges::count(data.findings, finding.kind, &Finding::kind) == 0) {
      data.findings.push_back(std::move(finding));
    }
  }
}

void count_missing(Data& data, const DataSource& source) {
  const std::size_t width = data.observation_names.size();
  std::vector<std::size_t> missing(width);
  std::size_t steps = 0;
  for (const Series& series : data.series) {
    steps += series.steps();
    const std::vector<double>& values = series.observations.storage();
    for (std::size_t i = 0; i < values.size(); ++i)
      missing[i % width] += std::isnan(values[i]) ? 1 : 0;
  }
  steps -= data.added_starts;
  for (std::size_t& count : missing) count -= data.added_starts;
  const std::string place =
      source.files[0].string() + (source.files.size() > 1 ? " and the other files" : "");
  for (const std::size_t count : missing) data.missing += count;
  if (data.missing == 0) return;
  const std::size_t unobserved = std::find(missing.begin(), missing.end(), steps) - missing.begin();
  if (unobserved < width) {
    const std::string text = fmt::format(
        "{}: every value of {} is missing{}", place,
        readers::quote(data.observation_names[unobserved]),
        source.from.empty() && source.to.empty() ? "" : " within data.from and data.to");
    if (data.missing == steps * width) throw InputError(text + ", so there is nothing to filter");
    data.notes.push_back(text);
  }
  const bool returns = source.transform == DataTransform::log_return;
  data.notes.push_back(fmt::format("{}: {} of {} {} {} missing{}", place, data.missing,
                                   steps * width, returns ? "returns" : "observed values",
                                   data.missing == 1 ? "is" : "are",
                                   returns ? ", being next to a missing price" : ""));
}

}  // namespace

Data load_data(const DataSource& source) {
  if (source.files.empty()) throw InputError("data.file is not set");
  std::set<fs::path> stems;
  for (const fs::path& file : source.files) stems.insert(file.stem());
  const auto name_of = [&](const fs::path& file) {
    return (stems.size() == source.files.size() ? file.stem() : file).string();
  };
  const fs::path& first = source.files[0];
  Data data = load_file(first, name_of(first), source);
  for (const fs::path& file : std::span(source.files).subspan(1)) {
    append_data(data, load_file(file, name_of(file), source), file, first);
  }
  count_missing(data, source);
  return data;
}

}  // namespace placer::host
