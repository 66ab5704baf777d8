#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace placer::host::readers {

struct ForeignFormat {
  std::string_view name;  // with its article
  std::string_view way_out;
};

// A format that is not read, told from a file's first bytes. The name of the file only helps with
// binary formats that have no signature, or hide it behind compression.
std::optional<ForeignFormat> foreign_format(std::string_view start, std::string_view file_name);

// Throws InputError with the format's name and the way to convert it.
[[noreturn]] void refuse_format(std::string_view file, const ForeignFormat& format);

// Of any format that is told by its signature, read or not; empty for text.
std::string_view binary_format_name(std::string_view start);

bool is_gzip(std::string_view start);
bool is_zip(std::string_view start);
bool is_npy(std::string_view start);

// The signature may follow a user block, so this needs so many bytes.
constexpr std::size_t signature_bytes = 65536 + 8;
bool is_hdf5(std::string_view start);

}  // namespace placer::host::readers
