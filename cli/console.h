#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/core/progress.h"

namespace adsr::cli {

/// Silences warnings and progress, but not errors.
void be_quiet();

void print_error(std::string_view message);

/// A remark on standard error, unless it is quiet.
void print_note(std::string_view message);

/// Prints them to standard error, and empties the list.
void print_warnings(Warnings& warnings);

/// Shows a percentage on standard error, if that is a terminal and the work takes long.
ProgressReport progress_line(std::string_view label);

/// Says what is being done: in one line that the next replaces if standard error is a terminal.
/// An empty text clears that line.
void print_step(std::string_view text);

/// An error whose message is followed by lines that another program printed.
class ErrorWithLines : public InputError {
 public:
  ErrorWithLines(const std::string& message, std::vector<std::string> lines)
      : InputError(message),
        lines_(std::make_shared<const std::vector<std::string>>(std::move(lines))) {}

  void print() const;

 private:
  std::shared_ptr<const std::vector<std::string>> lines_;  // Copying an exception must not throw.
};

/// Returns the exit status of `work`; if it throws, prints the error and returns that error's.
int reporting_errors(const std::function<int()>& work);

/// Makes interruptions remove unfinished output, and makes failed writes errors, not signals.
void handle_signals();

/// While it lives, an interruption is only noted, so that the caller can clean up first. The
/// program then stops in its destructor.
class DeferredStop {
 public:
  DeferredStop();
  DeferredStop(const DeferredStop&) = delete;
  DeferredStop& operator=(const DeferredStop&) = delete;
  ~DeferredStop();

  static bool is_asked_for();
};

}  // namespace adsr::cli
