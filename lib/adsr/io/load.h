#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "adsr/analysis/sound/auditions.h"
#include "adsr/io/file/naming_errors.h"
#include "adsr/io/score/table_options.h"
#include "adsr/score/score.h"
#include "adsr/score/transcribe.h"

namespace adsr {

/// What a user may ask for beside the input itself. Messages name the program's options for them.
struct LoadOptions {
  std::optional<std::string> preset;  ///< A file or a built-in name, to play every note.
  std::vector<Gate> gates;            ///< These three are for a preset.
  std::optional<Pitch> pitch;
  std::optional<double> velocity;
  EnvelopeSpec changes;  ///< Keys of the ADSR form, for every amplitude envelope.
  bool no_clamp = false;
  std::optional<SampleRate> rate;
  std::optional<std::uint64_t> seed;
  TrackSelection selection;
  TableOptions table;
  std::vector<std::string> instruments;  ///< The only ones to be heard or shown; empty for all.
  bool keeps_origins = false;            ///< Whether to note where each setting was written.
};

/// What they choose of a preset's note.
NoteChoices choices_of(const LoadOptions& options);

/// A score, or a preset under its gates.
struct Input {
  std::string name;  ///< For messages.
  Score score;
  bool is_performance = false;  ///< From a MIDI or Tone.js file.
  Warnings warnings;            ///< Each begins with a file's name.
  Warnings advice;  ///< The same, but of what may well be meant, so that no check fails on it.
  bool is_builtin = false;
  std::vector<std::string> files;  ///< All that were read.
  std::string variant;  ///< Tells it from the same input under other options; mostly empty.
};

/// The file is a baseline, where a score or a preset is needed.
class BaselineAsInput : public InputError {
 public:
  using InputError::InputError;
};

/// `input` is a path, "-", or a built-in preset's name; a file comes first. Throws InputError.
Input load_input(const std::string& input, const LoadOptions& options);

/// Under each of one or more sets of options. The input is read once, so it may be a pipe.
std::vector<Input> load_each(const std::string& input, std::span<const LoadOptions> variants);

/// From a file's content. Paths in it are relative to the folder of `name`.
Input load_bytes(std::string bytes, const std::string& name, const LoadOptions& options);

}  // namespace adsr
