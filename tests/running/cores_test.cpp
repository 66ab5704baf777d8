#include "framework/common/cores.hpp"

#include <boost/test/unit_test.hpp>
#include <fstream>
#include <numeric>

#include "tests/storage/scratch_folder.hpp"

namespace placer::host {
namespace {

using Shares = std::vector<std::size_t>;

CoreAllowance on_cores(int first, int count, std::map<std::string, double> quotas = {},
                       const std::string& kernel = "one") {
  CoreAllowance allowance{kernel, std::vector<int>(count), std::move(quotas)};
  std::iota(allowance.cores.begin(), allowance.cores.end(), first);
  return allowance;
}

Shares shares_of(const std::vector<CoreAllowance>& processes) { return thread_shares(processes); }

struct MadeUpGroups : ScratchFolder {
  void put(const std::string& path, const std::string& text) const {
    std::filesystem::create_directories((folder / path).parent_path());
    std::ofstream(folder / path) << text << '\n';
  }
  void put_version_1(const std::string& group, const std::string& quota) const {
    put(group + "/cpu.cfs_quota_us", quota);
    put(group + "/cpu.cfs_period_us", "50000");
  }
  std::size_t threads_on_64_cores() const {
    return shares_of({on_cores(0, 64, CoreAllowance::own(folder).quotas)}).at(0);
  }
};

BOOST_FIXTURE_TEST_SUITE(cores, MadeUpGroups)

BOOST_AUTO_TEST_CASE(the_least_quota_of_nested_groups_of_version_2_holds) {
  BOOST_TEST(threads_on_64_cores() == 64);
  put("proc/self/cgroup", "0::/jobs/job:7/step");
  put("sys/fs/cgroup/jobs/job:7/step/cpu.max", "max 100000");
  put("sys/fs/cgroup/jobs/other/cpu.max", "100000 100000");
  BOOST_TEST(threads_on_64_cores() == 64);
  put("sys/fs/cgroup/jobs/job:7/cpu.max", "800000 100000");
  BOOST_TEST(threads_on_64_cores() == 8);
  put("sys/fs/cgroup/jobs/cpu.max", "125000 50000");
  BOOST_TEST(threads_on_64_cores() == 3);
  put("sys/fs/cgroup/cpu.max", "1000 100000");
  BOOST_TEST(threads_on_64_cores() == 1);
}

BOOST_AUTO_TEST_CASE(version_1_is_found_wherever_it_is_mounted) {
  put("proc/self/cgroup", "5:cpuset:/small\n4:cpuacct,cpu:/job/step\n0::/");
  put("proc/self/mountinfo",
      "30 25 0:26 / /groups/cpuset rw shared:9 - cgroup cgroup rw,cpuset\n"
      "31 25 0:27 / /groups/cpu\\040time rw shared:10 - cgroup cgroup rw,cpuacct,cpu");
  put_version_1("groups/cpuset/job", "50000");
  put_version_1("groups/cpu time/small", "50000");
  put_version_1("groups/cpu time/job/step", "-1");
  BOOST_TEST(threads_on_64_cores() == 64);
  put_version_1("groups/cpu time/job", "300000");
  BOOST_TEST(threads_on_64_cores() == 6);
}

BOOST_AUTO_TEST_CASE(a_container_may_see_only_its_own_part_of_the_tree) {
  put("proc/self/cgroup", "3:cpu:/docker/abc/inner");
  put("proc/self/mountinfo",
      "31 25 0:27 /docker/abc /groups rw - cgroup cgroup rw,cpu\n"
      "32 25 0:27 /docker/other /foreign rw - cgroup cgroup rw,cpu");
  put_version_1("foreign", "50000");
  put_version_1("groups", "250000");
  BOOST_TEST(threads_on_64_cores() == 5);
  put_version_1("groups/inner", "100000");
  BOOST_TEST(threads_on_64_cores() == 2);
}

BOOST_AUTO_TEST_CASE(processes_divide_only_what_they_share) {
  BOOST_TEST(shares_of({on_cores(0, 4), on_cores(0, 4)}) == (Shares{2, 2}));
  BOOST_TEST(shares_of({on_cores(0, 6), on_cores(6, 2)}) == (Shares{6, 2}));
  BOOST_TEST(shares_of({on_cores(0, 8), on_cores(0, 8), on_cores(8, 8)}) == (Shares{4, 4, 8}));
  BOOST_TEST(shares_of({on_cores(0, 4), on_cores(0, 4, {}, "two")}) == (Shares{4, 4}));
  BOOST_TEST(shares_of(std::vector(3, on_cores(0, 2))) == Shares(3, 1));
  BOOST_TEST(shares_of(std::vector(6, on_cores(0, 12))) == Shares(6, 2));

  const CoreAllowance in_job = on_cores(0, 32, {{"job", 6}});
  BOOST_TEST(shares_of({in_job, in_job}) == (Shares{3, 3}));
  BOOST_TEST(shares_of({in_job, on_cores(0, 32, {{"other", 6}})}) == (Shares{6, 6}));
  BOOST_TEST(shares_of({in_job, on_cores(0, 32, {{"job", 6}, {"task", 2}})}) == (Shares{3, 2}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace placer::host
