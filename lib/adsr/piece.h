#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "adsr/core/error.h"
#include "adsr/core/units.h"
#include "adsr/envelope/envelope.h"

namespace adsr {

struct PieceOptions {
  std::optional<SampleRate> rate{};     ///< In place of the score's.
  std::optional<std::string> preset{};  ///< A file or a built-in name, to play every note.
  std::optional<int> channels{};        ///< 1 or 2. By default 2 only where something is panned.
  int threads = 0;                      ///< At most this many; 0 for all cores.
};

/// A score, a MIDI file or a preset, ready to render. Copies share it, and it never changes.
class Piece {
 public:
  /// `input` is a path or a built-in preset's name. Throws InputError.
  static Piece load(const std::string& input, const PieceOptions& options = {});

  /// From the content of a file. Paths in it are relative to the working folder.
  static Piece parse(std::string content, const PieceOptions& options = {});

  [[nodiscard]] SampleRate rate() const;
  [[nodiscard]] int channels() const;
  [[nodiscard]] Frame frames() const;
  [[nodiscard]] const Warnings& warnings() const;

  /// Streams interleaved frames in order. Calls to `sink` never overlap, but come from any thread.
  void render(const std::function<void(std::span<const float>)>& sink) const;

  /// Writes 24-bit WAV, FLAC or AIFF, or CSV, by the extension. Returns a warning if the file had
  /// to be turned down. Throws OutputError, or InputError for an unknown extension.
  Warnings write(const std::string& path) const;  // NOLINT(modernize-use-nodiscard)

 private:
  struct State;
  explicit Piece(std::shared_ptr<const State> state);

  std::shared_ptr<const State> state_;
};

/// The amplitude envelope of a preset file or built-in preset, with ranges as for A4 at full
/// velocity. Throws InputError.
Envelope load_envelope(const std::string& preset);

}  // namespace adsr
