#include "tests/support/foreign_signals.h"

#include <cmath>
#include <numbers>

#include "adsr/analysis/model/reference.h"
#include "adsr/core/random.h"
#include "tests/support/signals.h"

namespace adsr::test {

Adsr usual_settings(Curve curve) {
  return {Seconds(0),   Seconds(0.1), Seconds(0), Seconds(0.15), 0.5,
          Seconds(0.2), curve,        curve,      curve,         false};
}

std::vector<Gate> gates_of(std::initializer_list<std::pair<double, double>> starts_and_durations) {
  std::vector<Gate> gates;
  for (const auto& [start, duration] : starts_and_durations)
    gates.push_back({Seconds(start), Seconds(duration)});
  return gates;
}

Signal control_signal(const Envelope& envelope, const std::vector<Gate>& gates, int rate) {
  Signal signal{{}, static_cast<double>(rate)};
  reference::trace(reference_notes(envelope, gates), [&](const reference::Arc& piece) {
    const double end = std::isfinite(piece.end) ? piece.end : piece.begin + 0.1;
    for (Frame frame = std::ssize(signal.samples); frame < reference::first_frame(end, rate);
         ++frame) {
      signal.samples.push_back(
          static_cast<float>(piece.output_at(static_cast<double>(frame) / rate)));
    }
  });
  return signal;
}

Signal on_tone(Signal control, Wave wave, double hertz) {
  using std::numbers::pi;
  const int harmonics = wave == Wave::sine ? 1 : static_cast<int>(0.45 * control.rate / hertz);
  const double scale = wave == Wave::sine ? 1 : wave == Wave::saw ? 2 / pi : 4 / pi;
  for (std::size_t i = 0; i < control.samples.size(); ++i) {
    const double angle = 2 * pi * hertz * static_cast<double>(i) / control.rate + 1;
    double sum = 0;
    for (int k = 1; k <= harmonics; k += wave == Wave::square ? 2 : 1)
      sum += std::sin(k * angle) / k;
    control.samples[i] =
        static_cast<float>(std::round(0x1p14 * scale * sum * control.samples[i]) * 0x1p-15);
  }
  return control;
}

Signal with_noise(Signal signal, double deviation, std::uint64_t seed) {
  std::uint64_t index = 0;
  for (float& sample : signal.samples) {
    double sum = -1.5;
    for (int i = 0; i < 3; ++i) sum += unit_interval(random_bits(seed, index++));
    sample += static_cast<float>(2 * deviation * sum);
  }
  return signal;
}

Signal scaled(Signal signal, double gain, double offset) {
  for (float& sample : signal.samples) sample = static_cast<float>(sample * gain + offset);
  return signal;
}

std::string refusal_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace adsr::test
