#include <algorithm>
#include <placer/detail/frame.hpp>
#include <placer/detail/operation.hpp>

namespace placer {
namespace detail {
namespace {

// Long enough to hide the cost of dispatch, and short enough that a function's rows stay in the
// first-level cache. Not a power of two, so that rows fall on different cache sets.
constexpr size_t longest_chunk = size_t{51} * PLACER_PADDING;

// One run of the author's function on the numbers [first, first + frame.count) of each row.
class ChunkRun {
 public:
  ChunkRun(Frame& frame, size_t first)
      : frame_(frame), first_(first), stride_(frame.call.block.stride) {}

  // The host's adjoints are added to in place.
  State read(const double* cloud, double* adjoints, size_t rows) const {
    if (cloud == nullptr) return {};
    return tabulate(rows, [&](size_t k) {
      const size_t start = k * stride_ + first_;
      double* const adjoint = adjoints == nullptr ? nullptr : adjoints + start;
      return Real(0, frame_.keep(Node{cloud + start, adjoint, adjoint != nullptr}));
    });
  }

  void write(Real x, double* cloud, size_t row) const {
    double* const out = cloud + row * stride_ + first_;
    const double* const in = x.varies() ? x.node->row : nullptr;
    if (frame_.active != nullptr) {
      for (size_t i = 0; i < frame_.count; ++i) {
        if (frame_.active[i] != 0) out[i] = in != nullptr ? in[i] : x.shared;
      }
    } else if (in != nullptr) {
      std::copy_n(in, frame_.count, out);
    } else {
      std::fill_n(out, frame_.count, x.shared);
    }
  }

  void seed(Real x, const double* adjoints, size_t row) const {
    if (adjoints == nullptr || !x.tracked()) return;
    const double* const given = adjoints + row * stride_ + first_;
    if (frame_.active == nullptr) return frame_.flow(x, given);
    double* const masked = frame_.numbers(frame_.count);
    for (size_t i = 0; i < frame_.count; ++i) masked[i] = frame_.active[i] != 0 ? given[i] : 0;
    frame_.flow(x, masked);
  }

  void run(const placer_instance* instance, Body body, const Signature& signature,
           const Step& step) const {
    const placer_call& call = frame_.call;
    const placer_adjoint none{};
    const placer_adjoint& adjoint = frame_.adjoint != nullptr ? *frame_.adjoint : none;
    const bool backward = frame_.adjoint != nullptr;
    Clouds clouds{
        step, read(call.previous, adjoint.previous, signature.previous),
        read(call.state, adjoint.state, signature.state),
        read(call.noise, nullptr, signature.noise),
        signature.log_density && (backward ? adjoint.log_density : call.log_density) != nullptr};
    body(instance, clouds);
    if (clouds.values.size() != signature.values) {
      throw std::length_error(concat("the result has ", clouds.values.size(),
                                     " components, but the plugin's dimensions call for ",
                                     signature.values));
    }
    if (backward) {
      for (size_t k = 0; k < signature.values; ++k) seed(clouds.values[k], adjoint.values, k);
      if (clouds.wants_density) seed(clouds.log_density, adjoint.log_density, 0);
      seed(frame_.score, adjoint.score, 0);
      frame_.sweep();
    } else {
      for (size_t k = 0; k < signature.values; ++k) write(clouds.values[k], call.values, k);
      if (clouds.wants_density) write(clouds.log_density, call.log_density, 0);
    }
  }

 private:
  Frame& frame_;
  size_t first_;
  size_t stride_;
};

}  // namespace

void evaluate(const placer_instance* instance, Body body, const Signature& signature,
              const placer_dimensions& dimensions, const placer_call& call,
              const placer_adjoint* adjoint) {
  const bool timed = call.covariates != nullptr;
  const Step step{call.step,
                  {call.observation, dimensions.observation},
                  {call.previous_observation, dimensions.observation},
                  {call.control, dimensions.control},
                  timed ? call.time : static_cast<double>(call.step),
                  timed ? call.dt : static_cast<double>(call.step != 0),
                  call.covariates};
  const size_t groups =
      (call.block.particles * call.block.lanes + PLACER_PADDING - 1) / PLACER_PADDING;
  const size_t total = groups * PLACER_PADDING;
  for (size_t first = 0; first < total; first += longest_chunk) {
    const size_t count = std::min(longest_chunk, total - first);
    // Particles that part ways at a branch wait here for a run of their own.
    Vector<double> pending;
    do {
      Frame frame(call, adjoint, count, pending.empty() ? nullptr : pending.data());
      ChunkRun(frame, first).run(instance, body, signature, step);
      if (frame.active == nullptr) break;
      if (pending.empty()) pending.assign(count, 1.0);
      for (size_t i = 0; i < count; ++i) pending[i] -= frame.active[i];
    } while (std::find(pending.begin(), pending.end(), 1.0) != pending.end());
  }
}

}  // namespace detail

Real Parameter::operator[](size_t index) const {
  const double number = as<double>(index);
  double* const totals = adjoints();
  if (totals == nullptr) return number;
  detail::Frame& frame = detail::Frame::current();
  detail::Node* const node = frame.keep(detail::Node{.tracked = true});
  const size_t lanes = frame.call.block.lanes;
  frame.record([node, lanes, total = totals + index * lanes](detail::Frame& /*sweeping*/) {
    if (node->adjoint == nullptr) return;
    for (size_t slot = 0; slot < PLACER_PADDING; ++slot) {
      total[slot & (lanes - 1)] += node->adjoint[slot];
    }
  });
  return {number, node};
}

namespace {
Real only_entry(const Parameter& x) {
  if (x.size() == 1) return x[0];
  throw std::length_error("exp or log was given a whole array parameter; pass its vector()");
}
}  // namespace

Real exp(const Parameter& x) { return exp(only_entry(x)); }
Real log(const Parameter& x) { return log(only_entry(x)); }

}  // namespace placer
