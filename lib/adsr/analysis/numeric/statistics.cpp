#include "adsr/analysis/numeric/statistics.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <queue>

namespace adsr::numeric {
namespace {

// A chord of the polyline, with the point that is farthest from it.
struct Chord {
  std::size_t first;
  std::size_t last;
  std::size_t farthest;
  double distance;

  bool operator<(const Chord& other) const { return distance < other.distance; }
};

Chord make_chord(std::span<const float> levels, std::size_t first, std::size_t last) {
  Chord chord{first, last, first, 0};
  if (last <= first + 1) return chord;
  const double from = levels[first];
  const double slope = (levels[last] - from) / static_cast<double>(last - first);
  const auto search = [&](std::size_t begin, std::size_t end, std::size_t stride) {
    for (std::size_t i = begin; i < end; i += stride) {
      const double distance = std::abs(levels[i] - from - slope * static_cast<double>(i - first));
      if (distance > chord.distance) chord = {first, last, i, distance};
    }
  };
  // Coarsely, then point by point at the best place and at both ends, where short stages hide.
  const auto stride =
      static_cast<std::size_t>(std::sqrt(static_cast<double>(last - first)) / 4) + 1;
  search(first, last, stride);
  for (const std::size_t place : {std::size_t{chord.farthest}, first, last}) {
    search(std::max(place, first + stride) - stride, std::min(place + stride, last), 1);
  }
  return chord;
}

}  // namespace

std::vector<std::size_t> find_knots(std::span<const float> levels, std::size_t most) {
  const double negligible = 1e-5 * extremes(levels).second;
  std::vector<std::size_t> knots{0};
  if (levels.size() == 1) return knots;
  knots.push_back(levels.size() - 1);
  std::priority_queue<Chord> chords;
  chords.push(make_chord(levels, 0, levels.size() - 1));
  const auto add = [&](std::size_t index) {
    if (std::ranges::find(knots, index) == knots.end()) knots.push_back(index);
  };
  while (knots.size() < most && chords.top().distance > std::max(negligible, 0.0)) {
    const Chord chord = chords.top();
    chords.pop();
    add(chord.farthest);
    chords.push(make_chord(levels, chord.first, chord.farthest));
    chords.push(make_chord(levels, chord.farthest, chord.last));
  }
  std::ranges::sort(knots);
  return knots;
}

double mean(std::span<const float> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

std::pair<float, float> extremes(std::span<const float> values) {
  // In lanes, which compilers turn into vectors.
  constexpr std::size_t kLanes = 24;
  std::array<float, kLanes> lows;
  lows.fill(values.front());
  std::array<float, kLanes> highs = lows;
  const auto add = [&](std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) {
      lows[i] = values[i] < lows[i] ? values[i] : lows[i];
      highs[i] = values[i] > highs[i] ? values[i] : highs[i];
    }
  };
  for (; values.size() >= kLanes; values = values.subspan(kLanes)) add(kLanes);
  add(values.size());
  return {std::ranges::min(lows), std::ranges::max(highs)};
}

std::size_t first_outside(std::span<const float> values, std::size_t from, float low, float high) {
  // A count runs on vectors, and a search does not.
  constexpr std::size_t kBlock = 32;
  const auto is_outside = [low, high](float value) { return int(value < low) | int(value > high); };
  for (; from + kBlock <= values.size(); from += kBlock) {
    int outside = 0;
    for (std::size_t i = 0; i < kBlock; ++i) outside += is_outside(values[from + i]);
    if (outside > 0) break;
  }
  while (from < values.size() && is_outside(values[from]) == 0) ++from;
  return from;
}

double white_noise(std::span<const float> values, std::size_t stride) {
  constexpr std::size_t kMostLooks = 1024;
  constexpr double kMedianPerDeviation = 0.6745 * 4.472;  // Of a third difference.
  if (values.size() < 16 * stride) return 0;
  std::vector<double> differences;
  const std::size_t skip = values.size() / kMostLooks + 1;
  for (std::size_t i = 0; i + 3 * stride < values.size(); i += skip) {
    const double outer = static_cast<double>(values[i + 3 * stride]) - values[i];
    const double inner = static_cast<double>(values[i + 2 * stride]) - values[i + stride];
    differences.push_back(std::abs(outer - 3 * inner));
  }
  return quantile(std::move(differences), 0.5) / kMedianPerDeviation;
}

double quantile(std::vector<double> values, double share) {
  const auto place =
      values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace adsr::numeric
