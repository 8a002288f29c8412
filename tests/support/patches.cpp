#include "tests/support/patches.h"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "adsr/io/report/analysis_report.h"

namespace adsr::test {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

}  // namespace

Signal one_note(const Adsr& settings, double gate) {
  return control_signal(make_envelope(settings), gates_of({{0.1, gate}}));
}

Signal on_saws(Signal control, double hertz, const std::vector<Saw>& saws, const Timbre& timbre) {
  const int harmonics = static_cast<int>(0.42 * control.rate / hertz);
  for (std::size_t i = 0; i < control.samples.size(); ++i) {
    const double time = static_cast<double>(i) / control.rate;
    double sum = 0;
    for (const Saw& saw : saws) {
      const double angle = kTurn * (hertz * std::exp2(saw.cents / 1200) * time + saw.phase);
      for (int k = 1; k <= harmonics; ++k)
        sum += std::sin(k * angle) / k * (timbre ? timbre(k, time) : 1);
    }
    control.samples[i] *= static_cast<float>(0.3 * sum / static_cast<double>(saws.size()));
  }
  return control;
}

Signal with_tremolo(Signal signal, double hertz, double depth, double phase) {
  for (std::size_t i = 0; i < signal.samples.size(); ++i) {
    const double angle = kTurn * hertz * static_cast<double>(i) / signal.rate + phase;
    signal.samples[i] *= static_cast<float>(1 + depth * std::sin(angle));
  }
  return signal;
}

Signal high_passed(Signal signal, double corner_hertz) {
  const double step = -std::expm1(-2 * std::numbers::pi * corner_hertz / signal.rate);
  double low = 0;
  for (float& sample : signal.samples) sample -= static_cast<float>(low += step * (sample - low));
  return signal;
}

Signal mixed(Signal signal, const Signal& other, double delay, double gain) {
  const auto first = static_cast<std::size_t>(std::lround(delay * signal.rate));
  signal.samples.resize(std::max(signal.samples.size(), first + other.samples.size()));
  for (std::size_t i = 0; i < other.samples.size(); ++i) {
    signal.samples[first + i] += static_cast<float>(gain * other.samples[i]);
  }
  return signal;
}

NoteFinding only_note(const Signal& signal, const AnalyzeOptions& options) {
  const Analysis analysis = analyze(signal, options);
  EXPECT_EQ(analysis.notes.size(), 1U);
  return analysis.notes.front();
}

void expect_recovered(const NoteFinding& note, const Adsr& wanted, double share) {
  EXPECT_FALSE(note.is_poor_fit) << testing::PrintToString(remark_texts(note));
  EXPECT_EQ(note.unobserved, std::vector<std::string_view>{});
  for (const auto time : {&Adsr::attack, &Adsr::decay, &Adsr::release}) {
    EXPECT_NEAR((note.settings.*time).count(), (wanted.*time).count(),
                share * (wanted.*time).count());
  }
  EXPECT_NEAR(note.settings.sustain, wanted.sustain, share * wanted.sustain);
}

}  // namespace adsr::test
