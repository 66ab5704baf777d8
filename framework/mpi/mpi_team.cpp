// A Team over MPI. Its default error handler ends the whole job, so no call here can fail.
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <string_view>
#include <thread>

#include "framework/mpi/mpi_module.hpp"

namespace placer::host {
namespace {

// MPI's own wait keeps a core busy, and a rank may wait hours for the others' runs. This one sleeps
// for a fiftieth of the time that it has waited.
void await(MPI_Request& request) {
  using namespace std::chrono;
  const auto start = steady_clock::now();
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    const nanoseconds pause = (steady_clock::now() - start) / 50;
    if (pause > 100us) std::this_thread::sleep_for(std::min<nanoseconds>(pause, 20ms));
  }
}

// Calls transfer(start, count) for pieces whose length fits MPI's int.
template <class Byte, class Transfer>
void in_pieces(Byte* bytes, std::size_t size, const Transfer& transfer) {
  constexpr std::size_t piece = std::size_t{1} << 30;
  for (std::size_t first = 0; first < size; first += piece) {
    transfer(bytes + first, static_cast<int>(std::min(piece, size - first)));
  }
}

class MpiTeam final : public Team {
 public:
  MpiTeam() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours_);
    MPI_Comm_free(&machine);
  }
  MpiTeam(const MpiTeam&) = delete;
  MpiTeam& operator=(const MpiTeam&) = delete;
  ~MpiTeam() override { MPI_Finalize(); }

  std::size_t rank() const override { return rank_; }
  std::size_t size() const override { return size_; }
  std::size_t members_on_this_machine() const override { return neighbours_; }

  std::string broadcast(std::string bytes) override {
    std::uint64_t size = bytes.size();
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(&size, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD, &request);
    await(request);
    bytes.resize(size);
    in_pieces(bytes.data(), size,
              [](char* start, int count) { MPI_Bcast(start, count, MPI_BYTE, 0, MPI_COMM_WORLD); });
    return bytes;
  }

  std::vector<std::string> gather(const std::string& bytes) override {
    // Everyone gets the sizes, so that all the waiting is done here.
    const std::uint64_t size = bytes.size();
    std::vector<std::uint64_t> sizes(size_);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallgather(&size, 1, MPI_UINT64_T, sizes.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD, &request);
    await(request);
    if (rank_ > 0) {
      in_pieces(bytes.data(), size, [](const char* start, int count) {
        MPI_Send(start, count, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
      });
      return {};
    }
    std::vector<std::string> all{bytes};
    for (int sender = 1; sender < size_; ++sender) {
      in_pieces(all.emplace_back(sizes[sender], '\0').data(), sizes[sender],
                [&](char* start, int count) {
                  MPI_Recv(start, count, MPI_BYTE, sender, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
                });
    }
    return all;
  }

 private:
  int rank_ = 0, size_ = 1, neighbours_ = 1;
};

#if defined(OPEN_MPI)
constexpr std::string_view mpi_name = "Open MPI";
#elif defined(I_MPI_VERSION)
constexpr std::string_view mpi_name = "Intel MPI";
#elif defined(MPICH_VERSION)
constexpr std::string_view mpi_name = "MPICH";
#else
constexpr std::string_view mpi_name = "another MPI";
#endif

Team* join_mpi_team() { return new MpiTeam; }

}  // namespace

extern "C" const MpiModule placer_mpi_module{mpi_name.data(), mpi_name == "Open MPI",
                                             join_mpi_team};

}  // namespace placer::host
