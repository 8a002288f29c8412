#include "adsr/io/score/patterns.h"

#include <fmt/format.h>

#include <algorithm>

#include "adsr/core/text.h"
#include "adsr/io/score/envelope_reader.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

void check_depth(const json::Value& place, std::size_t depth) {
  if (depth <= limits::kNesting) return;
  place.fail(fmt::format("patterns play each other deeper than the limit of {}", limits::kNesting));
}

}  // namespace

void PlayedSize::add(const PlayedSize& other) {
  notes += other.notes;
  steps += other.steps;
  depth = std::max(depth, other.depth);
}

void PlayedSize::check(const json::Value& place) const {
  check_note_count(place, notes);
  check_depth(place, depth);
  if (steps <= limits::kEvents) return;
  place.fail(fmt::format("{} notes, rests, repeats and changes exceed the limit of {}", steps,
                         limits::kEvents));
}

void Patterns::read(std::span<const json::Value* const> lists, EntryReader& reader) {
  for (const json::Value* const list : lists) {
    check_note_count(*list, list->size());
    patterns_.push_back({list->key, "patterns." + shorten(list->key, 60)});
    Pattern& pattern = patterns_.back();
    list->for_each([&](const json::Value& object) {
      Entry& entry =
          pattern.entries.emplace_back(reader.read(object, pattern.path, pattern.entries.size()));
      auto* const note = std::get_if<NoteEntry>(&entry.content);
      if (note == nullptr || note->envelope == nullptr) return;
      const json::Fields known_keys(*note->envelope, kEnvelopeKeys);  // Even if it is never played.
      note->envelope = &envelopes_.emplace_back(known_keys.object());
    });
  }
  std::vector<const Pattern*> callers;
  for (Pattern& pattern : patterns_) measure(pattern, callers);
}

void Patterns::measure(Pattern& pattern, std::vector<const Pattern*>& callers) {
  if (pattern.size) return;
  callers.push_back(&pattern);
  PlayedSize size{.steps = 1};
  for (const Entry& entry : pattern.entries) {
    if (const auto* const call = std::get_if<CallEntry>(&entry.content)) {
      Pattern& called = patterns_[call->pattern];
      std::string circle;
      for (auto each = std::ranges::find(callers, &called); each != callers.end(); ++each)
        circle.append(in_quotes((*each)->name)).append(" plays ");
      if (!circle.empty())
        entry.place.fail(
            fmt::format("the patterns form a circle: {}{}", circle, in_quotes(called.name)));
      check_depth(entry.place, callers.size());
      measure(called, callers);
    }
    size.add(size_of(entry));
    size.check(entry.place);
  }
  pattern.size = size;
  callers.pop_back();
}

PlayedSize Patterns::size_of(const Entry& entry) const {
  if (const auto* const note = std::get_if<NoteEntry>(&entry.content)) {
    return {std::max<std::size_t>(note->chord.size(), 1),
            1 + (clock_.changes_tempo() ? note->changes.size() : 0)};
  }
  const auto* const call = std::get_if<CallEntry>(&entry.content);
  if (call == nullptr) return {.steps = 1};
  const PlayedSize once = patterns_[call->pattern].size.value_or(PlayedSize());
  const auto repeat = static_cast<std::uint64_t>(call->repeat);
  const PlayedSize size{repeat * once.notes, repeat * once.steps, once.depth + 1};
  size.check(entry.place);
  return size;
}

}  // namespace adsr
