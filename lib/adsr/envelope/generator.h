#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "adsr/core/units.h"
#include "adsr/envelope/envelope.h"

namespace adsr {

/// An envelope for real-time use. Only the constructor allocates or throws, and nothing locks.
/// It gives the offline renderer's values at any block size. Use it from one thread at a time.
class Generator {
 public:
  /// Throws InputError if a value of the envelope is out of range.
  Generator(Envelope envelope, SampleRate rate);
  Generator(Generator&& other) noexcept;
  Generator& operator=(Generator&& other) noexcept;
  ~Generator();

  /// Events take effect at the next frame to be filled. To place one within a block, fill up to it.
  void note_on() noexcept;
  void note_off() noexcept;

  /// Goes idle at once.
  void reset() noexcept;

  /// Writes the next `out.size()` frames.
  void fill(std::span<float> out) noexcept;

  /// The stage's name at the next frame: one of the envelope's, "sustain" or "idle".
  [[nodiscard]] std::string_view stage() const noexcept;

  /// The output at the next frame.
  [[nodiscard]] float level() const noexcept;

  /// Whether the stage is other than idle.
  [[nodiscard]] bool active() const noexcept;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace adsr
