// Work in a child process, which may crash, hang or call exit() without harm to the caller.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace placer::host {

using Words = std::vector<std::string>;

enum class ChildRole {
  trial,  // may well crash, so it dumps no core; a request to stop kills it at once
  run     // gets the request and a moment to save its work; a crash is traced to its plugin
};

struct Ending {
  enum class Cause { returned, died, hung };

  Cause cause = Cause::returned;
  Words result;
  std::string accident;  // such as "crashed with SIGSEGV (Segmentation fault) in forward"
  std::string input;     // the last one noted
  std::string plugin;    // the library in which a run crashed, where that is known
};

// The child dies with this process, or once `time_limit` seconds pass without a note. Its standard
// output goes to standard error. An InputError in `work` is thrown again here, and Stopped is
// thrown if a request to stop has killed the child.
Ending run_isolated(const std::function<Words()>& work, double time_limit,
                    ChildRole role = ChildRole::trial);

// For the child, to say where it is; elsewhere they do nothing. Any thread may note an activity,
// such as "in forward". A run that is saving its result gets longer to stop.
void note_activity(std::string_view activity) noexcept;
void note_input(std::string_view input) noexcept;
void note_saving() noexcept;

}  // namespace placer::host
