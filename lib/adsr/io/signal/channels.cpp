#include "adsr/io/signal/channels.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

namespace adsr {
namespace {

double product(std::span<const float> one, std::span<const float> other) {
  double sum = 0;
  for (std::size_t i = 0; i < one.size(); ++i) sum += static_cast<double>(one[i]) * other[i];
  return sum;
}

}  // namespace

std::vector<float> combine_channels(Channels channels, const std::string& name,
                                    Warnings& warnings) {
  if (channels.size() == 1) return std::move(channels.front());
  std::vector<double> energies;
  for (const auto& channel : channels) energies.push_back(product(channel, channel));
  const auto loudest =
      static_cast<std::size_t>(std::ranges::max_element(energies) - energies.begin());
  std::vector<float> combined = channels[loudest];
  bool differ = false;
  for (std::size_t c = 0; c < channels.size(); ++c) {
    if (c == loudest || energies[c] <= 1e-4 * energies[loudest]) continue;
    // How much of this channel sounds while the loudest is 30 dB down or more.
    constexpr std::size_t kBlock = 512;
    double alone = 0;
    for (std::size_t first = 0; first < combined.size(); first += kBlock) {
      const std::size_t size = std::min(kBlock, combined.size() - first);
      const auto own = std::span(channels[c]).subspan(first, size);
      const auto lead = std::span(channels[loudest]).subspan(first, size);
      const double energy = product(own, own);
      if (product(lead, lead) < 1e-3 * energy) alone += energy;
    }
    const double likeness =
        product(channels[c], channels[loudest]) / std::sqrt(energies[c] * energies[loudest]);
    if (alone > 0.1 * energies[c]) {
      const float sign = likeness < -0.1 ? -1 : 1;
      for (std::size_t i = 0; i < combined.size(); ++i) combined[i] += sign * channels[c][i];
    } else if (std::abs(likeness) < 0.95) {
      differ = true;
    }
  }
  if (differ) {
    warnings.push_back(fmt::format(
        "{}: the channels differ, and channel {} is the loudest; --column picks another", name,
        loudest + 1));
  }
  return combined;
}

}  // namespace adsr
