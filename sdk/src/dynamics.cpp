#include <algorithm>
#include <placer/core/error.hpp>
#include <placer/distributions/categories.hpp>
#include <placer/dynamics/gillespie.hpp>

#include "densities.hpp"

namespace placer::detail {
namespace {

constexpr double most_rounds = 1e6;

// Repeats a change of the state. Without a gradient each round has a frame of its own, so that its
// memory is reused and stays in the cache. With one, all rounds stay on the tape.
class Rounds {
 public:
  Rounds(State& state, const char* remedy)
      : outer_(Frame::current()), state_(state), size_(state.size()), remedy_(remedy) {
    if (outer_.adjoint != nullptr) return;
    rows_ = outer_.numbers((2 * size_ + 1) * outer_.count);
    nodes_ = outer_.keep(Node(), 2 * size_);
  }

  template <class Change>
  void run(const Change& change) {
    if (outer_.adjoint != nullptr) {
      change();
      check_size();
      if (outer_.largest_block() > size_t{1} << 30U) {
        refuse("", "the gradient of one step needs more than 2 GiB; ", remedy_);
      }
      return;
    }
    const Frame inner(outer_.call, nullptr, outer_.count, outer_.active);
    change();
    check_size();
    carry_out(inner);
  }

 private:
  void check_size() const {
    if (state_.size() == size_) return;
    throw std::length_error(
        concat("a state of ", size_, " coordinates came to have ", state_.size()));
  }

  // Two sets of rows take turns, since one coordinate may have been given another's row.
  void carry_out(const Frame& inner) {
    const size_t count = outer_.count;
    half_ = size_ - half_;
    for (size_t k = 0; k < size_; ++k) {
      if (!state_[k].varies()) continue;
      double* const row = rows_ + (half_ + k) * count;
      std::copy_n(state_[k].node->row, count, row);
      nodes_[half_ + k].row = row;
      state_[k] = Real(0, nodes_ + half_ + k);
    }
    if (inner.active == outer_.active) return;
    double* const active = rows_ + 2 * size_ * count;
    std::copy_n(inner.active, count, active);
    outer_.active = active;
  }

  Frame& outer_;
  State& state_;
  size_t size_;
  const char* remedy_;
  double* rows_ = nullptr;
  Node* nodes_ = nullptr;
  size_t half_ = 0;
};

// Whether x is positive for any particle that this run follows.
bool any_positive(Real x) {
  if (!x.varies()) return x.shared > 0;
  const Frame& frame = Frame::current();
  for (size_t i = 0; i < frame.count; ++i) {
    if (x.node->row[i] > 0 && (frame.active == nullptr || frame.active[i] != 0)) return true;
  }
  return false;
}

// One more event for each particle whose wait for it is shorter than its time `left`.
void next_event(State& x, Real& left, const Reactions& reactions, Noise& noise) {
  const State rates = tabulate(reactions.size(), [&](size_t j) {
    return only_if(reactions[j].rate >= 0 && is_finite(reactions[j].rate), reactions[j].rate);
  });
  const Real total = sum(rates);
  const State cdf = cumulative_sum(stop_gradient(rates));
  const Real wait = -log_normal_cdf(stop_gradient(noise.normal())) / abs(stop_gradient(total));
  const Real level = normal_cdf(stop_gradient(noise.normal())) * stop_gradient(total);
  const Condition happens = wait < left;
  Real kind = select(happens, 0, -1);
  for (size_t j = 0; j + 1 < cdf.size(); ++j) kind += (happens && cdf[j] < level).truth;
  add_score([&] {
    return select(happens, log(pick(kind, rates)), 0) - total * select(happens, wait, left);
  });

  const Real fault = only_if(total >= 0 || left == 0, 0);
  for (Real& coordinate : x) coordinate += fault;
  for (size_t j = 0; j < reactions.size(); ++j) {
    const Vector<double>& change = reactions[j].change;
    if (change.size() != x.size()) {
      throw std::length_error(concat("reaction ", j, " changes ", change.size(),
                                     " coordinates, but the state has ", x.size()));
    }
    const Real fired = (kind == static_cast<double>(j)).truth;
    for (size_t k = 0; k < x.size(); ++k) x[k] = multiply_add(fired, change[k], x[k]);
  }
  left = select(happens, left - wait, 0);
}

}  // namespace

State run_euler(State x, const Step& step, double longest, const State& given,
                const std::function<void(State&, const Substep&)>& advance) {
  if (!(longest > 0)) refuse("", "its longest Euler step is ", longest, "; make that positive");
  // Times in a file are rounded, which must not add a step.
  const double count = std::ceil(step.dt / longest * (1 - 1e-6));
  if (!(count <= most_rounds)) {
    refuse("", "a time of ", step.dt, " between observations would take ", count,
           " Euler steps of ", longest, "; give the model and the data the same unit of time");
  }
  const size_t steps = step.dt > 0 ? std::max(static_cast<size_t>(count), size_t{1}) : 0;
  Noise noise(given);
  Rounds rounds(x, "take longer Euler steps, or add rows with missing observations");
  for (size_t k = 0; k < steps; ++k) {
    const double dt = step.dt / static_cast<double>(steps);
    const double time = step.time - static_cast<double>(steps - k) * dt;
    rounds.run([&] { advance(x, {time, dt, noise, step}); });
  }
  return x;
}

State run_gillespie(State x, const Step& step, const State& given,
                    const std::function<Reactions(const State&)>& reactions) {
  constexpr const char* remedy = "use `euler` for so many events";
  Noise noise(given);
  x.push_back(step.dt);  // the time that is left goes along as one more coordinate
  Rounds rounds(x, remedy);
  for (size_t events = 0; any_positive(x.back()); ++events) {
    if (static_cast<double>(events) > most_rounds) {
      refuse("", "a particle has more than a million events in one step; ", remedy);
    }
    rounds.run([&] {
      Real left = x.back();
      x.pop_back();
      next_event(x, left, reactions(x), noise);
      x.push_back(left);
    });
  }
  x.pop_back();
  return x;
}

}  // namespace placer::detail
