#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "adsr/envelope/adsr_stages.h"
#include "adsr/envelope/cursor.h"

namespace adsr {

/// An envelope under events that are not known beforehand. Each takes effect at the present frame.
/// Only the constructor allocates or throws.
class LiveEnvelope {
 public:
  /// Throws InputError as validate() does.
  LiveEnvelope(Envelope envelope, SampleRate rate);

  /// Moves on by at most frames_left().
  void pass(Frame frames) noexcept;

  void note_on() noexcept;
  void note_off() noexcept;
  void reset() noexcept { gate_ = GateState::idle; }
  void set_rate(SampleRate rate) noexcept;

  /// Whether these are the settings that it was last given.
  [[nodiscard]] bool has(const Adsr& settings) const noexcept {
    return set_stages_ && settings == settings_;
  }

  /// Returns whether levels() or frames_left() change.
  bool set(const Adsr& settings) noexcept;

  [[nodiscard]] SampleRate rate() const noexcept { return now_.rate; }
  [[nodiscard]] bool is_note_on() const noexcept { return gate_ == GateState::high; }
  [[nodiscard]] bool is_active() const noexcept { return gate_ != GateState::idle; }
  [[nodiscard]] std::string_view stage() const noexcept;

  /// The output from the present frame on, and how many frames that formula holds for: 1 or more.
  [[nodiscard]] dsp::Levels levels() const noexcept;
  [[nodiscard]] Frame frames_left() const noexcept;

 private:
  /// `finishing`: the note is off, but the gate stays high until the first pass is through.
  enum class GateState : std::uint8_t { idle, high, finishing, low };

  [[nodiscard]] Course held_course() const;
  [[nodiscard]] Course release_course() const;
  [[nodiscard]] bool is_multiplied() const;
  [[nodiscard]] bool runs_held_stages() const;
  [[nodiscard]] double raw_level() const;

  void settle(Seconds reach);
  void begin_release(Seconds when);

  std::shared_ptr<const Envelope> envelope_;
  std::optional<AdsrStages> set_stages_;  // In place of the envelope's, once set() is called.
  Adsr settings_;
  Retrigger retrigger_;
  bool has_own_retrigger_;  // Not that of its dialect, so it stays when that changes.

  Now now_;
  GateState gate_ = GateState::idle;
  Cursor held_;
  Cursor release_;
};

}  // namespace adsr
