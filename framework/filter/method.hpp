#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "framework/filter/layout.hpp"

namespace placer::host {

// A kind of filter: a choice of stages. Each file in methods/ defines one.
struct Method {
  std::string_view name;
  // Throws InputError if the plugins lack what it needs. Returns the operations that its gradient
  // passes through, beyond those of the standard filter.
  std::vector<const Operation*> (*check)(const Filter::Engine& engine);
  // Adds the stages from the last posterior to the new one. The objective follows them.
  void (*add_stages)(Layout& layout);
  // The weights' gradient gets past a resampling whatever the resampler does with it.
  bool differentiates_selection = false;
};

std::span<const Method* const> methods();

}  // namespace placer::host
