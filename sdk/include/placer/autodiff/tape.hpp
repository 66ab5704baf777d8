#pragma once

#include <placer/autodiff/var.hpp>
#include <placer/core/vector.hpp>

namespace placer {

namespace detail {

// A function with a hand-written adjoint, as the tape keeps it.
struct CustomEntry {
  virtual ~CustomEntry() = default;
  // `adjoints` are those of the whole tape.
  virtual void sweep(double* adjoints) = 0;
  static void* operator new(size_t bytes) { return pool_take(bytes); }
  static void operator delete(void* memory, size_t bytes) { pool_return(memory, bytes); }

  size_t first_output = 0;
  size_t output_count = 0;
  CustomEntry* earlier = nullptr;
};

struct AdjointEntry : CustomEntry {
  virtual void backward(const Vector<double>& by_outputs, Vector<double>& by_inputs) = 0;
  void sweep(double* adjoints) final;

  Vector<Var> inputs;
};

}  // namespace detail

// Records this thread's arithmetic on Var while it lives. The SDK opens one around generic code;
// open your own to differentiate a piece of a hand-written adjoint. A Var belongs to one tape.
class Tape {
 public:
  // Starts to record. Then come, in this order: inputs, the arithmetic, seeds, one sweep, and
  // adjoints.
  Tape();
  Tape(const Tape&) = delete;
  Tape& operator=(const Tape&) = delete;
  ~Tape();

  // Variables with these values, by which to differentiate.
  Vector<Var> inputs(Span<const double> numbers) {
    return inputs(numbers.data(), numbers.size(), 1);
  }
  // The same for numbers[0], numbers[stride], and so on.
  Vector<Var> inputs(const double* numbers, size_t count, size_t stride);
  // Adds to the adjoint of a result; 1 gives that result's gradient.
  void seed(Var output, double adjoint) { seed({&output, 1}, &adjoint, 1); }
  // The same for each outputs[i], with adjoints[i * stride].
  void seed(Span<const Var> outputs, const double* adjoints, size_t stride);
  // Carries the adjoints back to the inputs. An adjoint of zero passes on exactly zero, even
  // through an infinite derivative.
  void sweep();
  // After the sweep, the derivative by this input; 0 for a constant.
  double adjoint(Var input) const { return input.index_ == 0 ? 0 : adjoints_[input.index_]; }
  // The same for neighbouring elements of what `inputs` returned.
  Span<const double> adjoints(Span<const Var> inputs) const;

  // For `with_adjoint`. The innermost tape takes the entry over.
  static Vector<Var> record(detail::CustomEntry* entry, Span<const double> outputs);

 private:
  static Vector<Var> append(const double* numbers, size_t count, size_t stride);
  void sweep(size_t first, size_t end);

  Tape* outer_;
  detail::TapeCursor outer_cursor_;
  size_t inputs_end_ = 1;
  Vector<double> adjoints_;
  detail::CustomEntry* last_custom_ = nullptr;
};

// Arithmetic by elements: faster than the general forms of `Vector`, with the same results.
Vector<Var> operator+(const Vector<Var>& left, const Vector<Var>& right);
Vector<Var> operator-(const Vector<Var>& left, const Vector<Var>& right);
Vector<Var> operator*(const Vector<Var>& left, const Vector<Var>& right);
Vector<Var> operator+(const Vector<Var>& left, Var y);
Vector<Var> operator-(const Vector<Var>& left, Var y);
Vector<Var> operator*(const Vector<Var>& left, Var y);
Vector<Var> operator+(Var x, const Vector<Var>& right);
Vector<Var> operator-(Var x, const Vector<Var>& right);
Vector<Var> operator*(Var x, const Vector<Var>& right);

// The plain numbers of a sequence of double or `Var`, with no gradient.
template <Sequence S>
Vector<double> values(const S& numbers) {
  return tabulate(numbers.size(), [x = numbers.data()](size_t i) { return value(x[i]); });
}

// The same for a matrix.
template <class T>
Matrix<double> values(const Matrix<T>& matrix) {
  return {matrix.rows(), matrix.columns(), values(matrix.entries())};
}

// Puts `outputs`, computed from the values of `inputs`, on the tape as one step.
// backward(by_outputs, by_inputs) adds to by_inputs, which starts at zero. It runs after the
// calling function has returned, so it must capture by value.
template <class T, class Backward>
Vector<T> with_adjoint(const Vector<T>& inputs, const Vector<double>& outputs, Backward backward) {
  if constexpr (std::is_same_v<T, double>) {
    return outputs;
  } else {
    struct Entry : detail::AdjointEntry {
      Entry(const Vector<Var>& operands, Backward&& work) : function(std::move(work)) {
        this->inputs = operands;
      }
      void backward(const Vector<double>& by_outputs, Vector<double>& by_inputs) override {
        function(by_outputs, by_inputs);
      }
      Backward function;
    };
    return Tape::record(new Entry(inputs, std::move(backward)), outputs);
  }
}

}  // namespace placer
