// The products of placer/kernels/rows.hpp, on xtensor-blas where a layer is wide enough for that
// to be faster. The choice depends on the layer's shape alone, so results are repeatable. The host
// keeps BLAS on one thread during a run.
#pragma once

#include <placer/kernels/rows.hpp>

namespace placer::neural {

// out = matrix * in, or with `transposed` out = matrix' * in. The matrix is stored by rows, and
// `out` has no gaps between its rows.
void layer_product(const double* matrix, bool transposed, Rows<const double> in, Rows<double> out,
                   std::size_t count);

// As add_outer_products.
void add_layer_adjoint(Rows<const double> left, Rows<const double> right, std::size_t count,
                       std::size_t lanes, double* sums);

}  // namespace placer::neural
