#include <cstdint>

#include "tests/fuzz/short_render.h"

// The input is a whole file after its tag, and then also the events of a well-formed track, which
// mutation would seldom frame by itself.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  adsr::test::load_and_render("MThd" + bytes);
  std::string file("MThd\0\0\0\6\0\0\0\1\0\x60MTrk", 18);
  for (const int shift : {24, 16, 8, 0}) file += static_cast<char>(size >> shift);
  adsr::test::load_and_render(file + bytes);
  return 0;
}
