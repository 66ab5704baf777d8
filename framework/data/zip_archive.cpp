#include "framework/data/zip_archive.hpp"

#include <fmt/format.h>
#include <minizip/unzip.h>

#include <algorithm>
#include <array>

#include "framework/common/error.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/limits.hpp"
#include "framework/data/text.hpp"

namespace placer::host::readers {
namespace {

constexpr std::string_view broken_archive =
    "this zip archive (or .xlsx or .npz file) is cut short or damaged; copy or download it again";

void* open_in_memory(ZipArchive::Cursor& start) {
  using Cursor = ZipArchive::Cursor;
  zlib_filefunc64_def calls{};
  calls.opaque = &start;
  calls.zopen64_file = [](void* cursor, const void*, int) { return cursor; };
  calls.zread_file = [](void*, void* stream, void* buffer, uLong size) -> uLong {
    Cursor& cursor = *static_cast<Cursor*>(stream);
    const std::size_t count = cursor.bytes.copy(static_cast<char*>(buffer), size, cursor.at);
    cursor.at += count;
    return count;
  };
  calls.ztell64_file = [](void*, void* stream) -> ZPOS64_T {
    return static_cast<Cursor*>(stream)->at;
  };
  calls.zseek64_file = [](void*, void* stream, ZPOS64_T offset, int origin) -> long {
    Cursor& cursor = *static_cast<Cursor*>(stream);
    const std::uint64_t base = origin == ZLIB_FILEFUNC_SEEK_SET   ? 0
                               : origin == ZLIB_FILEFUNC_SEEK_CUR ? cursor.at
                                                                  : cursor.bytes.size();
    if (base + offset > cursor.bytes.size()) return -1;
    cursor.at = base + offset;
    return 0;
  };
  calls.zclose_file = [](void*, void*) { return 0; };
  calls.zerror_file = [](void*, void*) { return 0; };
  return unzOpen2_64("", &calls);
}

std::string method_name(unsigned long method) {
  switch (method) {
    case 9:
      return "Deflate64";
    case 12:
      return "bzip2";
    case 14:
      return "LZMA";
    case 93:
      return "zstd";
    case 95:
      return "xz";
    default:
      return fmt::format("method {}", method);
  }
}

}  // namespace

ZipArchive::ZipArchive(std::string_view bytes, std::string file)
    : cursor_{bytes}, file_(std::move(file)), archive_(nullptr, unzClose) {
  if (bytes.starts_with("PK\5\6")) refuse("the zip archive is empty");
  archive_.reset(open_in_memory(cursor_));
  if (!archive_) refuse(broken_archive);
  int status = unzGoToFirstFile(archive_.get());
  for (; status == UNZ_OK; status = unzGoToNextFile(archive_.get())) {
    unz_file_info64 entry{};
    unz64_file_pos position{};
    std::array<char, 1024> name{};
    if (unzGetCurrentFileInfo64(archive_.get(), &entry, name.data(), name.size() - 1, nullptr, 0,
                                nullptr, 0) != UNZ_OK ||
        unzGetFilePos64(archive_.get(), &position) != UNZ_OK) {
      refuse(broken_archive);
    }
    std::string path = utf8_or_latin1(name.data());
    std::replace(path.begin(), path.end(), '\\', '/');
    if (path.ends_with('/')) continue;
    members_.push_back({std::move(path), entry.uncompressed_size, entry.compression_method,
                        (entry.flag & 1) != 0, position.pos_in_zip_directory,
                        position.num_of_file});
  }
  if (status != UNZ_END_OF_LIST_OF_FILE) refuse(broken_archive);
}

const ZipArchive::Member* ZipArchive::find(std::string_view name) const {
  const auto found = std::find_if(members_.begin(), members_.end(), [&](const Member& member) {
    return equal_in_any_case(member.name, name);
  });
  return found == members_.end() ? nullptr : &*found;
}

void ZipArchive::read(const Member& member,
                      const std::function<void(std::string_view)>& take) const {
  if (member.encrypted)
    refuse(quote(member.name) + " in it has a password; unpack it with `unzip`");
  if (member.method != 0 && member.method != Z_DEFLATED) {
    refuse(
        fmt::format("{} in it is packed with {}, which Placer does not read; unpack it with `7z x`",
                    quote(member.name), method_name(member.method)));
  }
  if (member.size > most_file_bytes) {
    refuse(fmt::format("unpacked, {} in it is over the limit of {} MiB", quote(member.name),
                       most_file_bytes >> 20));
  }
  unz64_file_pos position{member.directory_offset, member.number};
  if (unzGoToFilePos64(archive_.get(), &position) != UNZ_OK ||
      unzOpenCurrentFile(archive_.get()) != UNZ_OK) {
    refuse(broken_archive);
  }
  std::vector<char> buffer(65536);
  std::uint64_t total = 0;
  int count = 0;
  while ((count = unzReadCurrentFile(archive_.get(), buffer.data(), buffer.size())) > 0) {
    if ((total += count) > member.size) refuse(broken_archive);
    take({buffer.data(), static_cast<std::size_t>(count)});
  }
  if (count < 0 || total != member.size || unzCloseCurrentFile(archive_.get()) != UNZ_OK) {
    refuse(broken_archive);
  }
}

std::string ZipArchive::read(const Member& member) const {
  constexpr std::size_t best_ratio = 1032;  // of deflate
  std::string bytes;
  if (member.size <= std::min(most_file_bytes, best_ratio * cursor_.bytes.size()))
    bytes.reserve(member.size);
  read(member, [&](std::string_view piece) { bytes += piece; });
  return bytes;
}

void ZipArchive::refuse(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", file_, cause));
}

}  // namespace placer::host::readers
