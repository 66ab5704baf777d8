#include "framework/experiment/key_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "framework/common/spelling.hpp"

namespace placer::host {

bool KeyReader::has_table(const std::string& key) {
  tables_.insert(key);
  const Entry* entry = document_.find(key);
  if (entry && entry->form == Entry::Form::value) {
    refuse(key,
           fmt::format("must be a table, such as [{}] with keys below it{}", key,
                       kind_named(key) ? fmt::format("; {}.plugin names the plugin", key) : ""));
  }
  return entry != nullptr;
}

const Entry* KeyReader::take(const std::string& key) {
  known_.insert(key);
  const Entry* entry = document_.find(key);
  if (entry && entry->form != Entry::Form::value) refuse(key, "takes a value, not a table");
  return entry;
}

void KeyReader::require(const std::string& key, const std::string& what) {
  if (!take(key)) missing_.emplace_back(key, what);
}

void KeyReader::refuse(const std::string& key, const std::string& reason) const {
  document_.refuse(key, fmt::format("'{}' {}", key, reason));
}

std::optional<Value> KeyReader::value(const std::string& key, const Setting& setting) {
  const Entry* entry = take(key);
  if (!entry) return std::nullopt;
  std::optional<Value> result = to_value(*entry->literal);
  if (!result) {
    refuse(key, fmt::format("must be {}, not {}{}", setting.accepted(),
                            abridged(to_toml(*entry->literal)),
                            setting.types & PLACER_ARRAY
                                ? "; an array holds only numbers, in rows of equal length"
                                : ""));
  }
  if (const auto objection = setting.objection(*result)) refuse(key, *objection);
  return result;
}

void KeyReader::count(const std::string& key, std::size_t& target, std::size_t lowest,
                      std::size_t highest) {
  const Setting setting{.types = PLACER_INTEGER,
                        .lower = static_cast<double>(lowest),
                        .upper = static_cast<double>(highest)};
  if (const auto read = value(key, setting))
    target = static_cast<std::size_t>(read->numbers.flat(0));
  record(key, std::to_string(target));
}

void KeyReader::seed(const std::string& key, std::uint64_t& target) {
  // A double would lose the low bits of a large seed.
  const Entry* entry = take(key);
  if (entry && entry->literal->type == Literal::Type::integer && entry->literal->integer >= 0) {
    target = static_cast<std::uint64_t>(entry->literal->integer);
  } else if (const auto read = value(key, {.types = PLACER_INTEGER, .upper = unbounded})) {
    if (read->numbers.flat(0) > 0x1p53) refuse(key, "must be written as an integer below 2^63");
    target = static_cast<std::uint64_t>(read->numbers.flat(0));
  }
  record(key, std::to_string(target));
}

void KeyReader::real(const std::string& key, double& target, double lowest, double highest) {
  if (const auto read = value(key, {.lower = lowest, .upper = highest}))
    target = read->numbers.flat(0);
  record(key, to_toml(Value(target)));
}

void KeyReader::positive(const std::string& key, double& target) {
  value(key, {.domain = PLACER_BOUNDED, .lower = 0, .upper = unbounded});
  real(key, target);
}

void KeyReader::flag(const std::string& key, bool& target) {
  if (const auto read = value(key, {.types = PLACER_BOOLEAN})) target = read->numbers.flat(0) != 0;
  record(key, to_toml(Value(target)));
}

std::string KeyReader::text_of(const std::string& key, const Entry& entry,
                               const Literal& literal) const {
  // On the command line a word such as 2024 may be meant as text.
  const bool typed_word = !entry.origin->has_lines && !literal.text.empty();
  if ((literal.type != Literal::Type::text && !typed_word) ||
      literal.text.find('\0') != std::string::npos) {
    refuse(key, "must be text in quotes, not " + abridged(to_toml(literal)));
  }
  if (literal.text.empty()) refuse(key, "must not be empty");
  return literal.text;
}

void KeyReader::text(const std::string& key, std::string& target) {
  if (const Entry* entry = take(key)) target = text_of(key, *entry, *entry->literal);
  if (!target.empty()) record(key, to_toml(Value(target)));
}

std::vector<std::filesystem::path> KeyReader::paths(const std::string& key) {
  std::vector<std::filesystem::path> result;
  const Entry* entry = take(key);
  if (!entry) return result;
  for (const Literal* item : elements(*entry->literal)) {
    const std::filesystem::path path = entry->origin->folder / text_of(key, *entry, *item);
    // The folders are resolved, so that one file has one name. The file itself may be a link to a
    // pipe, as /dev/stdin is.
    std::error_code error;
    const auto folder = std::filesystem::weakly_canonical(path.parent_path(), error);
    result.push_back(error ? path : (folder / path.filename()).lexically_normal());
  }
  return result;
}

void KeyReader::record_paths(const std::string& key,
                             const std::vector<std::filesystem::path>& paths) {
  std::vector<std::string> texts;
  texts.reserve(paths.size());
  for (const auto& path : paths) texts.push_back(to_toml(Value(path.string())));
  if (texts.empty()) return;
  record(key, texts.size() == 1 ? texts[0] : fmt::format("[{}]", fmt::join(texts, ", ")));
}

std::size_t KeyReader::choice_index(const std::string& key, std::size_t fallback,
                                    const std::vector<std::string>& names) {
  const auto read = value(key, {.types = PLACER_TEXT, .choices = names});
  const std::size_t index = read ? std::ranges::find(names, read->text) - names.begin() : fallback;
  record(key, to_toml(Value(names[index])));
  return index;
}

void KeyReader::check_known(bool only_tables) const {
  const Document::Entries::value_type* first = nullptr;
  for (const auto& item : document_.entries()) {
    const auto& [key, entry] = item;
    if (known_.contains(key) || tables_.contains(key)) continue;
    if (only_tables && (entry.form == Entry::Form::value || !parent_key(key).empty())) continue;
    // What is inside an unknown table is not worth a message of its own.
    const Entry* parent = document_.find(parent_key(key));
    if (parent && parent->form != Entry::Form::value && !tables_.contains(parent_key(key)))
      continue;
    if (!first || entry.order < first->second.order) first = &item;
  }
  if (first) refuse_unknown(first->first);
}

void KeyReader::refuse_unknown(const std::string& key) const {
  const std::string table = parent_key(key);
  const std::string name = leaf_key(key);
  std::vector<std::string> siblings;
  std::string elsewhere;
  for (const auto* keys : {&known_, &tables_}) {
    for (const std::string& other : *keys) {
      if (parent_key(other) == table) siblings.push_back(leaf_key(other));
      if (leaf_key(other) == name && (elsewhere.empty() || other == name)) elsewhere = other;
    }
  }
  const bool is_table = document_.find(key)->form != Entry::Form::value;
  std::string message = fmt::format("unknown {} '{}'", is_table ? "table" : "key", key);
  if (!siblings.empty())
    message += fmt::format("; the nearest name is '{}'", nearest_name(name, siblings));
  if (!elsewhere.empty()) {
    const std::string home = parent_key(elsewhere);
    message += fmt::format(", and there is a '{}' {}", name,
                           home.empty() ? "above the first table" : "in [" + home + "]");
  }
  if (const auto plugin = resolved_.find(table + ".plugin"); plugin != resolved_.end()) {
    message += fmt::format(". `placer plugins {}` lists its settings", plugin->second);
  }
  document_.refuse(key, message);
}

void KeyReader::check_tables() const { check_known(true); }

std::map<std::string, std::string> KeyReader::finish() {
  check_known(false);
  for (const auto& [key, what] : missing_) refuse(key, "is missing: " + what);
  return std::move(resolved_);
}

}  // namespace placer::host
