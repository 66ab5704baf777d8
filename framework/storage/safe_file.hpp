// Files that survive a crash and a full disk.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>

namespace placer::host {

// Writes a temporary file beside `file`, flushes it to the disk, calls `confirm`, and renames it
// over `file`. Throws RunError, and leaves `file` as it was, if any of that fails.
void replace_file(const std::filesystem::path& file, std::span<const char> bytes,
                  const std::function<void()>& confirm);

// A hidden name beside `file`, which no search for *.h5 finds.
std::filesystem::path companion_file(const std::filesystem::path& file, const std::string& suffix);
// A companion that no other process, on any machine, will choose.
std::filesystem::path temporary_file(const std::filesystem::path& file);
// A `replace_file` that has come as far as `confirm` has then either ended, or will fail.
void remove_temporary_files(const std::filesystem::path& file);

// Returns errno, or 0.
int write_whole(int descriptor, std::span<const char> bytes);
// Throws RunError with the words for this errno.
[[noreturn]] void fail_to_write(const std::filesystem::path& file, int error);

}  // namespace placer::host
