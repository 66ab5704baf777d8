#include <algorithm>
#include <placer/kernels/rows.hpp>
#include <placer/kernels/simd.hpp>

namespace placer {
namespace {

using simd::Pack;

// A tile's sums fill most of the vector registers, of which AVX-512 has twice as many as AVX2.
constexpr bool many_registers = simd::width == 8;
constexpr size_t product_height = 5;
constexpr size_t product_sums = many_registers ? 20 : 10;
constexpr size_t outer_height = many_registers ? 5 : 3;
constexpr size_t outer_width = many_registers ? 4 : 3;

// Calls tile(first, size) over [0, count), with sizes up to Most known at compile time, so that a
// tile's sums stay in registers.
template <size_t Most, class Tile>
void in_tiles(size_t first, size_t count, const Tile& tile) {
  for (; first + Most <= count; first += Most) tile(first, std::integral_constant<size_t, Most>());
  if constexpr (Most > 1) {
    if (first < count) in_tiles<Most - 1>(first, count, tile);
  }
}

// Takes `Packs` packs of each row at a time from `offset` on, and returns where fewer were left.
template <size_t Height, size_t Packs>
size_t multiply_tile(StridedMatrix matrix, Rows<const double> in, Rows<double> out, size_t offset,
                     size_t end, bool add) {
  for (; offset + Packs * simd::width <= end; offset += Packs * simd::width) {
    std::array<Pack, Height * Packs> sums;
#pragma GCC unroll 20
    for (Pack& sum : sums) sum = Pack(0.0);
    for (size_t j = 0; j < in.rows; ++j) {
#pragma GCC unroll 20
      for (size_t k = 0; k < sums.size(); ++k) {
        const Pack entry(matrix.data[k / Packs * matrix.down + j * matrix.across]);
        sums[k] = xsimd::fma(entry, simd::load(in[j] + offset + k % Packs * simd::width), sums[k]);
      }
    }
#pragma GCC unroll 20
    for (size_t k = 0; k < sums.size(); ++k) {
      double* const to = out[k / Packs] + offset + k % Packs * simd::width;
      simd::store(to, add ? simd::load(to) + sums[k] : sums[k]);
    }
  }
  return offset;
}

[[gnu::noinline]] void add_by_lane(Pack pack, size_t lanes, double* by_lane) {
  std::array<double, simd::width> slots;
  simd::store(slots.data(), pack);
  for (size_t slot = 0; slot < slots.size(); ++slot) by_lane[slot & (lanes - 1)] += slots[slot];
}

// Adds up the packs at `step`, 2 `step`, ..., which all hold the same lanes.
template <size_t Height, size_t Width>
void outer_tile(Rows<const double> left, Rows<const double> right, size_t first, size_t count,
                size_t lanes, double* sums) {
  std::array<Pack, Height * Width> totals;
#pragma GCC unroll 20
  for (Pack& total : totals) total = Pack(0.0);
  const size_t step = std::max(lanes, simd::width);
  for (size_t offset = first; offset < count; offset += step) {
#pragma GCC unroll 20
    for (size_t k = 0; k < totals.size(); ++k) {
      totals[k] = xsimd::fma(simd::load(left[k / Width] + offset),
                             simd::load(right[k % Width] + offset), totals[k]);
    }
  }
#pragma GCC unroll 20
  for (size_t k = 0; k < totals.size(); ++k) {
    double* const to = sums + (k / Width * right.rows + k % Width) * lanes + first;
    if (lanes >= simd::width) {
      simd::add_to(to, totals[k]);
    } else if (lanes == 1) {
      *to += simd::reduce_add(totals[k]);
    } else {
      add_by_lane(totals[k], lanes, to);
    }
  }
}

}  // namespace

void multiply_rows(StridedMatrix matrix, Rows<const double> in, Rows<double> out, size_t count,
                   bool add) {
  // A strip of `in` stays in the first-level cache for all the tiles.
  const size_t strip = 32 * (1 + 64 / (in.rows + 1));
  for (size_t first = 0; first < count; first += strip) {
    const size_t end = std::min(count, first + strip);
    in_tiles<product_height>(0, out.rows, [&](size_t row, auto height) {
      constexpr size_t packs = product_sums / height >= 4 ? 4 : 2;
      const StridedMatrix band{matrix.data + row * matrix.down, matrix.down, matrix.across};
      const Rows<double> results{out[row], height, out.stride};
      const size_t rest = multiply_tile<height, packs>(band, in, results, first, end, add);
      if (rest < end) multiply_tile<height, 1>(band, in, results, rest, end, add);
    });
  }
}

void add_outer_products(Rows<const double> left, Rows<const double> right, size_t count,
                        size_t lanes, double* sums) {
  for (size_t first = 0; first < lanes; first += simd::width) {
    in_tiles<outer_height>(0, left.rows, [&](size_t i, auto height) {
      in_tiles<outer_width>(0, right.rows, [&](size_t j, auto width) {
        outer_tile<decltype(height)::value, width>(
            {left[i], left.rows, left.stride}, {right[j], right.rows, right.stride}, first, count,
            lanes, sums + (i * right.rows + j) * lanes);
      });
    });
  }
}

}  // namespace placer
