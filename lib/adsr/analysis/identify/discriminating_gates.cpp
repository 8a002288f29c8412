#include <algorithm>
#include <cmath>

#include "adsr/analysis/identify/analyze.h"
#include "adsr/analysis/model/sections.h"
#include "adsr/envelope/dialect_rules.h"

namespace adsr {
namespace {

// To two digits, for people to type.
Seconds rounded(Seconds time) {
  constexpr double kShortest = 0.001;
  const double seconds = std::max(time.count(), kShortest);
  const double unit = std::pow(10, std::floor(std::log10(seconds)) - 1);
  return Seconds(unit * std::round(seconds / unit));
}

std::vector<double> levels_under(const Adsr& settings, Dialect dialect, std::span<const Gate> gates,
                                 Seconds length) {
  constexpr std::size_t kLooks = 400;
  const auto envelope = std::make_shared<const Envelope>(make_envelope(settings));
  std::vector<model::Notes> voices;
  for (const Gate& gate : gates) {
    if (voices.empty() || !dialect::entry_of(dialect).retrigger) voices.emplace_back();
    voices.back().push_back({{envelope, gate.start.count(), gate.duration.count()}});
  }
  std::vector<double> levels(kLooks);
  for (const model::Notes& voice : voices) {
    const auto curve = sections_of(voice);
    for (std::size_t i = 0; i < kLooks; ++i) {
      // Densest just after the last note-on, where an attack is.
      const double share = std::pow(static_cast<double>(i) / kLooks, 3);
      levels[i] += level_at(curve, (gates.back().start + share * length).count());
    }
  }
  return levels;
}

DiscriminatingGates grouped(const NoteFinding& note, std::vector<Gate> gates, Seconds length) {
  constexpr double kSameLevel = 0.02;
  DiscriminatingGates found{std::move(gates), {}};
  std::vector<std::vector<double>> curves;
  for (const DialectMatch& match : note.matches) {
    if (!match.settings.like) continue;
    const std::vector<double> levels =
        levels_under(match.settings, *match.settings.like, found.gates, length);
    const auto same = std::ranges::find_if(curves, [&](const std::vector<double>& curve) {
      return std::ranges::equal(curve, levels, [](double one, double other) {
        return std::abs(one - other) < kSameLevel;
      });
    });
    const auto group = static_cast<std::size_t>(same - curves.begin());
    if (same == curves.end()) curves.push_back(levels);
    found.groups.resize(curves.size());
    found.groups[group].push_back(*match.settings.like);
  }
  return found;
}

}  // namespace

std::optional<DiscriminatingGates> discriminating_gates(const NoteFinding& note) {
  const Adsr& adsr = note.settings;
  const Seconds fall = note.has_release ? adsr.release : adsr.decay;
  const Seconds held = rounded(2 * (adsr.attack + adsr.hold + adsr.decay));
  const Seconds zero{0};
  // Held; released in the attack; released in the decay; and struck again in the release.
  const std::vector<std::vector<Gate>> tried{
      {{zero, held}},
      {{zero, rounded(adsr.attack / 2)}},
      {{zero, rounded(adsr.attack + adsr.hold + adsr.decay / 4)}},
      {{zero, held}, {held + rounded(fall / 10), held}}};
  std::optional<DiscriminatingGates> best;
  for (const std::vector<Gate>& gates : tried) {
    DiscriminatingGates found = grouped(note, gates, held + 2 * fall);
    if (found.groups.size() > (best ? best->groups.size() : 1)) best = std::move(found);
  }
  return best;
}

}  // namespace adsr
