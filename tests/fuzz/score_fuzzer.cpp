#include <cstdint>

#include "tests/fuzz/short_render.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  adsr::test::load_and_render({data, data + size});
  return 0;
}
