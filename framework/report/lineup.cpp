#include "framework/report/lineup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

// Okabe and Ito's colours without the yellow, which is faint on white, and two of Paul Tol's.
constexpr unsigned colours[] = {0xE69F00, 0x0072B2, 0x009E73, 0xCC79A7,
                                0x56B4E9, 0xD55E00, 0x332288, 0x882255};
constexpr int colour_count = std::size(colours);
constexpr std::size_t panel_size = 8;
constexpr std::size_t most_panels = 3;
constexpr std::size_t most_families = 16;

using Methods = std::vector<const Method*>;

template <typename Item>
std::vector<Item> evenly_spread(const std::vector<Item>& items, std::size_t count) {
  if (items.size() <= count) return items;
  std::vector<Item> chosen;
  chosen.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    chosen.push_back(items[i * (items.size() - 1) / (count - 1)]);
  }
  return chosen;
}

// Ascending.
std::vector<double> find_swept_number(const DataSet& data, Lineup& lineup) {
  std::map<std::string, std::multiset<double>> numbers;
  for (const Method& method : data.methods) {
    for (const NamePart& part : method.name_parts) {
      const double value = number_in(part.value);
      const bool setting = part.key != "variant" && part.key != "study";
      if (setting && !std::isnan(value)) numbers[part.key].insert(value);
    }
  }
  std::set<double> most;
  for (const auto& [key, values] : numbers) {
    std::set<double> different(values.begin(), values.end());
    if (values.size() < data.methods.size() || different.size() <= most.size()) continue;
    most = std::move(different);
    lineup.swept_key = key;
  }
  lineup.swept_values = most.size();
  return {most.begin(), most.end()};
}

void find_families(const DataSet& data, Lineup& lineup) {
  std::map<std::string, std::size_t> places;
  for (const Method& method : data.methods) {
    std::vector<std::string> parts;
    for (const NamePart& part : method.name_parts) {
      if (part.key != lineup.swept_key) parts.push_back(part.text);
    }
    std::string name = lineup.swept_key.empty() ? method.name : joined(parts, ", ");
    if (name.empty()) name = method.runs[0].setting("resampler.plugin");
    const auto [place, is_new] = places.emplace(name, lineup.families.size());
    if (is_new) lineup.families.push_back({name});
    lineup.families[place->second].methods.push_back(&method);
  }
  for (Family& family : lineup.families) {
    std::stable_sort(family.methods.begin(), family.methods.end(), [&](auto* a, auto* b) {
      return lineup.swept_value(*a) < lineup.swept_value(*b);
    });
  }
}

// Each panel starts with the first method, which is the one to compare with.
std::vector<Panel> panels_in_turn(const Methods& methods) {
  const Methods shown = leading(methods, 1 + most_panels * (panel_size - 1));
  const std::size_t others = shown.size() - 1;
  std::vector<Panel> panels((others + panel_size - 2) / (panel_size - 1), {"", {shown[0]}});
  for (std::size_t i = 0; i < others; ++i) {
    const std::size_t place = i * panels.size() / others;
    panels[place].methods.push_back(shown[i + 1]);
    panels[place].remark = fmt::format("{} of {}", place + 1, panels.size());
  }
  return panels;
}

std::vector<Panel> choose_panels(const Methods& methods, const Lineup& lineup,
                                 const std::vector<double>& values) {
  if (methods.size() <= panel_size) return {{"", methods}};
  if (values.empty()) return panels_in_turn(methods);
  if (lineup.families.size() == 1) {
    return {{"", evenly_spread(lineup.families[0].methods, panel_size)}};
  }
  std::vector<Panel> panels;
  for (const double value : evenly_spread(values, most_panels)) {
    Methods alike = methods;
    std::erase_if(alike, [&](auto* method) { return lineup.swept_value(*method) != value; });
    panels.push_back({fmt::format("{}={}", lineup.swept_key, value), leading(alike, panel_size)});
  }
  return panels;
}

// A family keeps its colour over the swept number; within one panel, dashes tell the values apart.
void choose_styles(Lineup& lineup, const std::set<const Method*>& shown,
                   const std::vector<double>& values, Palette& palette) {
  for (const Family& family : lineup.families) {
    const bool in_panel = std::any_of(family.methods.begin(), family.methods.end(),
                                      [&](auto* method) { return shown.contains(method); });
    if (!in_panel && lineup.families.size() > most_families) continue;
    const bool alone = lineup.families.size() == 1 && !values.empty();
    const Style style = alone ? background_style : palette.style_of(family.name);
    if (lineup.family_styles.size() < most_families) {
      lineup.family_styles[family.name] = alone ? Style{.colour = 0x444444} : style;
    }
    for (const Method* method : family.methods) {
      Style& own = lineup.styles[method] = style;
      if (alone && shown.contains(method)) own = palette.style_of(method->name);
      if (alone || values.empty() || lineup.panels.size() > 1) continue;
      const auto place = std::find(values.begin(), values.end(), lineup.swept_value(*method));
      own.dash = static_cast<int>(values.end() - place - 1);
    }
  }
}

}  // namespace

Style Palette::style_of(const std::string& name) {
  const int place = places_.emplace(name, static_cast<int>(places_.size())).first->second;
  const int round = place / colour_count;
  return {colours[place % colour_count], round, place + 3 * round};
}

double Lineup::swept_value(const Method& method) const {
  return swept_key.empty() ? 0 : number_in(method.settings.at(swept_key));
}

Style Lineup::style_of(const Method& method) const {
  return styles.contains(&method) ? styles.at(&method) : Style{.colour = background_style.colour};
}

Methods leading(const Methods& methods, std::size_t count) {
  if (methods.size() <= count) return methods;
  const auto merit = [](const Method* method) {
    const auto mean = [&](const char* key) {
      return std::fmax(method->statistic(key).mean, -HUGE_VAL);
    };
    return std::pair(mean("score"), mean("elbo"));
  };
  Methods ranked = methods;
  std::stable_sort(ranked.begin() + 1, ranked.end(),
                   [&](auto* a, auto* b) { return merit(a) > merit(b); });
  const std::set<const Method*> best(ranked.begin(), ranked.begin() + count);
  Methods chosen = methods;
  std::erase_if(chosen, [&](auto* method) { return !best.contains(method); });
  return chosen;
}

Lineup line_up(const DataSet& data, Palette& palette) {
  Lineup lineup;
  const std::vector<double> values = find_swept_number(data, lineup);
  find_families(data, lineup);
  Methods methods;
  for (const Method& method : data.methods) methods.push_back(&method);
  const auto baseline = std::find_if(methods.begin(), methods.end(),
                                     [](const Method* method) { return !method->baseline; });
  if (baseline != methods.end()) std::rotate(methods.begin(), baseline, baseline + 1);
  lineup.panels = choose_panels(methods, lineup, values);

  std::set<const Method*> shown;
  for (const Panel& panel : lineup.panels) shown.insert(panel.methods.begin(), panel.methods.end());
  choose_styles(lineup, shown, values, palette);
  if (shown.size() < methods.size()) {
    lineup.omission = fmt::format(
        "Curves are drawn for {} of the {} methods: {}. To see others, name only their runs.",
        shown.size(), methods.size(),
        values.empty() ? "the baseline and the best"
                       : "the best at evenly spread values of " + lineup.swept_key);
  }
  return lineup;
}

}  // namespace placer::host::analysis
