#pragma once

#include "adsr/analysis/model/sections.h"
#include "adsr/score/score.h"

namespace adsr {

/// The notes of a score that have an envelope in this role, with the loudest at a scale of 1.
/// Throws InputError if there is none, or if two voices sound at once.
model::Notes played_notes(const Score& score, Role role);

/// So many notes of a preset, each with its own draw of random ranges, and without gates.
model::Notes ungated_notes(const Score& preset, Role role, std::size_t count);

/// How many notes change their gain, pan or pitch as they sound.
std::size_t count_changing_notes(const Score& score);

}  // namespace adsr
