#pragma once

#include <string>

namespace placer::host {

// The same for the processes under one running kernel, in any container.
std::string kernel_identity();

// Tells a process from every other one, on any machine and at any time.
struct ProcessIdentity {
  enum class Life { alive, dead, unknown };

  std::string host;
  std::string scope;  // where `number` has its meaning: the kernel and the namespace
  int number = 0;
  std::string start;  // since numbers are used again

  static ProcessIdentity own();
  // From `text()`. Anything else gives a process of which nothing is known.
  static ProcessIdentity from_text(const std::string& text);

  std::string text() const;  // one line
  // Unknown for a process on another machine or in another container.
  Life life() const;
};

}  // namespace placer::host
