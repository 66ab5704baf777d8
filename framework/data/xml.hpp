#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "framework/data/zip_archive.hpp"

namespace placer::host::readers {

// Names are given without their namespace's prefix.
struct XmlElement {
  std::string_view name;
  const char** attributes;

  std::string_view operator[](std::string_view attribute) const;  // empty if absent
};

struct XmlHandlers {
  std::function<void(const XmlElement&)> open;
  // With the text since the last tag, which is all of it for an element without children.
  std::function<void(std::string_view name, std::string_view text)> close;
};

// Parses a member of the archive as it is unpacked. False if there is no such member.
bool parse_xml(const ZipArchive& archive, std::string_view member, const XmlHandlers& handlers);

}  // namespace placer::host::readers
