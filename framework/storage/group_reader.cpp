#include <algorithm>
#include <array>

#include "framework/storage/group.hpp"

namespace placer::host::storage {
namespace {

using hdf5::check;
using hdf5::Handle;

// A user may have compressed the file, but deflate gains no more than this.
constexpr double largest_compression = 1100;
constexpr hsize_t fletcher32_bytes = 4;

template <class Info>
herr_t collect_name(hid_t, const char* name, const Info*, void* names) noexcept try {
  static_cast<Texts*>(names)->emplace_back(name);
  return 0;
} catch (const std::bad_alloc&) {
  return -1;
}

Handle open_attribute(hid_t object, const std::string& name) {
  Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT), "find " + name);
  const Handle space(H5Aget_space(attribute), "read " + name);
  if (H5Sget_simple_extent_npoints(space) != 1) throw hdf5::Error(name + " is not one value");
  return attribute;
}

void require_text(hid_t type, const std::string& name) {
  if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0) {
    throw hdf5::Error(name + " is not a text of fixed length");
  }
}

std::string without_padding(std::string_view text) {
  return std::string(text.substr(0, text.find_last_not_of('\0') + 1));
}

}  // namespace

struct GroupReader::Dataset {
  std::string name;
  Handle handle, space, type;
  Shape shape;

  Texts texts() const {
    require_text(type, name);
    const std::size_t width = H5Tget_size(type);
    std::string padded(width * H5Sget_simple_extent_npoints(space), '\0');
    check(H5Dread(handle, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, padded.data()), "read " + name);
    Texts result;
    for (std::size_t start = 0; start < padded.size(); start += width) {
      result.push_back(without_padding(std::string_view(padded).substr(start, width)));
    }
    return result;
  }

  // HDF5 reads a chunk that its index does not list as zeros, and trusts the size that it lists. In
  // the files of release 1 the index has no checksum.
  void require_every_chunk() const {
    const std::string action = "read " + name;
    const Handle properties(H5Dget_create_plist(handle), action);
    if (H5Pget_layout(properties) != H5D_CHUNKED) return;
    std::array<hsize_t, H5S_MAX_RANK> chunk{}, corner{};
    check(H5Pget_chunk(properties, H5S_MAX_RANK, chunk.data()), action);
    hsize_t bytes = H5Tget_size(type);
    for (std::size_t axis = 0; axis < shape.size(); ++axis) bytes *= chunk[axis];
    // Otherwise a user has packed the file anew.
    const bool as_written = H5Pget_nfilters(properties) == 1 &&
                            H5Pget_filter2(properties, 0, nullptr, nullptr, nullptr, 0, nullptr,
                                           nullptr) == H5Z_FILTER_FLETCHER32;
    for (bool more = true; more;) {
      hsize_t stored = 0;
      if (H5Dget_chunk_storage_size(handle, corner.data(), &stored) < 0 || stored == 0 ||
          (as_written && stored != bytes + fletcher32_bytes)) {
        throw hdf5::Error("a piece of " + name + " is missing");
      }
      more = false;
      for (std::size_t axis = shape.size(); !more && axis-- > 0;) {
        corner[axis] += chunk[axis];
        more = corner[axis] < shape[axis];
        if (!more) corner[axis] = 0;
      }
    }
  }
};

GroupReader::GroupReader(Handle root, std::size_t file_bytes)
    : GroupReader(std::move(root), std::make_shared<File>(File{.bytes = file_bytes})) {}

GroupReader::GroupReader(Handle group, std::shared_ptr<File> file)
    : group_(std::move(group)), file_(std::move(file)) {}

bool GroupReader::has(const std::string& name) const {
  return check(H5Lexists(group_, name.c_str(), H5P_DEFAULT), "look for " + name) > 0;
}

bool GroupReader::has_value(const std::string& name) const {
  return check(H5Aexists(group_, name.c_str()), "look for " + name) > 0;
}

Texts GroupReader::members() const {
  Texts names;
  check(
      H5Literate(group_, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect_name<H5L_info_t>, &names),
      "list a group");
  return names;
}

GroupReader GroupReader::group(const std::string& name) const {
  return {Handle(H5Gopen2(group_, name.c_str(), H5P_DEFAULT), "open " + name), file_};
}

void GroupReader::value(const std::string& name, double& number) const {
  check(H5Aread(open_attribute(group_, name), H5T_NATIVE_DOUBLE, &number), "read " + name);
}

void GroupReader::value(const std::string& name, std::uint64_t& number) const {
  check(H5Aread(open_attribute(group_, name), H5T_NATIVE_UINT64, &number), "read " + name);
}

void GroupReader::value(const std::string& name, bool& flag) const {
  std::uint64_t number = 0;
  value(name, number);
  flag = number != 0;
}

void GroupReader::value(const std::string& name, std::string& text) const {
  const Handle attribute = open_attribute(group_, name);
  const Handle type(H5Aget_type(attribute), "read " + name);
  require_text(type, name);
  std::string padded(H5Tget_size(type), '\0');
  check(H5Aread(attribute, type, padded.data()), "read " + name);
  text = without_padding(padded);
}

void GroupReader::value(const std::string& name, Texts& lines) const {
  std::string joined;
  value(name, joined);
  for (std::size_t start = 0; start < joined.size();) {
    const std::size_t end = std::min(joined.find('\n', start), joined.size());
    lines.push_back(joined.substr(start, end - start));
    start = end + 1;
  }
}

void GroupReader::values(const std::string& group_name, NamedTexts& texts) const {
  const GroupReader child = group(group_name);
  Texts names;
  check(H5Aiterate2(child.group_, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect_name<H5A_info_t>,
                    &names),
        "list " + group_name);
  for (const std::string& name : names) child.value(name, texts[name]);
}

GroupReader::Dataset GroupReader::open(const std::string& name) const {
  const std::string action = "open " + name;
  Dataset dataset{name, Handle(H5Dopen2(group_, name.c_str(), H5P_DEFAULT), action)};
  dataset.space = Handle(H5Dget_space(dataset.handle), action);
  dataset.type = Handle(H5Dget_type(dataset.handle), action);
  hsize_t extents[H5S_MAX_RANK];
  const int rank = check(H5Sget_simple_extent_dims(dataset.space, extents, nullptr), action);
  dataset.shape.assign(extents, extents + rank);
  auto bytes = static_cast<double>(H5Tget_size(dataset.type));
  for (const std::size_t extent : dataset.shape) bytes *= static_cast<double>(extent);
  if (H5Sget_simple_extent_npoints(dataset.space) <= 0 ||
      bytes > largest_compression * static_cast<double>(file_->bytes)) {
    throw hdf5::Error(name + " is empty, or larger than the file");
  }
  dataset.require_every_chunk();
  return dataset;
}

void GroupReader::match(const Dataset& dataset, const Axes& axes) const {
  bool fits = dataset.shape.size() == axes.size();
  for (std::size_t axis = 0; fits && axis < axes.size(); ++axis) {
    const std::size_t extent = dataset.shape[axis];
    fits = file_->extents.try_emplace(axes[axis], extent).first->second == extent;
  }
  if (!fits) throw hdf5::Error(dataset.name + " has the wrong shape");
}

Tensor GroupReader::numbers(const Dataset& dataset, const Axes& axes) const {
  match(dataset, axes);
  const std::string action = "read " + dataset.name;
  Shape shape = dataset.shape;
  Handle part;
  if (!axes.empty() && file_->limits.contains(axes[0])) {
    shape[0] = std::min(shape[0], file_->limits.at(axes[0]));
    const std::vector<hsize_t> start(shape.size()), count(shape.begin(), shape.end());
    check(H5Sselect_hyperslab(dataset.space, H5S_SELECT_SET, start.data(), nullptr, count.data(),
                              nullptr),
          action);
    part = Handle(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr), action);
  }
  Tensor tensor = Tensor::filled(shape);
  check(H5Dread(dataset.handle, H5T_NATIVE_DOUBLE, part.valid() ? part : dataset.space,
                dataset.space, H5P_DEFAULT, tensor.data()),
        action);
  return tensor;
}

void GroupReader::text(const std::string& name, std::string& text) const {
  const Dataset dataset = open(name);
  match(dataset, {});
  text = dataset.texts().front();
}

void GroupReader::array(const std::string& name, Tensor& tensor, const Axes& axes) const {
  if (has(name)) tensor = numbers(open(name), axes);
}

void GroupReader::array(const std::string& name, std::vector<double>& numbers,
                        const std::string& axis) const {
  if (has(name)) numbers = this->numbers(open(name), {axis}).storage();
}

void GroupReader::array(const std::string& name, Shape& numbers, const std::string& axis) const {
  std::vector<double> reals;
  array(name, reals, axis);
  for (const double real : reals) {
    if (!(real >= 0 && real < 0x1p53)) throw hdf5::Error(name + " holds a bad count");
    numbers.push_back(static_cast<std::size_t>(real));
  }
}

void GroupReader::array(const std::string& name, Texts& texts, const std::string& axis) const {
  if (!has(name)) return;
  const Dataset dataset = open(name);
  match(dataset, {axis});
  texts = dataset.texts();
}

void GroupReader::arrays(const std::string& group_name, NamedTensors& tensors,
                         const Axes& leading) const {
  if (!has(group_name)) return;
  const GroupReader child = group(group_name);
  for (const std::string& name : child.members()) {
    const Dataset dataset = child.open(name);
    const bool is_axis = check(H5Aexists(dataset.handle, "CLASS"), "read " + name) > 0;
    if (is_axis) continue;
    tensors[name] = numbers(dataset, parameter_axes(name, leading, dataset.shape.size()));
  }
}

}  // namespace placer::host::storage
