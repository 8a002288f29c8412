#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "adsr/analysis/check/against.h"
#include "adsr/analysis/identify/analyze.h"
#include "adsr/io/load.h"
#include "adsr/io/signal/signal_reader.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  constexpr std::size_t kMostSamples = 512;  // Uneven times can make a short file a long signal.
  try {
    adsr::Warnings warnings;
    adsr::Signal signal = adsr::read_csv_signal(std::string(data, data + size), "fuzz.csv",
                                                {.usual_rate = 1000}, warnings);
    signal.samples.resize(std::min(signal.samples.size(), kMostSamples));
    for (std::vector<float>& channel : signal.other_channels) channel.resize(signal.samples.size());
    adsr::analyze(signal);
    static const adsr::Score preset =
        adsr::load_bytes("{}", "fuzz.json", {.gates = {{adsr::Seconds(0), adsr::Seconds(0.2)}}})
            .score;
    adsr::verify_against(preset, signal, {.finds_gates = size % 2 == 0});
  } catch (const adsr::InputError&) {
    return 0;  // A refusal is a right answer to most of these.
  }
  return 0;
}
