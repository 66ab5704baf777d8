#include "gauge.hpp"

PLACER_EXPORT(placer::test::Gauge)
