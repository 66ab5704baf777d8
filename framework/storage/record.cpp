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

void add_tensor(Crc64& crc, const Tensor& tensor) {
  add_word(crc, tensor.size());
  for (const double value : tensor.storage()) {
    // One pattern for every NaN, and for both zeros.
    add_word(crc, std::bit_cast<std::uint64_t>(std::isnan(value) ? not_known : value + 0.0));
  }
}

}  // namespace

const char* status_name(RunStatus status) {
  constexpr const char* names[] = {"running", "stopped", "failed", "finished"};
  return names[static_cast<int>(status)];
}

std::string data_fingerprint(const StoredData& data) {
  Crc64 crc;
  for (const Series& series : data.series) {
    add_word(crc, series.steps());
    add_tensor(crc, series.observations);
    add_tensor(crc, series.controls);
    add_tensor(crc, series.states);
  }
  for (const std::size_t steps : data.training_steps) add_word(crc, steps);
  for (const std::size_t steps : data.test_steps) add_word(crc, steps);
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
