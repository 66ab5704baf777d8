// For a program's main function. A library that runs studies leaves signals to its caller.
#pragma once

#include <string_view>

namespace placer::host {

// SIGINT, SIGTERM and SIGHUP call `request_stop`. A closed pipe and a limit on the size of files
// become failed writes.
void stop_on_signals();

// A crash prints the plugin that it happened in, and ends the process with status 1.
void explain_crashes();

// A crash gives the path of that plugin, or an empty one, to `report`, and then takes its course.
// `report` runs in a signal handler.
void trace_crashes(void (*report)(std::string_view plugin));

}  // namespace placer::host
