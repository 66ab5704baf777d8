#include "framework/data/unpack.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <new>

#include "framework/common/error.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/formats.hpp"
#include "framework/data/limits.hpp"
#include "framework/data/zip_archive.hpp"

namespace placer::host::readers {
namespace {

using ZipMember = ZipArchive::Member;

// Appends the first `most_kept` bytes to `out`, and returns how many there are in all. A file may
// be several gzip streams end to end, and padded with zeros.
std::size_t inflate_gzip(std::string_view packed, const std::string& file, std::string& out,
                         std::size_t most_kept) {
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = static_cast<uInt>(packed.size());
  std::vector<char> buffer(std::size_t{1} << 17);
  for (std::size_t total = 0;;) {
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = static_cast<uInt>(buffer.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status != Z_OK && status != Z_STREAM_END) {
      throw InputError(fmt::format("{}: this gzip file is {}; copy or download it again", file,
                                   status == Z_BUF_ERROR ? "cut short" : "damaged"));
    }
    const std::size_t count = buffer.size() - stream.avail_out;
    if ((total += count) > most_file_bytes) {
      throw InputError(fmt::format("{}: unpacked, the file is over the limit of {} MiB", file,
                                   most_file_bytes >> 20));
    }
    if (total <= most_kept) out.append(buffer.data(), count);
    if (status != Z_STREAM_END) continue;
    if (packed.find_first_not_of('\0', packed.size() - stream.avail_in) == std::string_view::npos)
      return total;
    inflateReset(&stream);
  }
}

// A large file is measured first, so that one over the limit is refused without filling the memory.
std::string gunzip(std::string_view packed, const std::string& file) {
  std::string bytes;
  const std::size_t size = inflate_gzip(packed, file, bytes, std::size_t{64} << 20);
  if (bytes.size() == size) return bytes;
  bytes.clear();
  bytes.reserve(size);
  inflate_gzip(packed, file, bytes, size);
  return bytes;
}

std::string_view base_name(std::string_view path) { return path.substr(path.rfind('/') + 1); }

// Documents of other programs are zip archives too.
void refuse_other_documents(const ZipArchive& archive, const std::string& file) {
  constexpr std::string_view save_as =
      "open it in a spreadsheet program and save it as .xlsx or CSV";
  if (archive.find("content.xml") && archive.find("META-INF/manifest.xml")) {
    refuse_format(file, {"an OpenDocument file (.ods)", save_as});
  }
  if (archive.find("xl/workbook.bin"))
    refuse_format(file, {"a binary Excel workbook (.xlsb)", save_as});
  if (archive.find("Index/Document.iwa"))
    refuse_format(file, {"an Apple Numbers document", save_as});
  if (archive.find("word/document.xml")) {
    refuse_format(file,
                  {"a Word document", "copy its table into a spreadsheet and save that as CSV"});
  }
  for (const ZipMember& member : archive.members()) {
    if (base_name(member.name) == "data.pkl" && archive.members().size() > 1) {
      refuse_format(
          file, {"a PyTorch file", "in Python, numpy.save('data.npy', torch.load(FILE).numpy())"});
    }
    if (base_name(member.name) == ".zarray" || base_name(member.name) == "zarr.json") {
      refuse_format(file,
                    {"a Zarr store", "in Python, xarray.open_zarr(FILE).to_netcdf('data.nc')"});
    }
  }
}

bool is_left_by_system(const ZipMember* member) {
  const std::string_view name = base_name(member->name);
  return name.starts_with('.') || member->name.starts_with("__MACOSX/") || name == "Thumbs.db";
}

bool is_documentation(const ZipMember* member) {
  const std::string name = fold_name(base_name(member->name));
  return name.starts_with("readme") || name.starts_with("licen") || name.starts_with("metadata") ||
         name.ends_with(".md") || name.ends_with(".pdf") || name.ends_with(".html");
}

// The member that data.dataset names, or the only table.
const ZipMember& choose_member(const ZipArchive& archive, const DataSource& source,
                               Unpacked& unpacked) {
  std::vector<const ZipMember*> members;
  for (const ZipMember& member : archive.members()) members.push_back(&member);
  std::erase_if(members, is_left_by_system);
  if (members.empty()) archive.refuse("the zip archive is empty");
  const std::string& wanted = source.dataset;
  std::vector<const ZipMember*> tables = members;
  std::erase_if(tables, [&](const ZipMember* member) {
    return member->name != wanted && member->name != wanted + ".npy";
  });
  if (tables.empty()) {
    std::copy_if(members.begin(), members.end(), std::back_inserter(tables),
                 [&](const ZipMember* member) { return base_name(member->name) == wanted; });
  }
  if (tables.size() == 1 && !wanted.empty() && !unpacked.dataset_is_used) {
    unpacked.dataset_is_used = true;
    return *tables[0];
  }
  if (members.size() == 1) return *members[0];
  tables = members;
  std::erase_if(tables, is_documentation);
  if (tables.size() == 1) {
    unpacked.notes.push_back(fmt::format("{}: of its {} files, {} is read", unpacked.file,
                                         members.size(), quote(tables[0]->name)));
    return *tables[0];
  }
  members.resize(std::min<std::size_t>(members.size(), 40));
  std::string list;
  for (const ZipMember* member : members) list += (list.empty() ? "" : ", ") + quote(member->name);
  archive.refuse(fmt::format("the archive holds several files{}; name one in data.dataset: {}",
                             wanted.empty() ? "" : ", and not one " + quote(wanted), list));
}

}  // namespace

Unpacked unpack(std::string bytes, const std::string& file, const DataSource& source) {
  constexpr int most_layers = 4;
  Unpacked unpacked{std::move(bytes), file};
  std::string name = file;
  for (int layers = 0; is_gzip(unpacked.bytes) || is_zip(unpacked.bytes); ++layers) {
    if (layers == most_layers) {
      throw InputError(
          fmt::format("{}: it is packed more than {} times; unpack it", file, most_layers));
    }
    if (is_gzip(unpacked.bytes)) {
      unpacked.bytes = gunzip(unpacked.bytes, unpacked.file);
      if (name.ends_with(".gz")) name.resize(name.size() - 3);
      continue;
    }
    const ZipArchive archive(unpacked.bytes, unpacked.file);
    refuse_other_documents(archive, unpacked.file);
    if (archive.find("xl/workbook.xml") || archive.find("_rels/.rels")) return unpacked;
    const ZipMember& member = choose_member(archive, source, unpacked);
    name = member.name;
    unpacked.file += fmt::format(", file {}", quote(name));
    unpacked.bytes = archive.read(member);
  }
  if (const auto format = foreign_format(unpacked.bytes, name))
    refuse_format(unpacked.file, *format);
  return unpacked;
}

}  // namespace placer::host::readers
