#include "adsr/io/score/change_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "adsr/io/json/fields.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

json::Fields change_fields(const json::Value& object) {
  static constexpr std::array<std::string_view, 4> kKeys{"at", "gain", "pan", "bend"};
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

}  // namespace

ChangeList read_changes(const json::Value& list, bool is_shared,
                        const std::function<Seconds(const json::Value&)>& read_time) {
  if (list.size() > limits::kEvents) {
    list.fail(fmt::format("{} changes pass the limit of {}", list.size(), limits::kEvents));
  }
  std::vector<Change> changes;
  changes.reserve(list.size());
  list.for_each([&](const json::Value& object) {
    const json::Fields fields = change_fields(object);
    const auto read = [&fields](std::string_view key, const Quantity& quantity) {
      const json::Value* const value = fields[key];
      return value != nullptr ? std::optional(read_quantity(*value, quantity)) : std::nullopt;
    };
    changes.push_back({read_time(fields.required("at")), read("gain", quantity::kGain),
                       read("pan", quantity::kPan), read("bend", quantity::kPitchBend)});
  });
  if (!std::ranges::is_sorted(changes, {}, &Change::at))
    std::ranges::stable_sort(changes, {}, &Change::at);
  ChangeList result(is_shared);
  for (const Change& change : changes) result.add(change);
  return result;
}

}  // namespace adsr
