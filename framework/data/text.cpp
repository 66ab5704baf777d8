#include "framework/data/text.hpp"

#include <fmt/format.h>
#include <iconv.h>
#include <uchardet.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <system_error>

#include "framework/common/error.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/formats.hpp"

namespace placer::host {
namespace {

using namespace std::string_view_literals;
using readers::is_beyond_ascii;

struct Signature {
  std::string_view bytes;
  std::string_view meaning;
};

// The mark of UTF-32LE starts with that of UTF-16LE, so it comes first.
constexpr std::array<Signature, 5> byte_order_marks = {{{"\xef\xbb\xbf", "UTF-8"},
                                                        {"\xff\xfe\0\0"sv, "UTF-32LE"},
                                                        {"\0\0\xfe\xff"sv, "UTF-32BE"},
                                                        {"\xff\xfe", "UTF-16LE"},
                                                        {"\xfe\xff", "UTF-16BE"}}};

struct Conversion {
  std::string text;  // up to the first byte that is not valid
  bool complete = false;
};

// Nothing is converted from an encoding that iconv does not know.
Conversion convert(std::string_view bytes, const std::string& from) {
  iconv_t opened = iconv_open("UTF-8", from.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return {};
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  Conversion result;
  char* input = const_cast<char*>(bytes.data());
  std::size_t input_left = bytes.size();
  std::array<char, 16384> buffer;
  for (bool flushing = false; !result.complete; flushing = input_left == 0) {
    char* output = buffer.data();
    std::size_t room = buffer.size();
    const bool failed = iconv(opened, flushing ? nullptr : &input, &input_left, &output, &room) ==
                            static_cast<std::size_t>(-1) &&
                        errno != E2BIG;
    result.text.append(buffer.data(), output);
    if (failed) break;
    result.complete = flushing;
  }
  return result;
}

// The length of the longest start that is well-formed: table 3-7 of the Unicode standard.
std::size_t valid_utf8_length(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size();) {
    const auto lead = static_cast<unsigned char>(bytes[at]);
    if (lead < 0x80) {
      at =
          std::find_if(bytes.begin() + at, bytes.end(), [](char c) { return is_beyond_ascii(c); }) -
          bytes.begin();
      continue;
    }
    const std::size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (lead < 0xc2 || lead > 0xf4 || at + length > bytes.size()) return at;
    int lowest = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    int highest = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    for (std::size_t i = 1; i < length; ++i, lowest = 0x80, highest = 0xbf) {
      const auto next = static_cast<unsigned char>(bytes[at + i]);
      if (next < lowest || next > highest) return at;
    }
    at += length;
  }
  return bytes.size();
}

// Tables and TOML are mostly ASCII, so wide encodings show in where their zero bytes fall.
std::string unmarked_wide_encoding(std::string_view bytes) {
  bytes = bytes.substr(0, 4096);
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros[i % 4] += bytes[i] == '\0' ? 1 : 0;
  std::string pattern;
  for (const std::size_t count : zeros) pattern += count * 8 > bytes.size() ? '0' : 'x';
  if (pattern == "x0x0") return "UTF-16LE";
  if (pattern == "0x0x") return "UTF-16BE";
  if (pattern == "x000") return "UTF-32LE";
  return pattern == "000x" ? "UTF-32BE" : "";
}

// uchardet is shown only the words beyond ASCII, as rows of digits would drown them. A few lone
// accents tell it nothing, and are most often Western European.
std::string likely_code_page(std::string_view bytes) {
  std::string words;
  std::size_t accents = 0;
  std::size_t longest_run = 0;
  const auto in_word = [](char c) { return c != '\xa0' && (is_beyond_ascii(c) || c >= '@'); };
  while (!bytes.empty() && words.size() < 65536) {
    readers::consume_while(bytes, [&](char c) { return !in_word(c); });
    const std::string_view word = readers::consume_while(bytes, in_word).substr(0, 256);
    if (std::none_of(word.begin(), word.end(), is_beyond_ascii)) continue;
    words.append(word) += ' ';
    std::size_t run = 0;
    for (const char c : word) {
      run = is_beyond_ascii(c) ? run + 1 : 0;
      accents += run > 0 ? 1 : 0;
      longest_run = std::max(longest_run, run);
    }
  }
  if (accents < 32 && longest_run < 4) return "WINDOWS-1252";
  const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(uchardet_new(), uchardet_delete);
  uchardet_handle_data(detector.get(), words.data(), words.size());
  uchardet_data_end(detector.get());
  return uchardet_get_charset(detector.get());
}

DecodedText decode_legacy(std::string_view bytes) {
  for (const std::string& encoding : {likely_code_page(bytes), std::string("WINDOWS-1252")}) {
    if (encoding.empty() || encoding == "UTF-8") continue;
    Conversion result = convert(bytes, encoding);
    if (result.complete) return {std::move(result.text), encoding, true};
  }
  return {convert(bytes, "ISO-8859-1").text, "ISO-8859-1", true};  // every byte is valid in it
}

void unify_line_ends(std::string& text) {
  if (text.ends_with('\x1a')) text.pop_back();  // the end-of-file mark of DOS
  std::size_t kept = std::min(text.find('\r'), text.size());
  for (std::size_t at = kept; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '\r') {
      // CR CR LF is CR LF written through a stream that adds a CR of its own.
      const std::string_view rest = std::string_view(text).substr(at + 1);
      at += rest.starts_with('\n') ? 1 : rest.starts_with("\r\n") ? 2 : 0;
    }
    text[kept++] = c == '\r' ? '\n' : c;
  }
  text.resize(kept);
  if (text.find('\n') != std::string::npos) return;
  std::string joined;
  for (std::string_view rest = text; !rest.empty();) {
    const bool ends = readers::consume(rest, "\u0085") || readers::consume(rest, "\u2028");
    joined += ends ? '\n' : rest.front();
    if (!ends) rest.remove_prefix(1);
  }
  text = std::move(joined);
}

[[noreturn]] void refuse_after(std::string valid, std::string_view name, std::string_view cause) {
  unify_line_ends(valid);
  throw InputError(fmt::format("{}, line {}: {}", name,
                               std::count(valid.begin(), valid.end(), '\n') + 1, cause));
}

DecodedText decode_as(std::string_view bytes, std::string_view name, const std::string& encoding) {
  if (!convert("", encoding).complete) {
    throw InputError(fmt::format("{}: the encoding {} is unknown; `iconv --list` shows the names",
                                 name, readers::quote(encoding)));
  }
  Conversion result = convert(bytes, encoding);
  const std::size_t valid = valid_utf8_length(result.text);
  if (!result.complete || valid < result.text.size()) {
    refuse_after(
        result.text.substr(0, valid), name,
        fmt::format("this is not valid {}; the file is damaged or in another encoding", encoding));
  }
  return {std::move(result.text), encoding};
}

}  // namespace

std::string read_bytes(const std::filesystem::path& file, std::size_t most_bytes) {
  const auto refuse = [&](const std::string& cause) {
    return InputError(fmt::format("{}: {}", file.string(), cause));
  };
  const std::string too_large = most_bytes >> 20 > 0
                                    ? fmt::format("over the limit of {} MiB", most_bytes >> 20)
                                    : fmt::format("over the limit of {} bytes", most_bytes);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), "rbe"),
                                                               std::fclose);
  if (!stream) throw refuse("cannot open it: " + std::generic_category().message(errno));
  std::string bytes;
  std::error_code has_no_size;
  const std::uintmax_t size = std::filesystem::file_size(file, has_no_size);
  if (!has_no_size && size > most_bytes) throw refuse("the file is " + too_large);
  if (!has_no_size) bytes.reserve(size);
  std::array<char, 65536> buffer;
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), stream.get())) {
    if (bytes.size() + count > most_bytes) throw refuse("the input is " + too_large);
    bytes.append(buffer.data(), count);
  }
  if (std::ferror(stream.get()) != 0) {
    throw refuse("cannot read it: " + std::generic_category().message(errno));
  }
  return bytes;
}

std::string utf8_or_latin1(std::string_view bytes) {
  return valid_utf8_length(bytes) == bytes.size() ? std::string(bytes)
                                                  : convert(bytes, "ISO-8859-1").text;
}

DecodedText decode_text(std::string bytes, std::string_view name, const std::string& encoding) {
  if (const std::string_view format = readers::binary_format_name(bytes); !format.empty()) {
    throw InputError(fmt::format("{}: this is not text but {}", name, format));
  }
  const auto* mark = std::find_if(byte_order_marks.begin(), byte_order_marks.end(),
                                  [&](const Signature& s) { return bytes.starts_with(s.bytes); });
  std::string known = encoding.empty() ? unmarked_wide_encoding(bytes) : encoding;
  if (mark != byte_order_marks.end()) known = mark->meaning;

  DecodedText decoded;
  if (!known.empty()) {
    decoded = decode_as(bytes, name, known);
  } else if (valid_utf8_length(bytes) == bytes.size()) {
    decoded = {std::move(bytes), "UTF-8"};
  } else {
    decoded = decode_legacy(bytes);
  }
  std::string_view unmarked = decoded.text;
  while (readers::consume(unmarked, "\ufeff")) {
  }
  decoded.text.erase(0, decoded.text.size() - unmarked.size());
  if (const std::size_t zero = decoded.text.find('\0'); zero != std::string::npos) {
    refuse_after(decoded.text.substr(0, zero), name,
                 "there is a zero byte, so the file is damaged or is not text");
  }
  unify_line_ends(decoded.text);
  return decoded;
}

}  // namespace placer::host
