#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "adsr/analysis/check/against.h"
#include "tests/oracle/synth.h"

namespace adsr::test {

/// Checks a signal against a preset with these keys. Without gates, they are found in the signal.
Verdict check_signal(const Signal& signal, const std::string& keys, const std::vector<Gate>& gates,
                     AgainstOptions options = {});

std::vector<Gate> gates_from(const std::vector<oracle::Gate>& gates);

/// The number in an environment variable, if that is set.
std::uint64_t setting(const char* name, std::uint64_t otherwise);

struct WordedFault {
  Seconds at{};
  std::string stage{};
  std::string cause{};
  std::string kind{};
};

/// Its texts are empty if the verdict has none.
WordedFault fault_of(const Verdict& verdict);

/// As the table of our own renderer's stages words it; empty if the stage is fine.
std::string problem_of(const StageFinding& stage, double rate);

}  // namespace adsr::test
