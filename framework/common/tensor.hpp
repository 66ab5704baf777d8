#pragma once

#include <vector>

// xtensor sorted its headers into folders in version 0.26.
#if __has_include(<xtensor/containers/xarray.hpp>)
#include <xtensor/containers/xarray.hpp>
#else
#include <xtensor/xarray.hpp>
#endif

namespace placer::host {

using Shape = std::vector<std::size_t>;

// Numbers by rows, as they pass between the parts of the framework: an xtensor array that starts
// empty, and keeps its leading rows when it is resized. An empty shape is one number.
class Tensor : public xt::xarray_container<std::vector<double>, xt::layout_type::row_major, Shape> {
 public:
  Tensor();
  // Throws std::length_error unless the numbers fill the shape.
  Tensor(const Shape& extents, std::vector<double> numbers);
  template <class E>
  Tensor(const xt::xexpression<E>& expression) : xarray_container(expression) {}
  // These are large, so they are compiled once.
  Tensor(const Tensor&);
  Tensor(Tensor&&) noexcept;
  Tensor& operator=(const Tensor&);
  Tensor& operator=(Tensor&&) noexcept;
  ~Tensor();

  static Tensor filled(const Shape& extents, double value = 0);

  bool empty() const { return storage().empty(); }
  double* row(std::size_t index) { return data() + index * (size() / shape(0)); }
  const double* row(std::size_t index) const { return data() + index * (size() / shape(0)); }
  void keep_rows(std::size_t count);
  bool operator==(const Tensor& other) const;
};

}  // namespace placer::host
