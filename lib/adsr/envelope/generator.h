#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "adsr/core/units.h"
#include "adsr/envelope/envelope.h"

namespace adsr {

/// An envelope for real-time use. Its noexcept members neither allocate nor lock, and any mix of
/// them gives the offline renderer's values. Use it from one thread at a time.
class Generator {
 public:
  /// The default Adsr at 48 kHz.
  Generator();

  /// Throws InputError if a value of the envelope is out of range.
  Generator(Envelope envelope, SampleRate rate);

  /// A copy goes on from the same point of the same note.
  Generator(const Generator& other);
  Generator& operator=(const Generator& other);
  Generator(Generator&& other) noexcept;
  Generator& operator=(Generator&& other) noexcept;
  ~Generator();

  /// Events take effect at the next frame to be filled. To place one within a block, fill up to it.
  void note_on() noexcept;
  void note_off() noexcept;

  /// Goes idle at once.
  void reset() noexcept;

  /// Replaces the stages, also while a note sounds, and without a jump. Values out of range are
  /// clamped, and a NaN keeps the old value. The envelope's peak, power and modes stay.
  void set(const Adsr& settings) noexcept;

  /// A note goes on from the same point in time.
  void set_rate(SampleRate rate) noexcept;

  /// The next frame.
  float next() noexcept {
    // With one store at the end, a caller's loop keeps the index in a register.
    std::size_t index = ahead_.next;
    const float output = ahead_.levels[index];
    if (++index == ahead_.size) {
      look_further();
      index = 0;
    }
    ahead_.next = index;
    return output;
  }

  /// Writes the next `out.size()` frames.
  void fill(std::span<float> out) noexcept;

  /// The same under a gate signal: a frame where it rises above 0 is a note-on, and one where it
  /// falls back is a note-off. Past its end the gate stays as it is. The two may be one buffer.
  void fill(std::span<float> out, std::span<const float> gate) noexcept;

  /// Multiplies by the next `audio.size()` frames.
  void apply(std::span<float> audio) noexcept;

  /// The stage's name at the next frame: one of the envelope's, "sustain" or "idle".
  [[nodiscard]] std::string_view stage() const noexcept;

  /// The output at the next frame.
  [[nodiscard]] float level() const noexcept { return ahead_.levels[ahead_.next]; }

  /// Whether the stage is other than idle.
  [[nodiscard]] bool active() const noexcept { return ahead_.is_active; }

 private:
  struct State;

  /// Frames of one stage that are worked out and not yet played; always one or more.
  struct Ahead {
    std::array<float, 256> levels{};
    std::size_t next = 0;
    std::size_t size = 0;
    bool is_active = false;
  };

  void look_anew(std::size_t most) noexcept;
  void look_further() noexcept;
  void catch_up() noexcept;

  template <class Use>
  void take(std::span<float> out, const Use& use) noexcept;

  Ahead ahead_;
  std::unique_ptr<State> state_;
};

}  // namespace adsr
