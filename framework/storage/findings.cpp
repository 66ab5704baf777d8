#include "framework/storage/findings.hpp"

namespace placer::host::storage {
namespace {

struct FindingColumns {
  Texts kind, severity, cause, advice;
};

void lay_out_findings(auto&& group, FindingColumns& columns) {
  group.array("kind", columns.kind, "finding");
  group.array("severity", columns.severity, "finding");
  group.array("cause", columns.cause, "finding");
  group.array("advice", columns.advice, "finding");
}

}  // namespace

void write_findings(GroupWriter& parent, const std::vector<Finding>& findings) {
  if (findings.empty()) return;
  FindingColumns columns;
  for (const Finding& finding : findings) {
    columns.kind.push_back(finding.kind);
    columns.severity.emplace_back(finding.severity_name());
    columns.cause.push_back(finding.cause);
    columns.advice.push_back(finding.advice);
  }
  lay_out_findings(parent.group("findings"), columns);
}

std::vector<Finding> read_findings(const GroupReader& parent) {
  if (!parent.has("findings")) return {};
  FindingColumns columns;
  lay_out_findings(parent.group("findings"), columns);
  std::vector<Finding> findings;
  for (const Texts* column : {&columns.severity, &columns.cause, &columns.advice}) {
    if (column->size() != columns.kind.size()) throw hdf5::Error("its findings are incomplete");
  }
  for (std::size_t i = 0; i < columns.kind.size(); ++i) {
    const bool note = columns.severity[i] == "note";
    findings.push_back({columns.kind[i],
                        note ? Finding::Severity::note : Finding::Severity::warning,
                        columns.cause[i], columns.advice[i]});
  }
  return findings;
}

}  // namespace placer::host::storage
