// The weighted clouds that resamplers are tried on. Each list starts with the smallest.
#pragma once

#include <functional>

#include "framework/checking/example.hpp"
#include "framework/checking/subject.hpp"

namespace placer::host::checking {

// Normal positions, and weights that differ by a factor of 7 at most.
Example random_cloud(Generator& generator, std::size_t particles, std::size_t dimension);

std::vector<Example> ordinary_clouds(const Subject& subject);
std::vector<Example> hard_clouds(const Subject& subject);
// With a uniform number of exactly 0, or just under 1, and weights that make it matter.
std::vector<Example> rigged_clouds(const Subject& subject);
// In the first two dimensions. The weights pull the mean of the last coordinate aside by about one
// standard deviation.
std::vector<Example> tilted_clouds(const Subject& subject, Generator& generator);

// Large clouds often take other code. They grow until `attempt` returns false or takes a noticeable
// time, since the cost may be quadratic. `if_quick` gets those that can bear many more calls.
// Returns the size of the largest that was taken.
std::size_t try_large_clouds(const Subject& subject, Generator& generator,
                             const std::function<bool(const Example&)>& attempt,
                             const std::function<void(const Example&)>& if_quick = {});

// With one coordinate fewer, or with equal weights.
std::vector<Example> simpler_clouds(const Example& cloud);

}  // namespace placer::host::checking
