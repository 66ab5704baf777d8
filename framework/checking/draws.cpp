#include "framework/checking/draws.hpp"

#include <algorithm>
#include <cmath>

namespace placer::host::checking {

Numbers draw_sample(const Operation& sampler, const Example& example, View noise,
                    std::size_t draws) {
  Example cloud = example.in_lane(0, 1);
  std::erase_if(cloud.fields, [](const Field& field) { return field.name == "noise"; });
  cloud = cloud.repeated(draws);
  cloud.fields.push_back({"noise", sampler.noise, {noise.begin(), noise.end()}});
  return evaluate(sampler, cloud);
}

Numbers log_densities_at(const Operation& density, const Example& example, View values) {
  const placer_dimensions dimensions = density.dynamics->model.dimensions();
  Example cloud = example.first_particles(1);
  if (density.takes_previous) {
    std::erase_if(cloud.fields, [](const Field& field) { return field.name != "previous"; });
    cloud = cloud.repeated(values.size() / dimensions.state);
    cloud.fields.push_back({"state", dimensions.state, {values.begin(), values.end()}});
    return evaluate(density, cloud);
  }
  OperationCall call(density, cloud);
  Numbers densities;
  for (std::size_t j = 0; j < values.size(); j += dimensions.observation) {
    call.set_observation(values.subspan(j, dimensions.observation));
    call.forward();
    densities.push_back(call.outputs()[0]);
  }
  return densities;
}

std::vector<std::size_t> compared_components(const Operation& sampler, const Operation& density,
                                             const Example& example) {
  std::vector<std::size_t> components;
  for (std::size_t k = 0; k < sampler.values; ++k) {
    if (density.takes_previous || !std::isnan(example.observation[k])) components.push_back(k);
  }
  return components;
}

bool is_counted(const Operation& density, const Example& example, std::size_t k, View draws) {
  const bool marked = density.declared_coordinates().is_discrete(k);
  // A proposal may draw any number, whatever the model's marks.
  if (marked && !density.of_proposal) return true;
  if (!all_whole(draws)) return false;
  return std::ranges::min(draws) < std::ranges::max(draws) ||
         (density.takes_previous && example.coordinates.is_discrete(k));
}

}  // namespace placer::host::checking
