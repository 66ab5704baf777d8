#include "framework/storage/safe_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <random>

#include "framework/common/error.hpp"

namespace placer::host {
namespace {

namespace fs = std::filesystem;

constexpr const char* temporary_suffix = ".partial-";

// Returns errno, or 0.
int write_new_file(const fs::path& file, std::span<const char> bytes) {
  const int descriptor = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  int error = write_whole(descriptor, bytes);
  // Without this, a power cut could leave the new name on a file that has no content yet.
  if (error == 0 && fdatasync(descriptor) != 0 && errno != EINVAL) error = errno;
  if (close(descriptor) != 0 && error == 0) error = errno;
  return error;
}

}  // namespace

void replace_file(const fs::path& file, std::span<const char> bytes,
                  const std::function<void()>& confirm) {
  const fs::path temporary = temporary_file(file);
  try {
    if (const int error = write_new_file(temporary, bytes)) fail_to_write(file, error);
    confirm();
    if (rename(temporary.c_str(), file.c_str()) == 0) return;
    const int error = errno;
    confirm();  // which may know the cause
    fail_to_write(file, error);
  } catch (...) {
    unlink(temporary.c_str());
    throw;
  }
}

fs::path companion_file(const fs::path& file, const std::string& suffix) {
  return file.parent_path() / ("." + file.filename().string() + suffix);
}

fs::path temporary_file(const fs::path& file) {
  std::random_device entropy;
  return companion_file(file,
                        fmt::format("{}{:08x}{:08x}", temporary_suffix, entropy(), entropy()));
}

void remove_temporary_files(const fs::path& file) {
  const std::string prefix = companion_file(file, temporary_suffix).filename();
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(fs::absolute(file).parent_path(), ignored)) {
    if (entry.path().filename().string().starts_with(prefix)) fs::remove(entry.path(), ignored);
  }
}

int write_whole(int descriptor, std::span<const char> bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) bytes = bytes.subspan(written);
  }
  return 0;
}

void fail_to_write(const fs::path& file, int error) {
  throw RunError(
      fmt::format("cannot write {}: {}", file.string(), std::generic_category().message(error)));
}

}  // namespace placer::host
