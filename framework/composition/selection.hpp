// An entry of `learn`: a parameter's name, alone or with a subscript that picks some elements.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "framework/common/tensor.hpp"

namespace placer::host {

class ElementSelection {
 public:
  // Reads "b", "b[2]", "a[0,1]", "a[0,:]" or "a[diagonal]". Throws InputError for anything else.
  explicit ElementSelection(std::string_view entry);

  const std::string& name() const { return name_; }
  std::string text() const;  // without spaces

  // The elements that it picks, counted by rows. The subscript may follow the shape that the user
  // wrote or the one that the plugin has. Throws InputError if it fits neither.
  std::vector<std::size_t> elements(const Shape& written, const Shape& own) const;

 private:
  void read_subscript(std::string_view subscript, std::string_view entry);
  std::size_t rank() const { return diagonal_ ? 2 : indices_.size(); }
  bool picks(std::size_t element, const Shape& shape) const;
  void require_fit(const Shape& shape) const;

  std::string name_;
  bool diagonal_ = false;
  std::vector<std::optional<std::size_t>> indices_;  // nothing for ':'
};

}  // namespace placer::host
