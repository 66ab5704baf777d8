#include "framework/common/control_groups.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <sstream>
#include <string>

namespace placer::host {
namespace {

namespace fs = std::filesystem;

struct GroupMount {
  bool unified = false;  // version 2
  fs::path top;          // the group that is mounted; in a container, often the container's own
  fs::path folder;
};

bool lists_controller(std::string_view list, std::string_view controller) {
  return fmt::format(",{},", list).find(fmt::format(",{},", controller)) != std::string::npos;
}

// The table of mounts writes a space as \040.
std::string without_octal_escapes(std::string text) {
  for (std::size_t at = 0; (at = text.find('\\', at)) != text.npos && at + 4 <= text.size(); ++at) {
    int code = 0;
    std::from_chars(text.data() + at + 1, text.data() + at + 4, code, 8);
    text.replace(at, 4, 1, static_cast<char>(code));
  }
  return text;
}

// The usual places come first, as a sandbox may hide the table or mount over what it lists.
std::vector<GroupMount> group_mounts(std::string_view controller, const fs::path& root) {
  const fs::path usual = "/sys/fs/cgroup";
  std::vector<GroupMount> mounts{{true, "/", usual}, {false, "/", usual / controller}};
  std::ifstream table(root / "proc/self/mountinfo");
  // ID PARENT DEVICE TOP FOLDER OPTIONS [TAG]... - TYPE SOURCE CONTROLLERS
  for (std::string line; std::getline(table, line);) {
    const std::size_t dash = line.find(" - cgroup");
    if (dash == std::string::npos) continue;
    std::string skipped, top, folder, type, controllers;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> folder;
    std::istringstream(line.substr(dash)) >> skipped >> type >> skipped >> controllers;
    const bool unified = type == "cgroup2";
    if (unified || lists_controller(controllers, controller)) {
      mounts.push_back({unified, without_octal_escapes(top), without_octal_escapes(folder)});
    }
  }
  return mounts;
}

}  // namespace

std::vector<fs::path> control_groups(std::string_view controller, const fs::path& root) {
  const std::vector<GroupMount> mounts = group_mounts(controller, root);
  std::vector<fs::path> folders;
  std::ifstream memberships(root / "proc/self/cgroup");
  // ID:CONTROLLERS:GROUP
  for (std::string line; std::getline(memberships, line);) {
    const std::size_t first = line.find(':'), second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1);
    if (!controllers.empty() && !lists_controller(controllers, controller)) continue;
    for (const GroupMount& mount : mounts) {
      const fs::path within = fs::path(line.substr(second + 1)).lexically_relative(mount.top);
      if (mount.unified != controllers.empty() || within.empty() || *within.begin() == "..")
        continue;
      for (fs::path group = within == "." ? fs::path() : within;; group = group.parent_path()) {
        const fs::path folder = root / mount.folder.relative_path() / group;
        if (std::ranges::count(folders, folder) == 0) folders.push_back(folder);
        if (group.empty()) break;
      }
    }
  }
  return folders;
}

}  // namespace placer::host
