// Times adsr::Generator beside juce::ADSR, and fails if a target is missed.
#include "adsr/envelope/generator.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <limits>
#include <span>
#include <vector>

#include "tests/bench/juce_adsr.h"

namespace {

using namespace std::chrono_literals;

constexpr int kRate = 48000;
// A sixth of a second in sustain, and a thirtieth idle. Each is a whole number of any block.
constexpr std::size_t kHeldFrames = 24 * 1024;
constexpr std::size_t kReleasedFrames = 16 * 1024;
constexpr int kNotes = 20;
constexpr int kRounds = 150;

struct Juce {
  juce::ADSR envelope;

  void note_on() { envelope.noteOn(); }
  void note_off() { envelope.noteOff(); }

  // At its best: a copy stays in registers, where a member would be read again after each store.
  void fill(std::span<float> out) {
    juce::ADSR copy = envelope;
    for (float& level : out) level = copy.getNextSample();
    envelope = copy;
  }
};

// As in a plug-in, where the envelope is a member and the host calls for each block.
template <bool IsByFrame, class Envelope>
[[gnu::noinline]] void process(Envelope& envelope, std::span<float> block) {
  if constexpr (IsByFrame) {
    for (float& level : block) level = envelope.next();
  } else {
    envelope.fill(block);
  }
  asm volatile("" : : "r"(block.data()) : "memory");
}

template <bool IsByFrame, class Envelope>
double nanoseconds_a_frame(Envelope& envelope, std::span<float> block) {
  const auto begin = std::chrono::steady_clock::now();
  for (int note = 0; note < kNotes; ++note) {
    envelope.note_on();
    for (std::size_t done = 0; done < kHeldFrames; done += block.size())
      process<IsByFrame>(envelope, block);
    envelope.note_off();
    for (std::size_t done = 0; done < kReleasedFrames; done += block.size())
      process<IsByFrame>(envelope, block);
  }
  const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - begin;
  return time.count() / (kNotes * (kHeldFrames + kReleasedFrames));
}

adsr::Generator generator(double bend) {
  const adsr::Adsr settings{.attack = 100ms,
                            .decay = 250ms,
                            .sustain = 0.5,
                            .release = 300ms,
                            .attack_curve = {bend},
                            .decay_curve = {bend},
                            .release_curve = {bend}};
  return {adsr::make_envelope(settings), adsr::SampleRate(kRate)};
}

// The three take turns, and each counts its best round.
template <bool IsByFrame>
bool meets(double target, std::size_t frames) {
  Juce peer;
  peer.envelope.setSampleRate(kRate);
  peer.envelope.setParameters({0.1F, 0.25F, 0.5F, 0.3F});
  std::array ours{generator(0), generator(-4)};
  std::vector<float> block(frames);
  double peer_time = std::numeric_limits<double>::infinity();
  std::array times{peer_time, peer_time};
  for (int round = 0; round < kRounds; ++round) {
    peer_time = std::min(peer_time, nanoseconds_a_frame<false>(peer, block));
    for (std::size_t i = 0; i < ours.size(); ++i)
      times[i] = std::min(times[i], nanoseconds_a_frame<IsByFrame>(ours[i], block));
  }
  const bool is_met = peer_time / std::max(times[0], times[1]) >= target;
  std::printf("%-7s %5zu %8.2f %9.2f %6.1f %6.2f %6.1f %7.0f%s\n", IsByFrame ? "next()" : "fill()",
              frames, peer_time, times[0], peer_time / times[0], times[1], peer_time / times[1],
              target, is_met ? "" : "  MISSED");
  return is_met;
}

}  // namespace

int main() {
  std::puts("Nanoseconds a frame, and times JUCE's speed.");
  std::puts("call    block     JUCE  straight  ratio   bent  ratio  target");
  const std::array met{meets<true>(1, 64),  meets<true>(1, 512),  meets<false>(1, 16),
                       meets<false>(3, 64), meets<false>(3, 256), meets<false>(3, 1024)};
  return std::ranges::count(met, false) == 0 ? 0 : 1;
}
