#include "adsr/analysis/measure/control.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "adsr/analysis/measure/noise.h"
#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/numeric/statistics.h"

namespace adsr::measure {
namespace {

// 1 if the samples lie above `rest`, -1 if below, 0 if on both sides. Fourth powers let a short
// note outweigh a long noise.
int side_of(std::span<const float> samples, double rest) {
  constexpr double kOneSided = 2e-3;
  double above = 0;
  double below = 0;
  for (const float sample : samples) {
    const double signed_square = (sample - rest) * std::abs(sample - rest);
    above += std::max(signed_square, 0.0) * signed_square;
    below += std::min(signed_square, 0.0) * signed_square;
  }
  return below <= kOneSided * above ? 1 : above <= kOneSided * below ? -1 : 0;
}

// The side of 0, or else of a calm end of the signal, that the samples keep to.
int polarity_of(std::span<const float> samples, float low, float high) {
  if (const int side = side_of(samples, 0); side != 0) return side;
  const std::size_t count = std::min(samples.size(), samples.size() / 100 + 3);
  for (const std::span<const float> end : {samples.first(count), samples.last(count)}) {
    const auto [end_low, end_high] = numeric::extremes(end);
    if (end_high - end_low > 0.2 * (high - low)) continue;
    if (const int side = side_of(samples, numeric::mean(end)); side != 0) return side;
  }
  return 0;
}

// Whether it stays near one of its extremes for longer than half a period of the lowest tone.
bool dwells(const Signal& signal, float low, float high) {
  constexpr double kLongestHalfPeriod = 0.025;
  const float reach = (high - low) / 4;
  double frames = 0;
  float before = 0;
  for (const float sample : signal.samples) {
    const float extreme = sample < low + reach ? low : sample > high - reach ? high : sample;
    frames = extreme == before && (extreme == low || extreme == high) ? frames + 1 : 0;
    if (frames > std::max(kLongestHalfPeriod * signal.rate, 4.0)) return true;
    before = extreme;
  }
  return false;
}

// The times from each rise over `upper` to the next, with a fall under `lower` between them.
std::vector<double> swings_across(const Signal& signal, double lower, double upper) {
  constexpr float kAny = std::numeric_limits<float>::infinity();
  std::vector<double> swings;
  std::size_t last_rise = 0;
  for (std::size_t i = 0;;) {
    i = numeric::first_outside(signal.samples, i, -kAny, static_cast<float>(upper));
    if (i == signal.samples.size()) return swings;
    swings.push_back(static_cast<double>(i - last_rise) / signal.rate);
    last_rise = i;
    i = numeric::first_outside(signal.samples, i + 1, static_cast<float>(lower), kAny);
  }
}

// Whether swings are more frequent than notes are.
bool are_of_tone(const std::vector<double>& swings, std::size_t fewest) {
  constexpr double kLongestSwing = 0.04;
  return swings.size() >= fewest && numeric::quantile(swings, 0.5) < kLongestSwing;
}

// Whether it swings on one side of its rest, as a narrow pulse or an offset tone does. `margin` is
// a share of its range that noise cannot cross.
bool oscillates(const Signal& signal, float low, float high, double margin) {
  constexpr std::size_t kFewestSwings = 30;
  const auto swings_under = [&](double top) {
    const double upper = low + std::max(top, 0.2 + margin) * (high - low);
    const double lower = upper - std::max(0.3, margin) * (high - low);
    return are_of_tone(swings_across(signal, lower, upper), kFewestSwings);
  };
  // A tone's middle may be anywhere below the first band. The second is for one that stands on its
  // rest level, and is near its top for few periods.
  return swings_under(0.75) || swings_under(0.35);
}

// The swings to both sides of the end that is nearer to 0. A tone has them even if its peak is too
// short to show both sides, and an envelope that ends at rest has none.
std::vector<double> swings_about_rest(const Signal& signal, float low, float high, double margin) {
  constexpr double kMostHum = 0.05;  // Of the range.
  const double rest =
      std::min(signal.samples.front(), signal.samples.back(),
               [](float one, float other) { return std::abs(one) < std::abs(other); });
  const double reach = std::max(kMostHum, margin / 2) * (high - low);
  if (low >= rest - reach || high <= rest + reach) return {};
  return swings_across(signal, rest - reach, rest + reach);
}

// The samples from `first` on that stay within `band` of `extreme`, if they are enough to be a
// rest.
template <class Iterator>
std::optional<Rest> rest_near(const Iterator& first, const Iterator& last, double extreme,
                              double band) {
  const auto end =
      std::find_if(first, last, [=](float sample) { return std::abs(sample - extreme) > band; });
  if (end - first < 4) return std::nullopt;
  // Its later half may be the foot of a slow stage.
  const std::vector<float> calm(first, first + (end - first) / 2);
  const double level = numeric::mean(calm);
  double squares = 0;
  for (const float sample : calm) squares += (sample - level) * (sample - level);
  return Rest{level, 1, std::sqrt(squares / static_cast<double>(calm.size()))};
}

// Whether far more samples lie within `band` of 0 than would on the way through a peak there.
bool settles_at_zero(std::span<const float> samples, double band) {
  constexpr std::ptrdiff_t kFarMore = 4;
  const auto count_within = [samples](double reach) {
    return std::ranges::count_if(samples,
                                 [reach](float sample) { return std::abs(sample) <= reach; });
  };
  const std::ptrdiff_t near = count_within(band);
  return near > kFarMore * (count_within(2 * band) - near + 1);
}

}  // namespace

SignalKind tell_kind(const Signal& signal, float low, float high, bool may_loop) {
  constexpr std::size_t kFewestPeriods = 4;
  const double margin = std::min(12 * numeric::white_noise(signal.samples) / (high - low), 0.6);
  const std::vector<double> swings = swings_about_rest(signal, low, high, margin);
  if (are_of_tone(swings, kFewestPeriods) || (!may_loop && oscillates(signal, low, high, margin)))
    return SignalKind::audio;
  // A sound without pitch is as wide as its own margin.
  const bool is_smooth = margin < 0.1 && swings.size() < 2;
  return is_smooth || dwells(signal, low, high) || polarity_of(signal.samples, low, high) != 0
             ? SignalKind::control
             : SignalKind::audio;
}

Rest find_rest(std::span<const float> samples, float low, float high) {
  const double range = static_cast<double>(high) - low;
  const double noise = likeliest_control_noise(samples, low, high);
  double polarity = polarity_of(samples, low, high) < 0 ? -1 : 1;
  const double band = std::min(10 * noise, range / 2) + 1e-6 * range;
  // A signal that begins and ends at its far extreme, as one from -5 V up to -1 V, rests there.
  // But one that settles at 0 in between was only caught while its gate was high.
  if (low == 0 || high == 0) polarity = low == 0 ? 1 : -1;
  const double far = polarity > 0 ? high : low;
  if (std::abs(samples.front() - far) <= band && std::abs(samples.back() - far) <= band &&
      !settles_at_zero(samples, std::max(band, range / 100))) {
    polarity = -polarity;
  } else if (low == 0 || high == 0) {
    return {0, polarity, noise};
  }
  const double extreme = polarity > 0 ? low : high;
  const bool is_off_zero = extreme * polarity > 0.05 * range;
  std::optional<Rest> rest;
  // The wider band is for hum, and for noise of less than one step of a converter.
  for (const double width : {band, std::max(band, 0.03 * range)}) {
    if (width > band && extreme * polarity > 0 && !is_off_zero) break;
    if (!rest) rest = rest_near(samples.begin(), samples.end(), extreme, width);
    if (!rest && !is_off_zero) rest = rest_near(samples.rbegin(), samples.rend(), extreme, width);
  }
  if (!rest) return {extreme * polarity > -band ? 0 : extreme, polarity, noise};
  return {rest->level, polarity, std::max(noise, rest->noise)};
}

}  // namespace adsr::measure
