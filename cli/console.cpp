#include "cli/console.h"

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <new>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/io/file/output_file.h"
#include "cli/command.h"

namespace adsr::cli {
namespace {

bool is_quiet = false;
bool shows_progress = false;
std::atomic<bool> defers_stop = false;
std::atomic<int> deferred_signal = 0;

void print(const std::string& text) {
  if (std::exchange(shows_progress, false)) std::fputs("\r\x1b[K", stderr);
  std::fputs(text.c_str(), stderr);
}

void stop_on_signal(int signal) {
  deferred_signal = signal;
  if (defers_stop) return;
  remove_unfinished_outputs();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void be_quiet() {
  is_quiet = true;
}

void print_error(std::string_view message) {
  print(printable(message) + '\n');
}

void print_note(std::string_view message) {
  if (!is_quiet) print_error(message);
}

void print_warnings(Warnings& warnings) {
  for (const std::string& warning : std::exchange(warnings, {})) print_note("warning: " + warning);
}

ProgressReport progress_line(std::string_view label) {
  using std::chrono::milliseconds;
  if (is_quiet || ::isatty(STDERR_FILENO) == 0) return {};
  return [label = printable(shorten(label, 60)),
          due = std::chrono::steady_clock::now() + milliseconds(500)](double done) mutable {
    if (std::chrono::steady_clock::now() < due) return;
    due = std::chrono::steady_clock::now() + milliseconds(100);
    print(fmt::format("{}: {:.0f}%", label, 100 * done));
    shows_progress = true;
  };
}

void print_step(std::string_view text) {
  constexpr std::size_t kColumns = 79;
  if (is_quiet || ::isatty(STDERR_FILENO) == 0) return text.empty() ? void() : print_note(text);
  print(shorten(printable(text), kColumns));
  shows_progress = true;
}

void ErrorWithLines::print() const {
  print_error(what());
  for (const std::string& line : *lines_) print_error("  " + line);
}

int reporting_errors(const std::function<int()>& work) {
  try {
    const int status = work();
    print("");
    return status;
  } catch (const ClosedPipe&) {
    print("");
    return kCannotWrite;  // The reader chose to stop, so there is nothing to explain.
  } catch (const OutputError& error) {
    print_error(error.what());
    return kCannotWrite;
  } catch (const ErrorWithLines& error) {
    error.print();
  } catch (const std::bad_alloc&) {
    print_error("adsr: there is not enough memory for this input");
  } catch (const std::exception& error) {
    print_error(error.what());
  }
  return kBadInput;
}

void handle_signals() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU}) {
    // What the caller chose to ignore, as nohup does, stays ignored.
    if (std::signal(signal, stop_on_signal) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

DeferredStop::DeferredStop() {
  defers_stop = true;
}

DeferredStop::~DeferredStop() {
  defers_stop = false;
  if (!is_asked_for()) return;
  print("");
  stop_on_signal(deferred_signal);
}

bool DeferredStop::is_asked_for() {
  return deferred_signal != 0;
}

}  // namespace adsr::cli
