// Containers. Indexing is checked, and throws; `data()` is the way around it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <placer/core/pool.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace placer {

// The type of sizes and indices, which needs no `std::`.
using std::size_t;

namespace detail {
[[noreturn]] void throw_out_of_range(size_t index, size_t size);
[[noreturn]] void throw_size_mismatch(size_t first, size_t second);

inline size_t checked(size_t index, size_t size) {
  if (index >= size) [[unlikely]] {
    throw_out_of_range(index, size);
  }
  return index;
}

inline size_t same_size(size_t first, size_t second) {
  if (first != second) throw_size_mismatch(first, second);
  return first;
}
}  // namespace detail

// Anything with a size and contiguous elements: Vector, Span, std::vector, std::array.
template <class S>
concept Sequence = requires(const S& sequence) {
  sequence.size();
  sequence.data();
  sequence[0];
};

// The type of a sequence's elements.
template <Sequence S>
using Element = std::remove_cvref_t<decltype(std::declval<const S&>()[0])>;

// A view of elements that someone else owns.
template <class T>
class Span {
 public:
  // A view of nothing.
  Span() = default;
  // A view of `size` elements from `data` on.
  Span(T* data, size_t size) : data_(data), size_(size) {}
  template <class S, class = std::enable_if_t<
                         std::is_convertible_v<decltype(std::declval<S&>().data()), T*>>>
  // A view of a whole sequence, which must outlive it.
  Span(S&& sequence) : data_(sequence.data()), size_(sequence.size()) {}

  // The number of elements.
  size_t size() const { return size_; }
  // Whether there are none.
  bool empty() const { return size_ == 0; }
  // The first element.
  T* data() const { return data_; }
  // `begin` and `end` serve loops and the standard algorithms.
  T* begin() const { return data_; }
  T* end() const { return data_ + size_; }
  // An element; throws if the index is out of range.
  T& operator[](size_t index) const { return data_[detail::checked(index, size_)]; }

 private:
  T* data_ = nullptr;
  size_t size_ = 0;
};

// A `std::vector`, with all its constructors and members. It reuses its thread's memory, so
// temporaries cost no allocation.
template <class T>
class Vector : public std::vector<T, detail::PoolAllocator<T>> {
 public:
  using std::vector<T, detail::PoolAllocator<T>>::vector;

  // An element; throws if the index is out of range.
  T& operator[](size_t index) { return this->data()[detail::checked(index, this->size())]; }
  const T& operator[](size_t index) const {
    return this->data()[detail::checked(index, this->size())];
  }
};

// Indices of particles, such as ancestors or an order.
using Indices = Vector<std::uint32_t>;

namespace detail {
// Just enough of an iterator for a vector to construct itself from, with no zeros written first.
template <class T, class Function>
struct Generator {
  using iterator_category = std::random_access_iterator_tag;
  using value_type = T;
  using difference_type = std::ptrdiff_t;
  using pointer = void;
  using reference = T;

  T operator*() const { return (*function)(size_t{index}); }
  Generator& operator++() { return *this += 1; }
  Generator& operator+=(difference_type steps) {
    index += steps;
    return *this;
  }
  difference_type operator-(const Generator& other) const { return index - other.index; }
  bool operator==(const Generator& other) const { return index == other.index; }

  Function* function;
  size_t index;
};
}  // namespace detail

// The vector of element(0), ..., element(count - 1).
template <class Function>
auto tabulate(size_t count, Function&& element) {
  using T = std::remove_cvref_t<decltype(element(size_t{0}))>;
  using Iterator = detail::Generator<T, std::remove_reference_t<Function>>;
  return Vector<T>(Iterator{&element, 0}, Iterator{&element, count});
}

// Stored by rows: m(i, j) is an entry and m[i] a row. A new matrix holds zeros.
template <class T>
class Matrix {
 public:
  // No rows and no columns.
  Matrix() = default;
  // A matrix of zeros.
  Matrix(size_t rows, size_t columns) : rows_(rows), columns_(columns), entries_(rows * columns) {}
  // From its entries by rows; throws unless there are rows * columns of them.
  Matrix(size_t rows, size_t columns, Vector<T> entries)
      : rows_(rows), columns_(columns), entries_(std::move(entries)) {
    detail::same_size(rows * columns, entries_.size());
  }

  // The shape is `rows` by `columns`.
  size_t rows() const { return rows_; }
  size_t columns() const { return columns_; }
  // All entries, by rows.
  Vector<T>& entries() { return entries_; }
  const Vector<T>& entries() const { return entries_; }

  // A view of one row.
  Span<T> operator[](size_t row) { return {entries_.data() + start(row), columns_}; }
  Span<const T> operator[](size_t row) const { return {entries_.data() + start(row), columns_}; }
  // One entry.
  T& operator()(size_t row, size_t column) { return (*this)[row][column]; }
  const T& operator()(size_t row, size_t column) const { return (*this)[row][column]; }

  // A copy of one column.
  Vector<T> column(size_t index) const {
    return tabulate(rows_, [&](size_t row) { return (*this)(row, index); });
  }

 private:
  size_t start(size_t row) const { return detail::checked(row, rows_) * columns_; }

  size_t rows_ = 0;
  size_t columns_ = 0;
  Vector<T> entries_;
};

// NOLINTBEGIN(bugprone-macro-parentheses)
#define PLACER_ELEMENTWISE(op)                                                  \
  template <class T>                                                            \
  Vector<T> operator op(const Vector<T>& a, const Vector<T>& b) {               \
    return tabulate(detail::same_size(a.size(), b.size()),                      \
                    [&](size_t i) { return T(a.data()[i] op b.data()[i]); });   \
  }                                                                             \
  template <class T>                                                            \
  Vector<T> operator op(const Vector<T>& a, const std::type_identity_t<T>& b) { \
    return tabulate(a.size(), [&](size_t i) { return T(a.data()[i] op b); });   \
  }                                                                             \
  template <class T>                                                            \
  Vector<T> operator op(const std::type_identity_t<T>& a, const Vector<T>& b) { \
    return tabulate(b.size(), [&](size_t i) { return T(a op b.data()[i]); });   \
  }
// NOLINTEND(bugprone-macro-parentheses)

// Arithmetic element by element, between two vectors of one size or a vector and a number. The same
// three forms exist for `operator-`, `operator*` and `operator/`.
//
//   template <class T> Vector<T> operator+(const Vector<T>& a, const Vector<T>& b);
//   template <class T> Vector<T> operator+(const Vector<T>& a, const T& b);
//   template <class T> Vector<T> operator+(const T& a, const Vector<T>& b);
PLACER_ELEMENTWISE(+)
PLACER_ELEMENTWISE(-)
PLACER_ELEMENTWISE(*)
PLACER_ELEMENTWISE(/)
#undef PLACER_ELEMENTWISE

}  // namespace placer
