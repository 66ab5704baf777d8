// All of `placer/model.hpp`, and more distributions, Euler steps and reactions. These names have a
// header of their own, so that they cannot clash with those of a plugin that does not ask for them.
#pragma once

#include <placer/distributions/categories.hpp>
#include <placer/distributions/counts.hpp>
#include <placer/distributions/gamma.hpp>
#include <placer/distributions/mixture.hpp>
#include <placer/distributions/truncated.hpp>
#include <placer/distributions/von_mises.hpp>
#include <placer/dynamics/euler.hpp>
#include <placer/dynamics/gillespie.hpp>
#include <placer/dynamics/simulation.hpp>
#include <placer/model.hpp>

namespace placer {

// Declares coordinates by their names, in order, each with the same marks:
// `state_coordinates = named({"S", "I"}, {.discrete = true, .non_negative = true})`.
inline CoordinateDeclarations named(const std::vector<std::string>& names,
                                    const CoordinateDeclaration& marks = {}) {
  CoordinateDeclarations declarations;
  for (size_t k = 0; k < names.size(); ++k) (declarations[k] = marks).name = names[k];
  return declarations;
}

}  // namespace placer
