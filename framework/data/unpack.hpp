#pragma once

#include <string>
#include <vector>

#include "framework/data/source.hpp"

namespace placer::host::readers {

// What is inside a file's layers of gzip and zip. If it is still a zip archive, it is a workbook.
struct Unpacked {
  std::string bytes;
  std::string file;              // for messages: the file, with the member if there is one
  bool dataset_is_used = false;  // data.dataset has chosen a member
  std::vector<std::string> notes;
};

// Refuses a format that is not read, and whatever unpacks to more than the limit for a file.
Unpacked unpack(std::string bytes, const std::string& file, const DataSource& source);

}  // namespace placer::host::readers
