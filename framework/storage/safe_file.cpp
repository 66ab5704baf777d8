#include "framework/storage/safe_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "framework/common/error.hpp"

namespace placer::host {
namespace {

namespace fs = std::filesystem;

// A hidden name that no search for *.h5 finds.
fs::path companion(const fs::path& file, const std::string& suffix) {
  return file.parent_path() / ("." + file.filename().string() + suffix);
}

[[noreturn]] void fail_to_write(const fs::path& file, int error) {
  throw RunError(
      fmt::format("cannot write {}: {}", file.string(), std::generic_category().message(error)));
}

// Returns errno, or 0.
int write_and_flush(int descriptor, std::span<const char> bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) bytes = bytes.subspan(written);
  }
  // Without this, a power cut could leave the new name on a file that has no content yet.
  return fdatasync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
}

bool still_named(int descriptor, const fs::path& name) {
  struct stat opened {};
  struct stat named {};
  return fstat(descriptor, &opened) == 0 && stat(name.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

void remove_temporaries(const fs::path& file) {
  const std::string prefix = companion(file, ".partial-").filename();
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(fs::absolute(file).parent_path(), ignored)) {
    if (entry.path().filename().string().starts_with(prefix)) fs::remove(entry.path(), ignored);
  }
}

}  // namespace

void replace_file(const fs::path& file, std::span<const char> bytes) {
  const fs::path temporary = companion(file, fmt::format(".partial-{}", gettid()));
  const int descriptor = open(temporary.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor < 0) fail_to_write(file, errno);
  int error = write_and_flush(descriptor, bytes);
  if (close(descriptor) != 0 && error == 0) error = errno;
  if (error == 0 && rename(temporary.c_str(), file.c_str()) != 0) error = errno;
  if (error == 0) return;
  unlink(temporary.c_str());
  fail_to_write(file, error);
}

std::optional<FileClaim> FileClaim::try_take(const fs::path& file) {
  const fs::path lock = companion(file, ".lock");
  while (true) {
    const bool left_behind = access(lock.c_str(), F_OK) == 0;
    const int descriptor = open(lock.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0) fail_to_write(file, errno);
    // Any other failure is a file system without locks, where the rename still keeps files whole.
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(descriptor);
      return std::nullopt;
    }
    // The last owner may have removed the lock file between our open and our flock.
    if (still_named(descriptor, lock)) {
      FileClaim claim(file, descriptor);
      if (left_behind) remove_temporaries(file);
      return claim;
    }
    close(descriptor);
  }
}

FileClaim::FileClaim(fs::path file, int descriptor)
    : file_(std::move(file)), lock_(companion(file_, ".lock")), descriptor_(descriptor) {}

FileClaim::FileClaim(FileClaim&& other) noexcept
    : file_(std::move(other.file_)),
      lock_(std::move(other.lock_)),
      descriptor_(std::exchange(other.descriptor_, -1)) {}

FileClaim::~FileClaim() {
  if (descriptor_ < 0) return;
  unlink(lock_.c_str());
  close(descriptor_);
}

}  // namespace placer::host
