#pragma once

#include "framework/storage/record.hpp"
#include "framework/training/stopwatch.hpp"

namespace placer::host {

// Tells standard error about one run: with a bar on a terminal, and in plain lines elsewhere.
class Progress {
 public:
  enum class Style { silent, lines, bar };
  // A bar if standard error is a terminal that can show one.
  static Style best_style();

  Progress(Style style, std::string title) : style_(style), title_(std::move(title)) {}

  void epoch(std::size_t done, std::size_t planned, double elbo);
  void note(const std::string& text) const;
  // These are shown in every style.
  void warning(const std::string& text) const;
  void error(const std::string& text) const { line("error: ", text); }

 private:
  void line(std::string_view severity, const std::string& text) const;

  Style style_;
  std::string title_;
  Stopwatch since_first_, since_shown_;
  std::optional<std::size_t> first_epoch_;
};

// Such as "3.1 ms", "42 s" or "2 h 05 min".
std::string format_duration(double seconds);

}  // namespace placer::host
