#include <hdf5_hl.h>

#include <algorithm>
#include <numeric>

#include "framework/storage/group.hpp"

namespace placer::host::storage {
namespace {

using hdf5::check;
using hdf5::Handle;

constexpr std::size_t chunk_bytes = std::size_t{1} << 20;

Handle space_of(const Shape& shape) {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  return {H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr),
          "describe an array"};
}

Handle creation_properties(hid_t kind) {
  Handle properties(H5Pcreate(kind), "set up an object");
  check(H5Pset_obj_track_times(properties, false), "set up an object");
  return properties;
}

// Chunks divide each axis evenly, as the last one takes its full size on disk.
Handle dataset_properties(const Shape& shape, std::size_t element_bytes) {
  Handle properties = creation_properties(H5P_DATASET_CREATE);
  const std::size_t bytes =
      std::accumulate(shape.begin(), shape.end(), element_bytes, std::multiplies<>());
  if (bytes <= largest_compact_bytes) {
    check(H5Pset_layout(properties, H5D_COMPACT), "lay out an array");
  } else if (!shape.empty()) {
    std::vector<hsize_t> chunk(shape.size());
    std::size_t room = chunk_bytes / element_bytes;
    for (std::size_t axis = shape.size(); axis-- > 0;) {
      const std::size_t pieces = (shape[axis] - 1) / std::max<std::size_t>(room, 1) + 1;
      chunk[axis] = (shape[axis] - 1) / pieces + 1;
      room /= chunk[axis];
    }
    check(H5Pset_chunk(properties, static_cast<int>(chunk.size()), chunk.data()), "chunk an array");
    check(H5Pset_fletcher32(properties), "add a checksum");
  }
  return properties;
}

void write_attribute(hid_t object, const std::string& name, hid_t type, const void* data) {
  const Handle attribute(
      H5Acreate2(object, name.c_str(), type, space_of({}), H5P_DEFAULT, H5P_DEFAULT),
      "create " + name);
  check(H5Awrite(attribute, type, data), "write " + name);
}

}  // namespace

Axes parameter_axes(const std::string& name, Axes leading, std::size_t rank) {
  for (std::size_t axis = 0; leading.size() < rank; ++axis) {
    leading.push_back(name + "_" + std::to_string(axis));
  }
  return leading;
}

Handle text_type(std::size_t length) {
  Handle type(H5Tcopy(H5T_C_S1), "describe a text");
  check(H5Tset_size(type, std::max<std::size_t>(length, 1)), "describe a text");
  check(H5Tset_strpad(type, H5T_STR_NULLPAD), "describe a text");
  check(H5Tset_cset(type, H5T_CSET_UTF8), "describe a text");
  return type;
}

GroupWriter GroupWriter::group(const std::string& name) {
  return GroupWriter(Handle(H5Gcreate2(group_, name.c_str(), H5P_DEFAULT,
                                       creation_properties(H5P_GROUP_CREATE), H5P_DEFAULT),
                            "create " + name));
}

void GroupWriter::value(const std::string& name, double number) {
  write_attribute(group_, name, H5T_NATIVE_DOUBLE, &number);
}

void GroupWriter::value(const std::string& name, std::uint64_t number) {
  write_attribute(group_, name, H5T_NATIVE_UINT64, &number);
}

void GroupWriter::value(const std::string& name, const std::string& text) {
  write_attribute(group_, name, text_type(text.size()), text.c_str());
}

void GroupWriter::value(const std::string& name, const Texts& lines) {
  std::string joined;
  for (const std::string& line : lines) joined.append(joined.empty() ? "" : "\n").append(line);
  value(name, joined);
}

void GroupWriter::values(const std::string& group_name, const NamedTexts& texts) {
  GroupWriter child = group(group_name);
  for (const auto& [name, text] : texts) child.value(name, text);
}

void GroupWriter::annotate(const std::string& dataset, const std::string& name,
                           const std::string& text) {
  const Handle object(H5Oopen(group_, dataset.c_str(), H5P_DEFAULT), "open " + dataset);
  write_attribute(object, name, text_type(text.size()), text.c_str());
}

void GroupWriter::text(const std::string& name, const std::string& text) {
  dataset(name, text_type(text.size()), text.c_str(), {}, {});
}

void GroupWriter::array(const std::string& name, const Tensor& tensor, const Axes& axes) {
  if (!tensor.empty()) dataset(name, H5T_NATIVE_DOUBLE, tensor.data(), tensor.shape(), axes);
}

void GroupWriter::array(const std::string& name, const std::vector<double>& numbers,
                        const std::string& axis) {
  if (!numbers.empty()) dataset(name, H5T_NATIVE_DOUBLE, numbers.data(), {numbers.size()}, {axis});
}

void GroupWriter::array(const std::string& name, const Shape& numbers, const std::string& axis) {
  static_assert(sizeof(std::size_t) == sizeof(std::int64_t));
  if (!numbers.empty()) dataset(name, H5T_NATIVE_INT64, numbers.data(), {numbers.size()}, {axis});
}

void GroupWriter::array(const std::string& name, const Texts& texts, const std::string& axis) {
  if (texts.empty()) return;
  std::size_t width = 1;
  for (const std::string& text : texts) width = std::max(width, text.size());
  std::string padded;
  for (const std::string& text : texts) padded.append(text).append(width - text.size(), '\0');
  dataset(name, text_type(width), padded.data(), {texts.size()}, {axis});
}

void GroupWriter::arrays(const std::string& group_name, const NamedTensors& tensors,
                         const Axes& leading) {
  if (tensors.empty()) return;
  GroupWriter child = group(group_name);
  for (const auto& [name, tensor] : tensors) {
    child.array(name, tensor, parameter_axes(name, leading, tensor.dimension()));
  }
}

void GroupWriter::dataset(const std::string& name, hid_t type, const void* data, const Shape& shape,
                          const Axes& axes) {
  if (axes.size() != shape.size()) throw hdf5::Error(name + " has the wrong number of axes");
  Handle set(H5Dcreate2(group_, name.c_str(), type, space_of(shape), H5P_DEFAULT,
                        dataset_properties(shape, H5Tget_size(type)), H5P_DEFAULT),
             "create " + name);
  check(H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data), "write " + name);
  if (axes == Axes{name}) {
    check(H5DSset_scale(set, name.c_str()), "make the axis " + name);
    scales_[name] = std::move(set);
    return;
  }
  for (unsigned axis = 0; axis < axes.size(); ++axis) {
    check(H5DSattach_scale(set, scale(axes[axis], shape[axis]), axis), "name the axes of " + name);
  }
  set.close();
}

hid_t GroupWriter::scale(const std::string& axis, std::size_t extent) {
  if (!scales_.contains(axis)) {
    Shape indices(extent);
    std::iota(indices.begin(), indices.end(), 0);
    array(axis, indices, axis);
  }
  return scales_.at(axis);
}

}  // namespace placer::host::storage
