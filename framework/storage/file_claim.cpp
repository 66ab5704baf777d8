#include "framework/storage/file_claim.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <fstream>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "framework/common/error.hpp"
#include "framework/common/process_identity.hpp"
#include "framework/storage/descriptor.hpp"
#include "framework/storage/safe_file.hpp"

namespace placer::host {
namespace {

namespace fs = std::filesystem;
using storage::Descriptor;
using Life = ProcessIdentity::Life;

constexpr std::chrono::seconds heartbeat{2};
// For a rival that is just about to write its name.
constexpr std::chrono::milliseconds time_to_sign{50};
// For an owner that has just been killed or asked to stop.
constexpr std::chrono::seconds time_to_die{2};

fs::path lock_of(const fs::path& file) { return companion_file(file, ".lock"); }

// By its name and opened anew, which makes a network file system ask its server.
std::string signature_on(const fs::path& file) {
  std::string line;
  std::getline(std::ifstream(lock_of(file)), line);
  return line;
}

// Returns errno, or 0.
int sign_lock(int lock, const std::string& signature) {
  if (ftruncate(lock, 0) != 0) return errno;
  if (const int error = write_whole(lock, signature + '\n')) return error;
  // A network file system sends what was written when any copy of the descriptor is closed.
  return close(dup(lock)) == 0 ? 0 : errno;
}

std::time_t last_touched(int descriptor) {
  struct stat status{};
  fstat(descriptor, &status);
  return status.st_mtime;
}

// The machines' own clocks need not agree.
std::time_t file_system_time(const fs::path& beside) {
  const fs::path name = temporary_file(beside);
  const Descriptor probe(name, O_WRONLY | O_CREAT | O_EXCL);
  if (probe < 0) fail_to_write(beside, errno);
  const std::time_t now = last_touched(probe);
  unlink(name.c_str());
  return now;
}

bool still_named(int descriptor, const fs::path& name) {
  struct stat opened{};
  struct stat named{};
  return fstat(descriptor, &opened) == 0 && stat(name.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

// Of the process that left a lock file. One that never signed it was killed at once, or is of a
// release that relied on the system's lock.
Life life_of_owner(const fs::path& file, int lock) {
  if (signature_on(file).empty()) std::this_thread::sleep_for(time_to_sign);
  const std::string signature = signature_on(file);
  if (signature.empty()) return Life::dead;
  const Life life = ProcessIdentity::from_text(signature).life();
  if (life != Life::unknown) return life;
  const bool silent = std::abs(file_system_time(file) - last_touched(lock)) > claim_lease_seconds;
  return silent ? Life::dead : Life::unknown;
}

std::string describe_owner(const fs::path& file) {
  const ProcessIdentity owner = ProcessIdentity::from_text(signature_on(file));
  return owner.number > 0 ? fmt::format(" (process {} on {})", owner.number, owner.host) : "";
}

// The signature of each claim, which a forked process inherits.
struct OwnClaims {
  std::mutex mutex;
  std::map<fs::path, std::string> signatures;
};

OwnClaims& own_claims() {
  static OwnClaims claims;
  return claims;
}

}  // namespace

class FileClaim::Holding {
 public:
  Holding(fs::path file, Descriptor lock, std::string signature)
      : file_(std::move(file)), lock_(std::move(lock)), signature_(std::move(signature)) {
    const std::scoped_lock guard(own_claims().mutex);
    own_claims().signatures[file_] = signature_;
    try {
      heart_ = std::thread([this] { beat(); });
    } catch (const std::system_error&) {
      // At the limit on threads the run goes on. Only a rival on another machine could end it.
    }
  }
  Holding(const Holding&) = delete;
  Holding& operator=(const Holding&) = delete;

  ~Holding() {
    {
      const std::scoped_lock guard(mutex_, own_claims().mutex);
      ending_ = true;
      own_claims().signatures.erase(file_);
    }
    wake_.notify_one();
    if (heart_.joinable()) heart_.join();
    if (!is_lost()) unlink(lock_of(file_).c_str());
  }

  const fs::path& file() const { return file_; }
  bool is_lost() const { return signature_on(file_) != signature_; }

 private:
  // Takes no lock that a forked process could need.
  void beat() {
    std::unique_lock guard(mutex_);
    while (!wake_.wait_for(guard, heartbeat, [this] { return ending_; })) futimens(lock_, nullptr);
  }

  fs::path file_;
  Descriptor lock_;
  std::string signature_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool ending_ = false;
  std::thread heart_;
};

struct FileClaim::Attempt {
  std::unique_ptr<Holding> holding;
  std::optional<std::time_t> last_heard;  // of an owner that may be dead
};

FileClaim::Attempt FileClaim::attempt(const fs::path& file) {
  const std::string signature = ProcessIdentity::own().text();
  const fs::path name = lock_of(file);
  while (true) {
    Descriptor lock(name, O_RDWR | O_CREAT | O_EXCL);
    const bool left_behind = lock < 0 && errno == EEXIST;
    if (left_behind) lock = Descriptor(name, O_RDWR | O_NOFOLLOW);
    if (lock < 0 && left_behind && errno == ENOENT) continue;
    if (lock < 0) fail_to_write(file, errno);
    // Only this answer proves anything.
    if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return {};
    const Life life = left_behind ? life_of_owner(file, lock) : Life::dead;
    if (life == Life::alive) return {};
    if (life == Life::unknown) return {.last_heard = last_touched(lock)};
    // The last owner may have removed the lock file since we opened it.
    if (!still_named(lock, name)) continue;

    if (const int error = sign_lock(lock, signature)) {
      unlink(name.c_str());
      fail_to_write(file, error);
    }
    // Of several that take over at once, the last to sign wins.
    if (left_behind) std::this_thread::sleep_for(time_to_sign);
    if (signature_on(file) != signature) return {};
    if (left_behind) remove_temporary_files(file);
    return {std::make_unique<Holding>(file, std::move(lock), signature)};
  }
}

std::optional<FileClaim> FileClaim::try_take(const fs::path& file) {
  Attempt result = attempt(file);
  if (!result.holding) return std::nullopt;
  return FileClaim(std::move(result.holding));
}

FileClaim FileClaim::take(const fs::path& file,
                          const std::function<void(const std::string&)>& announce) {
  const auto start = std::chrono::steady_clock::now();
  std::optional<std::time_t> first_heard;
  while (true) {
    Attempt result = attempt(file);
    if (result.holding) return FileClaim(std::move(result.holding));
    if (stop_requested()) throw Stopped();
    if (result.last_heard && !first_heard) {
      first_heard = result.last_heard;
      announce(fmt::format("waiting up to {} s to see whether the writer of {}{} is alive",
                           claim_lease_seconds, file.string(), describe_owner(file)));
    }
    const bool silent = result.last_heard && result.last_heard == first_heard;
    const std::chrono::seconds patience =
        time_to_die + std::chrono::seconds(silent ? 2 * claim_lease_seconds : 0);
    if (std::chrono::steady_clock::now() - start > patience) {
      throw RunError(
          fmt::format("another process is writing {}{}; wait for it, or use another --out",
                      file.string(), describe_owner(file)));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(silent ? 250 : 20));
  }
}

void FileClaim::confirm(const fs::path& file) {
  const std::scoped_lock guard(own_claims().mutex);
  const auto claim = own_claims().signatures.find(file);
  if (claim == own_claims().signatures.end() || signature_on(file) == claim->second) return;
  throw RunError(
      fmt::format("cannot write {}: another process has taken it over{}, or {} was removed",
                  file.string(), describe_owner(file), lock_of(file).filename().string()));
}

FileClaim::FileClaim(std::unique_ptr<Holding> holding) : holding_(std::move(holding)) {}
FileClaim::FileClaim(FileClaim&& other) noexcept = default;
FileClaim::~FileClaim() = default;

const fs::path& FileClaim::file() const { return holding_->file(); }
bool FileClaim::is_lost() const { return holding_->is_lost(); }

}  // namespace placer::host
