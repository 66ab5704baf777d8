#include "framework/report/files.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <sstream>

#include "framework/common/error.hpp"

namespace placer::host::analysis {

namespace fs = std::filesystem;

std::string file_contents(const fs::path& file) {
  std::ostringstream contents;
  contents << std::ifstream(file, std::ios::binary).rdbuf();
  return contents.str();
}

void save_file(const fs::path& file, const std::string& contents) {
  std::error_code error;
  // A link or a device, such as /dev/stdout, is written through and not replaced.
  const fs::file_status status = fs::symlink_status(file, error);
  const bool replace = !fs::exists(status) || fs::is_regular_file(status);
  const fs::path draft = replace ? file.parent_path() / fmt::format(".report-{}", getpid()) : file;
  std::ofstream stream(draft, std::ios::binary);
  stream << contents;
  stream.close();
  error =
      stream ? std::error_code() : std::error_code(errno ? errno : EIO, std::generic_category());
  if (!error && replace) fs::rename(draft, file, error);
  if (!error) return;
  const std::string reason = error.message();
  if (replace) fs::remove(draft, error);
  throw RunError(fmt::format("cannot write {}: {}", file.string(), reason));
}

ScratchFolder::ScratchFolder() {
  std::error_code error;
  const fs::path parent = fs::temp_directory_path(error);
  std::string name = ((error ? "/tmp" : parent) / "placer-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) {
    throw RunError(fmt::format("cannot make the folder {}: {}. Set TMPDIR to a writable folder",
                               name, std::strerror(errno)));
  }
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace placer::host::analysis
