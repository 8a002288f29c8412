#include <gtest/gtest.h>

#include <cmath>

#include "adsr/io/load.h"
#include "tests/support/against.h"
#include "tests/support/foreign_signals.h"
#include "tests/support/patches.h"
#include "tests/support/signals.h"

namespace adsr::test {
namespace {

Verdict against_itself(const std::string& json) {
  const Score score = load(json).score;
  return verify_against(score, {rendered(json), 48000}, {.finds_gates = score.is_preset}).verdict;
}

TEST(OwnRender, PassesAgainstItsScore) {
  for (
      const char* const json :
      {// The gain of a mono voice ramps from note to note.
       R"({"instruments": {"i": {"wave": "dc", "mono": true}}, "notes": [
               {"start": 0, "duration": 0.3}, {"start": 0.4, "duration": 0.3, "velocity": 0.6}]})",
       R"({"instruments": {"i": {"mono": true, "retrigger": "legato", "gain": 0.5}}, "notes": [
               {"start": 0, "duration": 0.4, "velocity": 0.5}, {"start": 0.3, "duration": 0.3}]})",
       // A filter that runs on into a note of another pitch.
       R"({"instruments": {"i": {"wave": "saw", "gain": 0.3, "mono": true, "filter": {"cutoff": 1500, "octaves": 2,
               "envelope": {"decay": 0.2}}}}, "notes": [{"start": 0, "duration": 0.15, "pitch": 80},
               {"start": 0.3, "duration": 0.4, "pitch": 53, "velocity": 0.7}]})",
       // A sweep of the pitch, and a filter that all but closes on a high note.
       R"({"attack": 0.002, "decay": 0.25, "sustain": 0, "wave": "saw", "gain": 0.4,
               "pitch": {"semitones": 30, "envelope": {"attack": 0.001, "decay": 0.2, "sustain": 0}}})",
       R"({"wave": "saw", "gain": 0.3, "filter": {"cutoff": 60, "octaves": 4, "envelope": {"sustain": 0.1}}})",
       // A loop on a noise, whose gate cannot be found from its level.
       R"({"wave": "noise", "gain": 0.4, "release": 0.05, "loop": 1, "stages": [{"to": 1, "time": 0.05},
               {"to": 0.1, "time": 0.05}, {"to": 0.9, "time": 0.04}]})"}) {
    const Verdict verdict = against_itself(json);
    EXPECT_TRUE(verdict.ok()) << json << "\n" << fault_of(verdict).cause;
  }
}

TEST(OwnRender, AnotherEnvelopeOnTheSameVoiceFails) {
  const std::string voice =
      R"("wave": "saw", "gain": 0.3, "filter": {"cutoff": 400, "octaves": 3, "envelope": {}})";
  const Signal other{rendered("{" + voice + R"(, "sustain": 0.7})"), 48000};
  EXPECT_FALSE(check_signal(other, voice, {}).ok());
  EXPECT_FALSE(check_signal(other, voice, gates_of({{0, 0.61}})).ok());
}

TEST(Tones, ANarrowPulseWithoutBandLimitPasses) {
  for (const double hertz : {203.0, 799.0, 1006.0}) {
    const std::vector<Gate> gates = gates_of({{0.1, 0.4}});
    Signal pulse = control_signal(make_envelope(usual_settings()), gates, 44100);
    for (std::size_t i = 0; i < pulse.samples.size(); ++i)
      pulse.samples[i] *=
          std::fmod(hertz * static_cast<double>(i) / pulse.rate, 1.0) < 0.15 ? 0.5F : -0.5F;
    const Verdict verdict =
        check_signal(pulse, R"("attack": 0.1, "decay": 0.15, "release": 0.2)", gates);
    EXPECT_TRUE(verdict.ok()) << hertz << ": " << fault_of(verdict).cause;
    EXPECT_NEAR(verdict.alignment->gain, 0.5, 0.005) << hertz;
  }
}

}  // namespace
}  // namespace adsr::test
