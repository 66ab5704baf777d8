#include <algorithm>
#include <bit>
#include <placer/detail/frame.hpp>
#include <stdexcept>

namespace placer {
namespace detail {
namespace {
constinit thread_local Frame* innermost_frame = nullptr;
}

Arena::~Arena() {
  while (last_ != nullptr) {
    Header* const block = std::exchange(last_, last_->earlier);
    pool_return(block, block->bytes);
  }
}

void Arena::grow(size_t bytes) {
  constexpr size_t header_bytes = 64;
  const size_t least = last_ == nullptr ? size_t{1} << 17U : 2 * last_->bytes;
  const size_t size = std::bit_ceil(std::max(least, bytes + header_bytes));
  last_ = new (pool_take(size)) Header{last_, size};
  next_ = reinterpret_cast<std::byte*>(last_) + header_bytes;
  left_ = size - header_bytes;
}

Frame::Frame(const placer_call& host_call, const placer_adjoint* host_adjoint, size_t numbers,
             const double* pending)
    : call(host_call),
      adjoint(host_adjoint),
      count(numbers),
      active(pending),
      outer_(std::exchange(innermost_frame, this)) {}

Frame::~Frame() { innermost_frame = outer_; }

Frame& Frame::current() {
  Frame* const frame = innermost_frame;
  if (frame == nullptr) throw std::logic_error("a Real was used outside a model's operation");
  return *frame;
}

bool Frame::wants_score() {
  const Frame* const frame = innermost_frame;
  return frame != nullptr && frame->adjoint != nullptr && frame->adjoint->score != nullptr;
}

double* Frame::zeros(size_t how_many) {
  double* const result = numbers(how_many);
  std::fill_n(result, how_many, 0.0);
  return result;
}

void Frame::flow_shared(Real x, const double* adjoints, double scale) {
  if (!x.tracked()) return;
  if (x.node->adjoint == nullptr) x.node->adjoint = zeros(PLACER_PADDING);
  double* __restrict const total = x.node->adjoint;
  for (size_t slot = 0; slot < PLACER_PADDING; ++slot) {
    total[slot] += adjoints[slot] == 0 ? 0 : adjoints[slot] * scale;
  }
}

}  // namespace detail

Real stop_gradient(Real x) {
  if (!x.varies()) return x.shared;
  return {0, detail::Frame::current().keep(detail::Node{.row = x.node->row})};
}

// Follows the first active particle, and leaves those that differ from it to a later run.
double value(Real x) {
  if (!x.varies()) return x.shared;
  detail::Frame& frame = detail::Frame::current();
  const double* const row = x.node->row;
  const double* const active = frame.active;
  size_t leader = 0;
  while (active != nullptr && active[leader] == 0) ++leader;
  const double chosen = row[leader];
  double* const followers = frame.numbers(frame.count);
  for (size_t i = 0; i < frame.count; ++i) {
    const bool same = row[i] == chosen || (std::isnan(row[i]) && std::isnan(chosen));
    followers[i] = same && (active == nullptr || active[i] != 0) ? 1 : 0;
  }
  frame.active = followers;
  return chosen;
}

}  // namespace placer
