#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "adsr/dsp/filter_crowd.h"
#include "adsr/render/oscillator_bank.h"
#include "adsr/render/pitch_clock.h"
#include "adsr/render/plan.h"
#include "adsr/render/voice_amplifier.h"
#include "adsr/render/voice_filter.h"

namespace adsr {

/// The sound of a planned voice. The plan's score must outlive it.
class Voice {
 public:
  Voice(const Plan& plan, const Plan::Voice& planned, int channels);

  /// A voice whose wave is `dc`, on one channel, with notes that begin at the rising `starts`. Its
  /// sound is `gain` times the envelope, by the same steps as any other voice's.
  Voice(Timeline amplitude, std::span<const Seconds> starts, Seconds end, double gain,
        SampleRate rate);

  Voice(const Voice&) = delete;
  Voice& operator=(const Voice&) = delete;
  ~Voice() = default;

  [[nodiscard]] FrameRange frames() const { return frames_; }

  /// A filter or a moving pitch makes a block depend on the one before. Other voices may be asked
  /// for their blocks in any order, and from several threads.
  [[nodiscard]] bool needs_order() const { return filter_ || moves_in_pitch_; }

  [[nodiscard]] bool has_lowpass() const {
    return filter_ && takes_.front().filter.type == dsp::FilterType::lowpass;
  }

  /// Leaves out the DC of its pulses, which cannot be heard. Call it before any block is made.
  void remove_dc() {
    for (Take& take : takes_) take.oscillators.remove_dc();
  }

  void add_to(const MixBlock& mix);

  /// What a crowd can do for some frames of a voice.
  enum class CrowdWork : std::uint8_t { nothing, filter, filter_and_mix };

  /// For the crowd's frames from `first`.
  [[nodiscard]] CrowdWork crowd_work_from(Frame first);

  /// In place of add_to(), leaves the frames that were just asked about to the crowd. A voice that
  /// is not heard only takes up its place there.
  void join(dsp::FilterCrowd& crowd, Frame first, bool is_heard);

  /// Mixes in the signal that a crowd has only filtered.
  void add_filtered(const MixBlock& mix, dsp::Block& signal);

 private:
  /// One note's share of the voice, until the next takes it over.
  struct Take {
    Seconds start;
    FrameRange frames;
    OscillatorBank oscillators;
    NoteGain gain;
    dsp::FilterSettings filter{};
    double pitch_octaves = 0;
    NotePitch pitch{};
  };

  /// Frames of one take with one sweep of the filter.
  struct SweptFrames {
    std::size_t take = 0;
    FrameRange frames;
    dsp::Sweep sweep;

    [[nodiscard]] dsp::Sweep sweep_at(Frame first) const {
      return sweep.after(FrameRange{frames.begin, first}.size());
    }
  };

  void add_take(const Plan& plan, const Plan::Voice& planned, int channels);
  [[nodiscard]] std::size_t take_at(Frame frame) const;
  [[nodiscard]] SweptFrames swept_from(Frame first) const;
  void add_take_to(const MixBlock& mix, std::size_t take_index);
  [[nodiscard]] FrameRange add_without_signal(const MixBlock& mix, const Take& take,
                                              NoteGain& gain) const;
  void add_signal(const MixBlock& mix, std::size_t take_index, NoteGain& gain);
  void fill_oscillators(dsp::Block& signal, std::size_t take_index, Frame first);
  PitchClock& pitch_clock_of(std::size_t take);
  [[nodiscard]] double steady_clock(const Take& take, Frame frame) const;

  SampleRate rate_;
  FrameRange frames_;
  VoiceAmplifier amplifier_;
  std::optional<Timeline> pitch_envelope_;
  std::optional<VoiceFilter> filter_;
  bool moves_in_pitch_ = false;
  std::vector<Take> takes_;

  SweptFrames swept_;  // These two are kept from one crowd to the next.
  GainLines crowd_gains_;
  std::unique_ptr<PitchClock> pitch_clock_;
  std::size_t clocked_take_ = 0;
};

}  // namespace adsr
