// Where `analyze` finds notes, and what it makes of those that it is told of.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/analysis/identify/analyze.h"
#include "adsr/io/report/analysis_report.h"
#include "tests/support/patches.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

constexpr std::array kMelody{262.0, 330.0, 392.0, 294.0};

// Each note has a gate of 0.5 s and a voice of its own.
Signal melody(const Adsr& settings, double apart) {
  Signal all{{}, kSignalRate};
  for (std::size_t i = 0; i < kMelody.size(); ++i) {
    all = mixed(all, on_saws(one_note(settings, 0.5), kMelody[i]), apart * static_cast<double>(i));
  }
  return all;
}

TEST(Notes, ANewPitchIsANewNoteEvenOverTheReleaseOfTheLast) {
  for (const Curve curve : {Curve{}, Curve{-4}}) {
    for (const double apart : {0.53, 0.56, 0.9}) {
      SCOPED_TRACE(testing::Message() << curve.bend << " " << apart);
      const Analysis analysis = analyze(melody(usual_settings(curve), apart));
      ASSERT_EQ(analysis.notes.size(), kMelody.size());
      for (std::size_t i = 0; i < kMelody.size(); ++i) {
        const NoteFinding& note = analysis.notes[i];
        EXPECT_NEAR(note.start.count(), 0.1 + apart * static_cast<double>(i), 0.005);
        EXPECT_NEAR(note.gate.count(), 0.5, 0.01);
        EXPECT_NEAR(note.carrier.hertz.value_or(0), kMelody[i], 1);
        EXPECT_EQ(note.overlaps, i > 0 && apart < 0.7);
      }
      expect_recovered(shared_envelope(analysis.notes).note, usual_settings(curve), 0.03);
    }
  }
}

TEST(Notes, OneVoiceThatChangesItsPitchIsRetriggered) {
  const Signal control =
      control_signal(make_envelope(usual_settings()), gates_of({{0.1, 0.5}, {0.65, 0.5}}));
  Signal signal = on_saws(control, kMelody[0]);
  const Signal second = on_saws(control, kMelody[1]);
  const auto change = static_cast<std::ptrdiff_t>(0.65 * kSignalRate);
  std::copy(second.samples.begin() + change, second.samples.end(), signal.samples.begin() + change);
  const Analysis analysis = analyze(signal);
  ASSERT_EQ(analysis.notes.size(), 2U);
  EXPECT_EQ(analysis.notes[1].retrigger, Retrigger::level);
  expect_recovered(analysis.notes[1], usual_settings(), 0.03);
}

TEST(Notes, TheSharedEnvelopeTakesEachStageFromANoteThatShowsIt) {
  Signal signal =
      control_signal(make_envelope(usual_settings()), gates_of({{0.1, 0.15}, {0.6, 1}}));
  signal.samples.resize(static_cast<std::size_t>(1.2 * kSignalRate));
  const Analysis analysis = analyze(signal);
  ASSERT_EQ(analysis.notes.size(), 2U);
  EXPECT_FALSE(analysis.notes[0].shows("sustain"));
  EXPECT_FALSE(analysis.notes[1].shows("release"));
  const SharedEnvelope shared = shared_envelope(analysis.notes);
  EXPECT_EQ(shared.count, 2U);
  EXPECT_NEAR(shared.note.settings.sustain, 0.5, 1e-4);
  EXPECT_NEAR(shared.note.settings.release.count(), 0.2, 1e-4);
}

TEST(Notes, AStraySampleIsNoNoteAndNoPeak) {
  for (const double time : {0.05, 0.7, 1.35}) {
    Signal signal = one_note(usual_settings());
    signal.samples.at(static_cast<std::size_t>(time * kSignalRate)) = 3;
    const NoteFinding note = only_note(signal);
    expect_recovered(note, usual_settings(), 0.001);
    EXPECT_TRUE(holds(remark_texts(note).at(0), "1 stray sample was left out"));
  }
}

TEST(Notes, NothingIsInventedBeforeTheFirstSample) {
  const Signal control = one_note(usual_settings());
  for (Signal signal : {control, on_tone(control, Wave::saw, 220)}) {
    signal.samples.erase(signal.samples.begin(), signal.samples.begin() + kSignalRate / 2);
    const NoteFinding note = only_note(signal);
    EXPECT_GE(note.start.count(), 0);
    for (const char* const key : {"attack", "decay", "sustain", "peak"})
      EXPECT_FALSE(note.shows(key)) << key;
    EXPECT_NEAR((note.start + note.gate).count(), 0.6, 0.001);
    EXPECT_NEAR(note.settings.release.count(), 0.2, 0.001);
    const auto is_bbx = [](const DialectMatch& match) {
      return match.settings.like == Dialect("bbx");
    };
    EXPECT_TRUE(std::ranges::any_of(note.matches, is_bbx));
  }
}

TEST(Notes, TheFirstLevelOfANoteThatIsUnderWayIsNotItsPeak) {
  Signal signal = on_saws(one_note(usual_settings()), 220);
  signal.samples.erase(signal.samples.begin(), signal.samples.begin() + kSignalRate * 9 / 50);
  const NoteFinding note = only_note(signal);
  EXPECT_EQ(note.start, Seconds(0));
  for (const char* const key : {"attack", "peak", "decay", "sustain"})
    EXPECT_FALSE(note.shows(key)) << key;
  EXPECT_TRUE(note.shows("release"));
}

TEST(Notes, AQuietNoteBesideALoudOneIsNeitherItsTailNorTheNoiseFloor) {
  Adsr settings = usual_settings();
  settings.attack = Seconds(0.012);
  const Signal note = on_saws(one_note(settings, 0.4), 247);
  for (const double gain : {0.02, 0.2}) {
    const Signal quiet = mixed({{}, note.rate}, note, 0, gain);
    const Analysis analysis = analyze(mixed(mixed(quiet, note, 0.7), quiet, 1.4));
    ASSERT_EQ(analysis.notes.size(), 3U) << gain;
    expect_recovered(analysis.notes[0], settings, 0.05);
    expect_recovered(analysis.notes[1], settings, 0.05);
    EXPECT_NEAR(analysis.notes[2].peak / analysis.notes[1].peak, gain, 0.001);
    EXPECT_TRUE(holds(remark_texts(analysis.notes[2]).at(0), "may be its echo"));
  }
}

TEST(Notes, ASwellIsNotTrustedAsANote) {
  const Timbre swell = [](int /*harmonic*/, double time) {
    return 0.6 + 0.4 * std::clamp((time - 0.4) / 0.7, 0.0, 1.0);
  };
  const Signal signal = on_saws(one_note(usual_settings()), 220, {{}}, swell);
  EXPECT_TRUE(holds(remark_texts(analyze(signal).notes.back()).at(0), "may be its swell"));
}

TEST(Notes, AToneThatStandsOnItsRestIsAudio) {
  Signal signal = one_note(usual_settings());
  for (std::size_t i = 0; i < signal.samples.size(); ++i) {
    signal.samples[i] *= static_cast<float>(0.5 + 0.5 * std::sin(0.2 * static_cast<double>(i)));
  }
  EXPECT_EQ(analyze(signal).kind, SignalKind::audio);
  expect_recovered(only_note(signal), usual_settings(), 0.02);
}

TEST(Notes, AGivenGateTellsAReleaseFromADecay) {
  const Signal signal = one_note(usual_settings(), 0.04);
  EXPECT_FALSE(only_note(signal).shows("release"));
  const NoteFinding note = only_note(signal, {.gates = gates_of({{0.1, 0.04}})});
  EXPECT_EQ(note.gate, Seconds(0.04));
  EXPECT_TRUE(note.shows("release"));
  EXPECT_NEAR(note.settings.release.count(), 0.2, 1e-3);
  EXPECT_FALSE(note.shows("decay") || note.shows("sustain") || note.is_poor_fit);
}

TEST(Notes, AGivenGateIsKeptEvenIfItIsWrong) {
  const NoteFinding note = only_note(one_note(usual_settings()), {.gates = gates_of({{0.1, 0.5}})});
  EXPECT_EQ(note.gate, Seconds(0.5));
  EXPECT_TRUE(note.is_poor_fit);
}

TEST(Notes, GivenGatesMoveTogetherToALateSignal) {
  const Signal signal =
      control_signal(make_envelope(usual_settings()), gates_of({{0.3, 0.4}, {0.8, 0.4}}));
  const Analysis analysis = analyze(signal, {.gates = gates_of({{0, 0.4}, {0.5, 0.4}})});
  ASSERT_EQ(analysis.notes.size(), 2U);
  EXPECT_NEAR(analysis.notes[1].start.count(), 0.8, 1e-4);
  expect_recovered(analysis.notes[1], usual_settings(), 0.005);
  EXPECT_TRUE(holds(remark_texts(analysis.notes[0]).back(), "300 ms later than the gates"));
  EXPECT_TRUE(holds(refusal_of([&] {
                      analyze(signal, {.gates = gates_of({{0, 0.4}, {9, 1}})});
                    }),
                    "ends before the gate at 9 s"));
}

TEST(Notes, AGivenCountIsKept) {
  const Signal signal = melody(usual_settings(), 0.9);
  for (const std::size_t count : {1U, 3U, 4U}) {
    const Analysis analysis = analyze(signal, {.note_count = count});
    EXPECT_EQ(analysis.notes.size(), count);
    EXPECT_EQ(std::ranges::any_of(analysis.notes, &NoteFinding::is_poor_fit), count != 4);
  }
  EXPECT_TRUE(holds(refusal_of([&] { analyze(signal, {.note_count = 9}); }), "only 4 onsets"));
}

TEST(Notes, AGivenRestOverrulesTheGuess) {
  Signal signal = scaled(one_note(usual_settings()), 4, -1);
  signal.samples.erase(signal.samples.begin(), signal.samples.begin() + kSignalRate * 3 / 20);
  signal.samples.resize(kSignalRate / 2);
  EXPECT_NEAR(only_note(signal, {.rest = -1}).settings.sustain, 0.5, 1e-4);
  EXPECT_GT(std::abs(only_note(signal).settings.sustain - 0.5), 0.1);
}

TEST(Notes, ProgressRisesToOne) {
  std::vector<double> shares;
  analyze(melody(usual_settings(), 0.9),
          {.progress = [&](double share) { shares.push_back(share); }});
  EXPECT_GT(shares.size(), kMelody.size());
  EXPECT_TRUE(std::ranges::is_sorted(shares));
  EXPECT_LT(shares.front(), 0.5);
  EXPECT_EQ(shares.back(), 1);
}

}  // namespace
}  // namespace adsr::test
