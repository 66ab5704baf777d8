#include <algorithm>
#include <cmath>
#include <placer/core/error.hpp>
#include <placer/core/step.hpp>

namespace placer::detail {
namespace {

[[noreturn]] void refuse_covariate(Span<const char* const> names, std::string_view name) {
  if (names.empty()) {
    refuse("", "it reads the covariate '", name, "', and the data have none; give a table with ",
           "that column in [data.covariates]");
  }
  std::string known;
  for (const char* each : names) known += concat(known.empty() ? "" : ", ", each);
  refuse("", "it reads the covariate '", name, "', and [data.covariates] has only ", known,
         "; add or rename a column");
}

}  // namespace

double covariate_at(const placer_covariates* table, std::string_view name, double time) {
  if (table == nullptr) refuse_covariate({}, name);
  const Span<const char* const> names(table->names, table->count);
  const size_t column = std::find(names.begin(), names.end(), name) - names.begin();
  if (column == names.size()) {
    if (std::isnan(table->stand_in)) refuse_covariate(names, name);
    return table->stand_in;
  }
  const double* const times = table->times;
  const size_t last = table->rows - 1;
  // A sum of Euler steps may fall a rounding error short of the row that it means.
  const double slack = last == 0 ? 0 : 1e-6 * (times[last] - times[0]) / static_cast<double>(last);
  if (!(time >= times[0] - slack && time <= times[last] + slack)) {
    refuse("", "it reads the covariate '", name, "' at time ", time,
           ", and [data.covariates] covers only ", times[0], " to ", times[last],
           "; extend that table, or shorten the data or the forecast");
  }
  const bool constant = table->interpolation == PLACER_PIECEWISE_CONSTANT;
  const size_t row =
      std::upper_bound(times + 1, times + last + 1, constant ? time + slack : time) - times - 1;
  const double* const value = table->values + row * table->count + column;
  if (constant || row == last) return *value;
  const double share = std::max(time - times[row], 0.0) / (times[row + 1] - times[row]);
  return *value + share * (value[table->count] - *value);
}

}  // namespace placer::detail
