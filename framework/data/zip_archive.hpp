#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace placer::host::readers {

// A zip archive in memory. The bytes must outlive it. Failures are InputErrors that name `file`.
class ZipArchive {
 public:
  struct Member {
    std::string name;
    std::uint64_t size = 0;  // unpacked
    unsigned long method = 0;
    bool encrypted = false;
    std::uint64_t directory_offset = 0;
    std::uint64_t number = 0;
  };

  ZipArchive(std::string_view bytes, std::string file);
  ZipArchive(const ZipArchive&) = delete;
  ZipArchive& operator=(const ZipArchive&) = delete;

  const std::vector<Member>& members() const { return members_; }  // without folders
  const Member* find(std::string_view name) const;                 // in any letter case

  // Passes on the member in pieces, and then verifies its checksum. One that would unpack to more
  // than the limit for a file is refused.
  void read(const Member& member, const std::function<void(std::string_view)>& take) const;
  std::string read(const Member& member) const;

  [[noreturn]] void refuse(std::string_view cause) const;

  // Where minizip reads from.
  struct Cursor {
    std::string_view bytes;
    std::uint64_t at = 0;
  };

 private:
  Cursor cursor_;
  std::string file_;
  std::unique_ptr<void, int (*)(void*)> archive_;
  std::vector<Member> members_;
};

}  // namespace placer::host::readers
