// The rules of docs/verify-reference.md, other than `changed`.
#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/rules/collector.h"
#include "adsr/analysis/sound/auditions.h"
#include "adsr/analysis/verdict.h"

namespace adsr {

/// Tries a preset on the notes that each rule asks for, or a score on its own, at each of `rates`.
/// The findings have places if the score was loaded with its origins, which `units` also needs.
std::vector<Finding> find_mistakes(Score score, const NoteChoices& choices,
                                   std::span<const SampleRate> rates, RuleSet allowed);

/// The settings that a check of another program's signal left unjudged, each at its place.
std::vector<Finding> find_unjudged(const Score& score, const Verdict& verdict, RuleSet allowed);

// The single rules. Those that depend on the rate take the score's.

void find_silence(const Score& score, const NoteChoices& choices, Collector& collector);
void find_clipping(const Score& score, const NoteChoices& choices, Collector& collector);
void find_clicks(const Score& score, const NoteChoices& choices, Collector& collector);
void find_values_out_of_range(const Score& score, const NoteChoices& choices, Collector& collector);

/// The setting that raises an oscillator of the note the most, or "" if the note's own pitch does.
/// `sweep` and `bend` are the semitones that the pitch envelope and the note's changes add.
std::string raising_setting(const Score& score, std::size_t note, std::size_t oscillator,
                            double sweep = 0, double bend = 0);

}  // namespace adsr
