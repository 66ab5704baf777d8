#include "framework/common/tensor.hpp"

#include <stdexcept>

namespace placer::host {

Tensor::Tensor() : Tensor({0}, {}) {}

Tensor::Tensor(const Shape& extents, std::vector<double> numbers) {
  if (numbers.size() != xt::compute_size(extents)) {
    throw std::length_error("an array's numbers do not fill its shape");
  }
  storage() = std::move(numbers);
  resize(extents, true);
}

Tensor::Tensor(const Tensor&) = default;
Tensor::Tensor(Tensor&&) noexcept = default;
Tensor& Tensor::operator=(const Tensor&) = default;
Tensor& Tensor::operator=(Tensor&&) noexcept = default;
Tensor::~Tensor() = default;

Tensor Tensor::filled(const Shape& extents, double value) {
  return {extents, std::vector(xt::compute_size(extents), value)};
}

void Tensor::keep_rows(std::size_t count) {
  Shape extents = shape();
  extents[0] = count;
  resize(extents);
}

bool Tensor::operator==(const Tensor& other) const {
  return shape() == other.shape() && storage() == other.storage();
}

}  // namespace placer::host
