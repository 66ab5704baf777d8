#include "framework/loading/plugin.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/dll/shared_library.hpp>

#include "framework/loading/abi_size.hpp"
#include "framework/loading/cpu_features.hpp"
#include "framework/loading/guarded_call.hpp"
#include "framework/loading/library_file.hpp"

namespace placer::host {
namespace {

void check_entry_numbers(const placer_entry& entry) {
  if (entry.abi_version > PLACER_ABI_VERSION) {
    throw InputError(fmt::format(
        "it needs a newer ABI, version {}, and this Placer has version {}; update Placer, or build "
        "the plugin against this one",
        entry.abi_version, PLACER_ABI_VERSION));
  }
  if (entry.abi_version == 0 || entry.size < PLACER_SIZE_THROUGH(placer_entry, create)) {
    throw InputError("its `placer_entry` has no valid size and ABI version");
  }
  if (const std::uint64_t lacking = entry.cpu_features & ~machine_cpu_features()) {
    throw InputError(
        fmt::format("it needs CPU features that this machine lacks ({}); build it again here",
                    fmt::join(cpu_feature_names(lacking), ", ")));
  }
}

boost::dll::shared_library open_shared_library(const std::filesystem::path& path) {
  try {
    // Binding every symbol now turns a missing one into a refusal, not an abort in mid-run.
    return boost::dll::shared_library(path, boost::dll::load_mode::rtld_now);
  } catch (const std::system_error& error) {
    // Boost puts the loader's own words, which name the cause, inside its message.
    const std::string_view message = error.what();
    constexpr std::string_view opening = "dlerror: ";
    const std::size_t start = message.find(opening);
    const std::size_t end = message.rfind("): ");
    if (start == std::string_view::npos || end == std::string_view::npos)
      throw InputError(error.what());
    throw InputError(std::string(message.substr(0, end).substr(start + opening.size())));
  }
}

Description describe_entry(const placer_entry& entry) {
  if (!entry.describe || !entry.create) throw InputError("its `describe` or `create` is NULL");
  const placer_description* description = nullptr;
  const CallOutcome outcome =
      guarded_call([&](placer_error* error) { return entry.describe(&description, error); });
  if (outcome.status != PLACER_OK) throw InputError("`describe` failed: " + outcome.message);
  return read_description(description);
}

}  // namespace

struct Plugin::Library {
  std::filesystem::path path;
  std::string checksum;
  boost::dll::shared_library code;
  const placer_entry* entry = nullptr;
  Description description;
};

Plugin::Plugin(const std::filesystem::path& library) {
  auto loaded = std::make_shared<Library>();
  try {
    if (const auto entry = read_entry_from_file(library)) check_entry_numbers(*entry);
    loaded->path = std::filesystem::canonical(library);
    loaded->checksum = file_checksum(loaded->path);
    loaded->code = open_shared_library(loaded->path);
    if (!loaded->code.has(PLACER_ENTRY_SYMBOL)) throw InputError(not_a_plugin);
    loaded->entry = &loaded->code.get<const placer_entry>(PLACER_ENTRY_SYMBOL);
    check_entry_numbers(*loaded->entry);
    loaded->description = describe_entry(*loaded->entry);
  } catch (const std::runtime_error& refusal) {
    throw InputError(fmt::format("cannot load {}: {}", library.string(), refusal.what()));
  }
  library_ = std::move(loaded);
}

Plugin::Plugin(const placer_entry& entry) {
  check_entry_numbers(entry);
  library_ =
      std::make_shared<Library>(Library{.entry = &entry, .description = describe_entry(entry)});
}

const Description& Plugin::description() const { return library_->description; }
const std::filesystem::path& Plugin::path() const { return library_->path; }
const placer_entry& Plugin::entry() const { return *library_->entry; }
const std::string& Plugin::checksum() const { return library_->checksum; }

}  // namespace placer::host
