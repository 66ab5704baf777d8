// One flipped bit in what says where an array lies: the file is refused, or read as it was.
#include <boost/test/unit_test.hpp>
#include <fstream>

#include "framework/common/error.hpp"
#include "framework/storage/run_file.hpp"
#include "tests/storage/scratch_folder.hpp"

namespace placer::host {
namespace {

std::vector<std::size_t> places_of(const std::filesystem::path& file, const std::string& mark) {
  std::string bytes(std::filesystem::file_size(file), '\0');
  std::ifstream(file, std::ios::binary).read(bytes.data(), bytes.size());
  std::vector<std::size_t> places;
  for (std::size_t at = 0; (at = bytes.find(mark, at)) != bytes.npos; ++at) places.push_back(at);
  return places;
}

bool same_large_arrays(const RunRecord& a, const RunRecord& b) {
  const Inference &first = a.inference.values, &second = b.inference.values;
  for (const auto part :
       {&Inference::filtering, &Inference::predictive, &Inference::predictive_observation,
        &Inference::forecast, &Inference::forecast_observation}) {
    if ((first.*part).mean != (second.*part).mean) return false;
    if ((first.*part).variance != (second.*part).variance) return false;
  }
  return data_fingerprint(a.data) == data_fingerprint(b.data) &&
         first.increments == second.increments && first.resampled == second.resampled &&
         first.effective_sample_size == second.effective_sample_size &&
         a.history.parameters == b.history.parameters &&
         a.summary.experiment == b.summary.experiment && a.summary.settings == b.summary.settings;
}

struct FlippedBits : ScratchFolder {
  // Flips each `stride`-th bit of these bytes in turn, and counts the refusals.
  std::size_t refusals(std::size_t start, std::size_t bytes, std::size_t stride,
                       const RunParts& parts = {}) const {
    const RunRecord sound = read_run(file, parts);
    std::size_t count = 0;
    for (std::size_t bit = 8 * start; bit < 8 * (start + bytes); bit += stride) {
      flip(bit);
      try {
        BOOST_TEST(same_large_arrays(read_run(file, parts), sound), "misread after bit " << bit);
      } catch (const InputError& error) {
        BOOST_TEST(std::string(error.what()).starts_with(file.string() + ": damaged"));
        ++count;
      }
      flip(bit);
    }
    return count;
  }

  void flip(std::size_t bit) const {
    std::fstream stream(file, std::ios::binary | std::ios::in | std::ios::out);
    const int byte = stream.seekg(bit / 8).get();
    stream.seekp(bit / 8).put(static_cast<char>(byte ^ (1 << bit % 8)));
  }
};

BOOST_FIXTURE_TEST_SUITE(flipped_bits, FlippedBits)

// A node of HDF5's old index has 24 bytes of header, and then keys of 16 + 8 x rank bytes with
// addresses of 8 between them.
BOOST_AUTO_TEST_CASE(in_the_index_of_the_data_of_release_1) {
  std::filesystem::copy_file(LONG_RUN_OF_RELEASE_1, file);
  BOOST_TEST(read_run(file).data.series.at(0).observations.storage().at(7999) == 1 + 7999 % 7);
  const std::size_t observations = places_of(file, "TREE").at(0);
  BOOST_TEST(refusals(observations, 24 + 32 + 8 + 32, 1, {.inference = false}) > 200);
}

BOOST_AUTO_TEST_CASE(in_the_other_indexes_of_release_1) {
  std::filesystem::copy_file(LONG_RUN_OF_RELEASE_1, file);
  const std::vector<std::size_t> nodes = places_of(file, "TREE");
  BOOST_TEST_REQUIRE(nodes.size() == 16);
  // Byte 6 counts the chunks: 1, or 2 for a forecast. The two `step` axes are never read.
  std::size_t emptied = 0;
  for (const std::size_t node : nodes) emptied += refusals(node + 6, 1, 8) > 0 ? 1 : 0;
  BOOST_TEST(emptied >= 10);
  std::size_t of_two_chunks = 0;
  for (const std::size_t node : places_of(file, std::string("TREE\1\0\2", 7))) {
    if (++of_two_chunks == 1) BOOST_TEST(refusals(node, 24 + 3 * 40 + 2 * 8, 7) > 50);
  }
  BOOST_TEST(of_two_chunks == 4);
}

BOOST_AUTO_TEST_CASE(in_the_indexes_of_a_new_file) {
  RunRecord record = read_run(LONG_RUN_OF_RELEASE_1, {.inference = false});
  record.inference.values.filtering.mean = Tensor::filled({8000, 17}, 0.5);
  write_run(file, record);
  BOOST_TEST(places_of(file, "TREE").empty());
  // A single chunk needs no index. Two have a header of 28 bytes and a block of at least 48.
  BOOST_TEST(refusals(places_of(file, "FAHD").at(0), 28, 3) == 75);
  BOOST_TEST(refusals(places_of(file, "FADB").at(0), 48, 3) == 128);
}

BOOST_AUTO_TEST_CASE(in_a_long_setting_or_experiment) {
  RunRecord record = read_run(LONG_RUN_OF_RELEASE_1, {.data = false, .inference = false});
  const std::string weights(70'000, '7');
  record.summary.settings["model.weights"] = "[1" + weights + "]";
  record.summary.experiment += "weights = [1" + weights + "]\n";
  write_run(file, record);
  const std::vector<std::size_t> copies = places_of(file, "[1777");
  BOOST_TEST_REQUIRE(copies.size() >= 2);
  std::size_t refused = 0;
  for (const std::size_t copy : copies) refused += refusals(copy + 1000, 1, 1);
  BOOST_TEST(refused == 16);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace placer::host
