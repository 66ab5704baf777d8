#pragma once

#include <stdexcept>

namespace placer::host {

// Bad usage or input: exit status 2. The message names the file, the place, the cause and the fix.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A run or a check that failed: exit status 1.
struct RunError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A plugin gave NaN or an infinite state. Other parameters may do better, so training can skip it.
struct NumericalError : RunError {
  using RunError::RunError;
};

// Thrown out of long work once `request_stop` has been called.
struct Stopped : RunError {
  Stopped() : RunError("stopped on request") {}
};

// For a probe at inputs that the user never asked for, where a plugin's failure is nobody's fault.
// It then gives the empty value of its result.
template <class Probe>
auto unless_it_fails(const Probe& probe) -> decltype(probe()) {
  try {
    return probe();
  } catch (const Stopped&) {
    throw;
  } catch (const std::runtime_error&) {
    return decltype(probe())();
  }
}

// Safe to call from a signal handler.
void request_stop(bool stop = true) noexcept;
bool stop_requested() noexcept;

}  // namespace placer::host
