#include "adsr/score/adjust.h"

#include <fmt/format.h>

#include <iterator>
#include <set>
#include <unordered_map>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/score/settings.h"

namespace adsr {
namespace {

void refuse_misplaced(const EnvelopeSpec& base, const EnvelopeSpec& changes) {
  if (!base.stages) return;
  for (const auto& [option, is_given] : {std::pair{"--delay", changes.delay.has_value()},
                                         {"--attack", changes.attack.has_value()},
                                         {"--hold", changes.hold.has_value()},
                                         {"--decay", changes.decay.has_value()},
                                         {"--sustain", changes.sustain.has_value()},
                                         {"--curve", changes.attack_curve.has_value()},
                                         {"--like", changes.like.has_value()},
                                         {"--release", changes.release && base.release_stages}}) {
    if (is_given)
      throw InputError(
          fmt::format("{} cannot change an envelope that is written as a list of stages", option));
  }
}

// What an option sets is no longer what a file says, so it loses its origin.
void override_amplitude(Instrument& instrument, const EnvelopeSpec& changes) {
  refuse_misplaced(instrument.envelope, changes);
  const Instrument as_written = instrument;
  instrument.envelope = overlay(instrument.envelope, changes);
  if (instrument.origins)
    instrument.origins = inherit_origins({instrument.origins->object}, as_written, instrument);
}

// Runs `check`, and puts `owner()` before its error or its warnings.
template <class Owner, class Check>
void checked(const Owner& owner, Warnings& warnings, const Check& check) {
  try {
    for (const std::string& warning : check()) warnings.push_back(owner() + warning);
  } catch (const InputError& error) {
    throw InputError(owner() + error.what());
  }
}

constexpr std::size_t kMostShown = 5;  // Of each kind of warning about notes.

// Those that a note has and its instrument has not, each once in a score.
void add_stage_warnings(Warnings& found, const EnvelopeSpec& spec, const Warnings& inherited,
                        std::set<std::string>& shown) {
  if (shown.size() >= kMostShown) return;
  for (const std::string& warning : stage_warnings(spec)) {
    const bool is_own = std::ranges::count(inherited, warning) == 0;
    if (is_own && shown.insert(warning).second) found.push_back(warning);
  }
}

void check_note_envelopes(Score& score, bool no_clamp, Warnings& warnings) {
  std::vector<Warnings> inherited(score.instruments.size());
  std::ranges::transform(score.instruments, inherited.begin(),
                         [](const Instrument& each) { return stage_warnings(each.envelope); });
  std::set<std::string> shown;
  std::size_t count = 0;
  bool has_lost_stages = false;
  // The notes of a chord, and the repeats of a pattern, share what was written once.
  std::unordered_map<std::shared_ptr<const NoteEnvelope>, std::size_t> first_notes;
  for (std::size_t index = 0; index < score.notes.size(); ++index) {
    Note& note = score.notes[index];
    if (!note.envelope) continue;
    if (note.envelope.use_count() > 1) {
      const std::size_t first = first_notes.try_emplace(note.envelope, index).first->second;
      note.envelope = score.notes[first].envelope;
      if (first != index) continue;
    }
    if (no_clamp && note.envelope->clamp) {
      NoteEnvelope unclamped = *note.envelope;
      unclamped.clamp.reset();
      note.envelope = std::make_shared<NoteEnvelope>(std::move(unclamped));
    }
    checked([&note] { return printable(note.envelope->entry) + ".envelope: "; }, warnings,
            [&] {
              const EnvelopeSpec& base = score.instruments[note.instrument].envelope;
              const EnvelopeSpec spec = overlay(base, *note.envelope);
              validate(spec);
              const bool sets_clamp = note.envelope->clamp || !base.is_clamped();
              Warnings found =
                  clamp_warnings(sets_clamp ? spec : *note.envelope, spec.is_clamped(),
                                 score.note_origins.empty() ? nullptr : &score.note_origins[index]);
              if (!found.empty() && ++count > kMostShown) found.clear();
              add_stage_warnings(found, spec, inherited[note.instrument], shown);
              if (base.stages && !spec.stages && !std::exchange(has_lost_stages, true)) {
                found.emplace_back(
                    "keys of the ADSR form replace the instrument's stages, here and in any note "
                    "like it");
              }
              return found;
            });
  }
  if (count > kMostShown) {
    warnings.push_back(fmt::format(R"(times are clamped in {} more; see "clamp")",
                                   counted(count - kMostShown, "note")));
  }
}

}  // namespace

void adjust_envelopes(Score& score, const EnvelopeSpec& changes, bool no_clamp,
                      Warnings& warnings) {
  for (Instrument& instrument : score.instruments) {
    for (const Role role : kRoles) {
      EnvelopeSpec* const spec = envelope_of(instrument, role);
      if (spec == nullptr) continue;
      const auto owner = [&] {
        return (score.is_preset ? "" : fmt::format("instrument {}: ", in_quotes(instrument.name))) +
               (role == Role::amplitude ? "" : fmt::format("{} envelope: ", name_of(role)));
      };
      checked(owner, warnings, [&] {
        if (role == Role::amplitude) override_amplitude(instrument, changes);
        if (no_clamp) spec->clamp = false;
        validate(*spec);
        Warnings found = clamp_warnings(*spec, spec->is_clamped(), instrument.origins.get(),
                                        setting_prefix(role));
        std::ranges::move(stage_warnings(*spec), std::back_inserter(found));
        return found;
      });
    }
  }
  check_note_envelopes(score, no_clamp, warnings);
}

}  // namespace adsr
