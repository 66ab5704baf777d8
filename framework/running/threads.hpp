#pragma once

#include <functional>

#include "framework/training/team.hpp"

namespace placer::host {

// One for each core of the affinity mask, within the quotas of the control groups. Those on one
// machine share both. Every member of a team must call it.
std::size_t default_threads(Team* team);

// The same for one of several processes on this machine that cannot speak to each other. A launcher
// has either bound them to cores of their own, or left them all the same ones.
std::size_t default_threads_among(std::size_t processes);

// Calls `work` with exactly this many threads at its service, even if there are fewer cores.
void with_threads(std::size_t threads, const std::function<void()>& work);

}  // namespace placer::host
