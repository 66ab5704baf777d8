#include "tools/placer/comparison_options.hpp"

#include <fmt/format.h>

#include "framework/analysis/text.hpp"
#include "framework/common/error.hpp"

namespace placer::cli {

std::vector<Option> with_comparison_options(std::vector<Option> options) {
  options.push_back({"baseline", "NAME",
                     "the method that the others are set against: its name, a part of it, or "
                     "KEY=VALUE (default: the first)"});
  options.push_back({"metrics", "LIST", "the tables' columns, such as elbo,gap,score; or all"});
  options.push_back({"confidence", "LEVEL", "of intervals and verdicts (default: 0.95)"});
  return options;
}

host::analysis::Comparison compare_operands(const Arguments& arguments) {
  namespace analysis = host::analysis;
  const std::string level = arguments.text("confidence", "0.95");
  const double confidence = analysis::number_in(level);
  if (!(confidence >= 0.5 && confidence <= 0.999999)) {
    throw host::InputError(fmt::format("--confidence takes a number from 0.5 to 0.999999, not '{}'",
                                       analysis::printable(level)));
  }
  analysis::Comparison comparison =
      analysis::compare(analysis::find_runs({arguments.operands.begin(), arguments.operands.end()}),
                        {arguments.text("baseline"), confidence});
  print_warnings(comparison.warnings());
  return comparison;
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    fmt::print(stderr, "warning: {}\n", host::analysis::printable(warning));
  }
}

}  // namespace placer::cli
