#include "adsr/analysis/audit/record.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/analysis/audit/audit.h"
#include "adsr/analysis/measure/difference.h"

namespace adsr::audit {
namespace {

using evidence::ChangedLevel;
using evidence::ChangedSetting;
using measure::Trace;

// Baselines hold these, so they never change. They are in the order of Habit.
constexpr std::array<std::string_view, 14> kHabitNames{
    "interrupt",          "finish",          "multiply", "full-time", "own-rate", "from-sustain",
    "slope-from-sustain", "slope-from-full", "level",    "slope",     "zero",     "legato",
    "own-rate",           "own-voice"};
static_assert(kHabitNames.size() == static_cast<std::size_t>(Habit::own_voice) + 1);

// Where the span with this index begins, in seconds. Baselines rely on it.
double span_begin(std::size_t index) {
  constexpr double kFirstEnd = 0.01;
  return index == 0 ? 0 : kFirstEnd * std::exp2(static_cast<double>(index - 1) / 2);
}

std::vector<double> levels_between(std::span<const Trace> takes, double from, double until,
                                   double peak) {
  std::vector<double> levels;
  for (std::size_t i = 0; !takes.empty() && from + span_begin(i + 1) <= until; ++i)
    levels.push_back(measure::mean_between(takes, from + span_begin(i), from + span_begin(i + 1)) /
                     peak);
  return levels;
}

void add_envelope(Settings& settings, const NoteFinding& note) {
  const auto add = [&](const char* name, double value) {
    if (note.shows(name)) settings.push_back({name, Parameter(value)});
  };
  const auto add_ramp = [&](const char* name, Seconds time, const Curve& curve) {
    add(name, time.count());
    const std::optional<std::string_view> shape = name_of(curve);
    if (note.shows(name))
      settings.push_back({std::string("curve.") + name,
                          shape ? SettingValue(std::string(*shape)) : Parameter(curve.bend)});
  };
  const Adsr& adsr = note.settings;
  add_ramp("attack", adsr.attack, adsr.attack_curve);
  add("hold", adsr.hold.count());
  add_ramp("decay", adsr.decay, adsr.decay_curve);
  add("sustain", adsr.sustain);
  add_ramp("release", adsr.release, adsr.release_curve);
  add("power", note.power);
}

bool is_near(const Setting& stored, const SettingValue& now) {
  constexpr double kShareOfTime = 0.03;
  constexpr double kLeastTime = 0.001;  // Seconds.
  constexpr double kLevel = 0.015;
  constexpr double kBend = 0.2;
  const auto* const before = std::get_if<Parameter>(&stored.value);
  const auto* const after = std::get_if<Parameter>(&now);
  if (before == nullptr || after == nullptr) return is_same(stored.value, now);
  const SettingType type = type_of(stored.name);
  const double margin = type == SettingType::seconds ? kShareOfTime * before->first + kLeastTime
                        : type == SettingType::curve ? kBend
                                                     : kLevel;
  return std::abs(after->first - before->first) <= margin;
}

// The span in which the level has changed most, if that is by more than the margin.
std::optional<ChangedLevel> largest_change(std::span<const double> stored,
                                           std::span<const double> now, double margin) {
  std::optional<ChangedLevel> found;
  for (std::size_t i = 0; i < std::min(stored.size(), now.size()); ++i) {
    if (std::abs(now[i] - stored[i]) <= margin) continue;
    margin = std::abs(now[i] - stored[i]);
    found = {Seconds((span_begin(i) + span_begin(i + 1)) / 2), false, stored[i], now[i]};
  }
  return found;
}

}  // namespace

RunRecord record_of(const Audit& audit) {
  RunRecord record;
  if (audit.survey.note && !audit.survey.note->is_poor_fit)
    add_envelope(record.settings, *audit.survey.note);
  if (audit.voices != Voices::unknown)
    record.settings.push_back({"voices", std::string(name_of(audit.voices))});
  for (const auto& [name, habit] : {std::pair{"early_release", audit.habits.early_release},
                                    {"retrigger", audit.habits.retrigger}}) {
    if (!habit.alike.empty())
      record.settings.push_back(
          {name, std::string(kHabitNames[static_cast<std::size_t>(habit.alike.front())])});
  }
  if (audit.takes.empty() || audit.takes.front().held.levels.empty()) return record;
  const Takes& takes = audit.takes.front();
  const Takes::OfNote& released = audit.survey.dies_away ? takes.released_loud : takes.held;
  record.peak = takes.peak;
  record.spread = takes.spread();
  record.held = levels_between(takes.held.levels, 0, takes.held.gate.count(), takes.peak);
  record.released =
      levels_between(released.levels, released.gate.count(),
                     (released.gate + rest_after(audit.survey.ringing)).count(), takes.peak);
  return record;
}

std::vector<Finding> find_changes(const RunRecord& stored, const RunRecord& now) {
  constexpr double kLevelMargin = 0.02;  // These two are shares of the peak.
  constexpr double kRepeatable = 0.005;
  constexpr double kFaint = 1e-4;  // Of full scale. A baseline holds silence as a level under this.
  constexpr double kSpreads =
      3;  // The shortest spans waver more than the means that the spread is of.
  const double spread = std::max(stored.spread, now.spread);
  const double margin = kLevelMargin + kSpreads * spread;
  std::optional<ChangedLevel> level = largest_change(stored.held, now.held, margin);
  if (!level) {
    level = largest_change(stored.released, now.released, margin);
    if (level) level->is_release = true;
  }

  // The fit of a note that is random differs from run to run, so it only tells why the level has
  // changed.
  std::vector<Finding> findings;
  for (const Setting& before : stored.settings) {
    const auto after = std::ranges::find(now.settings, before.name, &Setting::name);
    const bool counts = spread < kRepeatable || level || before.name == "voices";
    const bool is_gone = after == now.settings.end();
    if (!counts || (is_gone ? spread >= kRepeatable : is_near(before, after->value))) continue;
    findings.push_back(
        {ChangedSetting{before.value, is_gone ? std::nullopt : std::optional(after->value)},
         before.name});
  }
  if (level && findings.empty()) findings.push_back({*level});
  if (std::abs(now.peak - stored.peak) > margin * std::max(stored.peak, kFaint))
    findings.push_back({ChangedLevel{.before = stored.peak, .after = now.peak}});
  return findings;
}

}  // namespace adsr::audit
