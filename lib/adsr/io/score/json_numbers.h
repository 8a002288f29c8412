#pragma once

#include "adsr/io/json/value.h"
#include "adsr/io/score/quantity.h"

namespace adsr {

/// Runs `read`, and gives any InputError from it the place of `value`.
template <class Read>
auto at_place(const json::Value& value, const Read& read) {
  try {
    return read();
  } catch (const InputError& error) {
    value.fail(error.what());
  }
}

double read_quantity(const json::Value& value, const Quantity& quantity, const Tempo& tempo = {});

/// Whether an object is a range, and not a group of settings.
bool is_range(const json::Value& object);

/// A quantity, or a range of them.
Parameter read_parameter(const json::Value& value, const Quantity& quantity,
                         const Tempo& tempo = {});

Pitch read_pitch(const json::Value& value);

/// An "allow" list, or one rule's name.
RuleSet read_allowed_rules(const json::Value& value);

/// Fails if the object's "version" is newer than this program's. Check it before other keys, which
/// a newer version may have added.
void check_version(const json::Value& object);

/// Fails past the limit on notes.
void check_note_count(const json::Value& place, std::size_t count);

}  // namespace adsr
