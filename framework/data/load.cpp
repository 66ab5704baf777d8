#include "framework/data/load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <set>

#include "framework/common/error.hpp"
#include "framework/data/assemble.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/formats.hpp"
#include "framework/data/limits.hpp"
#include "framework/data/text.hpp"
#include "framework/data/unpack.hpp"

namespace placer::host {
namespace {

namespace fs = std::filesystem;

std::string first_bytes(const fs::path& file) {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) return {};  // looking into a pipe would drain it
  std::string start(readers::signature_bytes, '\0');
  std::ifstream stream(file, std::ios::binary);
  start.resize(stream.read(start.data(), std::ssize(start)).gcount());
  return start;
}

void refuse_idle_keys(const std::string& file, const DataSource& source, bool is_hdf5,
                      bool is_workbook) {
  if (!source.dataset.empty() && !is_hdf5) {
    throw InputError(fmt::format(
        "{}: data.dataset is set, but {}", file,
        is_workbook ? "a workbook's sheet is chosen with data.sheet" : "this is not an HDF5 file"));
  }
  if (source.sheet && !is_workbook) {
    throw InputError(fmt::format("{}: data.sheet is set, but this is not an .xlsx workbook", file));
  }
}

readers::Table read_unpacked(readers::Unpacked unpacked, DataSource source) {
  using namespace readers;
  if (unpacked.dataset_is_used) source.dataset.clear();
  const std::string& file = unpacked.file;
  std::string& bytes = unpacked.bytes;
  refuse_idle_keys(file, source, is_hdf5(bytes), is_zip(bytes));
  Table table = is_zip(bytes)    ? read_sheet_table(bytes, file, source)
                : is_hdf5(bytes) ? read_hdf5_table(bytes, file, source)
                : is_npy(bytes)  ? read_npy_table(bytes, file, source)
                                 : read_text_table(std::move(bytes), file, source);
  table.notes.insert(table.notes.begin(), unpacked.notes.begin(), unpacked.notes.end());
  return table;
}

readers::Table read_table(const fs::path& file, const DataSource& source) {
  std::error_code error;
  if (!fs::exists(file, error) && !error) {
    throw InputError(fmt::format("{}: there is no such file. {}", file.string(),
                                 source.hint.empty() ? "Check data.file" : source.hint));
  }
  // Neither an HDF5 file nor one that is refused by its format is subject to the limit on size.
  const std::string name = file.string();
  const std::string start = first_bytes(file);
  if (readers::is_hdf5(start) && !readers::is_zip(start) && !readers::is_gzip(start)) {
    refuse_idle_keys(name, source, true, false);
    return readers::read_hdf5_table({}, name, source);
  }
  if (const auto format = readers::foreign_format(start, name))
    readers::refuse_format(name, *format);
  return read_unpacked(readers::unpack(read_bytes(file, readers::most_file_bytes), name, source),
                       source);
}

Data load_file(const fs::path& file, const std::string& name, const DataSource& source) {
  try {
    return readers::assemble(read_table(file, source), name, source);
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
