// One run of an author's function on one chunk of particles: the memory and the tape behind Real.
#pragma once

#include <placer/abi/operation.h>

#include <placer/autodiff/real.hpp>

namespace placer::detail {

// Memory that is given out in order and freed all at once.
class Arena {
 public:
  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  void* take(size_t bytes) {
    if (bytes > left_) grow(bytes);
    left_ -= bytes;
    return std::exchange(next_, next_ + bytes);
  }
  // At least half of all that it holds.
  size_t largest_block() const { return last_ != nullptr ? last_->bytes : 0; }

 private:
  struct Header {
    Header* earlier;
    size_t bytes;
  };
  void grow(size_t bytes);

  Header* last_ = nullptr;
  std::byte* next_ = nullptr;
  size_t left_ = 0;
};

class Frame {
 public:
  // `pending` marks, with 1, the particles that no earlier run has finished; null means all.
  Frame(const placer_call& host_call, const placer_adjoint* host_adjoint, size_t numbers,
        const double* pending);
  Frame(const Frame&) = delete;
  Frame& operator=(const Frame&) = delete;
  ~Frame();

  static Frame& current();

  const placer_call& call;
  const placer_adjoint* const adjoint;  // null in the forward pass
  const size_t count;                   // numbers in a row
  const double* active;  // 1 for the particles that follow this run's path; null means all
  Real score;            // the log-probability of the discrete draws so far, if it is wanted

  // Whether a run is in progress whose discrete draws must add to `score`.
  static bool wants_score();
  size_t largest_block() const { return rows_.largest_block(); }

  double* numbers(size_t how_many) {
    return static_cast<double*>(rows_.take(how_many * sizeof(double)));
  }
  double* zeros(size_t how_many);

  template <class T>
  T* keep(const T& object, size_t copies = 1) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= alignof(double),
                  "capture only pointers, references and numbers");
    T* const first = static_cast<T*>(objects_.take((copies * sizeof(T) + 7) / 8 * 8));
    for (size_t i = 0; i < copies; ++i) new (first + i) T(object);
    return first;
  }

  // `work` runs in the sweep, after all that is recorded later.
  template <class Work>
  void record(const Work& work) {
    struct Closure : Record {
      Work work;
    };
    const auto run = [](Record& self, Frame& frame) { static_cast<Closure&>(self).work(frame); };
    last_ = keep(Closure{{run, last_}, work});
  }
  void sweep() {
    for (Record* record = last_; record != nullptr; record = record->earlier) {
      record->run(*record, *this);
    }
  }

  // Adds a row of adjoints to x. The row must stay as it is until the sweep ends.
  void flow(Real x, const double* adjoints);
  // Adds one group of adjoints to an x that does not vary.
  void flow_shared(Real x, const double* adjoints, double scale);

 private:
  struct Record {
    void (*run)(Record&, Frame&);
    Record* earlier;
  };

  Frame* outer_;
  Arena rows_;
  Arena objects_;
  Record* last_ = nullptr;
};

// `term()` has the gradient of a discrete draw's log-probability. Its value does not matter.
template <class Term>
void add_score(const Term& term) {
  if (!Frame::wants_score()) return;
  const Real added = term();
  Frame::current().score += added;
}

}  // namespace placer::detail
