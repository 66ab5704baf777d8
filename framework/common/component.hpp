#pragma once

#include <placer/abi.h>

#include <span>
#include <string>

namespace placer::host {

// A plugin instance as the filter sees it. The instance must outlive the filter.
struct Component {
  std::string name;
  const placer_instance* instance = nullptr;
  bool learned = false;  // some parameter of it needs a gradient
};

// How many numbers the instance's parameters hold.
inline std::size_t parameter_size(const placer_instance& instance) {
  std::size_t total = 0;
  for (const placer_parameter* parameter :
       std::span(instance.parameters, instance.parameter_count)) {
    std::size_t count = 1;
    for (const std::size_t extent : std::span(parameter->shape, parameter->rank)) count *= extent;
    total += count;
  }
  return total;
}

}  // namespace placer::host
