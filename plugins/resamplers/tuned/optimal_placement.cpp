// Optimal placement with hand-written adjoints. Small clouds are sorted side by side, one in each
// SIMD lane, and a large one is shared between threads.
#include <placer/tuned.hpp>

#include "../optimal_placement.cpp"  // NOLINT(bugprone-suspicious-include)
#include "optimal_placement/large_cloud.hpp"
#include "optimal_placement/single_lane.hpp"
#include "optimal_placement/small_clouds.hpp"

struct TunedOptimalPlacement : OptimalPlacement {
  double scale = tail_scale.numbers.empty() ? std::nan("") : tail_scale.numbers[0];
  placement::SortingNetwork network;

  void configure(const Setup& setup) {
    if (setup.particles <= placement::SmallClouds::most_particles) {
      network = placement::SortingNetwork(setup.particles);
    }
  }

  bool side_by_side(const placer_block& block) const {
    return block.lanes == simd::width && block.particles == network.count();
  }

  size_t workspace_size(const placer_block& block) const {
    const size_t each = side_by_side(block)
                            ? block.particles * sizeof(placement::SmallClouds::Index)
                            : placement::LargeCloud::saved_bytes(block.particles);
    return block.lanes * each;
  }

  void forward(const placer_resample_call& call) const {
    write_equal_weights(call);
    if (side_by_side(call.block)) return placement::SmallClouds(call, scale).forward(network);
    if (call.block.lanes == 1) return placement::LargeCloud(call, scale).forward();
    for (size_t lane = 0; lane < call.block.lanes; ++lane) {
      if ((call.active >> lane & 1U) != 0) placement::SingleLane(call, lane, scale).forward();
    }
  }

  void backward(const placer_resample_call& call, const placer_resample_adjoint& adjoint) const {
    if (side_by_side(call.block)) return placement::SmallClouds(call, scale).backward(adjoint);
    if (call.block.lanes == 1) return placement::LargeCloud(call, scale).backward(adjoint);
    for (size_t lane = 0; lane < call.block.lanes; ++lane) {
      if ((call.active >> lane & 1U) != 0)
        placement::SingleLane(call, lane, scale).backward(adjoint);
    }
  }
};

PLACER_EXPORT_TUNED(TunedOptimalPlacement)
