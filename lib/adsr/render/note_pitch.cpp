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
  glide_step_ = (key_ - earlier.key_) / 12 + offset_at(Seconds(0)) -
                earlier.offset_at(start_ - earlier.start_);
}

double NotePitch::offset_at(Seconds age) const {
  std::size_t bends_begun = 0;
  return ramps_of(age, bends_begun).value;
}

RampSum NotePitch::ramps_of(Seconds age, std::size_t& bends_begun) const {
  RampSum sum = ramps_at(age, changes_, changes_.bends, bends_begun, 0,
                         [this](const BendChange& bend) { return changes_.bend_of(bend) / 12; });
  if (glide_step_ != 0) sum.add_opening_ramp(glide_step_, glide_, age);
  return sum;
}

NotePitch::Formula NotePitch::formula_at(Seconds time, std::size_t& bends_begun) const {
  const RampSum ramps = ramps_of(time - start_, bends_begun);
  const Seconds end = start_ + ramps.until;
  if (time + kCoincident < vibrato_begin_)
    return {time, std::min(end, vibrato_begin_), ramps.value, ramps.slope};
  return {time, end, ramps.value, ramps.slope, vibrato_depth_, vibrato_hertz_, vibrato_begin_};
}

}  // namespace adsr
