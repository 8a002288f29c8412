#include <gtest/gtest.h>

#include "adsr/analysis/audit/record.h"
#include "adsr/io/report/wording.h"
#include "tests/support/audit.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using audit::Audit;
using oracle::Plugin;
using oracle::PluginBug;

// These need no other rate, and a low one is quick.
Audit quick_audit(const Plugin& plugin) {
  return audit_of(plugin, {{24000}, {32}});
}

TEST(Audit, MeasuresTheEnvelopeWhateverTheFirstNoteAndTheLatency) {
  const Audit audit = quick_audit(
      {.attack = {0.08, 0, false, 2}, .first_gain = 3, .latency = 3000, .rounds_events = true});
  const Adsr& found = audit.survey.note.value().settings;
  EXPECT_NEAR(found.attack.count(), 0.08, 0.001);
  EXPECT_EQ(found.attack_curve.degree, 2);
  EXPECT_NEAR(found.decay.count(), 0.2, 0.002);
  EXPECT_NEAR(found.sustain, 0.5, 0.002);
  EXPECT_NEAR(found.release.count(), 0.3, 0.003);
  EXPECT_NEAR(audit.survey.note->peak, 0.3, 0.003);
  EXPECT_EQ(rules_in(audit), "");
}

TEST(Audit, HoldsAndWaitsLongerForSlowStages) {
  const Audit audit = audit_of({.attack = {1.5}, .decay = {2}, .release = {3}}, {{8000}, {32}});
  const Adsr& found = audit.survey.note.value().settings;
  EXPECT_NEAR(found.decay.count(), 2, 0.02);
  EXPECT_NEAR(found.release.count(), 3, 0.03);
  EXPECT_EQ(rules_in(audit), "");
}

TEST(Audit, FindsTheReleaseOfANoteThatDiesAway) {
  const NoteFinding note =
      quick_audit({.decay = {0.6}, .sustain = 0, .release = {0.1}}).survey.note.value();
  EXPECT_TRUE(note.shows("decay") && note.shows("release"));
  EXPECT_NEAR(note.settings.decay.count(), 0.6, 0.006);
  EXPECT_NEAR(note.settings.release.count(), 0.1, 0.002);
}

TEST(Audit, AReleaseThatOutlastsTheWaitIsNotStuck) {
  const Audit audit = audit_of({.release = {60}}, {{8000}, {32}});
  EXPECT_EQ(rules_in(audit), "");
  EXPECT_TRUE(holds(texts_in(audit), "still fades 32 s after"));
  EXPECT_TRUE(audit.takes.empty());
}

TEST(Audit, NoHabitIsNamedForEarlyReleasesThatStick) {
  const Audit audit = audit_of({.bug = PluginBug::misses_note_off_in_attack}, {{8000}, {32}});
  EXPECT_EQ(rules_in(audit), "stuck-note");
  EXPECT_TRUE(audit.habits.early_release.alike.empty());
}

TEST(Audit, NamesVoicesAndHabitsWithoutAFinding) {
  using enum Plugin::Retrigger;
  using enum Plugin::Release;
  struct Row {
    Plugin plugin;
    std::string_view voices;
    Habit early_release;
    Habit retrigger;
  };
  for (const Row& row : {Row{{}, "poly", Habit::release_takes_full_time, Habit::own_voice},
                         Row{{.retrigger = level, .early_release = after_decay},
                             "mono",
                             Habit::finishes,
                             Habit::retrigger_from_level},
                         Row{{.retrigger = slope, .early_release = same_slope},
                             "mono",
                             Habit::release_slope_from_sustain,
                             Habit::retrigger_keeps_slope}}) {
    const Audit audit = quick_audit(row.plugin);
    EXPECT_EQ(name_of(audit.voices), row.voices);
    EXPECT_EQ(audit.habits.early_release.alike, std::vector{row.early_release})
        << habit_text(audit.habits.early_release);
    EXPECT_EQ(audit.habits.retrigger.alike, std::vector{row.retrigger})
        << habit_text(audit.habits.retrigger);
    EXPECT_EQ(rules_in(audit), "");
  }
}

TEST(Audit, ItsRulesHoldUnderBeatsAtRandomPhases) {
  Plugin plugin{.has_random_phases = true, .detune = 14};
  const audit::Setups setups{{12000, 24000}, {32}};
  const Audit right = audit_of(plugin, setups);

  EXPECT_EQ(rules_in(right), "");
  EXPECT_TRUE(holds(texts_in(right), "differs from take to take"));
  plugin.bug = PluginBug::cuts_at_note_off;
  EXPECT_EQ(rules_in(quick_audit(plugin)), "click");
  plugin.bug = PluginBug::misses_note_off_in_attack;
  EXPECT_EQ(rules_in(quick_audit(plugin)), "stuck-note");
}

TEST(Audit, AReleaseOfAMillisecondIsNoClickButACutIs) {
  for (const auto wave :
       {Plugin::Wave::sine, Plugin::Wave::saw, Plugin::Wave::pulse, Plugin::Wave::none}) {
    SCOPED_TRACE(static_cast<int>(wave));
    EXPECT_EQ(rules_in(audit_of({.release = {0.0012}, .wave = wave}, {{48000}, {64}})), "");
    EXPECT_EQ(rules_in(audit_of({.release = {0.00005}, .wave = wave}, {{48000}, {64}})), "click");
  }
}

TEST(Audit, ARestartIsAClickUnlessTheAttackHidesIt) {
  Plugin plugin{.attack = {0.01},
                .retrigger = Plugin::Retrigger::level,
                .bug = PluginBug::restarts_from_zero};
  EXPECT_TRUE(holds(texts_in(quick_audit(plugin)), "of the peak on a retrigger"));
  plugin.attack.time = 0.001;
  const Audit hidden = quick_audit(plugin);
  EXPECT_EQ(rules_in(hidden), "");
  EXPECT_TRUE(holds(texts_in(hidden), "clicks on a retrigger were not judged"));
}

TEST(Audit, ABaselineHoldsForRandomPhasesButNotForAnotherRelease) {
  Plugin plugin{.has_random_phases = true, .hiss = 1e-3, .rounds_events = true};
  const audit::RunRecord stored = record_of(quick_audit(plugin));
  plugin.seed = 2;
  EXPECT_TRUE(find_changes(stored, record_of(quick_audit(plugin))).empty());
  plugin.release.time *= 1.1;
  const std::vector<Finding> changes = find_changes(stored, record_of(quick_audit(plugin)));
  ASSERT_EQ(changes.size(), 1U);
  EXPECT_EQ(changes.front().setting, "release");
}

}  // namespace
}  // namespace adsr::test
