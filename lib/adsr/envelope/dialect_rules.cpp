#include "adsr/envelope/dialect_rules.h"

#include <algorithm>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/envelope/adsr_stages.h"
#include "adsr/envelope/constants.h"

namespace adsr {
namespace dialect {

std::span<const std::string_view> names() {
  // Not a vector, since a host may well name a dialect on the audio thread.
  static const auto all = [] {
    Few<std::string_view, kEntries> found;
    for (const Entry& entry : table()) found.push_back(entry.name);
    return found;
  }();
  return all;
}

const Entry& entry_of(Dialect dialect) {
  return *std::find_if(table().begin(), table().end(),
                       [dialect](const Entry& entry) { return entry.name == dialect.name(); });
}

Knobs knobs_of(const Adsr& settings) {
  return {settings.attack.count(), settings.decay.count(), settings.sustain,
          settings.release.count()};
}

Adsr with_knobs(Adsr settings, const Knobs& knobs) {
  settings.attack = Seconds(knobs.attack);
  settings.decay = Seconds(knobs.decay);
  settings.sustain = knobs.sustain;
  settings.release = Seconds(knobs.release);
  return settings;
}

double bounded(const Knob& knob, double value) {
  return std::clamp(value, 0.0, knob.is_time() ? kLongestUnclamped.count() : 1);
}

Knobs clamped(const Entry& entry, Knobs knobs) {
  const Bounds& bounds = entry.bounds;
  for (const Knob& knob : kKnobs) {
    double& value = knobs.*knob.value;
    if (value == 0 && bounds.spares_zero) continue;
    value = std::clamp(value, bounds.lowest.*knob.value, bounds.highest.*knob.value);
  }
  return knobs;
}

Knobs usable(const Entry& entry, Knobs knobs) {
  for (const Quirk& quirk : entry.quirks) {
    if (quirk.applies(knobs)) knobs.*quirk.knob.value = quirk.usable;
  }
  return clamped(entry, knobs);
}

}  // namespace dialect

Dialect::Dialect(std::string_view name) {
  const auto names = dialect::names();
  const auto found = std::find_if(names.begin(), names.end(),
                                  [name](std::string_view each) { return is_name(name, each); });
  if (found == names.end()) {
    throw InputError(sentence(in_quotes(name), " is not a dialect; ", suggest(name, names)));
  }
  name_ = *found;
}

std::vector<Dialect> Dialect::all() {
  const auto names = dialect::names();
  return {names.begin(), names.end()};
}

Warnings dialect_warnings(const Adsr& settings) {
  if (!settings.like) return {};
  const dialect::Entry& entry = dialect::entry_of(*settings.like);
  const dialect::Knobs given = dialect::knobs_of(settings);
  const dialect::Knobs kept = clamped(entry, given);
  Warnings warnings;
  const auto compare = [&](std::string_view name, double asked, double played) {
    // As with our own clamp, a time of 0 asks for the shortest that there is.
    if (asked != 0 && asked != played)
      warnings.push_back(
          sentence(name, " ", asked, " s is clamped to ", played, " s, as in ", entry.name));
  };
  for (const dialect::Knob& knob : dialect::kKnobs)
    compare(knob.name, given.*knob.value, kept.*knob.value);
  for (const auto& [name, wait] :
       {std::pair{kDelayName, settings.delay}, {kHoldName, settings.hold}})
    compare(name, wait.count(), std::min(wait.count(), entry.bounds.longest_wait));
  for (const dialect::Quirk& quirk : entry.quirks) {
    if (quirk.applies(given)) warnings.emplace_back(quirk.warning);
  }
  return warnings;
}

}  // namespace adsr
