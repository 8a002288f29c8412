#include "adsr/io/score/change_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <queue>
#include <utility>

#include "adsr/io/json/fields.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

json::Fields change_fields(const json::Value& object) {
  static constexpr std::array<std::string_view, 5> kKeys{"at", "gain", "pan", "bend", "over"};
  try {
    return {object, kKeys};
  } catch (const InputError&) {
    for (const auto& [of_note, instead] : {std::pair{"pitch", "bend"}, {"velocity", "gain"}}) {
      if (const json::Value* const stray = object.find(of_note)) {
        stray->fail_at_key(fmt::format(R"(unknown key; within a note, change its "{}")", instead));
      }
    }
    throw;
  }
}

// Each corner of a list costs as much as the ramps that are under way there.
void check_overlap(std::span<const Change> in_order) {
  std::priority_queue<Seconds, std::vector<Seconds>, std::greater<>> ends;
  for (const Change& change : in_order) {
    if (change.over == kUsualRamp) continue;
    while (!ends.empty() && ends.top() <= change.at) ends.pop();
    ends.push(change.at + change.over);
    if (ends.size() <= limits::kRampsAtOnce) continue;
    throw InputError(fmt::format("at {} s, the ramps that are under way exceed the limit of {}",
                                 change.at.count(), limits::kRampsAtOnce));
  }
}

}  // namespace

std::vector<WrittenChange> read_changes(const json::Value& list, const ScoreClock& clock) {
  if (list.size() > limits::kEvents) {
    list.fail(fmt::format("{} changes exceed the limit of {}", list.size(), limits::kEvents));
  }
  std::vector<WrittenChange> changes;
  changes.reserve(list.size());
  list.for_each([&](const json::Value& object) {
    const json::Fields fields = change_fields(object);
    const auto read = [&fields](std::string_view key, const Quantity& quantity) {
      const json::Value* const value = fields[key];
      return value != nullptr ? std::optional(read_quantity(*value, quantity)) : std::nullopt;
    };
    const json::Value* const over = fields["over"];
    changes.push_back({clock.read_time(fields.required("at")),
                       over != nullptr ? std::optional(clock.read_time(*over)) : std::nullopt,
                       read("gain", quantity::kGain), read("pan", quantity::kPan),
                       read("bend", quantity::kPitchBend)});
  });
  return changes;
}

ChangeList list_changes(std::span<const WrittenChange> written, const ScoreClock& clock,
                        ScoreTime start, bool is_shared) {
  std::vector<Change> changes;
  changes.reserve(written.size());
  for (const WrittenChange& each : written) {
    changes.push_back(
        {clock.seconds_in(each.at, start), each.gain, each.pan, each.bend,
         each.over ? clock.seconds_in(*each.over, clock.after(start, each.at)) : kUsualRamp});
  }
  if (!std::ranges::is_sorted(changes, {}, &Change::at))
    std::ranges::stable_sort(changes, {}, &Change::at);
  check_overlap(changes);
  ChangeList result(is_shared);
  for (const Change& change : changes) result.add(change);
  return result;
}

}  // namespace adsr
