// HDF5 datasets as columns: those of `dataset`, then those of the datasets that other keys name.
#include <fmt/format.h>

#include <array>
#include <cstring>
#include <memory>

#include "framework/common/memory.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/limits.hpp"
#include "framework/data/table.hpp"
#include "framework/hdf5/handle.hpp"

namespace placer::host::readers {
namespace {

using hdf5::check;
using hdf5::Handle;

// H5I_BADID if there is nothing at the path.
H5I_type_t object_type(hid_t group, const std::string& path) {
  const hid_t id = H5Oopen(group, path.c_str(), H5P_DEFAULT);
  return id < 0 ? H5I_BADID : H5Iget_type(Handle(id, "open an object"));
}

// The paths of the first datasets below a group; enough for a message, or to see that there is one.
std::vector<std::string> datasets_in(hid_t group) {
  std::vector<std::string> paths;
  const auto visit = [](hid_t root, const char* path, const H5L_info_t* link,
                        void* found) noexcept -> herr_t {
    try {
      auto& list = *static_cast<std::vector<std::string>*>(found);
      if (link->type == H5L_TYPE_HARD && object_type(root, path) == H5I_DATASET)
        list.emplace_back(path);
      return list.size() < 40 ? 0 : 1;
    } catch (const std::exception&) {
      return -1;
    }
  };
  check(H5Lvisit(group, H5_INDEX_NAME, H5_ITER_INC, visit, &paths), "list the datasets");
  return paths;
}

std::string list_datasets(const std::vector<std::string>& paths) {
  std::string list;
  for (const std::string& path : paths) list += (list.empty() ? "" : ", ") + quote(path);
  return paths.empty() ? "The file has no datasets" : "Its datasets include " + list;
}

// Where a column's values are: one index of a dataset's last axis, or one member of its records.
struct ColumnOrigin {
  std::size_t dataset = 0;
  std::size_t index = 0;
  std::size_t width = 1;
  std::string member;

  std::size_t element(std::size_t row) const { return member.empty() ? row * width + index : row; }
};

class Hdf5Reader {
 public:
  Hdf5Reader(Table& table, const DataSource& source)
      : table_(table),
        source_(source),
        file_(H5Fopen(table.file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT), "open it as HDF5") {}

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
    if (type == H5I_GROUP && (names.empty() || source_.columns.empty()))
      add_only_dataset(group, names);
    for (auto name = names.begin(); name != names.end(); ++name) {
      if (std::find(names.begin(), name, *name) == name) add_dataset(group, *name, *name);
    }
    const bool by_position = wanted_names(source_).empty();
    choose_columns(table_, source_, by_position ? "" : ". " + list_datasets(datasets_in(group)));
    check_memory();
    for (const std::size_t position : table_.chosen.all()) {
      if (table_.columns[position].kind == CellKind::text) {
        fill_strings(position);
      } else {
        fill_numbers(position);
      }
    }
  }

 private:
  bool has_member(const std::string& name) const {
    return std::any_of(origins_.begin(), origins_.end(),
                       [&](auto& origin) { return origin.member == name; });
  }

  void add_only_dataset(hid_t group, const std::vector<std::string>& named) {
    std::vector<std::string> paths = datasets_in(group);
    std::erase_if(paths, [&](auto& path) {
      return std::find(named.begin(), named.end(), path) != named.end();
    });
    if (paths.size() != 1) {
      table_.refuse(
          "say which dataset to read with data.dataset, or name datasets in data.columns. " +
          list_datasets(datasets_in(group)));
    }
    add_dataset(group, paths[0], "");
  }

  CellKind kind_of_type(hid_t type, const std::string& path) const {
    const H5T_class_t kind = H5Tget_class(type);
    if (kind == H5T_STRING) return CellKind::text;
    if (kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM) return CellKind::number;
    table_.refuse(fmt::format("{} holds neither numbers nor strings", quote(path)));
  }

  // The number of columns. Every dataset must have the rows of the first.
  std::size_t take_extent(hid_t dataset, const std::string& path) {
    const Handle space(H5Dget_space(dataset), "read a dataset's shape");
    std::array<hsize_t, H5S_MAX_RANK> extents{};
    const int rank =
        check(H5Sget_simple_extent_dims(space, extents.data(), nullptr), "read a dataset's shape");
    Table extent{.file = fmt::format("{}, dataset {}", table_.file, quote(path))};
    const std::size_t width = extent.take_shape({extents.begin(), extents.begin() + rank});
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
      for (std::size_t i = 0; i < width; ++i) {
        const bool numbered = width > 1 && !name.empty();
        table_.columns.push_back({.name = numbered ? fmt::format("{}{}", name, i + 1) : name,
                                  .array = name,
                                  .kind = kind_of_type(type, path)});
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
      const bool text = H5Tget_member_class(type, i) == H5T_STRING;
      table_.columns.push_back(
          {.name = name.get(), .kind = text ? CellKind::text : CellKind::number});
      origins_.push_back({datasets_.size(), static_cast<std::size_t>(i), 1, name.get()});
    }
  }

  // A small file can declare a vast dataset, so the size is checked before anything is read.
  void check_memory() const {
    std::size_t widest = 0;
    const std::vector<std::size_t> chosen = table_.chosen.all();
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
    check(H5Dread(datasets_[origin.dataset], record.valid() ? record : type, H5S_ALL, H5S_ALL,
                  H5P_DEFAULT, buffer),
          action);
  }

  void fill_numbers(std::size_t position) {
    const ColumnOrigin& origin = origins_[position];
    if (!origin.member.empty() || buffered_dataset_ != origin.dataset) {
      buffer_.assign(table_.rows * origin.width, 0);
      read_whole(position, H5T_NATIVE_DOUBLE, buffer_.data());
      buffered_dataset_ = origin.dataset;
    }
    std::vector<double>& numbers = table_.columns[position].numbers;
    numbers.resize(table_.rows);
    for (std::size_t row = 0; row < table_.rows; ++row) numbers[row] = buffer_[origin.element(row)];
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
      const char* start = text.data() + origin.element(row) * size;
      table_.columns[position].cells.push_back(trim({start, strnlen(start, size)}));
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
      const char* text = strings[origin.element(row)];
      table_.columns[position].cells.push_back(trim(text != nullptr ? text : ""));
    }
  }

  Table& table_;
  const DataSource& source_;
  Handle file_;
  std::vector<Handle> datasets_;
  std::vector<ColumnOrigin> origins_;
  std::vector<double> buffer_;
  std::optional<std::size_t> buffered_dataset_;
};

}  // namespace

Table read_hdf5_table(const std::string& file, const DataSource& source) {
  Table table{.file = file};
  const hdf5::Lock lock;
  try {
    Hdf5Reader(table, source).read();
  } catch (const hdf5::Error& error) {
    table.refuse(error.what());
  }
  return table;
}

}  // namespace placer::host::readers
