#pragma once

#include <placer/abi/base.h>

#include <cstring>

namespace placer::detail {

// Carries a status from one of the host's callbacks back to the host.
struct HostStatus {
  placer_status status;
};

// A struct of this version from one that may be older. What that lacks is zero.
template <class Struct>
Struct whole(const Struct* given) {
  if (given->size == sizeof(Struct)) return *given;
  Struct result{};
  std::memcpy(&result, given, given->size < sizeof result ? given->size : sizeof result);
  result.size = sizeof result;
  return result;
}

// Turns the exception being handled into a status and a message.
placer_status report_exception(placer_error* error) noexcept;

// Every call from the host goes through here.
template <class Work>
placer_status guarded(placer_error* error, Work&& work) noexcept {
  try {
    work();
    return PLACER_OK;
  } catch (...) {
    return report_exception(error);
  }
}

}  // namespace placer::detail
