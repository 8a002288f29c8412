#include <array>
#include <cstdint>

#include "tests/fuzz/short_render.h"

// The input is read as it describes itself, and then under options that its length picks.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  adsr::test::load_and_render({data, data + size});
  constexpr std::array kTimes{"seconds", "ms", "beats", "ticks:480", "samples:44100"};
  adsr::TableOptions table;
  table.set_times(kTimes[size % kTimes.size()]);
  if (size % 2 == 0) table.tempo = 90;
  if (size % 3 == 0) table.header = {"start", "duration", "pitch"};
  adsr::test::load_and_render({data, data + size}, table);
  return 0;
}
