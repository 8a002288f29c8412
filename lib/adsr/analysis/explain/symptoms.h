// Faults that show in the samples themselves, whatever the envelope.
#pragma once

#include <optional>
#include <string>

#include "adsr/analysis/compare/compare.h"

namespace adsr::explain {

/// When the level first leaves its course by more than a tolerance allows, and at once returns.
std::optional<double> find_click(const measure::Measured& measured, double tolerance);

/// A jump of the signal within `reach` seconds of `time`.
struct JumpAtRetrigger {
  double time;
  double reach;
  cause::RetriggerJump cause;
};

/// At the note-on before or after the fault, where the equations have no jump.
std::optional<JumpAtRetrigger> find_retrigger_jump(const measure::Measured& measured,
                                                   const compare::Comparison& failed);

/// A control signal that is computed every so many frames, and held or joined by lines.
struct BlockGrid {
  Frame frames;
  bool is_certain;  ///< So many in a row that no envelope's own corners would look like it.
};

std::optional<BlockGrid> find_blocks(const measure::Measured& measured,
                                     const compare::Comparison& failed);

/// For a fault in or after a release, where the level then stays off 0 until the next note.
std::optional<Cause> describe_residue(const measure::Measured& measured,
                                      const compare::Comparison& failed, bool has_found_gates);

/// The signal without the first ramp at or after the fault, and without the same one in later
/// notes.
measure::Measured without_faulty_ramp(const compare::Case& given,
                                      const compare::Comparison& failed);

/// For a fault in a ramp that leaves the signal right again where it ends.
std::optional<Cause> describe_shape(const measure::Measured& measured,
                                    const compare::Comparison& failed);

/// What keeps a control signal from showing small errors, other than white noise.
std::optional<cause::Coarseness> find_coarseness(const measure::Measured& measured);

/// The index of the section in which a failed comparison has its fault.
std::size_t faulty_section(const measure::Measured& measured, const compare::Comparison& failed);

/// For a clean control signal that stops short of a ramp's target, and stays there until the next
/// gate event: by one step, or where a float can no longer take the step.
std::optional<Cause> describe_stall(const measure::Measured& measured,
                                    const compare::Comparison& failed);

/// Whether the notes around the fault are what their settings give in a program that steps a float.
/// `rival` is the curve of other settings that account for the signal, and may be empty.
bool is_float_drift(const measure::Measured& measured, const compare::Comparison& failed,
                    model::Sections rival);

}  // namespace adsr::explain
