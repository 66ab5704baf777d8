#include "blas.hpp"

#include <placer/core/vector.hpp>

// Unless this comes first, xtensor-blas 0.21 silently uses its own loops in place of BLAS.
#include <xtensor-blas/xblas_config.hpp>
// The products themselves.
#include <xtensor-blas/xblas.hpp>

// xtensor sorted its headers into folders in version 0.26.
#if __has_include(<xtensor/containers/xadapt.hpp>)
#include <xtensor/containers/xadapt.hpp>
#else
#include <xtensor/xadapt.hpp>
#endif

namespace placer::neural {
namespace {

// The shorter side of a layer from which BLAS wins. An adjoint must first part the lanes.
constexpr size_t wide_for_product = 24;
constexpr size_t wide_for_adjoint = 64;

template <class T>
auto as_tensor(T* data, size_t rows, size_t columns) {
  return xt::adapt(static_cast<T*>(data), rows * columns, xt::no_ownership(),
                   std::array<size_t, 2>{rows, columns});
}

// Copies every `step`-th number from `first` on, `count` from each row, end to end.
void gather(Rows<const double> rows, size_t first, size_t step, size_t count, double* out) {
  for (size_t k = 0; k < rows.rows; ++k) {
    for (size_t i = 0; i < count; ++i) out[k * count + i] = rows[k][first + i * step];
  }
}

}  // namespace

void layer_product(const double* matrix, bool transposed, Rows<const double> in, Rows<double> out,
                   size_t count) {
  const size_t height = transposed ? in.rows : out.rows;
  const size_t width = transposed ? out.rows : in.rows;
  if (std::min(height, width) < wide_for_product) {
    const StridedMatrix strided{matrix, transposed ? 1 : width, transposed ? width : 1};
    return multiply_rows(strided, in, out, count, false);
  }
  const bool gaps = in.stride != count;
  const Scratch<double> packed(gaps ? in.rows * count : 0);
  if (gaps) gather(in, 0, 1, count, packed.data());
  auto result = as_tensor(out.data, out.rows, count);
  xt::blas::gemm(as_tensor(matrix, height, width),
                 as_tensor<const double>(gaps ? packed.data() : in.data, in.rows, count), result,
                 static_cast<char>(transposed));
}

void add_layer_adjoint(Rows<const double> left, Rows<const double> right, size_t count,
                       size_t lanes, double* sums) {
  if (std::min(left.rows, right.rows) < wide_for_adjoint) {
    return add_outer_products(left, right, count, lanes, sums);
  }
  const size_t particles = count / lanes;
  const Scratch<double> lane_left(left.rows * particles);
  const Scratch<double> lane_right(right.rows * particles);
  const Scratch<double> lane_sums(left.rows * right.rows);
  auto result = as_tensor(lane_sums.data(), left.rows, right.rows);
  for (size_t lane = 0; lane < lanes; ++lane) {
    gather(left, lane, lanes, particles, lane_left.data());
    gather(right, lane, lanes, particles, lane_right.data());
    xt::blas::gemm(as_tensor<const double>(lane_left.data(), left.rows, particles),
                   as_tensor<const double>(lane_right.data(), right.rows, particles), result, false,
                   true);
    for (size_t k = 0; k < result.size(); ++k) sums[k * lanes + lane] += lane_sums[k];
  }
}

}  // namespace placer::neural
