// The sole right to write one file, on any file system.
//
// A cluster's file system may have no locks, or locks that hold only within one machine. So the
// owner is the process named in the file .NAME.lock, which it touches every two seconds. Another
// takes over once the owner is known to be dead or, where that cannot be known, has been silent for
// `claim_lease_seconds`. That may be a mistake, so each write confirms the claim at its last
// moment.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace placer::host {

inline constexpr int claim_lease_seconds = 20;

class FileClaim {
 public:
  // Nothing if another process has it, or may have. Throws RunError if the folder cannot be written
  // to. Clears away the temporary files of an owner that died.
  static std::optional<FileClaim> try_take(const std::filesystem::path& file);
  // Waits for an owner that may have been killed, and calls `announce` if that can take long.
  // Throws RunError if the owner lives on.
  static FileClaim take(const std::filesystem::path& file,
                        const std::function<void(const std::string&)>& announce);

  // Throws RunError if this process, or the one that forked it, has a claim on `file` that another
  // has taken over.
  static void confirm(const std::filesystem::path& file);

  FileClaim(FileClaim&& other) noexcept;
  FileClaim& operator=(FileClaim&&) = delete;
  ~FileClaim();

  const std::filesystem::path& file() const;
  bool is_lost() const;

 private:
  class Holding;
  struct Attempt;

  explicit FileClaim(std::unique_ptr<Holding> holding);
  static Attempt attempt(const std::filesystem::path& file);

  std::unique_ptr<Holding> holding_;
};

}  // namespace placer::host
