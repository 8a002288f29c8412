#include "adsr/render/note_pitch.h"

#include <algorithm>

namespace adsr {

NotePitch::NotePitch(const Score& score, std::size_t note, Seconds start,
                     const NoteChanges& changes)
    : start_(start), changes_(changes), key_(score.notes[note].pitch.key) {
  const Instrument& instrument = score.instruments[score.notes[note].instrument];
  const RangePosition position = range_position(score, note);
  glide_ = Seconds(instrument.glide.at(position));
  if (!instrument.vibrato) return;
  vibrato_depth_ = instrument.vibrato->cents.at(position) / 1200;
  vibrato_hertz_ = instrument.vibrato->rate.at(position);
  vibrato_begin_ = start + Seconds(instrument.vibrato->delay.at(position));
}

void NotePitch::take_over_from(const NotePitch& earlier) {
  if (glide_ == Seconds(0)) return;
  glide_step_ = (key_ - earlier.key_) / 12 + ramps_of(Seconds(0)).value -
                earlier.ramps_of(start_ - earlier.start_).value;
}

RampSum NotePitch::ramps_of(Seconds age) const {
  RampSum sum = ramps_at(age, changes_, changes_.bends, 0,
                         [this](const BendChange& bend) { return changes_.bend_of(bend) / 12; });
  if (glide_step_ != 0) sum.add_opening_ramp(glide_step_, glide_, age);
  return sum;
}

NotePitch::Formula NotePitch::formula_at(Seconds time) const {
  const RampSum ramps = ramps_of(time - start_);
  const Seconds end = start_ + ramps.until;
  if (time + kCoincident < vibrato_begin_)
    return {time, std::min(end, vibrato_begin_), ramps.value, ramps.slope};
  return {time, end, ramps.value, ramps.slope, vibrato_depth_, vibrato_hertz_, vibrato_begin_};
}

}  // namespace adsr
