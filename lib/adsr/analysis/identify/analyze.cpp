#include "adsr/analysis/identify/analyze.h"

#include <fmt/format.h>
#include <algorithm>
#include <mutex>
#include <utility>

#include "adsr/analysis/identify/note_reader.h"
#include "adsr/analysis/measure/repair.h"
#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/parallel.h"
#include "adsr/core/text.h"

namespace adsr {
namespace {

using identify::NoteReader;
using identify::ReadNote;
using ReadNotes = std::vector<ReadNote>;

ReadNotes read_all(const measure::Follower& follower, const NoteReader::Options& options) {
  // Phrases of a batch share their first guesses. Its size is fixed, so that the results do not
  // depend on the threads.
  constexpr std::size_t kBatch = 32;
  const std::vector<identify::Phrase> phrases = identify::find_phrases(follower);
  std::vector<ReadNotes> batches((phrases.size() + kBatch - 1) / kBatch);
  parallel_for(batches.size(), [&](std::size_t batch) {
    NoteReader reader(follower, options);
    for (std::size_t i = batch * kBatch; i < std::min((batch + 1) * kBatch, phrases.size()); ++i) {
      reader.read_melody(identify::split_by_pitch(follower, phrases[i]));
    }
    batches[batch] = std::move(reader.notes());
  });
  ReadNotes all;
  for (ReadNotes& batch : batches) std::ranges::move(batch, std::back_inserter(all));
  return all;
}

ReadNotes read_notes(const measure::Follower& follower, const AnalyzeOptions& options) {
  const measure::Trace& whole = follower.overview();
  std::mutex mutex;
  double done = 0;
  NoteReader::Options reading{options.like};
  if (options.progress) {
    reading.on_note = [&](double seconds) {
      const std::scoped_lock lock(mutex);
      done += seconds / (whole.end() - whole.begin + whole.step());
      options.progress(std::min(done, 1.0));
    };
  }
  if (!options.gates.empty()) return identify::read_gated(follower, options.gates, reading);
  ReadNotes found = read_all(follower, reading);
  if (!options.note_count) return found;
  if (found.size() < *options.note_count) {
    found = read_all(follower, {options.like, identify::OnsetRule::any});
  }
  return identify::read_clearest(follower, std::move(found), *options.note_count, {options.like});
}

std::size_t count_poor(const ReadNotes& notes) {
  return static_cast<std::size_t>(
      std::ranges::count_if(notes, [](const ReadNote& note) { return note.finding.is_poor_fit; }));
}

double worst_rms(const ReadNotes& notes) {
  return std::ranges::max_element(notes, {}, &ReadNote::misfit)->misfit;
}

// An echo leaves a misfit, or a fainter note soon after another.
bool may_have_echo(const ReadNotes& notes) {
  const auto repeats = [](const ReadNote& one, const ReadNote& next) {
    return next.finding.peak < separate::kMostEchoGain * one.finding.peak &&
           (next.finding.start - one.finding.start).count() < separate::kLongestEcho;
  };
  return worst_rms(notes) > identify::kExactRms ||
         std::ranges::adjacent_find(notes, repeats) != notes.end();
}

// The notes of a signal from which an echo was taken. Its delay is in frames.
ReadNotes read_dry(const Signal& dry, std::size_t delay, double gain,
                   const AnalyzeOptions& options) {
  const measure::Follower follower(dry, SignalKind::audio, options.rest);
  ReadNotes notes = read_notes(follower, options);
  const Modulation named{Modulation::Kind::echo, dry.rate / static_cast<double>(delay), gain};
  for (ReadNote& note : notes) {
    note.finding.modulations.push_back(named);
    if (note.finding.unmodulated) continue;
    note.finding.unmodulated = follower.overview().between(note.passage.begin, note.passage.end);
  }
  return notes;
}

// None if the notes are no better without it.
std::optional<ReadNotes> read_without(const separate::Echo& echo, const ReadNotes& with,
                                      const Signal& signal, AnalyzeOptions options) {
  const bool is_counted = std::exchange(options.note_count, {}).has_value();
  options.progress = {};
  ReadNotes notes = read_dry(without_echo(signal, echo), echo.delay, echo.gain, options);
  const bool is_better = notes.size() == with.size() ? worst_rms(notes) < worst_rms(with) / 2
                                                     : notes.size() < with.size() && !is_counted;
  if (!is_better || count_poor(notes) > 0) return {};
  return notes;
}

// The one note that `dry` lacks, if it sounds alone, and so may as well have been played.
ReadNote* lone_repeat(ReadNotes& wet, const ReadNotes& dry) {
  constexpr Seconds kSameStart(0.01);
  if (wet.size() != dry.size() + 1) return nullptr;
  const auto is_same = [kSameStart](const ReadNote& one, const ReadNote& other) {
    return std::chrono::abs(one.finding.start - other.finding.start) < kSameStart;
  };
  ReadNote& extra = *std::ranges::mismatch(wet, dry, is_same).in1;
  return extra.passage.follows ? nullptr : &extra;
}

// Returns the echo that the notes are now without.
std::optional<separate::Echo> see_through_echo(ReadNotes& notes, const Signal& signal,
                                               const AnalyzeOptions& options) {
  constexpr std::size_t kMostTried = 2;
  if (!may_have_echo(notes)) return {};
  std::vector<separate::Echo> echoes = separate::find_echoes(signal, notes.front().passage.onset);
  echoes.resize(std::min(echoes.size(), kMostTried));
  for (const separate::Echo& echo : echoes) {
    std::optional<ReadNotes> better = read_without(echo, notes, signal, options);
    if (!better) continue;
    if (ReadNote* const repeat = lone_repeat(notes, *better)) {
      repeat->finding.distrust(remark::Doubt::may_be_echo);
      return {};
    }
    notes = std::move(*better);
    return echo;
  }
  return {};
}

ReadNotes read_tones(const measure::Follower& follower, const AnalyzeOptions& options,
                     Analysis& analysis) {
  const Signal& signal = follower.signal();
  analysis.late_channel = separate::find_late_channel(follower);
  if (const auto& late = analysis.late_channel) {
    return read_dry(in_step(signal, *late), late->delay, late->gain, options);
  }
  ReadNotes notes = read_notes(follower, options);
  analysis.echo = see_through_echo(notes, signal, options);
  return notes;
}

void require_more_than_spikes(const measure::Mended& mended) {
  const auto [low, high] = numeric::extremes(mended.signal.samples);
  if (low < high) return;
  throw InputError(
      fmt::format("the signal is silent but for {}, {} at {}; one sample shows no envelope",
                  counted(mended.times.size(), "lone sample"),
                  mended.times.size() == 1 ? "which is" : "the first",
                  readable(Seconds(mended.times.front()))));
}

void remark_on_spikes(std::vector<NoteFinding>& notes, std::span<const double> times) {
  for (auto first = times.begin(); first != times.end();) {
    const auto next = std::ranges::upper_bound(notes, Seconds(*first), {}, &NoteFinding::start);
    NoteFinding& note = next == notes.begin() ? notes.front() : next[-1];
    const auto last = next == notes.end()
                          ? times.end()
                          : std::lower_bound(first, times.end(), next->start.count());
    note.remarks.emplace_back(
        remark::Spikes{static_cast<std::size_t>(last - first), Seconds(*first)});
    first = last;
  }
}

}  // namespace

Analysis analyze(const Signal& given, const AnalyzeOptions& options) {
  const std::optional<measure::Mended> mended = measure::remove_spikes(given);
  const Signal& whole = mended ? mended->signal : given;
  if (mended) require_more_than_spikes(*mended);
  const SignalKind kind = measure::kind_of(whole, options.kind);
  const auto decoupled = kind == SignalKind::control && !options.rest
                             ? measure::undo_ac_coupling(whole)
                             : std::nullopt;
  const Signal& signal = decoupled ? decoupled->signal : whole;
  measure::Follower follower(signal, kind, options.rest);
  Analysis analysis{follower.kind(), signal.rate, signal.column, follower.rest().level,
                    follower.rest().polarity < 0};
  ReadNotes notes = analysis.kind == SignalKind::audio ? read_tones(follower, options, analysis)
                                                       : read_notes(follower, options);
  for (ReadNote& note : notes) analysis.notes.push_back(std::move(note.finding));
  if (mended) remark_on_spikes(analysis.notes, mended->times);
  for (NoteFinding& note : analysis.notes) {
    if (decoupled) note.distrust(remark::AcCoupling{decoupled->corner_hertz});
  }
  if (analysis.kind == SignalKind::control && whole.channels() > 1) {
    analysis.warnings.emplace_back(warning::OtherChannels{whole.column});
  }
  analysis.measured = follower.overview();
  if (options.progress) options.progress(1);
  return analysis;
}

}  // namespace adsr
