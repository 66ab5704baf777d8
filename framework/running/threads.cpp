#include "framework/running/threads.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <thread>

#include "framework/common/cores.hpp"

namespace placer::host {
namespace {

std::string pack_allowance(const CoreAllowance& allowance) {
  std::string bytes = pack(allowance.kernel, allowance.cores);
  for (const auto& [group, quota] : allowance.quotas) bytes += pack(group, quota);
  return bytes;
}

CoreAllowance unpack_allowance(std::string_view bytes) {
  CoreAllowance allowance;
  unpack(bytes, allowance.kernel, allowance.cores);
  while (!bytes.empty()) {
    std::string group;
    unpack(bytes, group);
    unpack(bytes, allowance.quotas[group]);
  }
  return allowance;
}

}  // namespace

std::size_t default_threads(Team* team) {
  const CoreAllowance own = CoreAllowance::own();
  if (team == nullptr) return thread_shares({&own, 1}).front();
  std::vector<CoreAllowance> all;
  for (const std::string& bytes : team->gather(pack_allowance(own))) {
    all.push_back(unpack_allowance(bytes));
  }
  const std::string answer = team->broadcast(pack(thread_shares(all)));
  std::string_view bytes = answer;
  std::vector<std::size_t> shares;
  unpack(bytes, shares);
  return shares.at(team->rank());
}

std::size_t default_threads_among(std::size_t processes) {
  CoreAllowance anywhere = CoreAllowance::own();
  const std::size_t alone = thread_shares({&anywhere, 1}).front();
  anywhere.cores.resize(std::max<std::size_t>(std::thread::hardware_concurrency(), alone));
  std::iota(anywhere.cores.begin(), anywhere.cores.end(), 0);
  const std::vector all(std::clamp<std::size_t>(processes, 1, anywhere.cores.size()), anywhere);
  return std::min(alone, thread_shares(all).front());
}

void with_threads(std::size_t threads, const std::function<void()>& work) {
  std::optional<tbb::global_control> raised_limit;
  if (threads > static_cast<std::size_t>(tbb::info::default_concurrency())) {
    raised_limit.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

}  // namespace placer::host
