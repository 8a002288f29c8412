#include "adsr/render/mixer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "adsr/core/parallel.h"
#include "adsr/dsp/denormals.h"
#include "adsr/dsp/mix.h"
#include "adsr/render/voice.h"

namespace adsr {
namespace {

constexpr auto kBlock = static_cast<Frame>(dsp::kBlockFrames);
constexpr Frame kChunkFrames = 16 * kBlock;
// A chunk ends early once it has this many new voices, which bounds memory for rapid notes.
constexpr std::size_t kMostNewVoices = 2048;

// Some frames of the output, and the voices that sound in them.
struct Chunk {
  FrameRange frames;
  std::vector<std::shared_ptr<Voice>> free_voices;     // Shared out by block.
  std::vector<std::shared_ptr<Voice>> ordered_voices;  // Shared out in groups.
  std::size_t group_count = 0;
  bool has_crowds = false;

  [[nodiscard]] std::size_t block_count() const {
    return (frames.size() + dsp::kBlockFrames - 1) / dsp::kBlockFrames;
  }

  // Groups are as large as a crowd where there are the voices for two; an even number of them
  // shares out well. Each has a bus to clear and sum, so there are never many.
  void form_groups() {
    constexpr std::size_t kMostGroups = 16;
    std::size_t lowpass_frames = 0;
    for (const auto& voice : ordered_voices) {
      if (voice->has_lowpass()) lowpass_frames += voice->frames().within(frames).size();
    }
    const double pairs = static_cast<double>(lowpass_frames) /
                         static_cast<double>(2 * dsp::FilterCrowd::kVoices * frames.size());
    constexpr double kFewestPairs = 0.75;  // Emptier crowds save nothing.
    has_crowds = pairs >= kFewestPairs;
    const std::size_t wanted = has_crowds ? 2 * static_cast<std::size_t>(std::lround(pairs))
                                          : std::max(ordered_voices.size() / 32, kMostGroups / 2);
    group_count = std::min({wanted, kMostGroups, ordered_voices.size()});
  }
};

// A chunk's samples, channel by channel.
class Bus {
 public:
  explicit Bus(int channels) : planes_(static_cast<std::size_t>(channels)) {}

  [[nodiscard]] std::span<float> channel(std::size_t index, const Chunk& chunk) {
    return {planes_[index].samples.data(), chunk.frames.size()};
  }

  [[nodiscard]] MixBlock cleared_block(std::size_t index, const Chunk& chunk) {
    const Frame begin = chunk.frames.begin + static_cast<Frame>(index) * kBlock;
    MixBlock block{chunk.frames.within({begin, begin + kBlock})};
    for (std::size_t i = 0; i < planes_.size(); ++i) {
      block.channels[i] = &planes_[i].samples[index * dsp::kBlockFrames];
      std::fill_n(block.channels[i], block.frames.size(), 0.0F);
    }
    return block;
  }

 private:
  struct Plane {
    alignas(64) std::array<float, kChunkFrames> samples;
  };
  std::vector<Plane> planes_;
};

// Bus 0 takes the free voices, and each further one a group.
using Buses = std::vector<Bus>;

class Mixer {
 public:
  Mixer(const Plan& plan, int channels, Frame frames, const AudioSink& sink)
      : plan_(plan), channels_(channels), frames_(frames), sink_(sink) {}

  // Each round delivers one chunk, mixes the next and prepares the one after, all at once.
  void run() {
    Chunk mixed;
    Buses mixed_buses;
    Chunk mixing = chunk_after(mixed);
    Buses buses;
    while (!mixing.frames.empty() || !mixed.frames.empty()) {
      Chunk upcoming;
      const std::size_t groups = mixing.group_count;
      if (mixing.has_crowds && crowds_.size() < groups) crowds_.resize(groups);
      while (buses.size() <= groups) buses.emplace_back(channels_);
      parallel_for(2 + groups + mixing.block_count(), [&](std::size_t task) {
        if (task == 0) {
          deliver(mixed, mixed_buses);
        } else if (task == 1) {
          upcoming = chunk_after(mixing);
        } else if (task < 2 + groups) {
          mix_group(mixing, task - 2, buses[task - 1]);
        } else {
          mix_block(mixing, task - 2 - groups, buses[0]);
        }
      });
      mixed = std::exchange(mixing, std::move(upcoming));
      std::swap(mixed_buses, buses);
    }
  }

 private:
  Chunk chunk_after(const Chunk& before) {
    Chunk chunk;
    chunk.frames = {before.frames.end, std::min(before.frames.end + kChunkFrames, frames_)};
    if (chunk.frames.empty()) return chunk;
    const auto keep = [&chunk](const std::shared_ptr<Voice>& voice) {
      if (voice->frames().end <= chunk.frames.begin) return;
      (voice->needs_order() ? chunk.ordered_voices : chunk.free_voices).push_back(voice);
    };
    std::ranges::for_each(before.free_voices, keep);
    std::ranges::for_each(before.ordered_voices, keep);
    for (std::size_t added = 0; next_voice_ < plan_.voices().size(); ++added, ++next_voice_) {
      const Plan::Voice& planned = plan_.voices()[next_voice_];
      const Frame first = std::max(plan_.score().rate.frame_at(planned.begin), chunk.frames.begin);
      if (added == kMostNewVoices) chunk.frames.end = std::min(chunk.frames.end, first + 1);
      if (first >= chunk.frames.end) break;
      keep(std::make_shared<Voice>(plan_, planned, channels_));
    }
    chunk.form_groups();
    return chunk;
  }

  static void add_voice(Voice& voice, const MixBlock& block) {
    if (!voice.frames().within(block.frames).empty()) voice.add_to(block);
  }

  static void mix_block(const Chunk& chunk, std::size_t index, Bus& bus) {
    const dsp::FlushDenormals flush;
    const MixBlock block = bus.cleared_block(index, chunk);
    for (const auto& voice : chunk.free_voices) add_voice(*voice, block);
  }

  static void mix_crowd(std::span<Voice* const> voices, const MixBlock& block,
                        dsp::FilterCrowd& crowd) {
    constexpr auto kCrowdFrames = static_cast<Frame>(dsp::FilterCrowd::kFrames);
    for (Frame first = block.frames.begin; first < block.frames.end; first += kCrowdFrames) {
      MixBlock section{block.frames.within({first, first + kCrowdFrames})};
      for (std::size_t channel = 0; channel < block.channel_count(); ++channel) {
        section.channels[channel] = block.samples(channel, section.frames).data();
      }
      const bool is_whole = section.frames.size() == dsp::FilterCrowd::kFrames;
      for (Voice* const voice : voices) {
        if (!is_whole || !voice->join(crowd, first)) add_voice(*voice, section);
        if (crowd.is_full()) crowd.add_to(section.channels);
      }
      crowd.add_to(section.channels);
    }
  }

  void mix_group(const Chunk& chunk, std::size_t group, Bus& bus) {
    const dsp::FlushDenormals flush;
    std::vector<Voice*> voices;
    for (std::size_t i = group; i < chunk.ordered_voices.size(); i += chunk.group_count) {
      voices.push_back(chunk.ordered_voices[i].get());
    }
    for (std::size_t index = 0; index < chunk.block_count(); ++index) {
      const MixBlock block = bus.cleared_block(index, chunk);
      if (chunk.has_crowds) {
        mix_crowd(voices, block, crowds_[group]);
      } else {
        for (Voice* const voice : voices) add_voice(*voice, block);
      }
    }
  }

  void deliver(const Chunk& chunk, Buses& buses) {
    if (chunk.frames.empty()) return;
    for (std::size_t channel = 0; channel < static_cast<std::size_t>(channels_); ++channel) {
      for (std::size_t group = 1; group <= chunk.group_count; ++group) {
        dsp::add_scaled(buses[0].channel(channel, chunk), buses[group].channel(channel, chunk), {});
      }
    }
    if (channels_ == 1) return sink_(buses[0].channel(0, chunk));
    interleaved_.resize(2 * chunk.frames.size());
    dsp::interleave(interleaved_, buses[0].channel(0, chunk), buses[0].channel(1, chunk));
    sink_(interleaved_);
  }

  const Plan& plan_;
  int channels_;
  Frame frames_;
  const AudioSink& sink_;
  std::size_t next_voice_ = 0;
  std::vector<dsp::FilterCrowd> crowds_;  // One for each group.
  std::vector<float> interleaved_;
};

}  // namespace

void mix(const Plan& plan, int channels, Frame frames, const AudioSink& sink) {
  Mixer(plan, channels, frames, sink).run();
}

}  // namespace adsr
