#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string>

#include "adsr/io/file/descriptor.h"
#include "adsr/io/signal/signal_reader.h"

// A recording is either refused, or has a rate and finite samples.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const adsr::Descriptor file = adsr::anonymous_file();
  if (!file.write(std::string(data, data + size))) std::abort();
  try {
    adsr::Warnings warnings;
    const adsr::Signal signal =
        adsr::read_signal(fmt::format("/dev/fd/{}", file.get()), {.usual_rate = 1000}, warnings);
    const auto is_finite = [](float sample) { return std::isfinite(sample); };
    if (signal.rate <= 0 || !std::ranges::all_of(signal.samples, is_finite)) std::abort();
  } catch (const adsr::InputError&) {
    return 0;
  }
  return 0;
}
