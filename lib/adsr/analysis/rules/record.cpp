#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "adsr/analysis/rules/baseline.h"
#include "adsr/analysis/sound/contour.h"
#include "adsr/analysis/sound/loudness.h"
#include "adsr/core/random.h"
#include "adsr/core/text.h"

namespace adsr {
namespace {

// Stored baselines hold its results, so what it is given, and how it mixes that, must not change.
class Checksum {
 public:
  void add(std::uint64_t bits) { bits_ = random_bits(bits_, bits); }

  // Rounds to about a millionth, so that another spelling or another machine's arithmetic gives the
  // same. The steps lie off the decimal numbers that people write, so none of those is on an edge.
  void add_number(double number) {
    constexpr double kSteps = 0x1p20;
    constexpr double kEdge = 0.381966;
    add(static_cast<std::uint64_t>(std::llround(std::floor(number * kSteps + kEdge))));
  }

  void add_text(std::string_view text) {
    add(text.size());
    for (const char letter : text) add(static_cast<unsigned char>(letter));
  }

  void add_setting(const Setting& setting) {
    add_text(setting.name);
    if (const auto* const name = std::get_if<std::string>(&setting.value)) add_text(*name);
    if (const auto* const is_on = std::get_if<bool>(&setting.value)) add(*is_on ? 1 : 0);
    if (const auto* const number = std::get_if<Parameter>(&setting.value)) {
      add(static_cast<std::uint64_t>(number->source));
      add_number(number->first);
      add_number(number->last);
    }
  }

  [[nodiscard]] std::uint64_t bits() const { return bits_; }

 private:
  std::uint64_t bits_ = 0;
};

// Only what differs from the instrument's, whose own changes are reported by name.
void add_own_envelope(Checksum& sum, const Score& score, std::size_t note) {
  const Settings inherited =
      list_settings(score.instruments[score.notes[note].instrument].envelope);
  const Settings played = list_settings(note_spec(score, note, Role::amplitude));
  const bool has_same_form =
      std::ranges::equal(inherited, played, {}, &Setting::name, &Setting::name);
  for (std::size_t i = 0; i < played.size(); ++i) {
    const Setting& setting = played[i];
    if (has_same_form ? !is_same(setting.value, inherited[i].value) : !setting.is_usual())
      sum.add_setting(setting);
  }
}

void add_changes(Checksum& sum, const NoteChanges& changes) {
  constexpr double kNotSet = -2;  // No gain or pan is this low.
  const auto add_ramp = [&sum](const RampTime& ramp) {
    if (!is_same(Parameter(ramp.over.count()), Parameter(kUsualRamp.count())))
      sum.add_setting({"over", Parameter(ramp.over.count())});
  };
  for (const LevelChange& level : changes.levels) {
    for (const double number : {changes.age_at(level.at).count(), level.gain.value_or(kNotSet),
                                level.pan.value_or(kNotSet)})
      sum.add_number(number);
    add_ramp(level);
  }
  for (const BendChange& bend : changes.bends) {
    sum.add_text("bend");
    sum.add_number(changes.age_at(bend.at).count());
    sum.add_number(changes.bend_of(bend));
    add_ramp(bend);
  }
}

Checksum note_checksum(const Score& score, std::size_t index, const NoteChanges& changes) {
  const Note& note = score.notes[index];
  Checksum sum;
  for (const double number :
       {note.start.count(), note.duration.count(), note.pitch.key, note.velocity, note.gain})
    sum.add_number(number);
  if (note.pan && !is_same(Parameter(*note.pan), score.instruments[note.instrument].pan))
    sum.add_setting({"pan", Parameter(*note.pan)});
  if (note.envelope) add_own_envelope(sum, score, index);
  add_changes(sum, changes);
  return sum;
}

// The notes' checksums are added up, so their order counts only where it can be heard: among notes
// that start together on one voice, and where a note's place in the list draws its random numbers.
void record_instruments(const Plan& plan, Record& record) {
  struct Part {
    std::size_t notes = 0;
    std::uint64_t sum = 0;
    bool draws = false;
  };
  const Score& score = plan.score();
  std::vector<Part> parts(score.instruments.size());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Instrument& instrument = score.instruments[i];
    parts[i].draws = uses(instrument, Parameter::Source::random) ||
                     std::ranges::count(instrument.oscillators, Wave::noise, &Oscillator::wave) > 0;
  }
  for (const Plan::Voice& voice : plan.voices()) {
    std::size_t started_before = 0;  // At the same time.
    for (std::size_t place = 0; place < voice.notes.size(); ++place) {
      const std::size_t index = voice.notes[place];
      const Note& note = score.notes[index];
      const bool starts_together =
          place > 0 && note.start <= score.notes[voice.notes[place - 1]].start + kCoincident;
      started_before = starts_together ? started_before + 1 : 0;
      Part& part = parts[note.instrument];
      Checksum sum = note_checksum(score, index, plan.changes(voice, place));
      sum.add(started_before);
      if (part.draws || (note.envelope && uses(*note.envelope, Parameter::Source::random)))
        sum.add(index);
      part.sum += sum.bits();
      ++part.notes;
    }
  }
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (parts[i].notes == 0) continue;
    Settings settings = list_settings(score.instruments[i]);
    settings.push_back(
        {std::string(Record::kNotes),
         fmt::format("{}, checksum {:012x}", counted(parts[i].notes, "note"), parts[i].sum >> 16)});
    record.instruments[lower(trim(score.instruments[i].name))] = std::move(settings);
  }
}

SoundRecord sound_of(const Plan& plan) {
  const Loudness loudness = measure_mix(plan);
  return {loudness.peak, loudness.rms, end_of_sound(plan)};
}

}  // namespace

Record record_of(const Score& score) {
  if (score.is_preset) {
    Score preset;
    play_as_preset(preset, score.instruments.front(), {}, {});
    return {list_settings(preset.instruments.front()), {}, sound_of(Plan(preset))};
  }
  // As text, since a seed has more digits than the numbers of settings are compared to.
  Record record{{{"sample_rate", Parameter(score.rate.per_second()), Parameter(kDefaultRate)},
                 {"seed", std::to_string(score.seed), std::string("0")}}};
  const Plan plan(score);
  record_instruments(plan, record);
  record.sound = sound_of(plan);
  return record;
}

}  // namespace adsr
