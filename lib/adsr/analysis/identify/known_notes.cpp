#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "adsr/analysis/identify/note_reader.h"
#include "adsr/core/error.h"
#include "adsr/core/number.h"
#include "adsr/core/text.h"

namespace adsr::identify {
namespace {

// Seconds. A signal that is no later than this is taken to be on time.
constexpr double kLatency = 0.01;

// Of the gate at `index`, if the signal is `offset` seconds late.
Passage passage_of(const measure::Follower& follower, std::span<const Gate> gates,
                   std::size_t index, double offset) {
  const measure::Trace& trace = follower.overview();
  const auto border = [&](std::size_t note) {
    return gates[note].start.count() + offset - 2 * trace.window - trace.step();
  };
  const double start = gates[index].start.count() + offset;
  const bool is_last = index + 1 == gates.size();
  return {.begin = index == 0 ? -kInfinity : border(index),
          .onset = start - trace.window,
          .end = is_last ? kInfinity : border(index + 1),
          .horizon = is_last ? kInfinity : gates[index + 1].start.count() + offset,
          .is_one_note = true,
          .start = start,
          .gate = gates[index].duration.count()};
}

// How late the first note is.
double offset_of(const measure::Follower& follower, std::span<const Gate> gates,
                 NoteReader::Options options) {
  const double given = gates.front().start.count();
  const double rough = find_phrases(follower).front().front().onset - given;
  Passage first = passage_of(follower, gates, 0, rough);
  first.start.reset();
  options.on_note = {};
  NoteReader reader(follower, options);
  reader.read(first);
  const NoteFinding& note = reader.notes().front().finding;
  const double offset = note.start.count() - given;
  // Where the start is unsure, the user's word is the better guide.
  const bool is_unsure = note.is_poor_fit && std::abs(offset) < note.settings.attack.count() / 2;
  return is_unsure || (offset > 0 && note.start.count() <= follower.signal().origin) ? 0 : offset;
}

void check_gates(const measure::Follower& follower, std::span<const Gate> gates, double offset) {
  const measure::Trace& trace = follower.overview();
  for (std::size_t i = 0; i < gates.size(); ++i) {
    const std::string start = readable(gates[i].start);
    if (i > 0 && (gates[i].start - gates[i - 1].start).count() < 4 * trace.resolution()) {
      throw InputError(
          fmt::format("two gates begin too close together to tell apart, at {}", start));
    }
    if (gates[i].start.count() + offset >= trace.end()) {
      throw InputError(fmt::format("the signal ends before the gate at {} begins", start));
    }
  }
}

}  // namespace

std::vector<ReadNote> read_gated(const measure::Follower& follower, std::vector<Gate> gates,
                                 const NoteReader::Options& options) {
  constexpr double kSounds = 1e-3;  // Of a note's peak.
  std::ranges::sort(gates, {}, &Gate::start);
  const double offset = offset_of(follower, gates, options);
  check_gates(follower, gates, offset);
  NoteReader reader(follower, options);
  for (std::size_t i = 0; i < gates.size(); ++i) {
    Passage passage = passage_of(follower, gates, i, offset);
    if (i > 0) {
      const NoteFinding& before = reader.notes().back().finding;
      passage.follows =
          before.curve->at(passage.onset) * before.carrier.crest > kSounds * before.peak;
    }
    reader.read(passage);
  }
  std::vector<ReadNote> notes = std::move(reader.notes());
  const bool is_on_time = std::abs(offset) <= kLatency;
  for (std::size_t i = 0; i < gates.size(); ++i) {
    notes[i].finding.start = gates[i].start + Seconds(is_on_time ? 0 : offset);
    notes[i].finding.gate = gates[i].duration;
  }
  if (!is_on_time) notes.front().finding.remarks.emplace_back(remark::MovedGates{Seconds(offset)});
  return notes;
}

std::vector<ReadNote> read_clearest(const measure::Follower& follower, std::vector<ReadNote> found,
                                    std::size_t count, const NoteReader::Options& options) {
  if (found.size() == count) return found;
  if (found.size() < count) {
    throw InputError(fmt::format("--notes asks for {}, but it has only {}; give their --gate",
                                 counted(count, "note"), counted(found.size(), "onset")));
  }
  // A rise counts by the level that it adds, so a flutter near silence counts little.
  const auto clarity = [&found](std::size_t i) {
    return found[i].finding.peak * (1 - 1 / found[i].passage.rise);
  };
  std::vector<std::size_t> order(found.size());
  std::iota(order.begin(), order.end(), 0);
  // A sound's first onset is its note's, however it swells later.
  std::stable_sort(order.begin() + 1, order.end(), [&](std::size_t one, std::size_t other) {
    return clarity(one) > clarity(other);
  });
  order.resize(count);
  std::ranges::sort(order);
  order.push_back(found.size());
  NoteReader reader(follower, options);
  for (std::size_t i = 0; i < count; ++i) {
    Passage passage = found[order[i]].passage;
    const Passage& last = found[order[i + 1] - 1].passage;
    passage.end = last.end;
    passage.horizon = last.horizon;
    passage.is_one_note = true;
    reader.read(passage);
  }
  return std::move(reader.notes());
}

}  // namespace adsr::identify
