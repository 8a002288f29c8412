#include <algorithm>
#include <array>
#include <limits>

#include "adsr/analysis/fit/forms.h"
#include "adsr/envelope/constants.h"

namespace adsr::fit {
namespace {

using Stroke = PiecewiseFit::Stroke;
using Strokes = std::span<const Stroke>;

// What may follow the attack.
const std::vector<std::vector<Move>>& orders() {
  using enum Move;
  static const std::vector<std::vector<Move>> kOrders{{fall, flat, fall, rest},
                                                      {flat, fall, flat, fall, rest},
                                                      {fall, fall, rest},
                                                      {flat, fall, fall, rest},
                                                      {fall, rest},
                                                      {flat, fall, rest},
                                                      {fall, flat},
                                                      {flat, fall, flat},
                                                      {flat},
                                                      {}};
  return kOrders;
}

Ramp ramp_of(const Stroke& stroke) {
  const double length = stroke.end - stroke.begin;
  // The same time constant within the bounds of a bend, since the rest of it is all but flat.
  const double steepest = kMostBend - 1;
  if (stroke.bend < -steepest) return {length * steepest / -stroke.bend, -steepest, Shape::bent};
  return {length, std::min(stroke.bend, steepest), Shape::bent};
}

bool takes(Strokes& strokes, Move move) {
  if (strokes.empty() || strokes.front().move != move) return false;
  strokes = strokes.subspan(1);
  return true;
}

// `strokes` begin with the first fall.
void add_falls(NoteModel& model, Strokes strokes) {
  constexpr double kNearlySilent = 0.05;  // Of the peak.
  const Stroke decay = strokes.front();
  strokes = strokes.subspan(1);
  model.decay = ramp_of(decay);
  const bool has_plateau = !strokes.empty() && strokes.front().move == Move::flat;
  model.sustain = std::min((has_plateau ? strokes.front().to : decay.to) / model.gain, 1.0);
  model.decay_form = takes(strokes, Move::flat) ? Decay::to_sustain : Decay::cut;
  if (strokes.empty()) return;
  if (strokes.front().move == Move::rest) {
    if (model.sustain < kNearlySilent || strokes.front().end > decay.end) {
      model.decay_form = Decay::to_silence;
    }
    return;
  }
  const Stroke& release = strokes.front();
  model.has_release = true;
  model.gate = release.begin - model.start;
  model.release = ramp_of(release);
  if (release.to > kNearlySilent * model.gain && release.from > release.to) {
    const double longer = release.from / (release.from - release.to);  // It is cut off.
    model.release.time *= longer;
    model.release.bend = std::clamp(model.release.bend * longer, -kMostBend, kMostBend);
  }
}

NoteModel model_of(Strokes strokes, const FitInput& input) {
  NoteModel model{.rest = input.rest};
  model.takeover = input.earlier != nullptr ? input.takeovers.front() : Takeover::silence;
  takes(strokes, Move::rest);
  const Stroke first = strokes.front();
  model.start = first.begin;
  model.has_attack = takes(strokes, Move::rise);
  model.gain =
      std::max<double>(model.has_attack ? first.to : first.from, std::numeric_limits<float>::min());
  if (model.has_attack) {
    model.attack = ramp_of(first);
  } else {
    model.start -= input.trace.window;
  }
  takes(strokes, Move::flat);
  if (strokes.empty()) return model;
  model.hold = strokes.front().begin - model.peak_time();
  model.has_hold = model.hold > input.trace.window + input.trace.step() / 2;
  add_falls(model, strokes);
  return model;
}

NoteModel with_what_is_known(NoteModel model, const FitInput& input) {
  if (input.start) {
    const double later = *input.start - model.start;
    model.attack.time = std::max(model.attack.time - later, input.trace.step());
    model.start = *input.start;
    model.is_start_known = true;
  }
  if (!input.gate) return model;
  const bool is_released = model.start + *input.gate < input.trace.end();
  if (is_released && model.decay_form == Decay::to_silence) {
    const double fall = model.peak_time() - model.start;
    if (*input.gate < fall + model.decay.time / 2) model = with_fall_as_release(model);
  }
  model.has_release &= is_released;
  model.gate = *input.gate;
  model.is_gate_known = true;
  return model;
}

}  // namespace

std::vector<NoteModel> first_guesses(const FitInput& input, const PiecewiseFit& pieces) {
  std::vector<NoteModel> guesses;
  const auto add_all_after = [&](const std::vector<Move>& opening) {
    for (const std::vector<Move>& order : orders()) {
      std::vector<Move> moves = opening;
      moves.insert(moves.end(), order.begin(), order.end());
      if (moves.empty()) continue;
      const std::vector<Stroke> strokes = pieces.lay(moves);
      if (!strokes.empty()) guesses.push_back(model_of(strokes, input));
    }
  };
  add_all_after(input.earlier != nullptr ? std::vector{Move::rise}
                                         : std::vector{Move::rest, Move::rise});
  if (input.is_under_way || guesses.empty()) add_all_after({});
  if (guesses.empty()) {
    const double level = input.trace.highest();
    const std::array point{Stroke{Move::flat, input.onset, input.horizon, level, level, 0}};
    guesses.push_back(model_of(point, input));
  }
  for (NoteModel& guess : guesses) guess = with_what_is_known(guess, input);
  for (std::size_t i = 0, count = guesses.size(); i < count && input.earlier != nullptr; ++i) {
    for (const Takeover takeover : input.takeovers.subspan(1)) {
      guesses.emplace_back(NoteModel(guesses[i])).takeover = takeover;
    }
  }
  return guesses;
}

}  // namespace adsr::fit
