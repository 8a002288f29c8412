#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "adsr/core/few.h"
#include "adsr/dsp/filter_crowd.h"
#include "adsr/render/note_gain.h"
#include "adsr/render/oscillator_bank.h"
#include "adsr/render/pitch_clock.h"
#include "adsr/render/plan.h"
#include "adsr/render/voice_filter.h"

namespace adsr {

/// One or two channels of at most dsp::kBlockFrames, which voices add to.
struct MixBlock {
  FrameRange frames;
  std::array<float*, 2> channels{};  ///< At `frames.begin`; the second may be null.

  [[nodiscard]] std::size_t channel_count() const { return channels[1] == nullptr ? 1 : 2; }

  [[nodiscard]] std::span<float> samples(std::size_t channel, FrameRange within) const {
    return {channels[channel] + (within.begin - frames.begin), within.size()};
  }
};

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

  /// In place of add_to(), leaves the crowd's frames from `first` to it, if it admits them. A
  /// voice that is not heard only takes up its place there.
  [[nodiscard]] bool join(dsp::FilterCrowd& crowd, Frame first, bool is_heard);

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

  /// Frames of one take with one line for each gain, envelope included, and one sweep.
  struct SteadyFrames {
    std::size_t take = 0;
    GainLines gains;
    dsp::Sweep sweep;
    Frame sweep_frame = 0;  ///< Where the sweep is counted from.
  };

  void add_take(const Plan& plan, const Plan::Voice& planned, int channels);
  void fold_first_lines();
  [[nodiscard]] std::optional<GainLines> folded_from(const Take& take, Frame first) const;
  [[nodiscard]] std::size_t take_at(Frame frame) const;
  [[nodiscard]] SteadyFrames steady_from(Frame first) const;
  void add_take_to(const MixBlock& mix, std::size_t take_index, FrameRange frames);
  void fill_oscillators(dsp::Block& signal, std::size_t take_index, Frame first);
  PitchClock& pitch_clock_of(std::size_t take);
  [[nodiscard]] double steady_clock(const Take& take, Frame frame) const;

  SampleRate rate_;
  FrameRange frames_;
  Timeline amplitude_;
  std::optional<Timeline> pitch_envelope_;
  std::optional<VoiceFilter> filter_;
  bool moves_in_pitch_ = false;
  std::vector<Take> takes_;
  static constexpr std::size_t kMostFirstLines = 5;  // Most notes then need no more looking up.
  Few<GainLines, kMostFirstLines> first_lines_;

  SteadyFrames steady_;
  std::optional<PitchClock> pitch_clock_;
  std::size_t clocked_take_ = 0;
};

}  // namespace adsr
