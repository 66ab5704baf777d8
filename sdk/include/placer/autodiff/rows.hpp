// A step of a model or proposal with a hand-written adjoint, on whole rows of particles.
#pragma once

#include <placer/core/parameter.hpp>
#include <placer/detail/frame.hpp>
#include <placer/kernels/rows.hpp>

namespace placer {

// What the two functions of `on_rows` get.
struct RowCall {
  size_t count;               // numbers in a row; a multiple of PLACER_PADDING
  size_t lanes;               // number i of a row belongs to filter i % lanes
  Rows<const double> inputs;  // a row for each input
  Rows<double> outputs;       // a row for each output
  // In the backward pass, the adjoints of the outputs.
  Rows<const double> by_outputs;
  // In the backward pass, those of the inputs. They start at zero, and have no data if they are not
  // wanted.
  Rows<double> by_inputs;
};

namespace detail {

class RowStep {
 public:
  RowStep(Frame& frame, const State& inputs, size_t output_count, bool learned);
  State finish(Frame& frame);          // after the forward pass
  bool gather_adjoints(Frame& frame);  // false if all are zero
  void scatter_adjoints(Frame& frame) const;

  RowCall call{};
  bool tracked = false;

 private:
  Real* inputs_;
  Node* outputs_ = nullptr;
  bool varies_ = false;
  bool inputs_tracked_ = false;
};

}  // namespace detail

// forward(call) writes call.outputs. backward(call) adds to call.by_inputs, and to the adjoints of
// any parameters that it uses; `learned` says that it has such. It runs after the calling function
// has returned, so it captures `this`, pointers and numbers, by value. If no input varies between
// particles, neither do the outputs, and the rows are short.
template <class Forward, class Backward>
State on_rows(const State& inputs, size_t output_count, bool learned, const Forward& forward,
              const Backward& backward) {
  detail::Frame& frame = detail::Frame::current();
  detail::RowStep* const step = frame.keep(detail::RowStep(frame, inputs, output_count, learned));
  forward(std::as_const(step->call));
  State outputs = step->finish(frame);
  if (step->tracked) {
    frame.record([step, backward](detail::Frame& sweeping) {
      if (!step->gather_adjoints(sweeping)) return;
      backward(std::as_const(step->call));
      step->scatter_adjoints(sweeping);
    });
  }
  return outputs;
}

// Room for this many rows, which lasts from such a step's forward pass to its backward pass.
double* row_memory(size_t rows);

// The product of a matrix parameter and a vector, as one step.
State multiply(const Parameter& matrix, const State& x);

}  // namespace placer
