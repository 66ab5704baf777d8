#include "framework/report/gnuplot.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>

#include "framework/analysis/text.hpp"
#include "framework/common/error.hpp"
#include "framework/report/files.hpp"

namespace placer::host::analysis {
namespace {

constexpr const char* script_file = "charts.gp";
constexpr const char* log_file = "log";

// No shell is involved, and the user's ~/.gnuplot is not read.
void run_gnuplot(const std::filesystem::path& folder) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log_file, O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
  std::string words[] = {"gnuplot", "--default-settings", script_file};
  char* arguments[] = {words[0].data(), words[1].data(), words[2].data(), nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    throw RunError(fmt::format(
        "the charts need the program gnuplot, which could not be started: {}. Install it (Debian "
        "and Ubuntu: apt install gnuplot-nox), or use `placer compare` for the tables alone",
        std::strerror(error)));
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (stop_requested()) throw Stopped();
  if (status != 0) {
    throw RunError(
        "gnuplot failed; version 5.2 or later, with its cairo terminals, is needed. "
        "It said: " +
        shortened(joined(split(file_contents(folder / log_file), '\n'), " "), 600));
  }
}

std::string without_elements(std::string svg, const std::string& name) {
  const std::string closing = "</" + name + ">";
  for (auto at = svg.find("<" + name); at != std::string::npos; at = svg.find("<" + name, at)) {
    const std::size_t end = svg.find(closing, at);
    if (end == std::string::npos) break;
    svg.erase(at, end + closing.size() - at);
  }
  return svg;
}

// gnuplot lets a character reference in a label through as markup. It writes none of its own.
std::string mended_svg(std::string svg) {
  svg = without_elements(without_elements(std::move(svg), "title"), "desc");
  svg = replaced(replaced(std::move(svg), "&#x", "&amp;#x"), "]]>", "]]&gt;");
  return replaced(std::move(svg), "font-family=\"Helvetica\"",
                  "font-family=\"Helvetica,Arial,sans-serif\"");
}

std::string with_prefixed_ids(std::string tag, const std::string& prefix) {
  tag = replaced(std::move(tag), "xlink:href", "href");
  for (const char* start : {" id='", " id=\"", "href='#", "href=\"#", "url(#"}) {
    tag = replaced(std::move(tag), start, std::string(start).append(prefix));
  }
  return tag;
}

}  // namespace

std::vector<std::string> draw(const std::vector<Chart>& charts, ImageFormat format) {
  if (charts.empty()) return {};
  const ScratchFolder folder;
  std::string script;
  for (std::size_t i = 0; i < charts.size(); ++i) {
    script += gnuplot_script(charts[i], format, std::to_string(i));
  }
  save_file(folder.path() / script_file, script);
  run_gnuplot(folder.path());
  std::vector<std::string> images;
  for (std::size_t i = 0; i < charts.size(); ++i) {
    std::string image = file_contents(folder.path() / std::to_string(i));
    const bool svg = format == ImageFormat::page || format == ImageFormat::svg;
    if (image.empty() || (svg && image.find("</svg>") == std::string::npos)) {
      throw RunError(fmt::format("gnuplot did not finish the chart '{}'; is there room in {}?",
                                 charts[i].name, folder.path().parent_path().string()));
    }
    images.push_back(svg ? mended_svg(std::move(image)) : std::move(image));
  }
  return images;
}

std::string inline_svg(const std::string& svg, const std::string& prefix,
                       const std::string& description) {
  const std::size_t box = svg.find("viewBox=\"");
  std::string result =
      fmt::format(R"(<svg {}" role="img" aria-label="{}">)",
                  svg.substr(box, svg.find('"', box + 9) - box), html_text(description));
  // Only tags are rewritten: between them is users' text, in which gnuplot has escaped every <.
  for (std::size_t at = svg.find('>', box) + 1, open = 0;
       (open = svg.find('<', at)) != std::string::npos;) {
    const std::size_t close = svg.find('>', open);
    if (close == std::string::npos) break;
    result.append(svg, at, open - at);
    at = close + 1;
    result += with_prefixed_ids(svg.substr(open, at - open), prefix);
  }
  return result;
}

}  // namespace placer::host::analysis
