#include "adsr/analysis/identify/note_reader.h"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <utility>

#include "adsr/analysis/fit/fit.h"

namespace adsr::identify {

namespace {

using Basis = separate::Separation::Basis;

std::span<const fit::Takeover> takeovers_after(const NoteFinding* before, const DryLevel& dry) {
  static constexpr std::array kAll{fit::Takeover::level, fit::Takeover::zero,
                                   fit::Takeover::overlap};
  const std::span<const fit::Takeover> all(kAll);
  // A tail can be modelled only if it was seen to fall.
  const bool has_known_tail = before != nullptr && dry.has_new_pitch &&
                              (before->has_release || before->settings.sustain == 0);
  return !has_known_tail ? all.first(2) : dry.has_tail ? all.last(1) : all;
}

// Whether they fit well, and those before the last were held and let go, as no cycle of a wave is.
bool show_gates(std::span<const ReadNote> notes) {
  const auto is_poor = [](const ReadNote& note) { return note.finding.is_poor_fit; };
  const auto was_held = [](const ReadNote& note) {
    return note.finding.has_release && note.finding.shows("sustain") && note.finding.has_decay;
  };
  return std::ranges::none_of(notes, is_poor) &&
         std::ranges::all_of(notes.first(notes.size() - 1), was_held);
}

// Whether many of them are slow to reach their fall and are never let go, as a wave's cycles are.
bool are_like_cycles(std::span<const ReadNote> notes) {
  constexpr std::size_t kFewestCycles = 3;
  const auto is_cycle = [](const ReadNote& note) {
    constexpr double kSlowShare = 0.25;
    const NoteFinding& found = note.finding;
    return found.retrigger && !found.has_release &&
           found.settings.attack + found.settings.hold > kSlowShare * found.gate;
  };
  return notes.size() >= kFewestCycles &&
         3 * std::ranges::count_if(notes, is_cycle) >= std::ssize(notes);
}

}  // namespace

const NoteFinding* NoteReader::earlier(const Passage& passage) const {
  return passage.follows && !notes_.empty() ? &notes_.back().finding : nullptr;
}

fit::FitInput NoteReader::input_of(const Passage& passage, const DryLevel& dry) const {
  constexpr double kFloorError = 0.3;  // Of the noise floor, which is read from a few points.
  const measure::Trace& trace = dry.trace;
  const NoteFinding* const before = earlier(passage);
  return {trace,
          std::max(passage.onset, trace.begin),
          std::clamp(passage.horizon, trace.begin, trace.end() + 4 * trace.resolution()),
          follower_.floor_rms(),
          trace.is_tone()             ? kFloorError * follower_.floor_rms()
          : follower_.rest().is_given ? 0
                                      : follower_.rest().noise,
          before != nullptr ? before->curve.get() : nullptr,
          takeovers_after(before, dry),
          dry.is_under_way,
          passage.start,
          passage.gate,
          passage.release};
}

void NoteReader::read(const Passage& passage) {
  DryLevel dry = dry_level(follower_, passage, earlier(passage));
  if (passage.is_one_note) return read_one(passage, std::move(dry));
  const bool is_unsure =
      dry.separation.basis == Basis::view && options_.onset_rule != OnsetRule::any;
  const std::vector<Passage> passages = split_at_rises(
      follower_, passage, dry.trace, is_unsure ? OnsetRule::strong : options_.onset_rule);
  if (passages.size() == 1) return read_one(passage, std::move(dry));
  read_several(passage, passages, std::move(dry));
}

void NoteReader::read_melody(std::span<const Passage> passages) {
  const std::size_t first = notes_.size();
  for (const Passage& passage : passages) read(passage);
  const auto is_exact = [](const ReadNote& note) {
    return note.misfit < kExactRms && note.finding.shows("release");
  };
  if (passages.size() < 2 || std::ranges::all_of(std::span(notes_).subspan(first), is_exact))
    return;
  const bool has_plain_release =
      last_fit_ && last_fit_->model.has_release && last_fit_->model.power == 1;
  if (has_plain_release && notes_.back().finding.shows("release"))
    reread(first, fit::Ramp(last_fit_->model.release));
}

// A note's level dips after the next one has begun, so it is now cut at that one's fitted start.
void NoteReader::reread(std::size_t first, const fit::Ramp& release) {
  const std::span<const ReadNote> before = std::span(notes_).subspan(first);
  NoteReader again(follower_, {options_.like});
  double begin = before.front().passage.begin;
  for (std::size_t i = 0; i < before.size(); ++i) {
    Passage passage = before[i].passage;
    passage.begin = begin;
    if (i + 1 < before.size() && before[i + 1].passage.follows) {
      const double next = before[i + 1].finding.start.count();
      const double end = next - follower_.window_between(passage.onset, passage.end);
      if (end > std::midpoint(passage.onset, passage.end) && end < before[i + 1].passage.onset) {
        passage.end = end;
        passage.horizon = next;
      }
      passage.release = release;
    }
    begin = passage.end;
    again.read_one(passage, dry_level(follower_, passage, again.earlier(passage)));
  }
  const auto total = [](std::span<const ReadNote> notes) {
    return std::transform_reduce(notes.begin(), notes.end(), 0.0, std::plus{},
                                 [](const ReadNote& note) { return note.misfit; });
  };
  // One release for all is the simpler account, and is kept unless it is clearly worse.
  constexpr double kClearly = 1.25;
  if (total(again.notes_) > kClearly * total(before) + kExactRms) return;
  std::ranges::move(again.notes_, notes_.begin() + static_cast<std::ptrdiff_t>(first));
  last_fit_ = again.last_fit_;
}

void NoteReader::read_several(const Passage& whole, std::span<const Passage> passages,
                              DryLevel dry) {
  // RMS, of the peak. Notes that repeat leave more when they are taken for a tremolo.
  constexpr double kLikeTremolo = 0.06;
  constexpr double kSurelyTremolo = 0.015;
  std::optional<fit::TremoloFit> tremolo;
  if (options_.onset_rule != OnsetRule::any) {
    tremolo = fit_with_tremolo(input_of(whole, dry), kLikeTremolo);
  }
  if (tremolo && tremolo->rms < kSurelyTremolo)
    return add(whole, std::move(dry), std::move(*tremolo));
  const std::size_t first = notes_.size();
  // Oscillators that run on through the notes are best known from all of them.
  const DryLevel* const known = dry.separation.basis == Basis::voices ? &dry : nullptr;
  for (const Passage& each : passages) {
    read_one(each, dry_level(follower_, each, earlier(each), known));
  }
  const std::span<ReadNote> read = std::span(notes_).subspan(first);
  if (tremolo && !show_gates(read)) {
    notes_.resize(first);
    add(whole, std::move(dry), std::move(*tremolo));
  } else if (options_.onset_rule != OnsetRule::any && are_like_cycles(read)) {
    notes_.resize(first);
    const double rate =
        static_cast<double>(passages.size() - 2) / (passages.back().onset - passages[1].onset);
    const double rise = passages.back().rise;
    dry.separation.modulations.push_back(
        {Modulation::Kind::tremolo, rate, (rise - 1) / (rise + 1)});
    add(whole, dry, fit_envelope(input_of(whole, dry)));
  }
}

void NoteReader::read_one(const Passage& passage, DryLevel dry) {
  constexpr double kFaintestTremolo = 0.003;  // RMS, of the peak.
  const fit::FitInput input = input_of(passage, dry);
  const fit::EnvelopeFit plain = fit_envelope(input, last_fit_ ? &*last_fit_ : nullptr);
  const double rms =
      plain.model_error.size > 0 ? misfit_of(input, plain.model).rms_beyond_noise : 0;
  if (rms > kFaintestTremolo && dry.measured && !dry.separation.factor.times.empty()) {
    // Not all changes of timbre move the level. The fit tells the likelier, but cannot be sure.
    const fit::FitInput whole = input.with_trace(*dry.measured);
    const fit::EnvelopeFit other = fit_envelope(whole);
    if (misfit_of(whole, other.model).rms_beyond_noise < rms) {
      dry.trace = *dry.measured;
      dry.separation.uncertainty += std::exchange(dry.separation.factor, {}).depth();
      return add(passage, dry, other);
    }
  }
  if (rms > kFaintestTremolo) {
    std::optional<fit::TremoloFit> tremolo = fit_with_tremolo(input, rms / 2);
    if (tremolo) return add(passage, std::move(dry), std::move(*tremolo));
  }
  add(passage, dry, plain);
}

void NoteReader::add(const Passage& passage, DryLevel dry, fit::TremoloFit tremolo) {
  dry.trace = std::move(tremolo.trace);
  dry.tremolo = std::move(tremolo.factor);
  dry.separation.modulations.push_back(tremolo.modulation);
  add(passage, dry, tremolo.fit);
}

void NoteReader::add(const Passage& passage, const DryLevel& dry, const fit::EnvelopeFit& plain) {
  const fit::FitInput input = input_of(passage, dry);
  fit::EnvelopeFit chosen{as_played(plain.model), plain.model_error};
  const fit::Matches matches =
      find_matches(input, chosen, plain.is_repeat ? last_matches_ : Dialect::all());
  if (options_.like) {
    chosen = fit_dialect(input, chosen, *options_.like);
  } else if (matches.beats_plain && chosen.model.attack.bend > 0) {
    // The plain form can only guess where an attack in decibels begins. A dialect knows.
    chosen = polish(input, with_start_at(chosen.model, matches.best_first.front().model.start));
  }
  const fit::NoteModel& model = chosen.model;
  const fit::NoteModel errors =
      fit::Objective(input, model, chosen.model_error).standard_errors(model);
  NoteFinding note = read_settings(input, model, errors, follower_.signal().origin);
  const fit::Misfit misfit = misfit_of(input, model);
  flag_if_doubtful(note, dry, misfit, model, errors);
  const NoteFinding* const taken_over = earlier(passage);
  if (taken_over != nullptr && !dry.has_new_pitch && !passage.start)
    flag_if_swell(note, *taken_over);
  add_matches(note, input, matches);
  note.carrier = dry.carrier;
  note.peak *= dry.carrier.crest;
  note.modulations = dry.separation.modulations;
  // The mean power of a beat is known only once it has gone round.
  const auto is_slow_beat = [&misfit](const Modulation& each) {
    return each.kind == Modulation::Kind::beating && each.rate.value_or(0) * misfit.length < 1;
  };
  if (note.shows("peak") && std::ranges::any_of(note.modulations, is_slow_beat))
    note.unobserved.emplace_back("peak");
  note.of_carrier = dry.separation.factor;
  note.of_tremolo = dry.tremolo;
  note.uncertainty = dry.separation.uncertainty;
  note.curve = std::make_shared<const fit::ModelCurve>(model, input.earlier);
  note.horizon = input.horizon;
  if (!note.modulations.empty()) note.unmodulated = dry.trace;
  if (input.earlier != nullptr) {
    NoteFinding& before = notes_.back().finding;
    if (!before.has_release && !before.shows("gate")) {
      before.gate = std::max(note.start - before.start, Seconds(0));
    }
  }
  notes_.push_back({std::move(note), passage, misfit.rms_beyond_noise});
  last_fit_ = plain;
  if (options_.on_note) options_.on_note(dry.trace.end() - dry.trace.begin);
}

void NoteReader::add_matches(NoteFinding& note, const fit::FitInput& input,
                             const fit::Matches& matches) {
  last_matches_.clear();
  double weighted_rms = -1;
  double rms = 0;
  for (const fit::Match& match : matches.best_first) {
    if (match.model.like) last_matches_.push_back(*match.model.like);
    // Nothing is known to explain a note whose level is not its envelope.
    if (note.is_poor_fit && !options_.like) continue;
    // Programs that play the same curve follow each other.
    if (std::exchange(weighted_rms, match.rms) != match.rms)
      rms = misfit_of(input, match.model).rms;
    note.matches.push_back({settings_of(match.model), rms});
  }
}

}  // namespace adsr::identify
