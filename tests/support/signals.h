#pragma once

#include <complex>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "adsr/analysis/model/reference.h"
#include "adsr/io/load.h"
#include "adsr/timeline/timeline.h"

namespace adsr::test {

using Samples = std::vector<float>;

Input load(const std::string& content, const LoadOptions& options = {});

/// The message with which loading fails, or "no error".
std::string load_error(const std::string& content);

Envelope envelope_from(const std::string& json);

/// Interleaved, through the whole render path.
Samples rendered(const std::string& score, int rate = 48000, int threads = 0);

Timeline timeline_of(const Envelope& envelope, std::span<const Gate> gates);

/// All frames before the envelope goes idle for the last time.
Samples envelope_samples(const Envelope& envelope, std::span<const Gate> gates, int rate);

std::vector<reference::Note> reference_notes(const Envelope& envelope, std::span<const Gate> gates);

/// The reference equations as a function of time. It keeps a copy of the envelope.
std::function<double(double)> reference_levels(const Envelope& envelope,
                                               std::span<const Gate> gates);

/// The largest difference from `expected(time)`; `first` is the frame of the first sample.
double largest_error(std::span<const float> samples, int rate,
                     const std::function<double(double)>& expected, Frame first = 0);

/// The amplitude and phase of one frequency, in cycles per frame, under a window with side lobes
/// below -140 dB.
std::complex<double> component(std::span<const float> samples, double frequency);

double decibels(double ratio);

/// Runs `check` once with each Highway target that this machine has.
void on_every_target(const std::function<void()>& check);

}  // namespace adsr::test
