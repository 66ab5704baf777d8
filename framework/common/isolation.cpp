#include "framework/common/isolation.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <memory>

#include "framework/common/error.hpp"
#include "framework/common/signals.hpp"

namespace placer::host {
namespace {

// Text that several threads, or a signal handler, may write. What does not fit is cut off.
template <std::size_t Size>
class SharedText {
 public:
  void write(std::string_view text) noexcept {
    text = text.substr(0, Size);
    for (std::size_t i = 0; i < text.size(); ++i) {
      letters_[i].store(text[i], std::memory_order_relaxed);
    }
    length_.store(text.size(), std::memory_order_relaxed);
  }
  std::string read() const {
    return {letters_.begin(), letters_.begin() + std::min(length_.load(), Size)};
  }

 private:
  std::atomic<std::size_t> length_;
  std::array<std::atomic<char>, Size> letters_;
};

// Shared with the child. Unlike a pipe, it costs no system call for each call into a plugin.
struct Mailbox {
  enum Outcome : std::uint32_t { unfinished, finished, bad_input, threw };

  std::atomic<std::uint64_t> notes;
  std::atomic<bool> saving;
  Outcome outcome;
  SharedText<64> activity;
  SharedText<1 << 12> plugin;
  SharedText<1 << 14> input;
  SharedText<1 << 18> words;  // each follows its length and a space
};

Mailbox* parents_mailbox = nullptr;

std::shared_ptr<Mailbox> map_mailbox() {
  void* memory =
      mmap(nullptr, sizeof(Mailbox), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED)
    throw RunError(fmt::format("cannot share memory with a process: {}", std::strerror(errno)));
  return {static_cast<Mailbox*>(memory),
          [](Mailbox* mailbox) { munmap(mailbox, sizeof *mailbox); }};
}

void post_words(Mailbox::Outcome outcome, const Words& words) {
  std::string text;
  for (const std::string& word : words) text += fmt::format("{} {}", word.size(), word);
  parents_mailbox->words.write(text);
  parents_mailbox->outcome = outcome;
}

Words collect_words(const Mailbox& mailbox) {
  const std::string text = mailbox.words.read();
  Words words;
  for (std::size_t start = 0, space = 0; (space = text.find(' ', start)) != std::string::npos;) {
    words.push_back(text.substr(space + 1, std::strtoul(&text[start], nullptr, 10)));
    start = space + 1 + words.back().size();
  }
  return words;
}

[[noreturn]] void be_the_child(const std::function<Words()>& work, ChildRole role, pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  dup2(STDERR_FILENO, STDOUT_FILENO);  // what a plugin prints must not get into the results
  if (role == ChildRole::run) {
    stop_on_signals();
    trace_crashes([](std::string_view plugin) { parents_mailbox->plugin.write(plugin); });
  } else {
    const rlimit no_core{0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
  }
  try {
    post_words(Mailbox::finished, work());
  } catch (const InputError& error) {
    post_words(Mailbox::bad_input, {error.what()});
  } catch (const std::exception& error) {
    post_words(Mailbox::threw, {error.what()});
  } catch (...) {
    post_words(Mailbox::threw, {"of unknown type"});
  }
  std::fflush(nullptr);
  _exit(0);
}

// True if the child was killed for its silence. Time is the sum of the naps, not a clock's, so that
// a suspended or starved parent sees no hang.
bool wait_for_child(pid_t child, const Mailbox& mailbox, double time_limit, ChildRole role,
                    int& status) {
  constexpr int nap_milliseconds = 5;
  constexpr double nap = nap_milliseconds * 1e-3;
  // A plugin's long call does not see a request to stop. A large file may take long to save.
  constexpr double seconds_to_stop = 1.5, seconds_to_save = 60;
  // The child's end cuts a nap short, where the kernel has this call.
  pollfd end{static_cast<int>(syscall(SYS_pidfd_open, child, 0)), POLLIN};
  std::uint64_t notes = 0;
  double silence = 0, since_request = 0;
  while (silence < time_limit && waitpid(child, &status, WNOHANG) == 0) {
    if (stop_requested()) {
      if (since_request == 0) kill(child, role == ChildRole::run ? SIGTERM : SIGKILL);
      since_request += nap;
      if (since_request > (mailbox.saving ? seconds_to_save : seconds_to_stop))
        kill(child, SIGKILL);
    }
    poll(&end, 1, nap_milliseconds);
    const std::uint64_t latest = mailbox.notes.load(std::memory_order_relaxed);
    silence = latest == notes ? silence + nap : 0;
    notes = latest;
  }
  if (end.fd >= 0) close(end.fd);
  if (silence < time_limit) return false;
  kill(child, SIGKILL);
  waitpid(child, &status, 0);
  return true;
}

std::string cause_of_death(int status) {
  if (!WIFSIGNALED(status)) return fmt::format("called exit({})", WEXITSTATUS(status));
  const int signal = WTERMSIG(status);
  if (signal == SIGKILL) return "was killed (perhaps for lack of memory)";
  const char* abbreviation = sigabbrev_np(signal);
  return fmt::format("crashed with SIG{} ({})", abbreviation ? abbreviation : "RT",
                     strsignal(signal));
}

}  // namespace

Ending run_isolated(const std::function<Words()>& work, double time_limit, ChildRole role) {
  const std::shared_ptr<Mailbox> mailbox = map_mailbox();
  std::fflush(nullptr);
  std::signal(SIGCHLD, SIG_DFL);  // if it were ignored, the child's status would be lost
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child < 0) throw RunError(fmt::format("cannot start a process: {}", std::strerror(errno)));
  if (child == 0) {
    parents_mailbox = mailbox.get();
    be_the_child(work, role, parent);
  }

  int status = 0;
  const bool hung = wait_for_child(child, *mailbox, time_limit, role, status);
  Ending ending{.result = collect_words(*mailbox)};
  if (mailbox->outcome == Mailbox::finished) return ending;
  if (mailbox->outcome == Mailbox::bad_input) throw InputError(ending.result.at(0));
  if (stop_requested() && WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) throw Stopped();

  std::string where = mailbox->activity.read();
  if (!where.empty()) where.insert(0, 1, ' ');
  ending.cause = hung ? Ending::Cause::hung : Ending::Cause::died;
  ending.input = mailbox->input.read();
  ending.plugin = mailbox->plugin.read();
  if (mailbox->outcome == Mailbox::threw) {
    ending.accident = fmt::format("raised an error{}: {}", where, ending.result.at(0));
  } else if (hung) {
    ending.accident = fmt::format("hung{}: no answer within the time limit of {} s (--time-limit)",
                                  where, time_limit);
  } else {
    ending.accident = cause_of_death(status) + where;
  }
  return ending;
}

void note_activity(std::string_view activity) noexcept {
  if (!parents_mailbox) return;
  parents_mailbox->activity.write(activity);
  parents_mailbox->notes.fetch_add(1, std::memory_order_relaxed);
}

void note_input(std::string_view input) noexcept {
  if (!parents_mailbox) return;
  parents_mailbox->input.write(input);
  parents_mailbox->notes.fetch_add(1, std::memory_order_relaxed);
}

void note_saving() noexcept {
  if (parents_mailbox) parents_mailbox->saving = true;
}

}  // namespace placer::host
