// HDF5 datasets as columns: those of `dataset`, then those of the datasets that other keys name.
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "framework/common/error.hpp"
#include "framework/common/memory.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/formats.hpp"
#include "framework/data/hdf5_conventions.hpp"
#include "framework/data/hdf5_file.hpp"
#include "framework/data/limits.hpp"
#include "framework/data/text.hpp"

namespace placer::host::readers {
namespace {

using hdf5::check;
using hdf5::Handle;

std::string list_datasets(const std::vector<std::string>& paths) {
  std::string list;
  for (const std::string& path : paths) list += (list.empty() ? "" : ", ") + quote(path);
  return paths.empty() ? "The file has no datasets" : "Its datasets include " + list;
}

// Where a column's values are: one column of a dataset, or one member of its records.
struct ColumnOrigin {
  std::size_t dataset = 0;
  std::size_t index = 0;
  std::size_t width = 1;
  std::string member;
};

class Hdf5Reader {
 public:
  Hdf5Reader(hid_t file, Table& table, const DataSource& source)
      : table_(table), source_(source), file_(file) {}

  void read() {
    std::string folder = source_.dataset.empty() ? "/" : source_.dataset;
    const H5I_type_t type = object_type(file_, folder);
    if (type == H5I_DATASET) {
      add_dataset(file_, folder, "");
      folder = "/" + folder.substr(0, folder.rfind('/') + 1);
    } else if (type != H5I_GROUP) {
      const std::vector<std::string> paths = datasets_in(file_);
      table_.refuse(fmt::format("there is no dataset {} for data.dataset. {}", quote(folder),
                                list_datasets(paths)));
    }
    const Handle group(H5Gopen2(file_, folder.c_str(), H5P_DEFAULT), "open a group");
    std::vector<std::string> names = wanted_names(source_);
    std::erase_if(names, [&](const std::string& name) {
      return has_member(name) || object_type(group, name) != H5I_DATASET;
    });
    const bool by_default = type == H5I_GROUP && (names.empty() || source_.columns.empty());
    const bool takes_all = by_default && source_.holds_covariates && !names.empty();
    if (by_default && !takes_all) add_only_dataset(group, names);
    for (auto name = names.begin(); name != names.end(); ++name) {
      if (std::find(names.begin(), name, *name) == name) add_dataset(group, *name, *name);
    }
    if (takes_all) add_other_datasets(group, names);
    const bool by_position = wanted_names(source_).empty();
    choose_columns(table_, source_, by_position ? "" : ". " + list_datasets(datasets_in(group)));
    check_memory();
    for (const std::size_t position : table_.chosen.with_clues()) {
      if (table_.columns[position].kind == CellKind::text) {
        fill_strings(position);
      } else {
        fill_numbers(position);
      }
    }
  }

 private:
  std::size_t element(const ColumnOrigin& origin, std::size_t row) const {
    return axes_[origin.dataset].element(row, origin.member.empty() ? origin.index : 0);
  }

  bool has_member(const std::string& name) const {
    return std::any_of(origins_.begin(), origins_.end(),
                       [&](auto& origin) { return origin.member == name; });
  }

  void add_only_dataset(hid_t group, const std::vector<std::string>& named) {
    std::vector<std::string> paths = datasets_in(group);
    std::erase_if(paths, [&](auto& path) {
      return std::find(named.begin(), named.end(), path) != named.end();
    });
    if (paths.size() > 1)
      std::erase_if(paths, [&](auto& path) { return is_coordinate(group, path); });
    if (paths.size() != 1) {
      table_.refuse(
          "say which dataset to read with data.dataset, or name datasets in data.columns. " +
          list_datasets(datasets_in(group)));
    }
    add_dataset(group, paths[0], "");
  }

  // Those that have as many rows as the named ones.
  void add_other_datasets(hid_t group, const std::vector<std::string>& named) {
    for (const std::string& path : datasets_in(group)) {
      if (std::ranges::count(named, path) != 0) continue;
      try {
        add_dataset(group, path, path);
      } catch (const InputError&) {
        if (axes_.size() > datasets_.size()) axes_.pop_back();
      }
    }
  }

  CellKind kind_of_type(hid_t type, const std::string& path) const {
    const H5T_class_t kind = H5Tget_class(type);
    if (kind == H5T_STRING) return CellKind::text;
    if (kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM) return CellKind::number;
    table_.refuse(fmt::format("{} holds neither numbers nor strings", quote(path)));
  }

  // The number of columns. Every dataset must have the rows of the first.
  std::size_t take_extent(hid_t dataset, const std::string& path) {
    Table extent{.file = fmt::format("{}, dataset {}", table_.file, quote(path))};
    const std::size_t width =
        extent.take_shape(axes_.emplace_back(axes_of(dataset, source_, extent)).shape);
    table_.notes.insert(table_.notes.end(), extent.notes.begin(), extent.notes.end());
    if (datasets_.empty()) {
      table_.rows = extent.rows;
      table_.series_length = extent.series_length;
    } else if (extent.rows != table_.rows || extent.series_length != table_.series_length) {
      extent.refuse(
          fmt::format("its shape, with {} rows, does not match the other datasets, with {}",
                      extent.rows, table_.rows));
    }
    return width;
  }

  void add_dataset(hid_t group, const std::string& path, const std::string& name) {
    Handle dataset(H5Dopen2(group, path.c_str(), H5P_DEFAULT), "open " + quote(path));
    const std::size_t width = take_extent(dataset, path);
    const Handle type(H5Dget_type(dataset), "read a dataset's type");
    if (H5Tget_class(type) == H5T_COMPOUND) {
      if (width > 1)
        table_.refuse(fmt::format("{} holds records, so it must have one dimension", quote(path)));
      add_members(type);
    } else {
      const std::string units = text_attribute(dataset, "units");
      const std::string calendar = text_attribute(dataset, "calendar");
      for (std::size_t i = 0; i < width; ++i) {
        const bool numbered = width > 1 && !name.empty();
        table_.columns.push_back({.name = numbered ? fmt::format("{}{}", name, i + 1) : name,
                                  .array = name,
                                  .kind = kind_of_type(type, path),
                                  .units = units,
                                  .calendar = calendar});
        origins_.push_back({datasets_.size(), i, width});
      }
    }
    datasets_.push_back(std::move(dataset));
  }

  void add_members(hid_t type) {
    const int count = check(H5Tget_nmembers(type), "read a dataset's type");
    for (int i = 0; i < count; ++i) {
      const std::unique_ptr<char, herr_t (*)(void*)> name(H5Tget_member_name(type, i),
                                                          H5free_memory);
      if (!name) hdf5::fail("read the name of a field");
      const H5T_class_t stored = H5Tget_member_class(type, i);
      const bool is_number = stored == H5T_INTEGER || stored == H5T_FLOAT || stored == H5T_ENUM;
      table_.columns.push_back({.name = utf8_or_latin1(name.get()),
                                .kind = stored == H5T_STRING ? CellKind::text
                                        : is_number          ? CellKind::number
                                                             : CellKind::empty});
      origins_.push_back({datasets_.size(), static_cast<std::size_t>(i), 1, name.get()});
    }
  }

  // A small file can declare a vast dataset, so the size is checked before anything is read.
  void check_memory() const {
    std::size_t widest = 0;
    const std::vector<std::size_t> chosen = table_.chosen.with_clues();
    for (const std::size_t position : chosen) widest = std::max(widest, origins_[position].width);
    const double doubles =
        static_cast<double>(table_.rows) * static_cast<double>(2 * chosen.size() + widest + 2);
    if (const auto shortage = memory_shortage(doubles * sizeof(double))) {
      table_.refuse("reading it needs " + *shortage);
    }
  }

  // The whole dataset that a column belongs to, or its member of every record, as `type`. Reading
  // by columns would unpack a compressed dataset once for each.
  void read_whole(std::size_t position, hid_t type, void* buffer) const {
    const ColumnOrigin& origin = origins_[position];
    const std::string action = "read " + table_.title(position);
    Handle record;
    if (!origin.member.empty()) {
      record = Handle(H5Tcreate(H5T_COMPOUND, H5Tget_size(type)), action);
      check(H5Tinsert(record, origin.member.c_str(), 0, type), action);
    }
    const hid_t dataset = datasets_[origin.dataset];
    try {
      check(H5Dread(dataset, record.valid() ? record : type, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer),
            action);
    } catch (const hdf5::Error&) {
      const std::string filter = absent_filter(dataset);
      if (filter.empty()) throw;
      table_.refuse(fmt::format(
          "{} is compressed with the filter {}, which this HDF5 library lacks. To convert it: read "
          "it where it was written, or with h5py and hdf5plugin, and save it with "
          "compression='gzip'",
          table_.title(position), filter));
    }
  }

  void fill_numbers(std::size_t position) {
    const ColumnOrigin& origin = origins_[position];
    if (!origin.member.empty() || buffered_dataset_ != origin.dataset) {
      buffer_.assign(table_.rows * origin.width, 0);
      read_whole(position, H5T_NATIVE_DOUBLE, buffer_.data());
      if (origin.member.empty()) decode_numbers(datasets_[origin.dataset], source_, buffer_);
      buffered_dataset_ = origin.dataset;
    }
    std::vector<double>& numbers = table_.columns[position].numbers;
    numbers.resize(table_.rows);
    for (std::size_t row = 0; row < table_.rows; ++row)
      numbers[row] = buffer_[element(origin, row)];
  }

  void fill_strings(std::size_t position) {
    const ColumnOrigin& origin = origins_[position];
    Handle type(H5Dget_type(datasets_[origin.dataset]), "read a dataset's type");
    if (!origin.member.empty())
      type = Handle(H5Tget_member_type(type, origin.index), "read a field's type");
    if (H5Tis_variable_str(type) > 0) return fill_variable_strings(position, type);
    const std::size_t size = H5Tget_size(type);
    if (size > most_file_bytes / (table_.rows * origin.width)) {
      table_.refuse("the strings of " + table_.title(position) + " are too long");
    }
    std::string text(table_.rows * origin.width * size, '\0');
    read_whole(position, type, text.data());
    for (std::size_t row = 0; row < table_.rows; ++row) {
      const char* start = text.data() + element(origin, row) * size;
      table_.columns[position].cells.push_back(trim(utf8_or_latin1({start, strnlen(start, size)})));
    }
  }

  void fill_variable_strings(std::size_t position, hid_t stored) {
    const ColumnOrigin& origin = origins_[position];
    const Handle type(H5Tget_native_type(stored, H5T_DIR_DEFAULT), "read a dataset's type");
    struct Owned : std::vector<char*> {
      ~Owned() { std::for_each(begin(), end(), H5free_memory); }
    } strings;
    strings.resize(table_.rows * origin.width);
    read_whole(position, type, static_cast<void*>(strings.data()));
    for (std::size_t row = 0; row < table_.rows; ++row) {
      const char* text = strings[element(origin, row)];
      table_.columns[position].cells.push_back(trim(utf8_or_latin1(text != nullptr ? text : "")));
    }
  }

  Table& table_;
  const DataSource& source_;
  hid_t file_;
  std::vector<Handle> datasets_;
  std::vector<ArrayAxes> axes_;  // of each dataset
  std::vector<ColumnOrigin> origins_;
  std::vector<double> buffer_;
  std::optional<std::size_t> buffered_dataset_;
};

// The arrays inside a pandas table can be read by their paths, so only a failure is laid to it.
void read_open_file(hid_t file, Table& table, const DataSource& source) {
  try {
    Hdf5Reader(file, table, source).read();
  } catch (const std::runtime_error&) {
    if (!holds_pandas_table(file)) throw;
    refuse_format(table.file, {"a pandas table (to_hdf)",
                               "in Python, pandas.read_hdf(FILE).to_csv('data.csv')"});
  }
}

}  // namespace

Table read_hdf5_table(std::string_view bytes, const std::string& file, const DataSource& source) {
  Table table{.file = file};
  const hdf5::Lock lock;
  try {
    read_open_file(open_hdf5(file, bytes), table, source);
  } catch (const hdf5::Error& error) {
    table.refuse(error.what());
  }
  return table;
}

}  // namespace placer::host::readers
