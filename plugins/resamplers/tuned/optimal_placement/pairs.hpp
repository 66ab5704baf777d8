// Each lane of a small cloud moves its particles to other rows than its neighbours do. With two
// numbers of a lane side by side in memory, one such move carries both.
#pragma once

#include <cstring>
#include <placer/kernels/simd.hpp>
#include <utility>

namespace placer::placement {

struct Pair {
  simd::Pack first, second;
};

// Rows of 2 * simd::width numbers: the pairs of the even lanes, then those of the odd lanes.
class PairRows {
 public:
  static constexpr size_t row_size = 2 * simd::width;

  explicit PairRows(double* numbers) : numbers_(numbers) {}

  void store(size_t row, Pair pair) const {
    const Pair zipped = transpose(pair);
    simd::store(numbers_ + row * row_size, zipped.first);
    simd::store(numbers_ + row * row_size + simd::width, zipped.second);
  }

  Pair load(size_t row) const {
    const double* const from = numbers_ + row * row_size;
    return transpose({simd::load(from), simd::load(from + simd::width)});
  }

  // Lane l uses the row that begins at starts[l].
  template <class Index>
  Pair gather(const Index* starts) const {
    return transpose({Register(collect<simd::width>(numbers_, starts)),
                      Register(collect<simd::width>(numbers_ + simd::width, starts + 1))});
  }

  template <class Index>
  void scatter(const Index* starts, Pair pair) const {
    const Pair zipped = transpose(pair);
    spread<simd::width>(numbers_, starts, zipped.first.data);
    spread<simd::width>(numbers_ + simd::width, starts + 1, zipped.second.data);
  }

 private:
  using Register = simd::Pack::register_type;
  template <size_t Count>
  struct Part {
    using Type [[gnu::vector_size(Count * sizeof(double))]] = double;
  };
  template <size_t Count>
  using Numbers = typename Part<Count>::Type;

  // Of each block of 2 x 2 numbers; its own inverse.
  static Pair transpose(Pair pair) {
    return [&]<size_t... I>(std::index_sequence<I...>) -> Pair {
      const Register a = pair.first.data;
      const Register b = pair.second.data;
      return {__builtin_shufflevector(a, b, (I % 2 == 0 ? I : I - 1 + simd::width)...),
              __builtin_shufflevector(a, b, (I % 2 == 0 ? I + 1 : I + simd::width)...)};
    }(std::make_index_sequence<simd::width>());
  }

  template <size_t Count, class Index>
  static Numbers<Count> collect(const double* from, const Index* starts) {
    if constexpr (Count == 2) {
      Numbers<2> two;
      std::memcpy(&two, from + *starts, sizeof two);
      return two;
    } else {
      constexpr size_t half = Count / 2;
      return [&]<size_t... I>(std::index_sequence<I...>) {
        return __builtin_shufflevector(collect<half>(from, starts),
                                       collect<half>(from + half, starts + half), I...);
      }(std::make_index_sequence<Count>());
    }
  }

  template <size_t Count, class Index>
  static void spread(double* to, const Index* starts, Numbers<Count> numbers) {
    if constexpr (Count == 2) {
      std::memcpy(to + *starts, &numbers, sizeof numbers);
    } else {
      constexpr size_t half = Count / 2;
      [&]<size_t... I>(std::index_sequence<I...>) {
        spread<half>(to, starts, __builtin_shufflevector(numbers, numbers, I...));
        spread<half>(to + half, starts + half,
                     __builtin_shufflevector(numbers, numbers, (I + half)...));
      }(std::make_index_sequence<half>());
    }
  }

  double* numbers_;
};

}  // namespace placer::placement
