// A call into a plugin, with all its memory. Each pass is verified: the status, writes out of
// bounds or to inputs, outputs left unwritten, and NaN. A fault throws Failure.
#pragma once

#include <deque>
#include <functional>

#include "framework/checking/buffer.hpp"
#include "framework/checking/example.hpp"
#include "framework/loading/instance.hpp"

namespace placer::host::checking {

// One input or output, and its adjoint. Its entries are numbered particle by particle.
struct Port {
  std::vector<Segment> segments;
  std::size_t size = 0;   // entries in one lane
  std::size_t width = 1;  // entries of one particle
  std::size_t lanes = 1;
  bool shared = false;     // parameters: all lanes have the same values
  bool logarithm = false;  // may be -infinity
  bool of_states = false;  // the example's coordinates describe it
  bool factor = false;     // of a covariance; a zero on its diagonal is a root without a derivative
  bool score = false;      // stands for log p - sg(log p) of the discrete draws, so its value is 0
  bool optional = true;    // its adjoint may be NULL
  bool omitted = false;    // and is
  Numbers scales;          // of parameters
  Buffer values, adjoints;

  Numbers read(const Buffer& buffer, std::size_t lane) const;
  void write(Buffer& buffer, std::size_t lane, View entries) const;
  double* adjoint_pointer() { return omitted ? nullptr : adjoints.data(); }
};

// Lists of numbers hold the entries of all inputs, or of all outputs, of one lane. The inputs are
// those that can have a gradient: clouds, then parameters.
class Call {
 public:
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  virtual ~Call() = default;

  const Example& example() const { return example_; }
  const std::string& name() const { return name_; }
  std::deque<Port>& input_ports() { return inputs_; }
  std::deque<Port>& output_ports() { return outputs_; }
  std::vector<Segment> input_segments() const;
  std::vector<Segment> output_segments() const;

  Numbers inputs() const;
  Numbers input_scales() const;  // a natural step for each; 0 for one that must not move
  void set_inputs(View entries, std::size_t lane);
  void set_inputs_everywhere(View entries);
  virtual void reseed(std::uint64_t seed) = 0;

  void forward();
  Numbers outputs(std::size_t lane) const;
  Numbers outputs() const { return outputs(example_.lane); }

  // After `forward`. Zero for outputs that can have no gradient, such as a log-weight of -infinity.
  Numbers random_adjoints() const;
  // With zeros for the score, which is no derivative of `forward`.
  Numbers without_score(Numbers adjoints) const;
  // Whether a discrete coordinate has gone from one whole number to another.
  bool has_jumped(View outputs, View other_outputs) const;
  void set_output_adjoints(View entries, std::size_t lane);
  // Needs a `forward` before it. The adjoints of the inputs start at `start`.
  void backward(double start = 0);
  Numbers input_adjoints(std::size_t lane) const;
  // Both passes, for the example's lane.
  Numbers pull_back(View adjoints, double start = 0);
  // Adds what the host does to the inputs before the call, which is to normalise log-weights.
  virtual Numbers through_host(Numbers adjoints) const { return adjoints; }

 protected:
  // `operation` is empty for a resampler, which has only one.
  Call(const Example& example, const std::string& operation);

  placer_block block() const;
  Port& add_input(const Field& field);
  Port& add_parameters(const Instance& instance, const std::string& prefix = {});
  Port& add_output(const std::string& name, std::size_t width, std::size_t particles);
  Buffer& add_buffer(Buffer buffer) { return others_.emplace_back(std::move(buffer)); }
  bool is_active(std::size_t lane) const { return example_.others_active || lane == example_.lane; }
  // Pads a cloud with its first particle, and freezes it.
  void seal(Port& port);

  virtual void inputs_changed(std::size_t /*lane*/) {}
  virtual void prepare_forward() {}
  virtual placer_status run_forward(placer_error* error) = 0;
  virtual void verify_forward() const {}
  virtual placer_status run_backward(placer_error* error) = 0;
  virtual void verify_call() const {}  // after either pass, before its results are looked at

 private:
  struct Pass {
    std::string name, during, after;
    explicit Pass(const std::string& pass_name);
  };

  void invoke(const Pass& pass, const std::function<placer_status(placer_error*)>& function);
  void verify_output(const Port& port) const;
  void verify_adjoint(const Port& port) const;

  Example example_;
  Pass forward_, backward_;
  std::string name_;
  std::deque<Port> inputs_, outputs_;
  std::deque<Buffer> others_;
};

}  // namespace placer::host::checking
