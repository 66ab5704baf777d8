// `parameters_from`: the final values of an earlier run, as the start of this one.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "framework/experiment/sections.hpp"

namespace placer::host {
namespace {

struct CarriedRun {
  std::string key;
  std::string file;
  StoredParameters stored;
};

std::optional<CarriedRun> read_carried_run(const Document& document, const std::string& key,
                                           const ParameterReader& read_parameters) {
  if (!document.find(key)) return std::nullopt;
  KeyReader reader(document);
  const auto files = reader.paths(key);
  if (files.size() != 1) reader.refuse(key, "must be the path of one run file");
  if (!read_parameters) reader.refuse(key, "cannot be used: this program reads no run files");
  try {
    return CarriedRun{key, files[0].string(), read_parameters(files[0])};
  } catch (const InputError& error) {
    reader.refuse(key, fmt::format("cannot be read: {}", error.what()));
  }
}

// Values in the file give way, so that the experiment of a fit can be reused as it is.
void insert_carried_values(Document& document, const std::string& table, const CarriedRun& run,
                           std::vector<std::string>& notes) {
  const Entry source = *document.find(run.key);
  const auto origin = std::make_shared<const Origin>(
      Origin{fmt::format("{} (carried from {})", source.place(), run.file), {}, false});
  std::vector<std::string> replaced;
  for (const auto& [key, tensor] : run.stored.values) {
    if (parent_key(key) != table) continue;
    const Entry* written = document.find(key);
    if (written && written->layer != Layer::file && written->layer >= source.layer) continue;
    if (written) replaced.push_back(key);
    document.set(
        key, {std::make_shared<const Literal>(to_literal(tensor)), origin, Layer::command_line});
  }
  if (replaced.empty()) return;
  notes.push_back(fmt::format("{}: the values in {} replace those written for {}", source.place(),
                              run.file, fmt::join(replaced, ", ")));
}

}  // namespace

void carry_parameters(Document& document, const ParameterReader& read_parameters,
                      std::vector<std::string>& notes) {
  const auto for_all = read_carried_run(document, "parameters_from", read_parameters);
  for (const Kind kind : {Kind::model, Kind::proposal, Kind::resampler}) {
    const std::string table = kind_name(kind);
    const auto own = read_carried_run(document, table + ".parameters_from", read_parameters);
    const std::optional<CarriedRun>& run = own ? own : for_all;
    const Entry* named = document.find(table + ".plugin");
    if (!run || (!named && kind != Kind::proposal)) continue;

    const std::string plugin = named ? named->literal->text : default_proposal;
    const auto stored = run->stored.plugins.find(table);
    const std::string earlier = stored == run->stored.plugins.end() ? "" : stored->second;
    if (earlier == plugin) {
      insert_carried_values(document, table, *run, notes);
    } else if (own || kind == Kind::model) {
      document.refuse(run->key, fmt::format("{} holds the parameters of the {} '{}', not of '{}'",
                                            run->file, table, earlier, plugin));
    }
  }
}

}  // namespace placer::host
