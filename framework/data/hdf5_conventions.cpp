#include "framework/data/hdf5_conventions.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "framework/data/characters.hpp"
#include "framework/data/hdf5_file.hpp"

namespace placer::host::readers {
namespace {

using Extents = std::vector<std::size_t>;

// Kept from overflowing, since a small file can declare any shape.
std::size_t product_of(Extents::const_iterator first, Extents::const_iterator last) {
  double product = 1;
  for (; first != last; ++first) product = std::min(product * static_cast<double>(*first), 1e18);
  return static_cast<std::size_t>(product);
}

ArrayAxes row_major_axes(const Extents& extents) {
  const std::size_t width = extents.size() > 1 ? extents.back() : 1;
  return {extents, extents.size() == 3 ? extents[1] * width : 0, width, width};
}

// All the other axes make the columns.
ArrayAxes axes_along(const Extents& extents, std::size_t time) {
  const auto axis = extents.begin() + static_cast<std::ptrdiff_t>(time);
  const Extents sides = {product_of(extents.begin(), axis), product_of(axis + 1, extents.end())};
  return {{*axis, product_of(sides.begin(), sides.end())}, 0, sides[1], sides[1], *axis * sides[1]};
}

// MATLAB stores by columns, so HDF5 shows its dimensions in reverse.
ArrayAxes matlab_axes(hid_t dataset, const Extents& extents, Table& place) {
  const std::string type = text_attribute(dataset, "MATLAB_class");
  if (type != "double" && type != "single" && type != "logical" && !type.starts_with("int") &&
      !type.starts_with("uint")) {
    place.refuse(
        fmt::format("this is a MATLAB {}, which Placer does not read. Save an array of "
                    "numbers, or write a CSV file with writetable or writecell",
                    quote(type)));
  }
  if (has_attribute(dataset, "MATLAB_empty")) place.refuse("the array is empty");
  if (extents.size() == 3) {
    return {{extents[2], extents[1], extents[0]}, 1, extents[2], 1, extents[1] * extents[2]};
  }
  if (extents.size() != 2 || extents[1] == 1) return row_major_axes(extents);
  const std::size_t rows = extents[1];
  const std::size_t columns = extents[0];
  // It is as usual in MATLAB to keep a series of short vectors side by side.
  const bool side_by_side = rows <= 10 && columns >= 5 * rows;
  if (columns > rows) {
    place.note(fmt::format("the MATLAB array is {} x {}, and each of its {} is read as a step",
                           rows, columns, side_by_side ? "columns" : "rows"));
  }
  return side_by_side ? row_major_axes(extents) : axes_along(extents, 1);
}

bool is_time_scale(hid_t scale, const DataSource& source) {
  std::array<char, 256> path{};
  H5Iget_name(scale, path.data(), path.size());
  const std::string_view full = path.data();
  const std::string name(full.substr(full.rfind('/') + 1));
  return text_attribute(scale, "units").find(" since ") != std::string::npos ||
         equal_in_any_case(name, "time") || source.time == ColumnReference(name);
}

std::optional<std::size_t> time_axis(hid_t dataset, std::size_t rank, const DataSource& source) {
  if (rank < 2 || !has_attribute(dataset, "DIMENSION_LIST")) return std::nullopt;
  // The library trusts the list to have an entry for each dimension.
  constexpr std::string_view action = "read a variable's dimensions";
  const hdf5::Handle list(H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT), action);
  const hdf5::Handle space(H5Aget_space(list), action);
  if (H5Sget_simple_extent_npoints(space) != static_cast<hssize_t>(rank)) return std::nullopt;
  const auto visit = [](hid_t, unsigned, hid_t scale, void* keys) noexcept -> herr_t {
    try {
      return is_time_scale(scale, *static_cast<const DataSource*>(keys)) ? 1 : 0;
    } catch (const std::exception&) {
      return 0;
    }
  };
  for (unsigned axis = 0; axis < rank; ++axis) {
    if (H5DSiterate_scales(dataset, axis, nullptr, visit, const_cast<DataSource*>(&source)) > 0)
      return axis;
  }
  return std::nullopt;
}

// What netCDF leaves where nothing was written, if the variable has no _FillValue. Bytes have none.
std::optional<double> default_fill(hid_t dataset, hid_t type) {
  if (H5Tget_class(type) == H5T_FLOAT) return 9.969209968386869e36;
  const bool is_netcdf = has_attribute(dataset, "_Netcdf4Coordinates") ||
                         has_attribute(dataset, "_Netcdf4Dimid") ||
                         H5Aexists_by_name(dataset, "/", "_NCProperties", H5P_DEFAULT) > 0;
  const auto bits = static_cast<int>(8 * H5Tget_size(type));
  if (!is_netcdf || H5Tget_class(type) != H5T_INTEGER || bits == 8) return std::nullopt;
  return H5Tget_sign(type) == H5T_SGN_NONE ? std::ldexp(1, bits) - 1 : 1 - std::ldexp(1, bits - 1);
}

// A float's 0.01 means 0.01, not 0.009999999776.
double packing_attribute(hid_t dataset, const char* name, double absent) {
  const std::vector<double> numbers = number_attribute(dataset, name);
  if (numbers.empty()) return parse_number(text_attribute(dataset, name), '.').value_or(absent);
  const double number = numbers[0];
  if (!std::isfinite(number))
    throw hdf5::Error(fmt::format("the attribute {} is {}", name, number));
  if (std::abs(number) > 1e6 || static_cast<float>(number) != number) return number;
  const std::string text = fmt::format("{}", static_cast<float>(number));
  return text.size() <= 7 ? parse_number(text, '.').value_or(number) : number;
}

std::vector<double> fill_values(hid_t dataset, hid_t type) {
  std::vector<double> fills = number_attribute(dataset, "_FillValue");
  if (const auto usual = fills.empty() ? default_fill(dataset, type) : std::nullopt)
    fills = {*usual};
  for (const double marker : number_attribute(dataset, "missing_value")) fills.push_back(marker);
  if (const auto marker = parse_number(text_attribute(dataset, "missing_value"), '.'))
    fills.push_back(*marker);
  // The attribute is often of another precision than the variable.
  for (std::size_t i = 0, count = fills.size(); i < count && H5Tget_class(type) == H5T_FLOAT; ++i) {
    if (!(std::abs(fills[i]) <= std::numeric_limits<float>::max())) continue;
    const auto single = static_cast<float>(fills[i]);
    if (H5Tget_size(type) == 4) fills.push_back(single);
    if (single == fills[i])
      fills.push_back(parse_number(fmt::format("{}", single), '.').value_or(single));
  }
  return fills;
}

struct ValidRange {
  double least = -std::numeric_limits<double>::infinity();
  double most = std::numeric_limits<double>::infinity();
  bool in_floats = false;

  explicit ValidRange(hid_t dataset) {
    for (const std::string_view name : {"valid_min", "valid_max", "valid_range"}) {
      const std::vector<double> ends = number_attribute(dataset, name.data());
      if (ends.size() != (name == "valid_range" ? 2U : 1U)) continue;
      if (name != "valid_max") least = ends.front();
      if (name != "valid_min") most = ends.back();
      const hdf5::Handle attribute(H5Aopen(dataset, name.data(), H5P_DEFAULT),
                                   "read the valid range");
      in_floats =
          H5Tget_class(hdf5::Handle(H5Aget_type(attribute), "read the valid range")) == H5T_FLOAT;
    }
  }

  // The ends may be rounded to another precision than the values.
  bool excludes(double value) const {
    const double margin = in_floats ? 1e-7 * std::abs(value) : 0;
    return value + margin < least || value - margin > most;
  }
};

}  // namespace

ArrayAxes axes_of(hid_t dataset, const DataSource& source, Table& place) {
  const hdf5::Handle space(H5Dget_space(dataset), "read a dataset's shape");
  std::array<hsize_t, H5S_MAX_RANK> sizes{};
  const int rank = hdf5::check(H5Sget_simple_extent_dims(space, sizes.data(), nullptr),
                               "read a dataset's shape");
  const Extents extents(sizes.begin(), sizes.begin() + rank);
  if (has_attribute(dataset, "MATLAB_class")) return matlab_axes(dataset, extents, place);
  const std::optional<std::size_t> time = time_axis(dataset, extents.size(), source);
  const bool is_stack = rank == 3 && time == 1U;  // series x steps x columns
  return time && !is_stack ? axes_along(extents, *time) : row_major_axes(extents);
}

void decode_numbers(hid_t dataset, const DataSource& source, std::vector<double>& numbers) {
  const hdf5::Handle type(H5Dget_type(dataset), "read a dataset's type");
  const bool are_integers = H5Tget_class(type) == H5T_INTEGER;
  const double scale = packing_attribute(dataset, "scale_factor", 1);
  const double offset = packing_attribute(dataset, "add_offset", 0);
  const bool is_packed = scale != 1 || offset != 0;
  std::vector<double> fills = fill_values(dataset, type);
  for (const std::string& marker : source.missing) {
    if (const auto stored = is_packed ? parse_number(marker, '.') : std::nullopt)
      fills.push_back(*stored);
  }
  const double wrap =
      are_integers && equal_in_any_case(text_attribute(dataset, "_Unsigned"), "true")
          ? std::ldexp(1, static_cast<int>(8 * H5Tget_size(type)))
          : 0;
  ValidRange valid(dataset);
  if (valid.most < 0) valid.most += wrap;
  // Against the conventions, some files give the range of packed integers in unpacked values.
  const bool range_is_unpacked = are_integers && valid.in_floats;
  for (double& number : numbers) {
    const double stored = number < 0 ? number + wrap : number;
    const double value = is_packed ? stored * scale + offset : stored;
    const bool is_fill = std::any_of(fills.begin(), fills.end(),
                                     [&](double fill) { return fill == number || fill == stored; });
    number = is_fill || valid.excludes(range_is_unpacked ? value : stored) ? std::nan("") : value;
  }
}

bool is_coordinate(hid_t group, const std::string& path) {
  const hdf5::Handle dataset(H5Dopen2(group, path.c_str(), H5P_DEFAULT), "open " + quote(path));
  return text_attribute(dataset, "CLASS") == "DIMENSION_SCALE";
}

}  // namespace placer::host::readers
