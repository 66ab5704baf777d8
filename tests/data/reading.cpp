#include "tests/data/reading.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <fstream>
#include <map>

#include "framework/common/error.hpp"

namespace placer::tests {

host::DataSource source_with(const DataKeys& keys) {
  std::map<std::string, std::vector<host::DataValue>, std::less<>> arrays;
  for (const auto& [name, value] : keys) arrays[name].push_back(value);
  host::DataSource source;
  for (const host::DataKey& key : host::data_keys()) {
    const auto given = arrays.find(key.name);
    if (given == arrays.end()) continue;
    key.set(source, given->second);
    arrays.erase(given);
  }
  BOOST_REQUIRE(arrays.empty());
  return source;
}

std::string saved(const std::string& bytes, const std::string& name) {
  static const struct Folder {
    std::filesystem::path path =
        std::filesystem::temp_directory_path() / fmt::format("placer data é {}", getpid());
    ~Folder() {
      std::error_code ignored;
      std::filesystem::remove_all(path, ignored);
    }
  } folder{};
  std::filesystem::create_directories(folder.path);
  std::filesystem::remove(folder.path / name);
  std::ofstream(folder.path / name, std::ios::binary) << bytes;
  return folder.path / name;
}

host::Data load_bytes(const std::string& bytes, const DataKeys& keys) {
  host::DataSource source = source_with(keys);
  source.files.emplace(source.files.begin(), saved(bytes));
  return host::load_data(source);
}

std::string outcome(const std::string& bytes, const DataKeys& keys) {
  try {
    return spelled(load_bytes(bytes, keys).series[0].observations.storage());
  } catch (const host::InputError& error) {
    return std::string("refused: ") + error.what();
  }
}

std::string spelled(const std::vector<double>& values) {
  std::string text;
  for (const double value : values) text += fmt::format("{}{}", text.empty() ? "" : " ", value);
  return text;
}

void check_mentions(const std::string& text, std::initializer_list<const char*> parts) {
  for (const char* part : parts) {
    BOOST_CHECK_MESSAGE(text.find(part) != std::string::npos, "no '" << part << "' in: " << text);
  }
}

std::string notes_of(const host::Data& data) {
  std::string text;
  for (const std::string& note : data.notes) text += note + '\n';
  return text;
}

}  // namespace placer::tests
