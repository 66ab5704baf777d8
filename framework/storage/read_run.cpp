#include <fmt/format.h>

#include "framework/common/error.hpp"
#include "framework/storage/findings.hpp"
#include "framework/storage/layout.hpp"
#include "framework/storage/long_texts.hpp"
#include "framework/storage/run_file.hpp"

namespace placer::host {
namespace {

using storage::GroupReader;

hdf5::Handle open_for_reading(const std::filesystem::path& file) {
  const hdf5::Handle access(H5Pcreate(H5P_FILE_ACCESS), "set up the file");
  // A file never changes once it has its name, and many cluster file systems have no locks.
  hdf5::check(H5Pset_file_locking(access, false, true), "set up the file");
  return {H5Fopen(file.c_str(), H5F_ACC_RDONLY, access), "open it"};
}

void check_format(const GroupReader& root, const std::filesystem::path& file) {
  std::string format;
  try {
    if (root.has_value("format_version")) root.value("format", format);
  } catch (const hdf5::Error&) {
    format.clear();  // another program's attribute of the same name
  }
  if (format != storage::format_name) {
    throw InputError(fmt::format("{}: an HDF5 file, but not a Placer run file", file.string()));
  }
  std::uint64_t version = 0;
  root.value("format_version", version);
  if (version > run_format_version) {
    throw InputError(
        fmt::format("{}: has format version {}, and this Placer reads up to {}; "
                    "use a newer Placer",
                    file.string(), version, run_format_version));
  }
}

// Calls `read` with the root, and turns any failure into an InputError that names the file.
template <class Read>
auto with_root(const std::filesystem::path& file, Read read) {
  std::error_code error;
  const std::size_t bytes = std::filesystem::file_size(file, error);
  if (error)
    throw InputError(fmt::format("{}: cannot read it: {}", file.string(), error.message()));
  const hdf5::Lock lock;
  try {
    const hdf5::Handle handle = open_for_reading(file);
    GroupReader root(hdf5::Handle(H5Gopen2(handle, "/", H5P_DEFAULT), "open its root"), bytes);
    check_format(root, file);
    return read(root);
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& failure) {
    throw InputError(
        fmt::format("{}: damaged, or not a run file ({})", file.string(), failure.what()));
  }
}

RunStatus status_named(const std::string& name) {
  for (const RunStatus status :
       {RunStatus::running, RunStatus::stopped, RunStatus::failed, RunStatus::finished}) {
    if (name == status_name(status)) return status;
  }
  throw hdf5::Error("its status is unknown");
}

RunSummary summary_in(const GroupReader& root) {
  RunSummary summary;
  storage::lay_out_summary(root, summary);
  storage::verify_long_texts(root, summary);
  std::string status;
  root.value("status", status);
  summary.status = status_named(status);
  const GroupReader plugins = root.group("plugins");
  for (const std::string& kind : plugins.members()) plugins.values(kind, summary.plugins[kind]);
  if (root.has_value("test_steps")) root.value("test_steps", summary.test_steps);
  if (root.has_value("time_fingerprint")) root.value("time_fingerprint", summary.time_fingerprint);
  if (root.has("inference"))
    root.group("inference").array("state_names", summary.state_names, "state");
  if (root.has("result")) {
    const GroupReader group = root.group("result");
    RunResult& result = summary.result.emplace();
    storage::lay_out_result(group, result);
    if (group.has_value("judged")) group.value("judged", result.judged);
    if (summary.test_steps > 0) storage::lay_out_test_result(group, result);
  }
  summary.findings = storage::read_findings(root);
  return summary;
}

StoredData verified_data(const GroupReader& group, const RunSummary& summary) {
  const std::string& fingerprint = summary.data_fingerprint;
  storage::FlatData flat;
  storage::lay_out_data(group, flat);
  if (group.has("covariates"))
    storage::lay_out_covariates(group.group("covariates"), flat.covariates);
  StoredData data = storage::unflatten(std::move(flat));
  if (const std::string found = data_fingerprint(data); found != fingerprint) {
    throw hdf5::Error(fmt::format("its data have the fingerprint {}, and were saved with {}", found,
                                  fingerprint));
  }
  if (!summary.time_fingerprint.empty() && time_fingerprint(data) != summary.time_fingerprint) {
    throw hdf5::Error("its times do not match their fingerprint");
  }
  return data;
}

void read_training(const GroupReader& root, RunRecord& record, bool parameters) {
  if (root.has("training")) {
    storage::lay_out_history(root.group("training"), record.history, parameters);
    storage::for_each_curve(record.history, [&](const std::string& name, const auto& curve) {
      if (curve.size() != record.summary.epochs) throw hdf5::Error(name + " lacks epochs");
    });
  }
  if (root.has("checkpoint")) {
    storage::lay_out_checkpoint(root.group("checkpoint"), record.checkpoint);
  }
  if (root.has("scan")) storage::lay_out_scan(root.group("scan"), record.scan);
}

}  // namespace

RunSummary read_summary(const std::filesystem::path& file) { return with_root(file, summary_in); }

RunRecord read_run(const std::filesystem::path& file, const RunParts& parts) {
  return with_root(file, [&](GroupReader& root) {
    RunRecord record{summary_in(root)};
    root.values("environment", record.environment);
    if (parts.data && root.has("data")) {
      record.data = verified_data(root.group("data"), record.summary);
    }
    if (parts.history) read_training(root, record, parts.parameter_history);
    if (parts.inference && root.has("inference")) {
      const GroupReader group = root.group("inference");
      storage::lay_out_inference(group, record.inference);
    }
    if (parts.inference && parts.clouds > 0 && root.has("clouds")) {
      root.limit("cloud_step", parts.clouds);
      storage::lay_out_clouds(root.group("clouds"), record.inference);
    }
    return record;
  });
}

}  // namespace placer::host
