// Every distribution is drawn from standard normal noise, and gives an impossible value the
// log-density -infinity. A model or proposal may also return a type of its own.
#pragma once

#include <placer/distributions/continuous.hpp>
#include <placer/distributions/discrete.hpp>
#include <placer/distributions/independent.hpp>
#include <placer/distributions/joint.hpp>
#include <placer/distributions/normal.hpp>
