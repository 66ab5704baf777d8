// One HDF5 group, being written or read. The two classes have the same members, so that layout.hpp
// states the format once for both.
//
// Every byte that a reader uses is under a checksum. Small arrays and attributes lie in object
// headers, which HDF5 checks, large arrays carry Fletcher-32, and long_texts.hpp covers the rest.
// That is why texts have a fixed length: those of variable length lie in a heap that nothing
// checks.
#pragma once

#include <memory>

#include "framework/hdf5/handle.hpp"
#include "framework/storage/record.hpp"

namespace placer::host::storage {

using Axes = std::vector<std::string>;
using Texts = std::vector<std::string>;

inline constexpr std::size_t largest_compact_bytes = 60'000;  // an object header holds 64 KiB

// The axes of a parameter: `leading`, and then NAME_0, NAME_1, ... up to the rank.
Axes parameter_axes(const std::string& name, Axes leading, std::size_t rank);

hdf5::Handle text_type(std::size_t length);

class GroupWriter {
 public:
  explicit GroupWriter(hdf5::Handle group) : group_(std::move(group)) {}

  GroupWriter group(const std::string& name);

  // Attributes.
  void value(const std::string& name, double number);
  void value(const std::string& name, std::uint64_t number);
  void value(const std::string& name, bool flag) { value(name, std::uint64_t{flag}); }
  void value(const std::string& name, const std::string& text);
  void value(const std::string& name, const Texts& lines);
  void values(const std::string& group_name, const NamedTexts& texts);
  // An attribute of a dataset.
  void annotate(const std::string& dataset, const std::string& name, const std::string& text);

  // Datasets; empty ones are left out. An axis counts from 0, unless it has been written as an
  // array of its own name.
  void text(const std::string& name, const std::string& text);
  void array(const std::string& name, const Tensor& tensor, const Axes& axes);
  void array(const std::string& name, const std::vector<double>& numbers, const std::string& axis);
  void array(const std::string& name, const Shape& numbers, const std::string& axis);
  void array(const std::string& name, const Texts& texts, const std::string& axis);
  void arrays(const std::string& group_name, const NamedTensors& tensors, const Axes& leading = {});

 private:
  void dataset(const std::string& name, hid_t type, const void* data, const Shape& shape,
               const Axes& axes);
  hid_t scale(const std::string& axis, std::size_t extent);

  hdf5::Handle group_;
  std::map<std::string, hdf5::Handle> scales_;
};

// Throws hdf5::Error if an attribute or a piece of an array is missing, or if two arrays disagree
// on the length of an axis.
class GroupReader {
 public:
  GroupReader(hdf5::Handle root, std::size_t file_bytes);

  bool has(const std::string& name) const;
  bool has_value(const std::string& name) const;
  Texts members() const;
  GroupReader group(const std::string& name) const;
  // From now on, reads only the start of the arrays whose first axis is this.
  void limit(const std::string& axis, std::size_t extent) { file_->limits[axis] = extent; }

  void value(const std::string& name, double& number) const;
  void value(const std::string& name, std::uint64_t& number) const;
  void value(const std::string& name, bool& flag) const;
  void value(const std::string& name, std::string& text) const;
  void value(const std::string& name, Texts& lines) const;
  void values(const std::string& group_name, NamedTexts& texts) const;

  // These leave their target alone if the dataset is absent.
  void text(const std::string& name, std::string& text) const;
  void array(const std::string& name, Tensor& tensor, const Axes& axes) const;
  void array(const std::string& name, std::vector<double>& numbers, const std::string& axis) const;
  void array(const std::string& name, Shape& numbers, const std::string& axis) const;
  void array(const std::string& name, Texts& texts, const std::string& axis) const;
  void arrays(const std::string& group_name, NamedTensors& tensors, const Axes& leading = {}) const;

 private:
  struct File {
    std::size_t bytes = 0;
    std::map<std::string, std::size_t> extents, limits;
  };
  struct Dataset;

  GroupReader(hdf5::Handle group, std::shared_ptr<File> file);
  Dataset open(const std::string& name) const;
  void match(const Dataset& dataset, const Axes& axes) const;
  Tensor numbers(const Dataset& dataset, const Axes& axes) const;

  hdf5::Handle group_;
  std::shared_ptr<File> file_;
};

}  // namespace placer::host::storage
