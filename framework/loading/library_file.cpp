#include "framework/loading/library_file.hpp"

#include <elf.h>
#include <fmt/format.h>
#include <link.h>

#include <boost/crc.hpp>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <vector>

#include "framework/common/error.hpp"

// The header of the running program, which the linker provides.
extern "C" const ElfW(Ehdr) __ehdr_start;

namespace placer::host {
namespace {

using ElfHeader = ElfW(Ehdr);
using ElfSegment = ElfW(Phdr);
using ElfSection = ElfW(Shdr);
using ElfSymbol = ElfW(Sym);

class BoundedFile {
 public:
  explicit BoundedFile(const std::filesystem::path& path) {
    std::error_code error;
    size_ = std::filesystem::file_size(path, error);
    if (error) throw InputError("it cannot be read: " + error.message());
    stream_.open(path, std::ios::binary);
    if (!stream_) throw InputError("it cannot be read: " + std::generic_category().message(errno));
  }

  std::uint64_t size() const { return size_; }

  void require(std::uint64_t offset, std::uint64_t bytes) const {
    if (offset <= size_ && bytes <= size_ - offset) return;
    throw InputError("it is truncated or damaged; build or copy it again");
  }

  template <class Item>
  std::vector<Item> read(std::uint64_t offset, std::uint64_t count) {
    require(offset, count * sizeof(Item));
    std::vector<Item> items(count);
    stream_.seekg(static_cast<std::streamoff>(offset));
    stream_.read(reinterpret_cast<char*>(items.data()), count * sizeof(Item));
    if (!stream_) throw InputError("it cannot be read to its end");
    return items;
  }

 private:
  std::ifstream stream_;
  std::uint64_t size_ = 0;
};

ElfHeader read_elf_header(BoundedFile& file) {
  if (file.size() < SELFMAG ||
      std::memcmp(file.read<char>(0, SELFMAG).data(), ELFMAG, SELFMAG) != 0) {
    throw InputError("it is not a shared library");
  }
  const ElfHeader header = file.read<ElfHeader>(0, 1)[0];
  const ElfHeader& own = __ehdr_start;
  if (header.e_ident[EI_CLASS] != own.e_ident[EI_CLASS] ||
      header.e_ident[EI_DATA] != own.e_ident[EI_DATA] || header.e_machine != own.e_machine) {
    throw InputError("it was built for another architecture; build it again on this machine");
  }
  if (header.e_type != ET_DYN) throw InputError("it is not a shared library");
  return header;
}

ElfSymbol find_entry_symbol(BoundedFile& file, const std::vector<ElfSection>& sections) {
  for (const ElfSection& table : sections) {
    if (table.sh_type != SHT_DYNSYM || table.sh_link >= sections.size()) continue;
    const ElfSection& strings = sections[table.sh_link];
    std::vector<char> names = file.read<char>(strings.sh_offset, strings.sh_size);
    names.push_back('\0');
    for (const auto& symbol :
         file.read<ElfSymbol>(table.sh_offset, table.sh_size / sizeof(ElfSymbol))) {
      if (symbol.st_shndx == SHN_UNDEF || symbol.st_name >= names.size()) continue;
      if (std::strcmp(&names[symbol.st_name], PLACER_ENTRY_SYMBOL) == 0) return symbol;
    }
  }
  throw InputError(not_a_plugin);
}

}  // namespace

std::optional<placer_entry> read_entry_from_file(const std::filesystem::path& library) {
  BoundedFile file(library);
  const ElfHeader header = read_elf_header(file);
  const auto segments = file.read<ElfSegment>(header.e_phoff, header.e_phnum);
  for (const ElfSegment& segment : segments) file.require(segment.p_offset, segment.p_filesz);
  if (header.e_shnum == 0) return std::nullopt;

  const ElfSymbol symbol =
      find_entry_symbol(file, file.read<ElfSection>(header.e_shoff, header.e_shnum));
  constexpr std::size_t numbers = offsetof(placer_entry, describe);
  if (ELF64_ST_TYPE(symbol.st_info) != STT_OBJECT || symbol.st_size < numbers) {
    throw InputError("its symbol '" PLACER_ENTRY_SYMBOL "' is not a `placer_entry`");
  }
  for (const ElfSegment& segment : segments) {
    if (segment.p_type != PT_LOAD || symbol.st_value < segment.p_vaddr) continue;
    const std::uint64_t within = symbol.st_value - segment.p_vaddr;
    if (within + numbers > segment.p_filesz) continue;
    placer_entry entry{};
    std::memcpy(&entry, file.read<char>(segment.p_offset + within, numbers).data(), numbers);
    if (entry.size != 0) return entry;
  }
  return std::nullopt;  // a constructor fills it in
}

std::string file_checksum(const std::filesystem::path& path) {
  BoundedFile file(path);
  boost::crc_optimal<32, 0x04C11DB7, 0, 0xFFFFFFFF, false, false> crc;
  constexpr std::uint64_t piece = 1 << 16;
  for (std::uint64_t offset = 0; offset < file.size(); offset += piece) {
    const auto bytes = file.read<char>(offset, std::min(piece, file.size() - offset));
    crc.process_bytes(bytes.data(), bytes.size());
  }
  for (std::uint64_t rest = file.size(); rest != 0; rest >>= 8) crc.process_byte(rest & 0xff);
  return fmt::format("{} {}", crc.checksum(), file.size());
}

}  // namespace placer::host
