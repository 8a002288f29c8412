#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "adsr/analysis/signal.h"
#include "adsr/score/score.h"

namespace adsr::test {

/// Low, so that signals are short.
inline constexpr int kSignalRate = 8000;

/// Attack 0.1 s, decay 0.15 s, sustain 0.5 and release 0.2 s, all with this curve.
Adsr usual_settings(Curve curve = {});

std::vector<Gate> gates_of(std::initializer_list<std::pair<double, double>> starts_and_durations);

/// The envelope by the reference equations, until 0.1 s after its end.
Signal control_signal(const Envelope& envelope, const std::vector<Gate>& gates,
                      int rate = kSignalRate);

/// Times a sine, or a band-limited saw or square, of amplitude 0.5 and rounded to 16 bits.
Signal on_tone(Signal control, Wave wave, double hertz);

/// With white noise of this deviation, nearly Gaussian.
Signal with_noise(Signal signal, double deviation, std::uint64_t seed = 1);

Signal scaled(Signal signal, double gain, double offset = 0);

/// The message of the InputError that `work` throws, or "no error".
std::string refusal_of(const std::function<void()>& work);

}  // namespace adsr::test
