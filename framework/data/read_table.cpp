// Tells a file's format by its content, and passes it to that reader.
#include <fmt/format.h>

#include <fstream>

#include "framework/common/error.hpp"
#include "framework/data/formats.hpp"
#include "framework/data/limits.hpp"
#include "framework/data/table.hpp"
#include "framework/data/text.hpp"
#include "framework/data/unpack.hpp"

namespace placer::host::readers {
namespace {

std::string first_bytes(const std::filesystem::path& file) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored))
    return {};  // looking into a pipe would drain it
  std::string start(signature_bytes, '\0');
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

Table read_unpacked(Unpacked unpacked, DataSource source) {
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

}  // namespace

Table read_table(const std::filesystem::path& file, const DataSource& source) {
  std::error_code error;
  if (!std::filesystem::exists(file, error) && !error) {
    throw InputError(fmt::format("{}: there is no such file. {}", file.string(),
                                 source.hint.empty() ? "Check data.file" : source.hint));
  }
  // Neither an HDF5 file nor one that is refused by its format is subject to the limit on size.
  const std::string name = file.string();
  const std::string start = first_bytes(file);
  if (is_hdf5(start) && !is_zip(start) && !is_gzip(start)) {
    refuse_idle_keys(name, source, true, false);
    return read_hdf5_table({}, name, source);
  }
  if (const auto format = foreign_format(start, name)) refuse_format(name, *format);
  return read_unpacked(unpack(read_bytes(file, most_file_bytes), name, source), source);
}

}  // namespace placer::host::readers
