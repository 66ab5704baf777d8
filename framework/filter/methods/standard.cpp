// Sequential importance resampling: select, move, weigh.
#include "framework/filter/method.hpp"
#include "framework/filter/stages/stages.hpp"

namespace placer::host {

extern const Method standard_method{
    .name = "standard",
    .check = [](const Filter::Engine&) { return std::vector<const Operation*>(); },
    .add_stages =
        [](Layout& layout) {
          add_selection(layout);
          const Scratch<> ratio = add_move(layout);
          add_weighing(layout, ratio);
        }};

}  // namespace placer::host
