// What an experiment may ask for; docs/experiments.md states the same.
#pragma once

#include <cstddef>

namespace placer::host::limits {

inline constexpr std::size_t file_bytes = std::size_t{32} << 20;
inline constexpr std::size_t values = 1'000'000;
inline constexpr std::size_t nesting = 32;  // of brackets, and of the parts of a key
inline constexpr std::size_t key_length = 256;
inline constexpr std::size_t runs = 100'000;
inline constexpr std::size_t particles = 1'000'000'000;
inline constexpr std::size_t batch = 10'000'000;
inline constexpr std::size_t steps = 1'000'000'000;
inline constexpr std::size_t series = 1'000'000;
inline constexpr std::size_t epochs = 1'000'000'000'000;
inline constexpr std::size_t scan_points = 1'000'000;
inline constexpr std::size_t quantiles = 1000;
inline constexpr std::size_t random_controls = 10'000;
inline constexpr std::size_t threads = 1024;

}  // namespace placer::host::limits
