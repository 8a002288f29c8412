#include <benchmark/benchmark.h>

#include <array>
#include <cstdint>

#include "adsr/dsp/filter.h"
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

auto filtering(Line sweep) {
  return [sweep, state = FilterState{}](Block& block) mutable {
    fill_noise(block, 1, 0, 1);
    filter(block, {0, kBlockFrames, sweep, nullptr}, {FilterType::lowpass, 0.5, -5, 4, -10, 0.5},
           state);
  };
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
  add("noise through a slow sweep", filtering({0, 1e-5F}));
  add("noise through a fast sweep", filtering({0, 1.0F / 480}));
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
