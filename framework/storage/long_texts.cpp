#include "framework/storage/long_texts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/crc.hpp>
#include <optional>

namespace placer::host::storage {
namespace {

constexpr const char* text_checksum_name = "text_checksum";
// Leaves room for an attribute's name and type.
constexpr std::size_t long_attribute_bytes = 3000;

std::optional<std::uint64_t> long_text_checksum(const RunSummary& summary) {
  boost::crc_32_type crc;
  bool any = false;
  const auto add = [&](const std::string& text, std::size_t shortest = long_attribute_bytes) {
    if (text.size() < shortest) return;
    crc.process_bytes(text.data(), text.size());
    any = true;
  };
  add(summary.experiment, largest_compact_bytes);
  for (const auto& entry : summary.settings) add(entry.second);
  for (const auto* text : {&summary.study, &summary.variant, &summary.label, &summary.message}) {
    add(*text);
  }
  for (const Texts* lines : {&summary.swept, &summary.learned}) {
    add(fmt::format("{}", fmt::join(*lines, "\n")));
  }
  return any ? std::optional<std::uint64_t>(crc.checksum()) : std::nullopt;
}

}  // namespace

void seal_long_texts(GroupWriter& root, const RunSummary& summary) {
  if (const auto checksum = long_text_checksum(summary)) root.value(text_checksum_name, *checksum);
}

void verify_long_texts(const GroupReader& root, const RunSummary& summary) {
  if (root.has_value(text_checksum_name)) {
    std::uint64_t stored = 0;
    root.value(text_checksum_name, stored);
    if (long_text_checksum(summary) == stored) return;
    throw hdf5::Error("its experiment or settings do not match their checksum");
  }
  // A file of release 1 has none, but it holds each setting twice.
  for (const auto& [key, value] : summary.settings) {
    if (value.size() < long_attribute_bytes && summary.experiment.size() < largest_compact_bytes) {
      continue;
    }
    const std::string line = fmt::format("{} = {}\n", key.substr(key.rfind('.') + 1), value);
    if (summary.experiment.find(line) == std::string::npos) {
      throw hdf5::Error(fmt::format("its two copies of {} differ", key));
    }
  }
}

}  // namespace placer::host::storage
