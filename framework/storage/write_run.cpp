// The file is built in memory and then written with plain system calls. HDF5 does not recover from
// a failed write, and this way it never meets one.
#include <fmt/format.h>

#include <cstdlib>
#include <numeric>

#include "framework/common/error.hpp"
#include "framework/storage/file_claim.hpp"
#include "framework/storage/findings.hpp"
#include "framework/storage/layout.hpp"
#include "framework/storage/long_texts.hpp"
#include "framework/storage/run_file.hpp"
#include "framework/storage/safe_file.hpp"

namespace placer::host {
namespace {

using storage::GroupWriter;

// The memory of a file, taken over as the library closes it. H5Fget_file_image would copy it, and
// in version 1.10 spoils the superblock's checksum.
struct FileImage {
  std::unique_ptr<char, void (*)(void*)> bytes{nullptr, std::free};
  std::size_t size = 0;
};

herr_t take_over(void* bytes, H5FD_file_image_op_t, void* image) noexcept {
  static_cast<FileImage*>(image)->bytes.reset(static_cast<char*>(bytes));
  return 0;
}

hdf5::Handle create_in_memory(FileImage& image) {
  const hdf5::Handle access(H5Pcreate(H5P_FILE_ACCESS), "set up the file");
  hdf5::check(H5Pset_fapl_core(access, std::size_t{128} << 10, false), "set up the file");
  H5FD_file_image_callbacks_t callbacks{.image_free = take_over,
                                        .udata_copy = [](void* same) { return same; },
                                        .udata_free = [](void*) { return herr_t{0}; },
                                        .udata = &image};
  hdf5::check(H5Pset_file_image_callbacks(access, &callbacks), "set up the file");
  // The oldest format in which the indexes of chunks have checksums, as all other metadata do.
  hdf5::check(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110), "set up the file");
  // The library first looks on disk for a file of this name, so it is one that cannot exist.
  return {H5Fcreate("/dev/null/run", H5F_ACC_TRUNC, H5P_DEFAULT, access), "create the file"};
}

// These attributes make xarray decode the times, and show them as a coordinate.
void describe_times(GroupWriter& group, const Series& joined) {
  if (joined.times.empty()) return;
  if (joined.times_are_dates) group.annotate("time", "units", "seconds since 1970-01-01");
  group.value("coordinates", std::string("time"));
}

void write_inference(GroupWriter& root, const StoredInference& inference, const Series& joined) {
  GroupWriter group = root.group("inference");
  const Tensor& forecast = inference.values.forecast.mean;
  Shape horizons(forecast.empty() ? 0 : forecast.shape(1));
  std::iota(horizons.begin(), horizons.end(), 1);
  group.array("horizon", horizons, "horizon");
  storage::lay_out_inference(group, inference);
  group.array("time", joined.times, "step");
  describe_times(group, joined);
  if (!inference.cloud_steps.empty()) storage::lay_out_clouds(root.group("clouds"), inference);
}

void write_root(GroupWriter root, const RunRecord& record) {
  const RunSummary& summary = record.summary;
  root.value("format", storage::format_name);
  root.value("format_version", std::uint64_t{run_format_version});
  root.value("status", std::string(status_name(summary.status)));
  storage::lay_out_summary(root, summary);
  storage::seal_long_texts(root, summary);
  GroupWriter plugins = root.group("plugins");
  for (const auto& [kind, facts] : summary.plugins) plugins.values(kind, facts);
  root.values("environment", record.environment);
  if (summary.test_steps > 0) root.value("test_steps", summary.test_steps);
  if (!summary.time_fingerprint.empty()) root.value("time_fingerprint", summary.time_fingerprint);
  if (summary.result) {
    GroupWriter group = root.group("result");
    storage::lay_out_result(group, *summary.result);
    group.value("judged", summary.result->judged);
    if (summary.test_steps > 0) storage::lay_out_test_result(group, *summary.result);
  }
  storage::write_findings(root, summary.findings);

  const storage::FlatData flat = storage::flatten(record.data);
  if (!flat.series_steps.empty()) {
    GroupWriter group = root.group("data");
    storage::lay_out_data(group, flat);
    describe_times(group, flat.joined);
    if (!flat.covariates.values.empty()) {
      storage::lay_out_covariates(group.group("covariates"), flat.covariates);
    }
  }
  if (record.history.epochs() > 0) {
    storage::lay_out_history(root.group("training"), record.history, true);
  }
  if (!record.checkpoint.point.empty()) {
    storage::lay_out_checkpoint(root.group("checkpoint"), record.checkpoint);
  }
  if (!record.inference.values.filtering.mean.empty()) {
    write_inference(root, record.inference, flat.joined);
  }
  if (!record.scan.parameter.empty()) storage::lay_out_scan(root.group("scan"), record.scan);
}

void build_image(const RunRecord& record, FileImage& image) {
  const hdf5::Lock lock;
  hdf5::Handle file = create_in_memory(image);
  write_root(GroupWriter(hdf5::Handle(H5Gopen2(file, "/", H5P_DEFAULT), "open the root")), record);
  hdf5::check(H5Fflush(file, H5F_SCOPE_LOCAL), "finish the file");
  image.size = hdf5::check(H5Fget_file_image(file, nullptr, 0), "measure the file");
  file.close();
}

}  // namespace

void write_run(const std::filesystem::path& file, const RunRecord& record) {
  try {
    FileImage image;
    build_image(record, image);
    replace_file(file, {image.bytes.get(), image.size}, [&] { FileClaim::confirm(file); });
  } catch (const hdf5::Error& error) {
    throw RunError(fmt::format("cannot write {}: {}", file.string(), error.what()));
  }
}

}  // namespace placer::host
