// Notes where each setting was written, so that a finding can point at it.
#pragma once

#include <memory>

#include "adsr/io/json/value.h"
#include "adsr/score/score.h"

namespace adsr {

/// Of an instrument that `object` made out of `parent`. A setting that `object` leaves alone keeps
/// the origin that it had in the parent.
std::shared_ptr<const Origins> read_origins(const json::Value& object, const Instrument& parent,
                                            const Instrument& instrument);

/// Of a built-in preset, which has no file: all of it comes from the name that refers to it.
std::shared_ptr<const Origins> builtin_origins(const json::Value& reference,
                                               const Instrument& builtin);

/// Of the score's note with that index, which is written at `note`, and of the keys in its
/// `envelope`, which may be null.
Origins read_note_origins(const json::Value& note, const json::Value* envelope, const Score& score,
                          std::size_t index);

}  // namespace adsr
