#include "framework/storage/record.hpp"

#include <fmt/format.h>

#include <bit>
#include <boost/crc.hpp>
#include <cmath>

namespace placer::host {
namespace {

// CRC-64/XZ.
using Crc64 =
    boost::crc_optimal<64, 0x42f0e1eba9ea3693, ~std::uint64_t{0}, ~std::uint64_t{0}, true, true>;

void add_word(Crc64& crc, std::uint64_t word) { crc.process_bytes(&word, sizeof word); }

// One pattern for every NaN, and for both zeros.
void add_real(Crc64& crc, double value) {
  add_word(crc, std::bit_cast<std::uint64_t>(std::isnan(value) ? not_known : value + 0.0));
}

void add_tensor(Crc64& crc, const Tensor& tensor) {
  add_word(crc, tensor.size());
  for (const double value : tensor.storage()) add_real(crc, value);
}

// A model asks for covariates by name, so here the names count.
std::uint64_t covariate_checksum(const Covariates& covariates) {
  Crc64 crc;
  for (const std::string& name : covariates.names) crc.process_bytes(name.c_str(), name.size() + 1);
  for (const double time : covariates.times) add_real(crc, time);
  add_tensor(crc, covariates.values);
  add_word(crc, covariates.piecewise_constant ? 1 : 0);
  return crc.checksum();
}

}  // namespace

const char* status_name(RunStatus status) {
  constexpr const char* names[] = {"running", "stopped", "failed", "finished"};
  return names[static_cast<int>(status)];
}

std::string data_fingerprint(const StoredData& data) {
  Crc64 crc;
  std::map<const Covariates*, std::uint64_t> tables;
  for (const Series& series : data.series) {
    add_word(crc, series.steps());
    add_tensor(crc, series.observations);
    add_tensor(crc, series.controls);
    add_tensor(crc, series.states);
    if (!series.covariates || series.covariates->values.empty()) continue;
    const auto [table, is_new] = tables.try_emplace(series.covariates.get());
    if (is_new) table->second = covariate_checksum(*series.covariates);
    add_word(crc, table->second);
  }
  for (const std::size_t steps : data.training_steps) add_word(crc, steps);
  for (const std::size_t steps : data.test_steps) add_word(crc, steps);
  return fmt::format("{:016x}", crc.checksum());
}

std::string time_fingerprint(const StoredData& data) {
  Crc64 crc;
  for (const Series& series : data.series) {
    for (std::size_t step = 0; step < series.steps(); ++step) add_real(crc, series.time(step));
  }
  return fmt::format("{:016x}", crc.checksum());
}

void append_rows(Tensor& tensor, const Tensor& rows) {
  if (rows.empty()) return;
  const std::size_t before = tensor.empty() ? 0 : tensor.shape(0);
  Shape shape = rows.shape();
  shape[0] += before;
  tensor.resize(shape);
  std::ranges::copy(rows.storage(), tensor.row(before));
}

}  // namespace placer::host
