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

// A voice with its frames beside it, so that finding those of a block touches no others.
struct Sounding {
  FrameRange frames;
  std::shared_ptr<Voice> voice;
  // One outside the part still takes its place in a group and a crowd, since the steps by which the
  // others are filtered depend on that.
  bool is_heard = true;

  [[nodiscard]] bool sounds_in(const MixBlock& block) const {
    return !frames.within(block.frames).empty();
  }
};

// Some frames of the output, and the voices that sound in them.
struct Chunk {
  FrameRange frames;
  std::vector<Sounding> free_voices;     // Shared out by block.
  std::vector<Sounding> ordered_voices;  // Shared out in groups.
  std::size_t group_count = 0;
  bool has_crowds = false;

  // Free voices have the first bus, which is also there for silence. Each group has its own.
  [[nodiscard]] std::size_t first_group_bus() const {
    return free_voices.empty() && group_count > 0 ? 0 : 1;
  }
  [[nodiscard]] std::size_t bus_count() const { return first_group_bus() + group_count; }

  [[nodiscard]] std::size_t block_count() const {
    return (frames.size() + dsp::kBlockFrames - 1) / dsp::kBlockFrames;
  }

  // Groups are as large as a crowd where there are the voices for two; an even number of them
  // shares out well. Each has a bus to clear and sum, so there are never many.
  void form_groups() {
    constexpr std::size_t kMostGroups = 16;
    std::size_t lowpass_frames = 0;
    for (const Sounding& each : ordered_voices) {
      if (each.voice->has_lowpass()) lowpass_frames += each.frames.within(frames).size();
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

using Buses = std::vector<Bus>;

class Mixer {
 public:
  Mixer(const Plan& plan, int channels, Frame frames, const AudioSink& sink, const MixPart& part)
      : plan_(plan), channels_(channels), frames_(frames), sink_(sink), part_(part) {}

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
      while (buses.size() < mixing.bus_count()) buses.emplace_back(channels_);
      // The longest tasks come first, so that the short ones fill the gaps.
      parallel_for(groups + 2 + mixing.first_group_bus() * mixing.block_count(),
                   [&](std::size_t task) {
                     if (task < groups) {
                       mix_group(mixing, task, buses[mixing.first_group_bus() + task]);
                     } else if (task == groups) {
                       deliver(mixed, mixed_buses);
                     } else if (task == groups + 1) {
                       upcoming = chunk_after(mixing);
                     } else {
                       mix_block(mixing, task - groups - 2, buses[0]);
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
    if (chunk.frames.begin >= part_.frames.end) chunk.frames.end = chunk.frames.begin;
    if (chunk.frames.empty()) return chunk;
    const auto keep = [&chunk](const Sounding& each) {
      if (each.frames.end <= chunk.frames.begin) return;
      if (each.voice->needs_order()) {
        chunk.ordered_voices.push_back(each);
      } else if (each.is_heard) {
        chunk.free_voices.push_back(each);
      }
    };
    std::ranges::for_each(before.free_voices, keep);
    std::ranges::for_each(before.ordered_voices, keep);
    for (std::size_t added = 0; next_voice_ < plan_.voices().size(); ++added, ++next_voice_) {
      const Plan::Voice& planned = plan_.voices()[next_voice_];
      const Frame first = std::max(plan_.score().rate.frame_at(planned.begin), chunk.frames.begin);
      if (added == kMostNewVoices) chunk.frames.end = std::min(chunk.frames.end, first + 1);
      if (first >= chunk.frames.end) break;
      const auto voice = std::make_shared<Voice>(plan_, planned, channels_);
      const bool is_muted = !part_.is_muted.empty() &&
                            part_.is_muted[plan_.score().notes[planned.notes.front()].instrument];
      keep({voice->frames(), voice, !is_muted && voice->frames().end > part_.frames.begin});
    }
    chunk.form_groups();
    return chunk;
  }

  [[nodiscard]] bool is_before_part(const Chunk& chunk) const {
    return chunk.frames.end <= part_.frames.begin;
  }

  void mix_block(const Chunk& chunk, std::size_t index, Bus& bus) const {
    if (is_before_part(chunk)) return;
    const dsp::FlushDenormals flush;
    const MixBlock block = bus.cleared_block(index, chunk);
    for (const Sounding& each : chunk.free_voices) {
      if (each.sounds_in(block)) each.voice->add_to(block);
    }
  }

  // `unmixed` is scratch space.
  static void mix_section(std::span<const Sounding* const> voices, const MixBlock& section,
                          dsp::FilterCrowd& crowd, std::vector<const Sounding*>& unmixed) {
    using enum Voice::CrowdWork;
    const Frame first = section.frames.begin;
    const bool is_whole = section.frames.size() == dsp::FilterCrowd::kFrames;
    unmixed.clear();
    for (const Sounding* const each : voices) {
      switch (is_whole ? each->voice->crowd_work_from(first) : nothing) {
        case filter_and_mix: each->voice->join(crowd, first, each->is_heard); break;
        case filter: unmixed.push_back(each); break;
        case nothing:
          if (each->is_heard) each->voice->add_to(section);
          break;
      }
      if (crowd.is_full()) crowd.add_to(section.channels);
    }
    crowd.add_to(section.channels);
    for (std::span rest(unmixed); !rest.empty();) {
      const std::span members = rest.first(std::min(rest.size(), dsp::FilterCrowd::kVoices));
      for (const Sounding* const each : members) each->voice->join(crowd, first, each->is_heard);
      const std::span<dsp::Block> signals = crowd.filter();
      for (std::size_t i = 0; i < members.size(); ++i) {
        if (members[i]->is_heard) members[i]->voice->add_filtered(section, signals[i]);
      }
      rest = rest.subspan(members.size());
    }
  }

  static void mix_crowd(std::span<const Sounding* const> voices, const MixBlock& block,
                        dsp::FilterCrowd& crowd) {
    std::vector<const Sounding*> unmixed;
    constexpr auto kCrowdFrames = static_cast<Frame>(dsp::FilterCrowd::kFrames);
    for (Frame first = block.frames.begin; first < block.frames.end; first += kCrowdFrames) {
      mix_section(voices, block.part({first, first + kCrowdFrames}), crowd, unmixed);
    }
  }

  void mix_group(const Chunk& chunk, std::size_t group, Bus& bus) {
    if (is_before_part(chunk) && std::ranges::none_of(chunk.ordered_voices, &Sounding::is_heard))
      return;
    const dsp::FlushDenormals flush;
    std::vector<const Sounding*> voices;
    for (std::size_t index = 0; index < chunk.block_count(); ++index) {
      const MixBlock block = bus.cleared_block(index, chunk);
      voices.clear();
      for (std::size_t i = group; i < chunk.ordered_voices.size(); i += chunk.group_count) {
        if (chunk.ordered_voices[i].sounds_in(block)) voices.push_back(&chunk.ordered_voices[i]);
      }
      if (chunk.has_crowds && std::ranges::any_of(voices, &Sounding::is_heard)) {
        mix_crowd(voices, block, crowds_[group]);
        continue;
      }
      for (const Sounding* const each : voices) {
        if (each->is_heard) each->voice->add_to(block);
      }
    }
  }

  void deliver(const Chunk& chunk, Buses& buses) {
    const FrameRange wanted = chunk.frames.within(part_.frames);
    if (wanted.empty()) return;
    for (std::size_t channel = 0; channel < static_cast<std::size_t>(channels_); ++channel) {
      for (std::size_t bus = 1; bus < chunk.bus_count(); ++bus) {
        dsp::add_scaled(buses[0].channel(channel, chunk), buses[bus].channel(channel, chunk), {});
      }
    }
    const auto samples_of = [&](std::size_t channel) {
      return buses[0]
          .channel(channel, chunk)
          .subspan(FrameRange{chunk.frames.begin, wanted.begin}.size(), wanted.size());
    };
    if (channels_ == 1) return sink_(samples_of(0));
    interleaved_.resize(2 * wanted.size());
    dsp::interleave(interleaved_, samples_of(0), samples_of(1));
    sink_(interleaved_);
  }

  const Plan& plan_;
  int channels_;
  Frame frames_;
  const AudioSink& sink_;
  const MixPart& part_;
  std::size_t next_voice_ = 0;
  std::vector<dsp::FilterCrowd> crowds_;  // One for each group.
  std::vector<float> interleaved_;
};

}  // namespace

void mix(const Plan& plan, int channels, Frame frames, const AudioSink& sink, const MixPart& part) {
  Mixer(plan, channels, frames, sink, part).run();
}

}  // namespace adsr
