#include "framework/data/hdf5_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <memory>

#include "framework/data/characters.hpp"
#include "framework/data/text.hpp"

namespace placer::host::readers {
namespace {

// 0 if a reader can lock the file, else the reason. HDF5 fails alike for a file that is being
// written and on a file system without locks, such as many a cluster's.
int lock_error(const std::string& file) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return 0;
  const int error = flock(descriptor, LOCK_SH | LOCK_NB) == 0 ? 0 : errno;
  close(descriptor);
  return error;
}

// Calls `visit` on the path of each object below the group until it returns true.
template <class Visit>
bool visit_objects(hid_t group, Visit visit) {
  const auto call = [](hid_t, const char* path, const H5L_info_t* link,
                       void* state) noexcept -> herr_t {
    try {
      return link->type == H5L_TYPE_HARD && (*static_cast<Visit*>(state))(std::string(path)) ? 1
                                                                                             : 0;
    } catch (const std::exception&) {
      return -1;
    }
  };
  return hdf5::check(H5Lvisit(group, H5_INDEX_NAME, H5_ITER_INC, call, &visit),
                     "list the datasets") > 0;
}

struct OpenAttribute {
  hdf5::Handle handle;
  hdf5::Handle type;
  hssize_t count = 0;

  OpenAttribute(hid_t object, const char* name) {
    if (!has_attribute(object, name)) return;
    const std::string action = fmt::format("read the attribute {}", name);
    handle = hdf5::Handle(H5Aopen(object, name, H5P_DEFAULT), action);
    type = hdf5::Handle(H5Aget_type(handle), action);
    count = H5Sget_simple_extent_npoints(hdf5::Handle(H5Aget_space(handle), action));
  }
};

}  // namespace

hdf5::Handle open_hdf5(const std::string& file, std::string_view image) {
  constexpr std::string_view action = "open it as HDF5";
  const hdf5::Handle access(H5Pcreate(H5P_FILE_ACCESS), action);
  if (!image.empty()) {
    hdf5::check(H5Pset_fapl_core(access, 1 << 20, false), action);
    hdf5::check(H5Pset_file_image(access, const_cast<char*>(image.data()), image.size()), action);
    // An image must have a name that no file has.
    return {H5Fopen("/dev/null/image", H5F_ACC_RDONLY, access), action};
  }
  const int error = lock_error(file);
  if (error != 0 && error != EWOULDBLOCK)
    hdf5::check(H5Pset_file_locking(access, false, true), action);
  const hid_t id = H5Fopen(file.c_str(), H5F_ACC_RDONLY, access);
  if (id < 0 && error == EWOULDBLOCK) {
    throw hdf5::Error("another program has it open for writing; close it there first");
  }
  return {id, action};
}

H5I_type_t object_type(hid_t group, const std::string& path) {
  const hid_t id = H5Oopen(group, path.c_str(), H5P_DEFAULT);
  return id < 0 ? H5I_BADID : H5Iget_type(hdf5::Handle(id, "open an object"));
}

std::vector<std::string> datasets_in(hid_t group) {
  std::vector<std::string> paths;
  visit_objects(group, [&](const std::string& path) {
    const bool is_matlabs_own = path.starts_with("#refs#/") || path.starts_with("#subsystem#/");
    if (!is_matlabs_own && object_type(group, path) == H5I_DATASET) paths.push_back(path);
    return paths.size() == 40;
  });
  return paths;
}

bool has_attribute(hid_t object, const char* name) { return H5Aexists(object, name) > 0; }

std::string text_attribute(hid_t object, const char* name) {
  const OpenAttribute attribute(object, name);
  if (attribute.count != 1 || H5Tget_class(attribute.type) != H5T_STRING) return {};
  constexpr std::string_view action = "read an attribute";
  if (H5Tis_variable_str(attribute.type) > 0) {
    const hdf5::Handle native(H5Tget_native_type(attribute.type, H5T_DIR_DEFAULT), action);
    char* text = nullptr;
    hdf5::check(H5Aread(attribute.handle, native, static_cast<void*>(&text)), action);
    const std::unique_ptr<char, herr_t (*)(void*)> owner(text, H5free_memory);
    return utf8_or_latin1(trim(text != nullptr ? text : ""));
  }
  std::string text(H5Tget_size(attribute.type), '\0');
  hdf5::check(H5Aread(attribute.handle, attribute.type, text.data()), action);
  return utf8_or_latin1(trim({text.data(), strnlen(text.data(), text.size())}));
}

std::vector<double> number_attribute(hid_t object, const char* name) {
  const OpenAttribute attribute(object, name);
  if (attribute.count < 1 || attribute.count > 1000) return {};
  const H5T_class_t kind = H5Tget_class(attribute.type);
  if (kind != H5T_INTEGER && kind != H5T_FLOAT) return {};
  std::vector<double> numbers(attribute.count);
  hdf5::check(H5Aread(attribute.handle, H5T_NATIVE_DOUBLE, numbers.data()), "read an attribute");
  return numbers;
}

bool holds_pandas_table(hid_t file) {
  int left = 1000;
  bool found = false;
  visit_objects(file, [&](const std::string& path) {
    found = H5Aexists_by_name(file, path.c_str(), "pandas_type", H5P_DEFAULT) > 0;
    return found || --left == 0;
  });
  return found;
}

std::string absent_filter(hid_t dataset) {
  // From the HDF Group's register of filters.
  constexpr std::array<std::pair<int, const char*>, 11> names = {{{4, "szip"},
                                                                  {305, "LZO"},
                                                                  {307, "bzip2"},
                                                                  {32000, "LZF"},
                                                                  {32001, "Blosc"},
                                                                  {32004, "LZ4"},
                                                                  {32008, "bitshuffle"},
                                                                  {32013, "ZFP"},
                                                                  {32015, "Zstandard (zstd)"},
                                                                  {32017, "SZ"},
                                                                  {32026, "Blosc2"}}};
  const hdf5::Handle properties(H5Dget_create_plist(dataset), "read a dataset's filters");
  for (int i = 0; i < H5Pget_nfilters(properties); ++i) {
    const H5Z_filter_t id =
        H5Pget_filter2(properties, i, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    if (id < 0 || H5Zfilter_avail(id) > 0) continue;
    const auto* known =
        std::find_if(names.begin(), names.end(), [&](auto name) { return name.first == id; });
    return known != names.end() ? known->second : fmt::format("number {}", id);
  }
  return {};
}

}  // namespace placer::host::readers
