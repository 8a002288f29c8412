#include "tests/support/signals.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "adsr/piece.h"

namespace adsr::test {

Input load(const std::string& content, const LoadOptions& options) {
  return load_bytes(content, "in.json", options);
}

std::string load_error(const std::string& content) {
  try {
    load(content);
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

Envelope envelope_from(const std::string& json) {
  return note_envelope(load(json).score, 0, Role::amplitude);
}

Samples rendered(const std::string& score, int rate, int threads) {
  Samples all;
  Piece::parse(score, {.rate = SampleRate(rate), .threads = threads})
      .render(
          [&all](std::span<const float> part) { all.insert(all.end(), part.begin(), part.end()); });
  return all;
}

Timeline timeline_of(const Envelope& envelope, std::span<const Gate> gates) {
  const auto table = std::make_shared<StageTable>(envelope);
  Timeline timeline;
  for (const Gate& gate : gates) timeline.add_gate(table, gate.start, gate.duration);
  return timeline;
}

Samples envelope_samples(const Envelope& envelope, std::span<const Gate> gates, int rate) {
  const Timeline timeline = timeline_of(envelope, gates);
  Samples samples(static_cast<std::size_t>(
      SampleRate(rate).frame_at(timeline.playback(gates.size() - 1).end())));
  timeline.fill(samples, 0, SampleRate(rate));
  return samples;
}

std::vector<reference::Note> reference_notes(const Envelope& envelope,
                                             std::span<const Gate> gates) {
  const auto shared = std::make_shared<Envelope>(envelope);
  std::vector<reference::Note> notes;
  for (const Gate& gate : gates)
    notes.push_back({shared, gate.start.count(), gate.duration.count()});
  return notes;
}

std::function<double(double)> reference_levels(const Envelope& envelope,
                                               std::span<const Gate> gates) {
  const std::vector<reference::Note> notes = reference_notes(envelope, gates);
  std::vector<reference::Arc> pieces;
  reference::trace(notes, [&pieces](const reference::Arc& piece) { pieces.push_back(piece); });
  return [notes, pieces, index = std::size_t{0}](double time) mutable {
    if (time + 1e-12 < pieces[index].begin) index = 0;
    while (pieces[index].end <= time + 1e-12) ++index;
    return pieces[index].output_at(time);
  };
}

double largest_error(std::span<const float> samples, int rate,
                     const std::function<double(double)>& expected, Frame first) {
  double largest = samples.empty() ? NAN : 0;
  for (const float sample : samples) {
    const double error = std::abs(sample - expected(static_cast<double>(first++) / rate));
    if (std::isnan(error) || error > largest) largest = error;
  }
  return largest;
}

std::complex<double> component(std::span<const float> samples, double frequency) {
  constexpr double kTurn = 2 * std::numbers::pi;
  const auto count = static_cast<double>(samples.size());
  double real = 0;
  double imaginary = 0;
  double weights = 0;
  double index = 0;
  for (const float sample : samples) {
    const double weight = std::pow(std::sin(kTurn / 2 * index / count), 10);
    real += weight * sample * std::cos(kTurn * frequency * index);
    imaginary -= weight * sample * std::sin(kTurn * frequency * index);
    weights += weight;
    ++index;
  }
  return {2 * real / weights, 2 * imaginary / weights};
}

double decibels(double ratio) {
  return 20 * std::log10(ratio);
}

void on_every_target(const std::function<void()>& check) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace adsr::test
