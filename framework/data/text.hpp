#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace placer::host {

// The whole of a file or pipe. Throws InputError if it cannot be read or is over `most_bytes`.
std::string read_bytes(const std::filesystem::path& file, std::size_t most_bytes);

// For names in binary formats, which say nothing of their encoding.
std::string utf8_or_latin1(std::string_view bytes);

struct DecodedText {
  std::string text;      // valid UTF-8 without a byte-order mark; every line end is '\n'
  std::string encoding;  // what the bytes were read as
  bool guessed = false;  // a legacy code page, which only statistics can suggest
};

// Decodes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and legacy code pages.
// `encoding` is a name that iconv knows, or empty to detect it. Lines keep their numbers. Throws
// InputError, starting with `name`, for what is not text.
DecodedText decode_text(std::string bytes, std::string_view name, const std::string& encoding = {});

}  // namespace placer::host
