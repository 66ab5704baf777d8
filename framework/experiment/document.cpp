#include "framework/experiment/document.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "framework/common/error.hpp"
#include "framework/experiment/limits.hpp"

namespace placer::host {

std::string parent_key(const std::string& key) {
  const std::size_t dot = key.rfind('.');
  return dot == std::string::npos ? "" : key.substr(0, dot);
}

std::string leaf_key(const std::string& key) { return key.substr(key.rfind('.') + 1); }

std::string Entry::place() const {
  return origin->has_lines ? fmt::format("{}, line {}", origin->name, literal->line) : origin->name;
}

Document::Document(const Entry& root) : name_(root.origin->name) {
  for (const Literal& item : root.literal->items) set(item.key, root.part(item));
}

void Document::set(const std::string& key, Entry entry) {
  if (key.size() > limits::key_length) {
    throw InputError(
        fmt::format("{}: the key is too long or nested too deeply; the limit is {} letters",
                    entry.place(), limits::key_length));
  }
  const Literal& literal = *entry.literal;
  const bool is_table = literal.type == Literal::Type::table;
  if (is_table && literal.items.empty() && entry.layer != Layer::file) {
    remove(key, entry.layer);
    remove("sweep." + key, entry.layer);
    return;
  }
  for (std::string table = parent_key(key); !table.empty(); table = parent_key(table)) {
    mark_table(table, entry, Entry::Form::table);
  }
  if (!is_table) return set_value(key, std::move(entry));

  mark_table(key, entry, literal.items.empty() ? Entry::Form::empty_table : Entry::Form::table);
  for (const Literal& item : literal.items) {
    std::string name = item.key;
    if (key == "variants") std::ranges::replace(name, '.', dot_in_name);
    set(fmt::format("{}.{}", key, name), entry.part(item));
  }
}

void Document::mark_table(const std::string& key, Entry entry, Entry::Form form) {
  entry.form = form;
  entry.order = next_order_++;
  Entry& marked = entries_.try_emplace(key, std::move(entry)).first->second;
  if (marked.form == Entry::Form::empty_table) marked.form = form;
}

void Document::set_value(const std::string& key, Entry entry) {
  entry.form = Entry::Form::value;
  entry.order = next_order_++;
  if (entry.layer != Layer::file) entries_.erase("sweep." + key);
  const auto [slot, is_new] = entries_.try_emplace(key, entry);
  if (is_new) return;
  Entry& held = slot->second;
  if (entry.layer == held.layer && entry.layer != Layer::command_line) {
    throw InputError(
        fmt::format("{}: '{}' is set twice; it is also at {}", entry.place(), key, held.place()));
  }
  if (entry.layer >= held.layer) std::swap(held, entry);
  if (key.ends_with(".plugin")) overridden_plugins_.emplace(key, entry.literal->text);
}

void Document::remove(const std::string& key, Layer highest) {
  const std::string prefix = key + '.';
  std::erase_if(entries_, [&](const auto& item) {
    return (item.first == key || item.first.starts_with(prefix)) && item.second.layer <= highest;
  });
}

std::vector<std::pair<std::string, Entry>> Document::extract(const std::string& table) {
  if (const Entry* entry = find(table); entry && entry->form == Entry::Form::value) {
    refuse(table, fmt::format("'{0}' must be a table, written [{0}]", table));
  }
  const std::string prefix = table + '.';
  std::vector<std::pair<std::string, Entry>> inside;
  for (const auto& [key, entry] : entries_) {
    if (!key.starts_with(prefix) || entry.form == Entry::Form::table) continue;
    inside.emplace_back(key.substr(prefix.size()), entry);
  }
  std::ranges::sort(inside, {}, [](const auto& item) { return item.second.order; });
  remove(table, Layer::command_line);
  return inside;
}

const Entry* Document::find(const std::string& key) const {
  const auto found = entries_.find(key);
  return found == entries_.end() ? nullptr : &found->second;
}

std::vector<std::string> Document::overridden_plugins(const std::string& key) const {
  std::vector<std::string> names;
  const auto [first, last] = overridden_plugins_.equal_range(key);
  for (auto each = first; each != last; ++each) names.push_back(each->second);
  return names;
}

std::string Document::place(std::string key) const {
  for (; !key.empty(); key = parent_key(key)) {
    if (const Entry* entry = find(key)) return entry->place();
  }
  return name_;
}

void Document::refuse(const std::string& key, const std::string& message) const {
  const std::string run = label_.empty() ? "" : fmt::format("\n  in the run: {}", label_);
  throw InputError(fmt::format("{}: {}{}", place(key), message, run));
}

}  // namespace placer::host
