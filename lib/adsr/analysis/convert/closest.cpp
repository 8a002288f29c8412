#include "adsr/analysis/convert/closest.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "adsr/analysis/convert/distance.h"
#include "adsr/analysis/model/criteria.h"
#include "adsr/analysis/numeric/least_squares.h"
#include "adsr/core/number.h"
#include "adsr/envelope/dialect_rules.h"
#include "adsr/envelope/lengths.h"

namespace adsr::convert {
namespace {

using dialect::Knob;
using dialect::Knobs;

// Stands in for a setting of 0 wherever a step is a share of the setting.
constexpr double kLeastScale = 1e-3;

constexpr double kMostLengthening = 10;  // Of an attack; no two dialects differ by so much.

double rounded(double value, int digits) {
  return parse_number(fmt::format("{:.{}g}", value, digits)).value_or(value);
}

// The stages through the first that heads for the highest level.
std::span<const Stage> rise_of(const Envelope& envelope) {
  return {envelope.stages.begin(),
          std::ranges::max_element(envelope.stages, {}, &Stage::target) + 1};
}

// The source's own numbers, or what its stages suggest.
Knobs first_guess(const EnvelopeSpec& spec, const RangePosition& position, const Envelope& source) {
  if (!spec.stages) return dialect::knobs_of(settings_of(spec, position));
  const Seconds attack = length_of(rise_of(source));
  return {attack.count(), std::max((length_of(source.stages) - attack).count(), 0.0),
          sustain_of(source), length_of(source.release_stages, 1).count()};
}

class Search {
 public:
  Search(const EnvelopeSpec& target, const RangePosition& position, std::vector<Sampled> goals)
      : target_(target), position_(position), goals_(std::move(goals)) {
    for (const Sampled& goal : goals_) count_ += goal.size();
  }

  // Whether half or twice the setting would move the curve by a level that one could see or hear.
  [[nodiscard]] bool shows(const Knob& knob, const Knobs& knobs) const {
    constexpr double kLeastMove = 0.01;
    return std::ranges::any_of(std::array{0.5, 2.0}, [&](double factor) {
      Knobs moved = knobs;
      moved.*knob.value *= factor;
      return differ(knobs, moved, kLeastMove);
    });
  }

  // Each setting's best depends on the others: while a decay is far too long, no attack at all may
  // be best. So each takes a turn at going first.
  [[nodiscard]] Knobs best(const Knobs& start, std::vector<Knob> free) const {
    if (free.empty()) return start;
    Knobs found = refined(start, free);
    for (std::size_t turn = 0; turn < free.size(); ++turn) {
      std::rotate(free.begin(), free.begin() + 1, free.end());
      const Knobs other = improved(start, free, 1.0 / 2);
      if (error_of(other) < error_of(found)) found = other;
    }
    // Corners that pass each other leave small local minima too.
    for (const double octaves : {1.0 / 2, 1.0 / 16, 1.0 / 64})
      found = improved(found, free, octaves);
    return found;
  }

  // Four digits, or the number that the user wrote where that gives the same curves.
  [[nodiscard]] Knobs tidied(Knobs knobs, const Knobs& written) const {
    constexpr double kHalfFrame = 1e-5;  // Seconds at 48 kHz; a program plays less as 0.
    for (const Knob& knob : dialect::kKnobs) {
      double& value = knobs.*knob.value;
      if (knob.is_time() && value < kHalfFrame) value = 0;
    }
    Knobs tidy = knobs;
    for (const Knob& knob : dialect::kKnobs) {
      Knobs other = knobs;
      other.*knob.value = rounded(written.*knob.value, 12);
      tidy.*knob.value = differ(knobs, other, kExactLevelTolerance) ? rounded(knobs.*knob.value, 4)
                                                                    : other.*knob.value;
    }
    return tidy;
  }

 private:
  // By more than this share of the peak, anywhere.
  [[nodiscard]] bool differ(const Knobs& one, const Knobs& other, double share) const {
    const Envelope envelope = envelope_for(one);
    const auto is_near = [most = share * envelope.peak](double level, double others) {
      return std::abs(level - others) <= most;
    };
    return std::ranges::any_of(goals_, [&](const Sampled& goal) {
      return !std::ranges::equal(goal.outputs_of(envelope), goal.outputs_of(envelope_for(other)),
                                 is_near);
    });
  }

  [[nodiscard]] Knobs bounded(Knobs knobs) const {
    for (const Knob& knob : dialect::kKnobs)
      knobs.*knob.value = dialect::bounded(knob, knobs.*knob.value);
    return clamped(dialect::entry_of(*target_.like), knobs);
  }

  [[nodiscard]] Envelope envelope_for(const Knobs& knobs) const {
    return resolve(with_knobs(target_, bounded(knobs)), position_);
  }

  void fill_residuals(const Knobs& knobs, std::span<double> residuals) const {
    const Envelope envelope = envelope_for(knobs);
    for (const Sampled& goal : goals_) {
      goal.fill_residuals(envelope, residuals);
      residuals = residuals.subspan(goal.size());
    }
  }

  [[nodiscard]] double error_of(const Knobs& knobs) const {
    std::vector<double> residuals(count_);
    fill_residuals(knobs, residuals);
    return std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0);
  }

  // In steps of so many octaves. The same time differs by up to 25 times between dialects, and
  // more where a sustain is high.
  [[nodiscard]] Knobs scanned(Knobs knobs, const Knob& knob, double octaves) const {
    constexpr int kSteps = 16;
    const double base = std::max(knobs.*knob.value, kLeastScale);
    double least = error_of(knobs);
    for (int step = -kSteps; step <= kSteps; ++step) {
      Knobs other = knobs;
      other.*knob.value = base * std::exp2(step * octaves);
      if (const double error = error_of(other); error < least) {
        least = error;
        knobs = bounded(other);
      }
    }
    return knobs;
  }

  [[nodiscard]] Knobs improved(Knobs knobs, std::span<const Knob> free, double octaves) const {
    for (const Knob& knob : free) knobs = scanned(knobs, knob, octaves);
    return refined(knobs, free);
  }

  [[nodiscard]] Knobs refined(const Knobs& start, std::span<const Knob> free) const {
    constexpr double kStep = 1e-6;
    const auto knobs_at = [&](std::span<const double> values) {
      Knobs knobs = start;
      for (std::size_t i = 0; i < free.size(); ++i) knobs.*free[i].value = values[i];
      return knobs;
    };
    // A short attack has a tiny share of the error, and must settle too.
    numeric::Descent descent{[&](std::span<const double> values, std::span<double> out) {
                               fill_residuals(knobs_at(values), out);
                             },
                             count_,
                             {},
                             error_of(start),
                             1e-12,
                             0};
    for (const Knob& knob : free) {
      const double value = start.*knob.value;
      const double way = knob.is_time() || value < 0.5 ? 1 : -1;  // Away from the nearer bound.
      descent.variables.push_back({value, way * kStep * std::max(value, kLeastScale)});
    }
    return bounded(knobs_at(minimise(descent)));
  }

  const EnvelopeSpec& target_;
  RangePosition position_;
  std::vector<Sampled> goals_;
  std::size_t count_ = 0;
};

}  // namespace

EnvelopeSpec with_knobs(EnvelopeSpec spec, const Knobs& knobs) {
  spec.attack = knobs.attack;
  spec.decay = knobs.decay;
  spec.sustain = knobs.sustain;
  spec.release = knobs.release;
  return spec;
}

Closest closest_knobs(const EnvelopeSpec& source, const EnvelopeSpec& target,
                      const RangePosition& position, const std::vector<Gate>& gates) {
  const Envelope envelope = resolve(source, position);
  const Knobs written = first_guess(source, position, envelope);
  std::vector<Knob> free(dialect::kKnobs.begin(), dialect::kKnobs.end());
  if ((written.sustain == 0 || written.sustain == 1) && !envelope.loop)
    std::erase_if(free, [](const Knob& knob) { return !knob.is_time(); });

  const Seconds zero{0};
  const Seconds to_top = std::max(length_of(rise_of(envelope)), kShortestClamped);
  const Search usual(target, position,
                     {{envelope, {{zero, default_gate(envelope)}}}, {envelope, {{zero, to_top}}}});
  const Search given(target, position, {{envelope, gates}});
  const auto fitted = [&](std::vector<Knob> knobs) {
    const Knobs start = usual.best(written, knobs);
    std::erase_if(knobs, [&](const Knob& knob) { return !given.shows(knob, start); });
    return given.best(start, knobs);
  };
  Knobs found = fitted(free);
  // To a late spike, silence may be closer than any curve of the dialect, but it is no conversion.
  if (found.attack > std::max(default_gate(envelope), kMostLengthening * to_top).count())
    found = fitted({free.begin() + 1, free.end()});
  Closest closest{usable(dialect::entry_of(*target.like), usual.tidied(found, written))};
  std::ranges::transform(dialect::kKnobs, closest.matters.begin(), [&](const Knob& knob) {
    return !knob.is_time() || closest.knobs.*knob.value == 0 || usual.shows(knob, closest.knobs);
  });
  return closest;
}

}  // namespace adsr::convert
