#include "framework/checking/isolation.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <memory>

#include "framework/common/error.hpp"

namespace placer::host::checking {
namespace {

// Shared with the child. Unlike a pipe, it costs no system call for each call into a plugin.
struct Mailbox {
  enum Outcome : std::uint32_t { unfinished, finished, bad_input, threw };

  std::atomic<std::uint64_t> notes;
  std::array<std::atomic<char>, 64> activity;
  std::array<char, 1 << 14> input;
  Outcome outcome;
  std::size_t length;
  std::array<char, 1 << 18> words;  // each ends with a zero
};

Mailbox* parents_mailbox = nullptr;

[[noreturn]] void throw_system_error(const char* action) {
  throw RunError(fmt::format("cannot {} for a check: {}", action, std::strerror(errno)));
}

std::shared_ptr<Mailbox> map_mailbox() {
  void* memory =
      mmap(nullptr, sizeof(Mailbox), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw_system_error("map memory");
  return {static_cast<Mailbox*>(memory),
          [](Mailbox* mailbox) { munmap(mailbox, sizeof *mailbox); }};
}

void post(Mailbox& mailbox, Mailbox::Outcome outcome, const Words& words) {
  for (const std::string& word : words) {
    if (mailbox.length == mailbox.words.size()) break;
    const std::size_t room = mailbox.words.size() - mailbox.length - 1;
    mailbox.length += word.copy(&mailbox.words[mailbox.length], room) + 1;
  }
  mailbox.outcome = outcome;
}

Words collect(const Mailbox& mailbox) {
  Words words;
  const std::size_t length = std::min(mailbox.length, mailbox.words.size());
  for (std::size_t start = 0; start < length; start += words.back().size() + 1) {
    words.emplace_back(&mailbox.words[start], strnlen(&mailbox.words[start], length - start));
  }
  return words;
}

[[noreturn]] void be_the_child(Mailbox& mailbox, const std::function<Words()>& work) {
  parents_mailbox = &mailbox;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  dup2(STDERR_FILENO, STDOUT_FILENO);
  try {
    post(mailbox, Mailbox::finished, work());
  } catch (const InputError& error) {
    post(mailbox, Mailbox::bad_input, {error.what()});
  } catch (const std::exception& error) {
    post(mailbox, Mailbox::threw, {error.what()});
  } catch (...) {
    post(mailbox, Mailbox::threw, {"of unknown type"});
  }
  std::fflush(nullptr);
  _exit(0);
}

// False if the child had to be killed. Time is the sum of the naps, not a clock's, so that a
// suspended or starved checker sees no hang.
bool wait_for(pid_t child, const Mailbox& mailbox, double time_limit, int& status) {
  std::uint64_t notes = 0;
  double silence = 0;
  for (useconds_t nap = 100; silence < time_limit && !stop_requested();
       nap = std::min(nap + nap / 4, 5000U)) {
    if (waitpid(child, &status, WNOHANG) != 0) return true;
    usleep(nap);
    const std::uint64_t latest = mailbox.notes.load(std::memory_order_relaxed);
    silence = latest == notes ? silence + nap * 1e-6 : 0;
    notes = latest;
  }
  kill(child, SIGKILL);
  waitpid(child, &status, 0);
  return false;
}

std::string last_activity(const Mailbox& mailbox) {
  std::string activity;
  for (const std::atomic<char>& letter : mailbox.activity) {
    if (letter == '\0') break;
    activity += letter;
  }
  return activity;
}

std::string cause_of_death(int status) {
  if (!WIFSIGNALED(status))
    return fmt::format("ended the process with exit({})", WEXITSTATUS(status));
  const int signal = WTERMSIG(status);
  const char* abbreviation = sigabbrev_np(signal);
  return fmt::format("crashed with SIG{} ({})", abbreviation ? abbreviation : "RT",
                     strsignal(signal));
}

}  // namespace

Ending run_isolated(const std::function<Words()>& work, double time_limit) {
  const std::shared_ptr<Mailbox> mailbox = map_mailbox();
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child < 0) throw_system_error("start a process");
  if (child == 0) be_the_child(*mailbox, work);

  int status = 0;
  const bool ended = wait_for(child, *mailbox, time_limit, status);
  if (stop_requested()) throw Stopped();
  Ending ending{.result = collect(*mailbox)};
  if (mailbox->outcome == Mailbox::finished) return ending;
  if (mailbox->outcome == Mailbox::bad_input) throw InputError(ending.result.at(0));

  const std::string activity = last_activity(*mailbox);
  ending.cause = ended ? Ending::Cause::died : Ending::Cause::hung;
  ending.input.assign(mailbox->input.data(), strnlen(mailbox->input.data(), mailbox->input.size()));
  if (mailbox->outcome == Mailbox::threw) {
    ending.accident = fmt::format("raised an error {}: {}", activity, ending.result.at(0));
  } else if (ended) {
    ending.accident = fmt::format("{} {}", cause_of_death(status), activity);
  } else {
    ending.accident = fmt::format("hung {}: no answer within the time limit of {} s (--time-limit)",
                                  activity, time_limit);
  }
  return ending;
}

void note_activity(std::string_view activity) noexcept {
  if (!parents_mailbox) return;
  auto& letters = parents_mailbox->activity;
  const std::size_t length = std::min(activity.size(), letters.size() - 1);
  for (std::size_t i = 0; i < length; ++i) letters[i].store(activity[i], std::memory_order_relaxed);
  letters[length].store('\0', std::memory_order_relaxed);
  parents_mailbox->notes.fetch_add(1, std::memory_order_relaxed);
}

void note_input(std::string_view input) noexcept {
  if (!parents_mailbox) return;
  auto& text = parents_mailbox->input;
  const std::size_t length = std::min(input.size(), text.size() - 1);
  std::copy_n(input.begin(), length, text.begin());
  text[length] = '\0';
  parents_mailbox->notes.fetch_add(1, std::memory_order_relaxed);
}

}  // namespace placer::host::checking
