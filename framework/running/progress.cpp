#include "framework/running/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "framework/loading/registry.hpp"

namespace placer::host {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

// In one write, so that the lines of several processes do not mix. A log that cannot be written is
// no reason to end a run.
void emit(const std::string& text) { std::fwrite(text.data(), 1, text.size(), stderr); }

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

// Never as wide as the terminal: a line that has wrapped cannot be erased.
std::string bar_line(const std::string& title, double fraction, const std::string& figures) {
  const std::size_t columns = terminal_columns() - 1;
  constexpr std::size_t least_bar = 10, frame = 4;
  if (columns < figures.size() + least_bar + frame) return figures.substr(0, columns);
  const std::size_t room = columns - figures.size() - frame;
  std::size_t kept = std::min(title.size(), room - least_bar);
  while (kept > 0 && (title[kept] & 0xc0) == 0x80) --kept;  // not within a UTF-8 sequence
  const std::size_t width = std::min<std::size_t>(room - kept, 30);
  const std::string filled(static_cast<std::size_t>(fraction * static_cast<double>(width)), '#');
  return fmt::format("{} [{:.<{}}] {}", title.substr(0, kept), filled, width, figures);
}

}  // namespace

Progress::Style Progress::best_style() {
  const char* terminal = std::getenv("TERM");
  const bool dumb = terminal != nullptr && std::string_view(terminal) == "dumb";
  return isatty(STDERR_FILENO) == 1 && !dumb ? Style::bar : Style::lines;
}

void Progress::epoch(std::size_t done, std::size_t planned, double elbo) {
  if (style_ == Style::silent) return;
  const double pause =
      style_ == Style::bar ? 0.1 : std::clamp(since_first_.seconds() / 10, 2.0, 60.0);
  if (first_epoch_ && done < planned && since_shown_.seconds() < pause) return;
  if (!first_epoch_) {
    first_epoch_ = done;
    since_first_ = {};
  }
  since_shown_ = {};
  std::string figures = fmt::format("epoch {}/{}, ELBO {:.2f}", done, planned, elbo);
  if (done > *first_epoch_ && done < planned) {
    const double pace = since_first_.seconds() / static_cast<double>(done - *first_epoch_);
    figures +=
        fmt::format(", {} left", format_duration(pace * static_cast<double>(planned - done)));
  }
  if (style_ == Style::lines) return note(figures);
  const double fraction = static_cast<double>(done) / static_cast<double>(planned);
  emit(std::string(erase_line) + bar_line(title_, fraction, figures));
}

void Progress::note(const std::string& text) const {
  if (style_ != Style::silent) line("", text);
}

void Progress::warning(const std::string& text) const {
  if (text.starts_with(note_prefix)) return line(note_prefix, text.substr(note_prefix.size()));
  line("warning: ", text);
}

void Progress::line(std::string_view severity, const std::string& text) const {
  emit(fmt::format("{}{}{}{}{}{}\n", style_ == Style::bar ? erase_line : "",
                   severity.empty() ? "" : "placer: ", severity, title_, title_.empty() ? "" : ": ",
                   text));
}

std::string format_duration(double seconds) {
  if (seconds < 0.9995) return fmt::format("{:.3g} ms", seconds * 1000);
  if (seconds < 59.5) return fmt::format("{:.2g} s", seconds);
  const long long whole = std::llround(std::min(seconds, 1e15));
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

}  // namespace placer::host
