#pragma once

#include <algorithm>
#include <initializer_list>
#include <limits>
#include <set>

#include "framework/experiment/document.hpp"
#include "framework/loading/description.hpp"

namespace placer::host {

// Reads the keys of one run, checks each, and writes down the value that the run will use. A key
// that nobody asks for is an error. Reads leave their target as it is, the default, where the key
// is absent, and throw InputError with the place.
class KeyReader {
 public:
  static constexpr double unbounded = std::numeric_limits<double>::infinity();

  explicit KeyReader(const Document& document) : document_(document) {}

  const Document& document() const { return document_; }
  bool has_table(const std::string& key);
  // The key's entry, or null. It now counts as known, but is not written down.
  const Entry* take(const std::string& key);
  bool is_known(const std::string& key) const { return known_.contains(key); }
  // Makes `finish` fail if the key is absent, unless it finds the key misspelt.
  void require(const std::string& key, const std::string& what);

  std::optional<Value> value(const std::string& key, const Setting& setting);
  void count(const std::string& key, std::size_t& target, std::size_t lowest, std::size_t highest);
  void seed(const std::string& key, std::uint64_t& target);
  void real(const std::string& key, double& target, double lowest = -unbounded,
            double highest = unbounded);
  void positive(const std::string& key, double& target);
  void flag(const std::string& key, bool& target);
  void text(const std::string& key, std::string& target);  // not written down if empty
  // One text or an array of them, made absolute.
  std::vector<std::filesystem::path> paths(const std::string& key);
  // `names` are those of the enumeration's values, in order.
  template <class Enumeration>
  void choice(const std::string& key, Enumeration& target, const std::vector<std::string>& names) {
    target = static_cast<Enumeration>(choice_index(key, static_cast<std::size_t>(target), names));
  }
  void choice(const std::string& key, std::string& target, const std::vector<std::string>& names) {
    const auto fallback = std::ranges::find(names, target) - names.begin();
    target = names[choice_index(key, static_cast<std::size_t>(fallback), names)];
  }

  void record(const std::string& key, std::string toml) { resolved_[key] = std::move(toml); }
  void record_paths(const std::string& key, const std::vector<std::filesystem::path>& paths);
  [[noreturn]] void refuse(const std::string& key, const std::string& reason) const;

  // Refuses the first key, in the order written, that is in none of the tables seen so far.
  void check_tables() const;
  // Refuses unknown keys, then missing ones. Returns what was written down.
  std::map<std::string, std::string> finish();

 private:
  std::size_t choice_index(const std::string& key, std::size_t fallback,
                           const std::vector<std::string>& names);
  std::string text_of(const std::string& key, const Entry& entry, const Literal& literal) const;
  void check_known(bool only_tables) const;
  [[noreturn]] void refuse_unknown(const std::string& key) const;

  const Document& document_;
  std::set<std::string> known_, tables_;
  std::vector<std::pair<std::string, std::string>> missing_;
  std::map<std::string, std::string> resolved_;
};

}  // namespace placer::host
