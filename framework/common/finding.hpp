#pragma once

#include <string>

namespace placer::host {

// A reason to doubt a run's answer. docs/health.md lists the kinds.
struct Finding {
  // After a warning the answer may be useless. A note tells of an error that is known to be small.
  enum class Severity { note, warning };

  std::string kind;  // for scripts, such as "collapse"; those of the data start with "data_"
  Severity severity = Severity::warning;
  std::string cause;   // what was seen, with its figures
  std::string advice;  // what to try

  const char* severity_name() const { return severity == Severity::note ? "note" : "warning"; }
  std::string text() const { return advice.empty() ? cause : cause + "; " + advice; }
  bool operator==(const Finding&) const = default;
};

}  // namespace placer::host
