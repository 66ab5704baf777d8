#pragma once

#include <boost/test/unit_test.hpp>
#include <placer/core/plugin.hpp>

#include "framework/services/random.hpp"

namespace placer::test {

// A plugin class of the test's own, at its defaults, with every parameter learned.
template <class P>
class InProcess {
 public:
  explicit InProcess(const placer_instance* model = nullptr, size_t dimension = 1) {
    placer_error error{};
    const placer_description* description = nullptr;
    BOOST_REQUIRE(entry<P>.describe(&description, &error) == PLACER_OK);
    std::vector<placer_value> values(description->setting_count);
    std::vector<const placer_value*> list;
    for (size_t i = 0; i < values.size(); ++i) {
      values[i] = {
          .size = sizeof(placer_value), .name = description->settings[i]->name, .learned = 1};
      list.push_back(&values[i]);
    }
    const host::RandomSource random({}, host::Purpose::initial_values);
    const placer_setup setup{sizeof setup, list.size(), list.data(), {dimension, 0, 0}, 1, 1, 0,
                             model,        random.abi()};
    BOOST_REQUIRE_MESSAGE(entry<P>.create(&setup, &instance_, &error) == PLACER_OK, error.message);
  }
  InProcess(const InProcess&) = delete;
  InProcess& operator=(const InProcess&) = delete;
  ~InProcess() { instance_->destroy(instance_); }

  const placer_instance* abi() const { return instance_; }
  host::Component component() const { return {P::about.name, instance_, true}; }

 private:
  const placer_instance* instance_ = nullptr;
};

// The initial values of the plugins' parameters, end to end.
inline std::vector<double> initial_parameters(std::initializer_list<host::Component> components) {
  std::vector<double> all;
  for (const host::Component& component : components) {
    for (size_t p = 0; p < component.instance->parameter_count; ++p) {
      const placer_parameter& parameter = *component.instance->parameters[p];
      size_t count = 1;
      for (size_t axis = 0; axis < parameter.rank; ++axis) count *= parameter.shape[axis];
      all.insert(all.end(), parameter.initial, parameter.initial + count);
    }
  }
  return all;
}

}  // namespace placer::test
