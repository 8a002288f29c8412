#include <benchmark/benchmark.h>

#include <array>
#include <cstdint>

#include "adsr/dsp/filter_crowd.h"
#include "adsr/dsp/mix.h"
#include "adsr/dsp/noise.h"
#include "adsr/dsp/ramp.h"
#include "adsr/dsp/sine.h"
#include "adsr/dsp/tone.h"

namespace adsr::dsp {
namespace {

// Reports frames per second, for a kernel that works on one block of noise.
template <class Kernel>
void add(const char* name, Kernel kernel) {
  benchmark::RegisterBenchmark(name, [kernel](benchmark::State& state) mutable {
    Block block(kBlockFrames);
    fill_noise(block, 1, 0, 1);
    for ([[maybe_unused]] const auto round : state) {
      kernel(block);
      benchmark::DoNotOptimize(block);
    }
    state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(kBlockFrames));
  });
}

constexpr FilterSettings kLowpass{FilterType::lowpass, 0.5, -5, 4, -10, 0.5};
constexpr Sweep kSlowSweep{-5, 4e-5, 0};

void add_filters() {
  add("noise through a slow sweep", [state = FilterState{}](Block& block) mutable {
    fill_noise(block, 1, 0, 1);
    filter_while_slow(block.samples(), kSlowSweep, kLowpass, state);
  });
  add("noise through a fast sweep", [state = FilterState{}](Block& block) mutable {
    Block levels(kBlockFrames);
    fill_levels(levels.samples(), {{0, 1.0 / kBlockFrames, 0}, {}, 1, 1});
    fill_noise(block, 1, 0, 1);
    filter_at_levels(block.samples(), levels, kLowpass, state);
  });
  add("noise through a slow sweep in a crowd, mixed",
      [crowd = FilterCrowd(), states = std::array<FilterState, FilterCrowd::kVoices>{},
       next = std::size_t{0}](Block& block) mutable {
        for (std::size_t done = 0; done < kBlockFrames; done += FilterCrowd::kFrames) {
          fill_noise(crowd.join({kLowpass, kSlowSweep, {}, &states[next]}), 1, 0, 1);
          next = (next + 1) % states.size();
          if (crowd.is_full()) crowd.add_to({block.data(), nullptr});
        }
      });
}

void add_kernels() {
  add("straight ramp", [](Block& block) {
    fill_levels(block.samples(), {{0, 1e-4, 0}, {}, 1, 1});
  });
  add("curved ramp", [](Block& block) { fill_levels(block.samples(), {{1, 1, -1e-3}, {}, 1, 1}); });
  add("sine under a ramp, mixed", [](Block& block) {
    add_sine(block.samples(), {0, 0.01}, {0, 1e-4F});
  });
  add("saw at A4", [](Block& block) { fill_tone(block, {Shape::saw, {0, 440 / 48000.0}}); });
  add("saw at C8", [](Block& block) { fill_tone(block, {Shape::saw, {0, 4186 / 48000.0}}); });
  add("noise", [](Block& block) { fill_noise(block, 1, 0, 1); });
  add_filters();
  add("quantize", [out = std::array<std::int32_t, kBlockFrames>{}](Block& block) mutable {
    quantize(out, block.samples(), 24, {});
  });
}

}  // namespace
}  // namespace adsr::dsp

int main(int argc, char** argv) {
  adsr::dsp::add_kernels();
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
