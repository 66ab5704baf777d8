#pragma once

#include <placer/abi/plugin.h>

#include <placer/autodiff/real.hpp>
#include <placer/autodiff/var.hpp>
#include <placer/core/vector.hpp>
#include <string>

namespace placer {

// A setting as the user wrote it, or its default.
struct Value {
  std::string name;             // of the setting
  std::string text;             // empty for numbers
  std::vector<size_t> shape;    // empty for one number
  std::vector<double> numbers;  // by rows; empty for text, and if there is no value
  bool given = false;           // the user wrote it
  // The resampler that `text` names, if the setting takes one.
  const placer_instance* resampler = nullptr;
  const double* resampler_parameters = nullptr;  // for its calls
};

namespace detail {

struct ParameterRecord : Value {
  bool learned = false;
  bool covariance = false;
  bool used = true;
  size_t offset = 0;
};

// The parameters of the call in progress on this thread.
class ParameterScope {
 public:
  explicit ParameterScope(const double* numbers, double* by_numbers = nullptr,
                          size_t lane_count = 1, const Var* taped = nullptr);
  ParameterScope(const ParameterScope&) = delete;
  ParameterScope& operator=(const ParameterScope&) = delete;
  ~ParameterScope();
  static const ParameterScope& current();

  const double* const values;
  double* const adjoints;
  const size_t lanes;
  const Var* const vars;

 private:
  const ParameterScope* outer_;
};

}  // namespace detail

// A learnable number or array. In a model or proposal it acts as a Real; in generic code, ask for
// `as<T>()`. A covariance reads as its lower Cholesky factor.
class Parameter {
 public:
  // Plugin::parameter and its kin make one.
  explicit Parameter(detail::ParameterRecord* record) : record_(record) {}

  // The extent of each axis; empty for one number.
  const std::vector<size_t>& shape() const { return record_->shape; }
  // The number of entries.
  size_t size() const { return record_->numbers.size(); }
  // The extent of the first axis.
  size_t rows() const { return shape().empty() ? 1 : shape().front(); }
  // The entries in a row.
  size_t columns() const { return size() / rows(); }
  // Whether the user wrote a value.
  bool given() const { return record_->given; }
  // Whether the host wants its gradient.
  bool learned() const { return record_->learned; }

  // In `configure`: the starting values, by rows.
  const std::vector<double>& initial() const { return record_->numbers; }
  // Checks the user's array against the shape, or repeats one number or one row to fill it.
  void shape_as(const std::vector<size_t>& wanted);
  // The same for a matrix, where one number stands for that multiple of the identity.
  void shape_as_matrix(size_t row_count, size_t column_count);
  // The starting value, unless the user gave one.
  void default_to(const std::vector<size_t>& wanted, Span<const double> numbers);
  // The instance does without this parameter.
  void drop() { record_->used = false; }

  // In a call: the first entry.
  operator Real() const { return (*this)[0]; }
  // An entry, counted by rows.
  Real operator[](size_t index) const;
  // An entry of a matrix.
  Real operator()(size_t row, size_t column) const {
    return (*this)[row * columns() + detail::checked(column, columns())];
  }
  // An entry as a double, Var or Real.
  template <class T>
  T as(size_t index = 0) const {
    if constexpr (std::is_same_v<T, Real>) {
      return (*this)[index];
    } else if constexpr (std::is_same_v<T, Var>) {
      return var(index);
    } else {
      return data()[detail::checked(index, size())];
    }
  }
  // All entries, by rows.
  template <class T = Real>
  Vector<T> vector() const {
    if (!std::is_same_v<T, Var> && adjoints() == nullptr) return {data(), data() + size()};
    return tabulate(size(), [this](size_t i) { return as<T>(i); });
  }
  // All entries, as rows() x columns().
  template <class T = Real>
  Matrix<T> matrix() const {
    return {rows(), columns(), vector<T>()};
  }

  // In a hand-written kernel: the entries, by rows.
  const double* data() const;
  // Add the adjoint of entry i to [i * lanes + lane]. Null if it is not wanted.
  double* adjoints() const;

 private:
  Var var(size_t index) const;

  detail::ParameterRecord* record_;
};

// `exp` and `log` of a parameter that is one number. For an array, pass its `vector()`.
Real exp(const Parameter& x);
Real log(const Parameter& x);

}  // namespace placer
