#include "framework/common/isolation.hpp"

#include <unistd.h>

#include <array>
#include <boost/test/unit_test.hpp>
#include <chrono>
#include <thread>

#include "framework/common/error.hpp"

namespace placer::host {
namespace {

struct PendingStop {
  PendingStop() { request_stop(); }
  ~PendingStop() { request_stop(false); }
};

Words sleep_for_ever() {
  while (true) pause();
}

BOOST_AUTO_TEST_CASE(a_child_returns_any_bytes) {
  const Words words{"", "12 monkeys", std::string("a\0b", 3), " ", ""};
  for (const ChildRole role : {ChildRole::trial, ChildRole::run}) {
    BOOST_CHECK(run_isolated([&] { return Words(words); }, 60, role).result == words);
  }
}

BOOST_AUTO_TEST_CASE(an_overlong_answer_is_cut_off) {
  const Ending ending = run_isolated([] { return Words{"first", std::string(1 << 20, 'x')}; }, 60);
  BOOST_REQUIRE_EQUAL(ending.result.size(), 2U);
  BOOST_CHECK_EQUAL(ending.result[0], "first");
  BOOST_CHECK(ending.result[1].starts_with("xxx") && ending.result[1].size() < 1 << 20);
}

BOOST_FIXTURE_TEST_CASE(a_request_to_stop_kills_a_trial, PendingStop) {
  BOOST_CHECK_THROW(run_isolated(sleep_for_ever, 60), Stopped);
}

BOOST_AUTO_TEST_CASE(a_run_that_is_saving_gets_longer_to_stop) {
  std::array<int, 2> started{};
  BOOST_REQUIRE_EQUAL(pipe(started.data()), 0);
  std::thread requester([&] {
    char mark = 0;
    request_stop(read(started[0], &mark, 1) == 1);
  });
  const auto save_slowly = [&] {
    note_saving();
    if (write(started[1], "!", 1) == 1) std::this_thread::sleep_for(std::chrono::seconds(3));
    return Words{stop_requested() ? "asked to stop" : "not asked"};
  };
  Ending ending;
  BOOST_CHECK_NO_THROW(ending = run_isolated(save_slowly, 60, ChildRole::run));
  requester.join();
  request_stop(false);
  for (const int end : started) close(end);
  BOOST_CHECK(ending.result == Words{"asked to stop"});
}

}  // namespace
}  // namespace placer::host
