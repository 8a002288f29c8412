#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tests/oracle/synth.h"

namespace oracle {

/// A patch, and how another program played and recorded it.
struct Case {
  Patch patch;
  std::vector<Gate> gates;
  Recording recording;
  bool hides_gates = false;  ///< The checker has to find them; some note is then a long one.

  [[nodiscard]] std::string describe() const;
};

Case random_case(std::uint64_t seed);

/// With a quadratic, cubic or quartic curve for each stage that is not exponential.
Case with_polynomials(Case drawn);

/// A random case in recordings that hide more: tones from 40 Hz, logs from 50 Hz, long blocks and
/// stereo noise. It has up to five notes, and some are played legato.
Case coarse_case(std::uint64_t seed);

/// The case's patch with one time off by at least a quarter and by its tolerance, or with the
/// sustain off by at least 0.1. `setting` says which.
Patch far_off_patch(const Case& right, std::string& setting);

/// Whether some note plays each stage whole, for 20 periods or 100 frames, and moves the level by
/// 0.2 in each, without noise.
bool shows_every_setting(const Case& drawn);

/// The levels of a program that gets one thing in the case wrong, by anything from a fraction of a
/// tolerance to hundreds. `what` says which.
std::vector<double> faulty_levels(const Case& right, std::string& what);

}  // namespace oracle
