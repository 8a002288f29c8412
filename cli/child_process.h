// Runs another program, which is not trusted to behave.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

#include "adsr/core/units.h"

namespace adsr::cli {

struct ChildLimits {
  static constexpr std::size_t kPrintedBytes = std::size_t{256} << 20;
  static constexpr std::uintmax_t kFileBytes = std::uintmax_t{2} << 30;

  Seconds time{};
  std::filesystem::path file;  ///< That it writes.
};

struct ChildResult {
  enum class End : std::uint8_t {
    exited,
    signalled,
    not_started,
    timed_out,
    printed_too_much,
    wrote_too_much,
    interrupted
  };

  End end = End::exited;
  int code = 0;           ///< The exit status, the signal, or the errno of a start that failed.
  std::string printed{};  ///< The end of its standard output and error, which are one stream.
};

/// Looks the program up on the PATH, and starts it without a shell and with nothing to read. When
/// this returns, the program and all that it started have ended. Call it under a DeferredStop.
ChildResult run_child(std::span<const std::string> words, const ChildLimits& limits);

}  // namespace adsr::cli
