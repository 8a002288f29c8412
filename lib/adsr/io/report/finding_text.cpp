#include <fmt/format.h>

#include <array>
#include <cmath>

#include "adsr/analysis/rules/baseline.h"
#include "adsr/core/decibels.h"
#include "adsr/core/text.h"
#include "adsr/io/report/wording.h"

namespace adsr {
namespace {

using namespace evidence;

// "C#4", or "key 60.5" between the keys.
std::string key_name(double key) {
  constexpr std::array<std::string_view, 12> kNames{"C",  "C#", "D",  "D#", "E",  "F",
                                                    "F#", "G",  "G#", "A",  "A#", "B"};
  if (key != std::round(key) || key < 0) return fmt::format("key {:.4g}", key);
  const auto whole = static_cast<int>(key);
  return fmt::format("{}{}", kNames[static_cast<std::size_t>(whole % 12)], whole / 12 - 1);
}

// A slight excess needs more decimals to show.
std::string excess_in_db(double peak) {
  return to_db(peak) < 1 ? fmt::format("{:.2g}", to_db(peak)) : fmt::format("{:.1f}", to_db(peak));
}

// Advice rounds toward the safe side, so that following it ends the finding.
std::string enough_decibels(double peak) {
  return fmt::format("by at least {:.1f} dB", std::ceil(10 * to_db(peak)) / 10);
}

double rounded_down(double number) {
  const double second_digit = std::pow(10, std::floor(std::log10(number)) - 1);
  return std::floor(number / second_digit) * second_digit;
}

std::string what_raises(const Finding& finding) {
  return finding.setting.empty() ? "the note's pitch" : in_quotes(finding.setting);
}

std::string text_of(const Silence& found, const Finding& finding) {
  using Cause = Silence::Cause;
  const std::string setting = in_quotes(finding.setting);
  const std::string measured =
      found.peak < kFloor ? "there is no sound"
                          : fmt::format("the sound peaks at only {:.1f} dBFS, under {} dBFS",
                                        to_db(found.peak), Silence::kAudibleDb);
  switch (found.cause) {
    case Cause::soft_note: return measured + "; raise the velocity or the gain of the note";
    case Cause::short_note:
      return measured + ", since the note ends before its envelope has risen; lengthen the note";
    case Cause::envelope: return measured + ", since the envelope does not rise; check " + setting;
    case Cause::frequency:
      return measured + ", since the oscillator is above half the rate; lower " +
             what_raises(finding);
    case Cause::width:
      return measured + ", since a pulse of this width is only DC; move " + setting + " toward 0.5";
    case Cause::oscillators:
      return measured + ", since the oscillators are too weak or cancel; check " + setting;
    case Cause::filter:
      return measured + ", since the filter removes it; move " + setting +
             " toward the note's pitch";
    case Cause::gain: break;
  }
  return measured + "; raise " + setting;
}

std::string text_of(const ClippingNote& found, const Finding& finding) {
  std::string text = fmt::format("one note peaks at +{} dBFS, on {} at {} Hz",
                                 excess_in_db(found.peak), key_name(found.key), found.rate);
  if (found.gate) text += " when held for " + readable(*found.gate);
  if (found.draw)
    text += fmt::format(" with the {} random draw", *found.draw == 0 ? "lowest" : "highest");
  return fmt::format(R"({}; lower {}"gain" {})", text,
                     finding.setting == "gain" ? "" : in_quotes(finding.setting) + ", or lower ",
                     found.gain ? fmt::format("to {:.2g} or less",
                                              rounded_down(*found.gain * kFullScale / found.peak))
                                : enough_decibels(found.peak));
}

std::string text_of(const ClippingMix& found, const Finding& finding) {
  return fmt::format("the mix peaks at +{} dBFS at {}, where {} is the loudest; lower the gains {}",
                     excess_in_db(found.peak), readable(found.at),
                     finding.setting.empty() ? "this note" : "this instrument",
                     enough_decibels(found.peak));
}

std::string text_of(const UntriedNotes& found, const Finding& /*finding*/) {
  return fmt::format(
      "{} of {} were not rendered to look for clipping, since they are too long; lower \"gain\", "
      "or "
      "choose one note with --pitch and --gate",
      found.untried, counted(found.count, "note"));
}

std::string_view what_to_record(const UnjudgedSetting& found) {
  using Reason = UnjudgedSetting::Reason;
  switch (found.reason) {
    case Reason::not_played:
    case Reason::cut_short:
      return found.is_release ? "record a note whose release ends before the next one begins"
                              : "record a note that is held for longer";
    case Reason::too_short:
      return found.is_tone ? "the stage is too short for this tone, so record a higher one, or the "
                             "control signal"
                           : "the stage has too few samples, so record at a higher rate, or with "
                             "shorter blocks";
    case Reason::no_move:
      return found.is_release ? "the release begins near silence, so record a note that is "
                                "released while it is loud"
                              : "the stage hardly moves the level, so record it with levels that "
                                "are further apart";
    case Reason::free_offset:
      return "a delay looks like a recording that began early, so give --gate and release the note "
             "while it is loud, or give --absolute too";
    case Reason::modulation:
      return "something besides the envelope moves the level, so record it without effects, and "
             "with one plain wave and an open filter";
    case Reason::too_many: return "check fewer stages or patches at a time";
    case Reason::noise: break;
  }
  return "record it with less noise, and with longer stages around it";
}

std::string text_of(const UnjudgedSetting& found, const Finding& finding) {
  using Reason = UnjudgedSetting::Reason;
  const std::string why =
      found.reason == Reason::too_many ? "the limit on work was reached"
      : !found.alike                   ? "no note reaches its stage"
                                       : "the signal would look the same with " +
                           (found.is_level ? fmt::format("a level of {:.3g}", *found.alike)
                                           : "a time of " + readable(Seconds(*found.alike)));
  return fmt::format("{} was not judged, since {}; {}", in_quotes(finding.setting), why,
                     what_to_record(found));
}

std::string text_of(const Click& found, const Finding& finding) {
  constexpr std::array<std::string_view, 5> kMoments{"at a note-off", "between two stages",
                                                     "at the end of a note", "on a retrigger",
                                                     "at a change of gain or pan"};
  const std::string setting = in_quotes(finding.setting);
  const std::string measured =
      fmt::format("the amplitude {} by {:.3g}% of its peak {} {}{}",
                  found.share < 0 ? "falls" : "rises", 100 * std::abs(found.share),
                  found.length > Seconds(0) ? "within " + readable(found.length) : "in one step",
                  kMoments[static_cast<std::size_t>(found.moment)],
                  finding.instrument ? ", at " + readable(found.at) : "");
  switch (found.cause) {
    case Click::Cause::retrigger_from_zero: return measured + R"(; set "retrigger" to "level")";
    case Click::Cause::dialect_restart:
      return measured +
             R"(, since this dialect restarts each note from silence; remove "like" or "mono")";
    case Click::Cause::other_scale:
      return measured + ", since " + setting + R"( differs between the notes; vary "gain" instead)";
    case Click::Cause::short_ramp: return measured + R"(; set its "over" to 1 ms or more)";
    case Click::Cause::short_stage: break;
  }
  return measured + "; set " + setting + " so that the stage takes 1 ms or more";
}

std::string text_of(const LimitedCutoff& found, const Finding& finding) {
  const std::string measured =
      fmt::format("a cutoff of {:.6g} Hz is played as {:g} Hz", found.hertz, found.played_hertz);
  if (found.hertz > found.played_hertz) return measured + R"(; lower "filter.cutoff")";
  if (finding.setting == "filter.octaves")
    return measured + R"( at the bottom of the sweep; raise "filter.octaves" or "filter.cutoff")";
  return fmt::format(R"({}; raise "filter.cutoff", or write "{:.6g}kHz" if that was meant)",
                     measured, found.hertz);
}

std::string text_of(const HighOscillator& found, const Finding& finding) {
  return fmt::format(
      "an oscillator reaches {:.0f} Hz on {}, and is silent from half the rate ({:g} Hz); lower {}",
      found.hertz, key_name(found.key), found.rate / 2.0, what_raises(finding));
}

std::string text_of(const PlainTime& found, const Finding& finding) {
  return fmt::format(
      R"({0} is {1:g} without a unit, which means {1:g} seconds; write "{1:g}ms", or "{1:g}s" if that is meant)",
      in_quotes(finding.setting), found.number);
}

std::string text_of(const ChangedSetting& found, const Finding& finding) {
  const SettingType type = type_of(finding.setting);
  const std::string_view unit = type == SettingType::seconds ? " s"
                                : type == SettingType::hertz ? " Hz"
                                                             : "";
  const auto text = [unit](const std::optional<SettingValue>& value) {
    return value ? shorten(setting_text(*value, unit), 80) : "none";
  };
  const bool is_notes = finding.setting == Record::kNotes;
  return fmt::format("{} {} -> {}", is_notes ? "its notes differ:" : shorten(finding.setting, 80),
                     text(found.before), text(found.after));
}

std::string text_of(const ChangedSound& found, const Finding& /*finding*/) {
  using Measure = ChangedSound::Measure;
  const std::string change =
      found.measure == Measure::length
          ? fmt::format("length {:.4f} s -> {:.4f} s", found.before, found.after)
          : fmt::format("{} level {:.2f} dBFS -> {:.2f} dBFS",
                        found.measure == Measure::peak ? "peak" : "RMS", to_db(found.before),
                        to_db(found.after));
  return change + ", although the settings are the same";
}

std::string text_of(const NewInput& /*found*/, const Finding& /*finding*/) {
  return "it is new, and not in the baseline";
}

std::string text_of(const GoneInput& /*found*/, const Finding& /*finding*/) {
  return "it is in the baseline, but the file is gone";
}

// What an audit finds has no setting to name.
template <class Found>
std::string text_of(const Found& found, const Finding& /*finding*/) {
  return adsr::text_of(found);
}

}  // namespace

std::string finding_text(const Finding& finding) {
  const std::string text = std::visit(
      [&finding](const auto& found) { return text_of(found, finding); }, finding.evidence);
  return finding.instrument ? fmt::format("instrument {}: {}", in_quotes(*finding.instrument), text)
                            : text;
}

}  // namespace adsr
