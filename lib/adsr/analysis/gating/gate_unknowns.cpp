#include <algorithm>
#include <utility>

#include "adsr/analysis/gating/gates.h"
#include "adsr/envelope/lengths.h"

namespace adsr::gating {
namespace {

using model::Notes;
using model::PlayedNote;

}  // namespace

double usual_release(const Envelope& envelope) {
  return length_of(envelope.release_stages, sustain_of(envelope)).count();
}

measure::Outline outline_for(const PlayedNote& played, const measure::Measured& measured,
                             double begin, double end) {
  constexpr double kTurnsPerStage = 3;  // Enough to follow a bend.
  constexpr double kMostTurns = 256;
  const Envelope& envelope = *played.note.envelope;
  double stages = static_cast<double>(envelope.stages.size() + envelope.release_stages.size() + 2);
  if (envelope.loop) {
    const auto looped = static_cast<double>(looped_stages(envelope).size());
    const double length = std::min(end, measured.end) - std::max(begin, measured.begin);
    stages += std::max(length, 0.0) / loop_length(envelope).count() * looped;
  }
  return outline_of(measured, begin, end,
                    static_cast<std::size_t>(std::min(kTurnsPerStage * stages, kMostTurns)));
}

measure::Outline outline_for(std::span<const PlayedNote> notes, double offset,
                             const measure::Measured& measured, double begin, double end) {
  measure::Outline outline;
  for (std::size_t i = notes.size(); i-- > 0;) {
    const double start = i == 0 ? begin : std::min(notes[i].note.start + offset, end);
    outline.prepend(outline_for(notes[i], measured, start, std::exchange(end, start)));
  }
  return outline;
}

Unknown note_on(std::size_t id, std::vector<double> guesses, double rate, double earliest) {
  for (double& guess : guesses) guess = std::max(guess, earliest);
  return {std::move(guesses), kGateStep / rate,
          [id](Notes& notes, double start) {
            const auto own = std::ranges::find(notes, id, &PlayedNote::id);
            if (own == notes.end()) return;
            if (own + 1 != notes.end()) start = std::min(start, own[1].note.start);
            if (own != notes.begin()) {
              reference::Note& before = own[-1].note;
              start = std::max(start, before.start);
              before.duration = std::min(before.duration, start - before.start);
            }
            own->note.duration = std::max(own->note.start + own->note.duration - start, 0.0);
            own->note.start = start;
          },
          earliest};
}

Unknown note_off(const PlayedNote& played, std::vector<double> guesses,
                 const measure::Outline& outline, double offset, double rate) {
  for (const double turn : outline.turns) guesses.push_back(turn - offset);
  // A release whose beginning is no turn still ends on one of the last.
  constexpr std::size_t kLastTurns = 4;
  const double release = usual_release(*played.note.envelope);
  for (const double turn :
       std::span(outline.turns).last(std::min(outline.turns.size(), kLastTurns))) {
    guesses.push_back(turn - offset - release);
  }
  const double latest = std::ranges::max(guesses);
  return {std::move(guesses), kGateStep / rate, [id = played.id, latest](Notes& notes, double end) {
            const auto own = std::ranges::find(notes, id, &PlayedNote::id);
            if (own == notes.end()) return;
            own->note.duration = std::max(std::min(end, latest) - own->note.start, 0.0);
          }};
}

Unknown gate_slip(std::size_t note, bool is_note_on, double earliest, double latest, double rate) {
  const auto apply = [=](Notes& notes, double by) {
    PlayedNote& played = notes[note];
    if (is_note_on) {
      played.on_slip = by;
      played.note.start += by;
      played.note.duration -= by;
    } else {
      played.off_slip = std::max(by, -played.note.duration);
      played.note.duration += played.off_slip;
    }
  };
  return {{std::clamp(0.0, earliest, latest)}, kGateStep / rate, apply, earliest, latest};
}

Unknown common_slip(double reach, double rate) {
  const auto apply = [](Notes& notes, double by) {
    for (PlayedNote& played : notes) played.note.start += by;
  };
  return {{0}, kGateStep / rate, apply, -reach, reach};
}

Unknown note_scale(std::size_t first, std::size_t last, double guess) {
  constexpr double kScaleStep = 1e-5;
  constexpr double kLeastScale = 1e-9;
  return {{guess}, kScaleStep * guess, [=](Notes& notes, double scale) {
            for (PlayedNote& played : notes) {
              if (played.id >= first && played.id <= last)
                played.scale = std::max(scale, kLeastScale);
            }
          }};
}

}  // namespace adsr::gating
