#include "framework/data/column_roles.hpp"

#include <array>
#include <string>

#include "framework/data/characters.hpp"

namespace placer::host::readers {
namespace {

// `words` are between spaces.
bool is_among_words(std::string_view word, std::string_view words) {
  return words.find(' ' + std::string(word) + ' ') != std::string_view::npos;
}

}  // namespace

std::optional<TimePart> time_part_named(std::string_view name) {
  constexpr std::array<std::string_view, 8> stems = {" year yr yyyy jahr année annee año anno ",
                                                     " quarter qtr quartal trimestre ",
                                                     " month mon mo monat mois mes mese ",
                                                     " week wk woche kw semaine semana ",
                                                     " day dy doy jour ",
                                                     " hour hr ",
                                                     " minute ",
                                                     " second "};
  const std::string folded = fold_name(name);
  std::string_view stem = folded;
  for (const char* prefix : {"iso", "epi", "mmwr", "calendar"}) consume(stem, prefix);
  for (const std::string_view suffix : {"", "no", "num", "number", "ofyear", "ofmonth"}) {
    if (!stem.ends_with(suffix)) continue;
    for (std::size_t part = 0; part < stems.size(); ++part) {
      if (is_among_words(stem.substr(0, stem.size() - suffix.size()), stems[part])) {
        return static_cast<TimePart>(part);
      }
    }
  }
  return std::nullopt;
}

bool names_times(std::string_view name) {
  return is_among_words(fold_name(name), " t time year date datetime timestamp ");
}

bool names_series(std::string_view name) {
  // Not every name that ends so is an identifier: "valid", "COVID".
  const bool is_identifier = name.size() > 2 &&
                             equal_in_any_case(name.substr(name.size() - 2), "id") &&
                             (!is_letter(name[name.size() - 3]) ||
                              (name[name.size() - 2] == 'I' && name[name.size() - 3] >= 'a'));
  return is_identifier ||
         is_among_words(fold_name(name),
                        " id series group subject patient individual animal track site station"
                        " location region country city ticker symbol run replicate trial ");
}

}  // namespace placer::host::readers
