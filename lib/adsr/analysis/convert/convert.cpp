#include "adsr/analysis/convert/convert.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "adsr/analysis/convert/closest.h"
#include "adsr/analysis/verify/verify.h"
#include "adsr/envelope/dialect_rules.h"
#include "adsr/envelope/lengths.h"

namespace adsr::convert {
namespace {

// The keys that mean the same in every dialect.
EnvelopeSpec kept_keys(const EnvelopeSpec& source, Dialect like) {
  EnvelopeSpec kept;
  kept.like = like;
  kept.delay = source.delay;
  kept.hold = source.hold;
  const double longest = dialect::entry_of(like).bounds.longest_wait;
  for (std::optional<Parameter>* const wait : {&kept.delay, &kept.hold}) {
    if (!*wait) continue;
    for (double* const end : {&(*wait)->first, &(*wait)->last}) *end = std::min(*end, longest);
  }
  kept.peak = source.peak;
  kept.power = source.power;
  kept.retrigger = source.retrigger;
  kept.early_release = source.early_release;
  return kept;
}

constexpr std::size_t kRangeSteps = 4;

// From the outermost of the fits along a range in which that setting matters.
std::optional<Parameter> range_through(std::span<const Closest> fits, std::size_t knob,
                                       Parameter::Source kind) {
  const auto matters = [knob](const Closest& each) { return each.matters[knob]; };
  const auto first = std::ranges::find_if(fits, matters);
  if (first == fits.end()) return {};
  const auto last = std::find_if(fits.rbegin(), fits.rend(), matters);
  const auto value = dialect::kKnobs[knob].value;
  return Parameter(kind, first->knobs.*value, last->knobs.*value);
}

class Converter {
 public:
  Converter(const Score& preset, std::span<const Gate> gates, Dialect like)
      : source_(preset.instruments.front().envelope),
        position_(range_position(preset, 0)),
        gates_(gates.begin(), gates.end()),
        kept_(kept_keys(source_, like)) {
    std::ranges::stable_sort(gates_, {}, &Gate::start);
  }

  // A setting becomes a range of the kind over which it moves most.
  [[nodiscard]] EnvelopeSpec envelope() const {
    constexpr double kLeastSpread = 0.02;  // As a share; a smaller one is another setting's doing.
    const Closest own = closest_at(position_);
    EnvelopeSpec spec = with_knobs(kept_, own.knobs);
    const std::array keys{&spec.attack, &spec.decay, &spec.sustain, &spec.release};
    std::array spreads{kLeastSpread, kLeastSpread, kLeastSpread, kLeastSpread};
    for (const auto& [kind, place] : kRangeKinds) {
      if (!uses(source_, kind)) continue;
      std::vector<Closest> fits;
      for (const RangePosition& position : positions_along(place))
        fits.push_back(closest_at(position));
      for (std::size_t i = 0; i < keys.size(); ++i) {
        const std::optional<Parameter> range = range_through(fits, i, kind);
        if (!range) continue;
        if (range->highest() - range->lowest() > spreads[i] * range->highest()) {
          spreads[i] = 1 - range->lowest() / range->highest();
          *keys[i] = range;
        } else if (!own.matters[i] && spreads[i] == kLeastSpread) {
          *keys[i] = range->first;
        }
      }
    }
    return spec;
  }

  [[nodiscard]] Gap widest_gap(const EnvelopeSpec& converted) const {
    std::vector<RangePosition> positions = range_ends(source_);
    positions.insert(positions.begin(), position_);
    for (const auto& [kind, place] : kRangeKinds) {
      if (uses(source_, kind))
        std::ranges::copy(positions_along(place), std::back_inserter(positions));
    }
    Gap widest;
    bool is_wide = false;
    for (const RangePosition& position : positions) {
      Gap gap =
          gap_between(resolve(source_, position), resolve(converted, position), gates_at(position));
      is_wide |= gap.is_wide;
      if (gap.largest > widest.largest) widest = std::move(gap);
    }
    widest.is_wide = is_wide;
    return widest;
  }

 private:
  [[nodiscard]] std::vector<Gate> gates_at(const RangePosition& position) const {
    if (!gates_.empty()) return gates_;
    return {{Seconds(0), default_gate(resolve(source_, position))}};
  }

  [[nodiscard]] Closest closest_at(const RangePosition& position) const {
    return closest_knobs(source_, kept_, position, gates_at(position));
  }

  [[nodiscard]] std::vector<RangePosition> positions_along(double RangePosition::*place) const {
    std::vector<RangePosition> positions(kRangeSteps + 1, position_);
    for (std::size_t step = 0; step <= kRangeSteps; ++step)
      positions[step].*place = static_cast<double>(step) / kRangeSteps;
    return positions;
  }

  const EnvelopeSpec& source_;
  RangePosition position_;
  std::vector<Gate> gates_;
  EnvelopeSpec kept_;
};

// Returns how many.
std::size_t drop_unmet_expectations(Instrument& instrument, SampleRate rate) {
  Score preset;
  preset.rate = rate;
  play_as_preset(preset, instrument, {}, {});
  return std::erase_if(instrument.expect, [&](const Expectation& expectation) {
    return !std::ranges::all_of(check_expectation(expectation, preset, {}), &ExpectationResult::ok);
  });
}

}  // namespace

Conversion convert(const Score& preset, std::span<const Gate> gates, Dialect like) {
  const Converter converter(preset, gates, like);
  Instrument instrument = preset.instruments.front();
  instrument.envelope = converter.envelope();
  const std::size_t dropped = drop_unmet_expectations(instrument, preset.rate);
  const RangePosition position = range_position(preset, 0);
  return {instrument,
          converter.widest_gap(instrument.envelope),
          like,
          resolve(preset.instruments.front().envelope, position),
          resolve(instrument.envelope, position),
          dropped};
}

}  // namespace adsr::convert
