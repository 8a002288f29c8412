#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "adsr/core/decibels.h"
#include "adsr/core/text.h"
#include "adsr/io/report/wording.h"

namespace adsr {
namespace {

using namespace evidence;

std::string percent(double share) {
  return fmt::format("{:.{}f}%", std::max(100 * share, 0.0), share > 0 && share < 0.01 ? 2 : 0);
}

std::string text_of(const Spot& spot) {
  return fmt::format(R"(in the case "{}", at {:.3f} s of {}.wav)", spot.notes, spot.time.count(),
                     spot.recording);
}

template <Rule kRule>
std::string dependence_text(const Dependence<kRule>& found, const std::string& usual,
                            const std::string& other) {
  const bool is_released = found.time > found.gate;
  return fmt::format("{} {}, the level is {} of the peak {}, but {} {}",
                     readable(is_released ? found.time - found.gate : found.time),
                     is_released ? "after a note-off" : "into a held note",
                     percent(found.usual_level), usual, percent(found.other_level), other);
}

}  // namespace

std::string text_of(const LevelJump& found) {
  constexpr std::array<std::string_view, 3> kMoments{"at a note-off", "on a retrigger",
                                                     "at the end of a note"};
  return fmt::format("the level jumps from {} to {} of the peak {} ({})", percent(found.before),
                     percent(found.after), kMoments[static_cast<std::size_t>(found.moment)],
                     text_of(found.spot));
}

std::string text_of(const StuckNote& found) {
  return fmt::format("a note never ends: {} after its note-off, it stays at {} of the peak ({}){}",
                     readable(found.waited), percent(found.level), text_of(found.spot),
                     found.others.empty() ? ""
                                          : fmt::format(R"(; so it does in "{}")",
                                                        fmt::join(found.others, R"(", ")")));
}

std::string text_of(const SilentNote& found) {
  if (found.is_all)
    return fmt::format("{}.wav is silent: no note reaches {} dBFS, although one is held for {}",
                       found.spot.recording, Silence::kAudibleDb, readable(found.gate));
  return fmt::format("a note that is held for {} stays silent ({})", readable(found.gate),
                     text_of(found.spot));
}

std::string text_of(const RateDependence& found) {
  const auto at = [](const Setup& setup) {
    return fmt::format("at {} Hz", setup.rate.value_or(0));
  };
  return dependence_text(found, at(found.usual), at(found.other));
}

std::string text_of(const BlockDependence& found) {
  const auto in = [](const Setup& setup) {
    return fmt::format("in blocks of {}", setup.block.value_or(0));
  };
  return dependence_text(found, in(found.usual), in(found.other));
}

std::string text_of(const NotAudited& found) {
  using Reason = NotAudited::Reason;
  const std::string time = readable(Seconds(found.amount));
  switch (found.reason) {
    case Reason::one_rate:
      return "other sample rates were not tried; that needs {rate} in the command, and two rates "
             "or more";
    case Reason::one_block:
      return "other block sizes were not tried; that needs {block} in the command, and two sizes "
             "or more";
    case Reason::no_whole_note:
      return "the other rules were not judged, since they need a held note that sounds and then "
             "ends";
    case Reason::long_release:
      return fmt::format(
          "a note still fades {} after its note-off, so its end was not judged; shorten the "
          "release, or turn off the reverb",
          time);
    case Reason::never_settles:
      return fmt::format(
          "the level still moves after the note is held for {}, so what follows was not judged",
          time);
    case Reason::quick_attack:
      return "clicks on a retrigger were not judged, since the attack is as quick as a jump; set "
             "it to 10 ms or more";
    case Reason::wavering_level:
      return fmt::format(
          "a jump on a retrigger by a factor of under {:.1f} was not judged, since the level of "
          "a "
          "held note wavers as much; use one plain oscillator",
          found.amount);
    case Reason::random_level:
      return fmt::format(
          "differences of under {} between rates or block sizes were not judged, since the same "
          "note differs from take to take; use one plain oscillator",
          percent(found.amount));
    case Reason::normalized:
      return "the recordings differ in loudness, which was not judged, since they peak near full "
             "scale and the program may have turned them down; lower its gain";
    case Reason::random_gain: break;
  }
  return "the loudness at other rates was not judged, since that of a noisy sound may depend on "
         "the rate; only the shape of its level was";
}

std::string text_of(const ChangedLevel& found) {
  if (!found.time)
    return fmt::format("the held note's highest level {:.2f} dBFS -> {:.2f} dBFS",
                       to_db(found.before), to_db(found.after));
  return fmt::format("the level about {} {}: {} -> {} of the peak", readable(*found.time),
                     found.is_release ? "after a note-off" : "into a held note",
                     percent(found.before), percent(found.after));
}

std::string text_of(const GoneRun& /*found*/) {
  return "it is in the baseline, but was not played";
}

}  // namespace adsr
