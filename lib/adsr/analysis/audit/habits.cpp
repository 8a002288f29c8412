#include "adsr/analysis/audit/habits.h"

#include <algorithm>
#include <cmath>

#include "adsr/analysis/check/against.h"
#include "adsr/analysis/measure/pitch.h"

namespace adsr::audit {
namespace {

Instrument instrument_of(const NoteFinding& note) {
  const Adsr& adsr = note.settings;
  const auto spec_of = [](const Curve& curve) {
    return CurveSpec{curve.bend, curve.exponential, curve.degree};
  };
  Instrument instrument;
  EnvelopeSpec& spec = instrument.envelope;
  spec.attack = adsr.attack.count();
  spec.hold = adsr.hold.count();
  spec.decay = adsr.decay.count();
  spec.sustain = adsr.sustain;
  spec.release = adsr.release.count();
  spec.attack_curve = spec_of(adsr.attack_curve);
  spec.decay_curve = spec_of(adsr.decay_curve);
  spec.release_curve = spec_of(adsr.release_curve);
  spec.power = note.power;
  spec.clamp = false;
  instrument.mono = true;
  return instrument;
}

}  // namespace

// One tone repeats at some period between those of the two keys, even while it glides. Two do not.
Voices voices_in(const Recording& recording) {
  constexpr double kOneTone = 0.985;  // These two are shares of how well a held note repeats.
  constexpr double kTwoTones = 0.85;
  constexpr double kDetuned = 1.02;
  constexpr double kLate = 0.8;  // Of the time for which both keys are down.
  const std::vector<std::size_t> chords = recording.cases_for(Purpose::two_keys);
  const std::vector<std::size_t> held = recording.cases_for(Purpose::held);
  if (chords.empty() || held.empty() || !recording.is_pitched()) return Voices::unknown;
  const Signal& signal = recording.signal();
  const std::vector<Case>& cases = recording.sheet().cases;
  const Seconds age = kLate * cases[chords.front()].gates.front().duration;
  const auto frame_in = [&](std::size_t index) {
    return std::min(
        static_cast<std::size_t>(
            ((cases[index].start() + age).count() + std::max(recording.lag(), 0.0)) * signal.rate),
        signal.samples.size() - 1);
  };
  const std::optional<double> period =
      measure::find_period(signal.samples, frame_in(held.front()), signal.rate);
  if (!period) return Voices::unknown;
  const double alone =
      measure::best_repetition(signal.samples, frame_in(held.front()), *period, *period).likeness;
  const measure::Repetition both = measure::best_repetition(
      signal.samples, frame_in(chords.front()), *period * std::exp2(-kSecondKey / 12.0) / kDetuned,
      *period * kDetuned);
  if (alone < kTwoTones) return Voices::unknown;
  if (both.likeness < kTwoTones * alone) return Voices::poly;
  // A drum has one pitch on every key.
  const bool has_moved = measure::are_other_pitches(both.period, *period);
  return both.likeness > kOneTone * alone && has_moved ? Voices::mono : Voices::unknown;
}

std::optional<Habits> habits_in(const Recording& recording, const NoteFinding& note,
                                Voices voices) {
  const std::vector<std::size_t> indices = recording.cases_for(Purpose::probe);
  probe::Probe probe{{}, recording.sheet().next_start(indices.back())};
  for (const std::size_t index : indices) {
    // A block or a least length of notes would decide such a case, and not a habit.
    constexpr Seconds kShortGate{0.012};
    probe::ProbeCase& added = probe.cases.emplace_back(recording.sheet().cases[index]);
    if (added.topic == probe::Topic::early_release && added.gates.front().duration < kShortGate)
      added.topic = probe::Topic::short_gate;
  }
  Score score;
  play_as_preset(score, instrument_of(note), probe.gates(), {});
  const Signal signal = recording.signal_of(indices.front(), indices.back());
  // Many synths work in blocks of their own, whatever the host's are.
  constexpr Frame kUsualControlBlock = 64;
  const Frame block =
      std::max<Frame>(std::llround(recording.jitter() * signal.rate), kUsualControlBlock);
  const AgainstOptions options{.block = block,
                               .kind = recording.kind(),
                               .explains = false,
                               .probe = probe,
                               .is_poly = voices == Voices::poly};
  try {
    const Verdict verdict = verify_against(score, signal, options).verdict;
    return verdict.trials.front().ok() ? verdict.habits : std::nullopt;
  } catch (const InputError&) {
    return {};  // It finds no note to lay the envelope over.
  }
}

}  // namespace adsr::audit
