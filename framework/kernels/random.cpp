#include "framework/kernels/random.hpp"

#include <algorithm>
#include <placer/detail/box_muller.hpp>

namespace placer::host::kernels {
namespace {

using detail::direction, detail::one_to_two, detail::radius;
using simd::Bits;
using simd::Pack;
using simd::width;

constexpr std::uint64_t low_word = 0xffffffff;

// The 64-bit products of the low words. xsimd has no such operation.
Bits widening_product(Bits a, Bits b) {
#if defined(__AVX512F__)
  return _mm512_maskz_mul_epu32(0xff, a, b);
#elif defined(__AVX2__)
  return _mm256_mul_epu32(a, b);
#elif defined(__SSE2__) && !defined(__AVX__)
  return _mm_mul_epu32(a, b);
#else
  return Bits::register_type((a & Bits(low_word)).data * b.data);
#endif
}

// Each 32-bit word sits in the low half of a 64-bit lane; the high half is ignored.
class Philox {
 public:
  explicit Philox(const RandomAddress& address)
      : address_(address), lane_bits_(std::countr_zero(address.lanes)) {
    for (std::uint64_t round = 0; round < rounds; ++round) {
      keys_[round] = {Bits(address.key + round * 0x9e3779b9),
                      Bits((address.key >> 32U) + round * 0xbb67ae85)};
    }
  }

  // Count packs of counters from `slot` on, interleaved to hide the multiplier's latency.
  template <size_t Count>
  void generate(size_t slot, Bits* first, Bits* second) const {
    constexpr std::array<std::uint64_t, 8> ascending{0, 1, 2, 3, 4, 5, 6, 7};
    std::array<std::array<Bits, 4>, Count> words;
    for (size_t k = 0; k < Count; ++k) {
      const Bits slots = Bits(slot + k * width) + Bits::load_unaligned(ascending.data());
      words[k] = {slots >> lane_bits_, Bits(address_.stream), Bits(address_.step),
                  Bits(address_.first_filter) + (slots & Bits(address_.lanes - 1))};
    }
#pragma GCC unroll 10
    for (const auto& key : keys_) {
#pragma GCC unroll 4
      for (auto& word : words) {
        const Bits left = widening_product(word[0], Bits(0xd2511f53));
        const Bits right = widening_product(word[2], Bits(0xcd9e8d57));
        word = {(right >> 32) ^ (word[1] ^ key[0]), right, (left >> 32) ^ (word[3] ^ key[1]), left};
      }
    }
    for (size_t k = 0; k < Count; ++k) {
      first[k] = (words[k][0] << 32) | (words[k][1] & Bits(low_word));
      second[k] = (words[k][2] << 32) | (words[k][3] & Bits(low_word));
    }
  }

 private:
  static constexpr size_t rounds = 10;
  RandomAddress address_;
  int lane_bits_;
  std::array<std::array<Bits, 2>, rounds> keys_;
};

// Keeps the part of a stream that was asked for.
struct Window {
  size_t begin, end;
  double* out;

  void put(size_t at, Pack numbers) const {
    if (at >= begin && at + width <= end) return simd::store(out + (at - begin), numbers);
    for (size_t i = std::max(at, begin); i < std::min(at + width, end); ++i) {
      out[i - begin] = numbers.data[i - at];
    }
  }
};

// Takes a few cache lines at a time, since more would wait for each other.
struct Fetcher {
  std::span<const double> rest;

  void advance(size_t lines) {
    constexpr size_t line = 64 / sizeof(double);
    if (rest.size() < lines * line) return;
    for (size_t i = 0; i < lines; ++i) __builtin_prefetch(&rest[i * line], 0, 2);
    rest = rest.subspan(lines * line);
  }
};

// Works in short passes, because one long chain of dependent instructions would stall.
template <bool Normal>
void draw(const RandomAddress& address, size_t first, size_t count, double* out, Fetcher fetcher) {
  constexpr size_t batch = 30;
  const Philox philox(address);
  const Window window{first * address.lanes, (first + count) * address.lanes, out};
  const size_t half = size_t{8} * address.lanes;
  const size_t end =
      (first + count) / 16 * half + std::min((first + count) % 16 * address.lanes, half);
  for (size_t slot = first / 16 * half; slot < end; slot += batch * width) {
    const size_t packs = std::min(batch, (end - slot + width - 1) / width);
    std::array<Bits, batch> left, right;
    size_t done = 0;
    for (; done + 3 <= packs; done += 3) {
      fetcher.advance(width + 2);
      philox.generate<3>(slot + done * width, &left[done], &right[done]);
    }
    for (; done < packs; ++done) philox.generate<1>(slot + done * width, &left[done], &right[done]);

    std::array<Pack, batch> radii;
    for (size_t k = 0; Normal && k < packs; ++k) {
      fetcher.advance(width / 2);
      radii[k] = radius(left[k]);
    }
    for (size_t k = 0; k < packs; ++k) {
      const size_t at = slot + k * width + ((slot + k * width) & ~(half - 1));
      if constexpr (Normal) {
        fetcher.advance(width / 2);
        const auto [sine, cosine] = direction(right[k]);
        window.put(at, radii[k] * sine);
        window.put(at + half, radii[k] * cosine);
      } else {
        window.put(at, one_to_two(left[k]) - 1.0);
        window.put(at + half, one_to_two(right[k]) - 1.0);
      }
    }
  }
}

}  // namespace

void draw_uniform(const RandomAddress& address, size_t first, size_t count, double* out) {
  draw<false>(address, first, count, out, {});
}

void draw_normal(const RandomAddress& address, size_t first, size_t count, double* out,
                 std::span<const double> upcoming) {
  draw<true>(address, first, count, out, {upcoming});
}

}  // namespace placer::host::kernels
