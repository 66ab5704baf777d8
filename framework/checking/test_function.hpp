// Bounded, smooth functions h of a sampler's draw, whose expectation its gradient must follow.
#pragma once

#include "framework/checking/numbers.hpp"
#include "framework/common/coordinates.hpp"

namespace placer::host::checking {

// A weighted sum of features: for each chosen coordinate an odd and an even function of its
// standardised value, and the product of its odd one with that of the coordinate before.
class TestFunction {
 public:
  // `draws` are a sample, with `width` numbers each. With no coordinate chosen, h is 1.
  TestFunction(View draws, std::size_t width, const std::vector<std::size_t>& chosen,
               const Coordinates& coordinates);

  // The mean change of the odd feature that changes most, from each draw to its counterpart. For a
  // shift by one standard deviation it is about 0.55.
  double distance(View from, View to) const;
  // The mean change of each feature. As weights, these make h most sensitive to that change.
  Numbers changes(View from, View to) const;
  // Also subtracts the sample's mean from h, as the score's baseline.
  void set_weights(Numbers weights, View draws);

  double operator()(View draw) const;
  // Overwrites the entries of the chosen coordinates.
  void differentiate(View draw, std::span<double> gradient) const;

 private:
  struct Axis {
    std::size_t index;
    bool angle;
    double centre, spread;
  };
  struct Shapes {
    double odd, even, odd_slope, even_slope;
  };

  static Shapes shapes(const Axis& axis, View draw);
  // Calls visit(index, value) for each feature.
  template <class Visit>
  void for_each_feature(View draw, const Visit& visit) const;

  std::size_t width_;
  std::vector<Axis> axes_;
  Numbers weights_;
  double constant_ = 1;
};

}  // namespace placer::host::checking
