// Adds a tuned kernel to a resampler, whose own file stays a whole plugin in plain form. The kernel
// is a second file, which is built in place of the first:
//
//   #include <placer/tuned.hpp>
//
//   #include "mine.cpp"
//
//   struct TunedMine : Mine {
//     void forward(const placer_resample_call& call) const;
//     void backward(const placer_resample_call& call, const placer_resample_adjoint&) const;
//   };
//
//   PLACER_EXPORT_TUNED(TunedMine)
//
// It inherits the name, the traits and the settings, and may have any form of placer/resampler.hpp.
// A `forward` takes precedence over `draw` and `resample`. Build mine.cpp alone as well, and you
// have two libraries to hold against each other on the same random numbers.
//
// From here on PLACER_EXPORT does nothing, so include this header before the plain form.
#include <placer/resampler.hpp>

#undef PLACER_EXPORT
#define PLACER_EXPORT(Type)

// Exports the tuned resampler, in place of the plain one that it derives from.
#define PLACER_EXPORT_TUNED(Type) \
  PLACER_VISIBLE constinit const placer_entry placer_plugin = placer::entry<Type>;
