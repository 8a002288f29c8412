#include "adsr/analysis/numeric/spectrum.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <kissfft/kissfft.hh>
#include <map>
#include <numeric>

namespace adsr::numeric {
namespace {

// What `part_of` takes of each bin from 0 to the middle.
template <class PartOf>
std::vector<double> transformed(const std::vector<double>& values, const PartOf& part_of) {
  thread_local std::map<std::size_t, kissfft<double>> transforms;
  const std::size_t half = values.size() / 2;
  const auto& transform = transforms.try_emplace(half, half, false).first->second;
  std::vector<std::complex<double>> bins(half + 1);
  transform.transform_real(values.data(), bins.data());
  // The first and the last bin are real, and come packed as one.
  bins[half] = bins[0].imag();
  bins[0] = bins[0].real();
  std::vector<double> parts(bins.size());
  std::ranges::transform(bins, parts.begin(), part_of);
  return parts;
}

}  // namespace

std::vector<double> power_spectrum(std::span<const double> values, std::size_t size) {
  std::vector<double> padded(size);
  std::ranges::copy(values, padded.begin());
  return transformed(padded, [](const std::complex<double>& bin) {
    return bin.real() * bin.real() + bin.imag() * bin.imag();
  });
}

std::vector<double> inverse_of_even(std::span<const double> bins) {
  std::vector<double> whole(bins.begin(), bins.end());
  whole.insert(whole.end(), bins.rbegin() + 1, bins.rend() - 1);
  // The forward transform inverts it too.
  return transformed(whole, [size = static_cast<double>(whole.size())](
                                const std::complex<double>& bin) { return bin.real() / size; });
}

std::optional<double> strongest_rate(std::span<const double> values, double step, double lowest,
                                     double highest) {
  constexpr std::size_t kPadding = 8;  // A bin is then an eighth of a cycle over all the values.
  if (values.empty()) return {};
  const double mean =
      std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
  std::vector<double> swings(values.size());
  std::ranges::transform(values, swings.begin(), [mean](double value) { return value - mean; });
  const std::size_t size = std::bit_ceil(kPadding * values.size());
  const std::vector<double> powers = power_spectrum(swings, size);
  const double hertz_per_bin = 1 / (step * static_cast<double>(size));
  const auto bin_at = [&](double hertz) {
    const double bin = std::min(hertz / hertz_per_bin, static_cast<double>(powers.size()));
    return powers.begin() + static_cast<std::ptrdiff_t>(bin);
  };
  if (bin_at(lowest) >= bin_at(highest)) return {};
  const auto top = std::max_element(bin_at(lowest), bin_at(highest));
  if (top == bin_at(lowest)) return {};  // The slope of something slower.
  return static_cast<double>(top - powers.begin()) * hertz_per_bin;
}

}  // namespace adsr::numeric
