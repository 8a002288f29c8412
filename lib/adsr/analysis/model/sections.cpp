#include "adsr/analysis/model/sections.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "adsr/core/error.h"
#include "adsr/score/changes.h"

namespace adsr::model {
namespace {

using reference::Arc;

// A release that multiplies a rising stage has its top inside, which so many looks find well
// enough.
constexpr int kLooksInProduct = 64;

double look_time(const Section& section, int look) {
  return std::lerp(section.arc.begin, section.arc.end, double(look) / kLooksInProduct);
}

// The instant between two at which the level passes `level`, once.
double crossing(const Section& section, double early, double late, double level) {
  const bool begins_above = section.level_at(early) >= level;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (early + late) / 2;
    ((section.level_at(middle) >= level) == begins_above ? early : late) = middle;
  }
  return late;
}

// The levels `offset` seconds before an instant, at it, and as much after it. Fits spend most of
// their time here, so within a time constant the outer two come from a series.
std::array<double, 3> levels_around(const Section& section, double time, double offset) {
  const Arc& arc = section.arc;
  const reference::Law& law = arc.law;
  const double y = law.exponent() * offset;
  const bool is_inside = time - offset >= arc.begin && time + offset <= arc.end;
  if (!is_inside || arc.factor || y == 0 || std::abs(y) > 1)
    return {section.level_at(time - offset), section.level_at(time),
            section.level_at(time + offset)};
  const double raw = law.at(time);
  const double yy = y * y;
  const double even =
      (raw - law.aim()) * yy * (1. / 2 + yy * (1. / 24 + yy * (1. / 720 + yy / 40320)));
  const double odd = (raw - law.aim()) * y * (1 + yy * (1. / 6 + yy * (1. / 120 + yy / 5040)));
  return {section.scale * arc.output_from(raw + even - odd), section.scale * arc.output_from(raw),
          section.scale * arc.output_from(raw + even + odd)};
}

// Of the level, or of its square, under the smoothing's weights, from one instant to another
// between which the weights are one straight line. By Gauss's rule of three points.
double integral(const Section& section, double begin, double end, double middle,
                Smoothing smoothing) {
  const auto weighted = [&](double time, double level) {
    if (smoothing.narrow == 0) return level;
    const double room = smoothing.reach() - std::abs(time - middle);
    return level * level * std::min(room / smoothing.narrow, 1.0);
  };
  if (section.arc.is_flat())
    return (end - begin) * weighted((begin + end) / 2, section.first_level);
  constexpr double kMostSteps = 24;
  const double time_constants = (end - begin) * section.arc.growth();
  const int steps = static_cast<int>(std::clamp(std::ceil(time_constants), 1.0, kMostSteps));
  const double step = (end - begin) / steps;
  const double spread = step * std::sqrt(0.15);
  double sum = 0;
  for (int i = 0; i < steps; ++i) {
    const double time = begin + (i + 0.5) * step;
    const auto [before, at, after] = levels_around(section, time, spread);
    sum += 8 * weighted(time, at) +
           5 * (weighted(time - spread, before) + weighted(time + spread, after));
  }
  return sum * step / 18;
}

// Away from corners, three points do that have the second and the fourth moment of the two boxes.
double mean_within(const Section& section, double time, Smoothing smoothing) {
  if (section.arc.is_flat()) return section.first_level;
  const double wide = smoothing.wide * smoothing.wide;
  const double narrow = smoothing.narrow * smoothing.narrow;
  const double second = (wide + narrow) / 12;
  const double fourth = (wide * wide + narrow * narrow) / 80 + wide * narrow / 24;
  const double outer = second * second / fourth / 2;
  const auto [before, at, after] = levels_around(section, time, std::sqrt(fourth / second));
  if (narrow == 0) return outer * (before + after) + (1 - 2 * outer) * at;
  return std::sqrt(outer * (before * before + after * after) + (1 - 2 * outer) * at * at);
}

// A note takes a sounding voice over at another gain. It may do so at once, or in a short ramp.
struct GainChange {
  std::size_t note;
  double begin;
  double end;
  double size;
};

std::vector<GainChange> gain_changes(std::span<const PlayedNote> notes,
                                     std::span<const reference::Note> gates) {
  std::vector<GainChange> changes;
  if (std::ranges::adjacent_find(notes, std::not_equal_to(), &PlayedNote::scale) == notes.end())
    return changes;
  std::size_t next = 1;
  reference::trace(gates, [&](const Arc& arc) {
    for (; next < notes.size() && gates[next].start <= arc.end + kCoincident.count(); ++next) {
      const double start = gates[next].start;
      // One that comes during a ramp goes on from any gain between.
      const bool interrupts = !changes.empty() && changes.back().end > start;
      const double size = std::abs(notes[next].scale - notes[next - 1].scale) +
                          (interrupts ? changes.back().size : 0);
      if (arc.is_idle || size == 0) continue;
      if (interrupts) changes.back().end = start;
      changes.push_back({next, start, start + kUsualRamp.count() + 2 * notes[next].period, size});
    }
  });
  return changes;
}

// In parts, where it is cut by the beginning or the end of a change.
void visit_by_gain(const Section& whole, std::span<const PlayedNote> notes,
                   std::span<const GainChange> changes,
                   const std::function<void(const Section&)>& visit) {
  const double same = kCoincident.count();
  auto change = std::ranges::upper_bound(changes, whole.arc.begin + same, {}, &GainChange::end);
  if (whole.arc.is_idle || change == changes.end() || change->begin >= whole.arc.end - same)
    return visit(whole);
  for (Section part = whole;;) {
    part.changes_gain = change != changes.end() && change->begin <= part.arc.begin + same;
    const double next = change == changes.end() ? whole.arc.end
                        : part.changes_gain     ? change->end
                                                : change->begin;
    part.arc.end = next < whole.arc.end - same ? next : whole.arc.end;
    if (part.changes_gain) part.scale = notes[part.note = change->note].scale;
    part.first_level = part.scale * part.arc.output_at(part.arc.begin);
    part.last_level = part.level_at(part.arc.end);
    part.level_tolerance = whole.level_tolerance;
    if (part.changes_gain) {
      const double highest =
          std::max(part.arc.output_at(part.arc.begin), part.arc.output_at(part.arc.end));
      part.level_tolerance += (change++)->size * highest;
    }
    visit(part);
    if (part.arc.end == whole.arc.end) return;
    part.arc.begin = part.arc.end;
    part.arc.continues = true;
    part.begins_on_gate = false;
    part.own_tolerance = 0;
  }
}

// Whether the level runs alike within `reach` of the ends of two sections, as in passes of a loop.
bool is_same_turn(const Section* one, const Section* other, double reach) {
  const auto is_alike = [reach](const Section& first, const Section& second) {
    return first.arc.stage == second.arc.stage && !first.arc.factor && !second.arc.factor &&
           std::min(first.length(), second.length()) > 2 * reach &&
           std::abs(first.first_level - second.first_level) +
                   std::abs(first.last_level - second.last_level) <
               kExactLevelTolerance;
  };
  return is_alike(one[0], other[0]) && is_alike(one[1], other[1]);
}

}  // namespace

void edit_envelope(PlayedNote& played, const std::function<void(Envelope&)>& edit) {
  const auto copy = std::make_shared<Envelope>(*played.note.envelope);
  edit(*copy);
  played.note.envelope = copy;
}

double Section::highest() const {
  double found = std::max(first_level, last_level);
  for (int look = 1; arc.factor && look < kLooksInProduct; ++look) {
    found = std::max(found, level_at(look_time(*this, look)));
  }
  return found;
}

void trace_sections(std::span<const PlayedNote> notes, const Criteria& criteria,
                    const std::function<void(const Section&)>& visit) {
  std::vector<reference::Note> gates(notes.size());
  std::ranges::transform(notes, gates.begin(), &PlayedNote::note);
  const double same = kCoincident.count();
  // Notes whose gates were found have gains of their own only where they begin in silence.
  const auto changes =
      criteria.has_found_gates ? std::vector<GainChange>() : gain_changes(notes, gates);
  std::size_t next = 0;
  bool is_held = false;
  double sum = criteria.time_tolerance(0, notes.front().period);
  reference::trace(gates, [&](const Arc& arc) {
    Section section{arc};
    // A release of no length at a note-on is still the earlier note's.
    const auto has_begun = [&](const reference::Note& gate) {
      const bool is_before = arc.is_release && gate.duration > same;
      return gate.start <= arc.begin + (is_before ? -same : same);
    };
    for (; !arc.is_idle && next < gates.size() && has_begun(gates[next]); ++next) {
      section.begins_on_gate = gates[next].start >= arc.begin - same;
      is_held = true;
    }
    section.note = std::max<std::size_t>(next, 1) - 1;
    const PlayedNote& played = notes[section.note];
    const double note_off = played.note.start + played.note.duration;
    if (is_held && arc.is_release) {
      is_held = false;
      section.begins_on_gate |= std::abs(note_off - arc.begin) <= same;
    }
    if (section.begins_on_gate) {
      sum = 0;
      section.gate_slip = arc.is_release ? played.off_slip : played.on_slip;
    }
    if (arc.stage != nullptr) {
      section.own_tolerance = criteria.time_tolerance(section.length(), played.period);
    }
    sum += section.own_tolerance;
    section.time_tolerance = criteria.is_exact ? 0 : sum;
    section.level_tolerance =
        criteria.is_exact && arc.is_idle ? 0 : criteria.level * played.tolerance_scale;
    if (criteria.settled && arc.stage == nullptr && arc.is_flat())
      section.level_tolerance = *criteria.settled;
    section.scale = played.scale;
    section.period = played.period;
    if (!arc.is_idle) {
      section.first_level = section.scale * arc.output_at(arc.begin);
      section.last_level = section.level_at(arc.end);
    }
    visit_by_gain(section, notes, changes, visit);
  });
}

std::vector<Section> sections_of(std::span<const PlayedNote> notes, const Criteria& criteria) {
  static constexpr std::size_t kMostSections = 1'000'000;
  std::vector<Section> sections;
  sections.reserve(8 * notes.size());
  trace_sections(notes, criteria, [&sections](const Section& section) {
    if (sections.size() == kMostSections) {
      throw InputError(
          fmt::format("its stages exceed the limit of {} for --against", kMostSections));
    }
    sections.push_back(section);
  });
  return sections;
}

std::size_t index_at(Sections curve, double time) {
  const auto found = std::ranges::upper_bound(curve.first(curve.size() - 1), time, {},
                                              [](const Section& each) { return each.arc.end; });
  return static_cast<std::size_t>(found - curve.begin());
}

double level_at(Sections curve, double time, Smoothing smoothing) {
  if (smoothing.wide == 0) return curve[index_at(curve, time)].level_at(time);
  const double reach = smoothing.reach();
  const std::array knots{time - reach, time - reach + smoothing.narrow,
                         time + reach - smoothing.narrow, time + reach};
  std::size_t index = index_at(curve, knots.front());
  const Arc& first = curve[index].arc;
  if (first.begin <= knots.front() && knots.back() <= first.end && reach * first.growth() <= 1)
    return mean_within(curve[index], time, smoothing);
  double sum = 0;
  double begin = knots.front();
  for (const double knot : knots) {
    while (begin < knot) {
      while (index + 1 < curve.size() && curve[index].arc.end <= begin) ++index;
      const double end = index + 1 < curve.size() ? std::min(knot, curve[index].arc.end) : knot;
      sum += integral(curve[index], begin, end, time, smoothing);
      begin = end;
    }
  }
  const double mean = sum / smoothing.wide;
  return smoothing.narrow > 0 ? std::sqrt(std::max(mean, 0.0)) : mean;
}

Band band_at(Sections curve, double time, Smoothing smoothing, double slack) {
  // Bounds the work in a long loop, whose tolerance comes to span many passes that are all alike.
  constexpr std::size_t kMostNeighbours = 16;
  Band band{std::numeric_limits<double>::infinity(), 0};
  const auto include = [&band](double level) {
    band = {std::min(band.low, level), std::max(band.high, level)};
  };
  for (const double shift : {-slack, 0.0, slack}) include(level_at(curve, time + shift, smoothing));
  const double reach = smoothing.reach();
  const std::size_t own = index_at(curve, time);
  // A wave's power may lie in a small part of its period, which then sharpens a top or a dip.
  constexpr double kNarrowest = 0.2;
  const double sharpest =
      smoothing.narrow - (1 - kNarrowest) * std::min(curve[own].period, smoothing.narrow);
  std::size_t first = own;
  while (first > 0 && own - first < kMostNeighbours &&
         curve[first].arc.begin > time - slack - reach) {
    --first;
  }
  for (std::size_t i = first; i + 1 < curve.size() && i < own + kMostNeighbours; ++i) {
    const double boundary = curve[i].arc.end;
    if (boundary > time + slack + reach) break;
    if (reach == 0) {
      include(curve[i].last_level);
      include(curve[i + 1].first_level);
      continue;
    }
    const auto is_same = [&](const Section& earlier) {
      return earlier.arc.end - reach > time - slack && is_same_turn(&earlier, &curve[i], reach);
    };
    if (std::ranges::any_of(curve.subspan(first, i - first), is_same)) continue;
    // Smoothing moves a top or a dip off its boundary, by up to its reach.
    for (const double share : {-1.0, -0.6, -0.3, 0.0, 0.3, 0.6, 1.0}) {
      const double instant = boundary + share * reach;
      if (std::abs(instant - time) >= slack) continue;
      include(level_at(curve, instant, smoothing));
      if (smoothing.wide == smoothing.narrow)
        include(level_at(curve, instant, {sharpest, sharpest}));
    }
  }
  return band;
}

double highest_level(Sections curve, Smoothing smoothing) {
  const Section* loudest = &curve.front();
  double highest = 0;
  for (const Section& section : curve) {
    if (const double level = section.highest(); level > highest) {
      highest = level;
      loudest = &section;
    }
  }
  if (smoothing.wide == 0 || highest == 0) return highest;
  return band_at(curve, first_time_at({loudest, 1}, highest), smoothing, smoothing.reach()).high;
}

double level_share(const Criteria& criteria, Sections curve) {
  return criteria.is_absolute || criteria.placement ? 1 : std::min(2 * highest_level(curve), 1.0);
}

double first_time_at(Sections curve, double level) {
  for (const Section& section : curve) {
    if (section.highest() < level) continue;
    if (section.first_level >= level) return section.arc.begin;
    int look = 1;
    while (look < kLooksInProduct && section.level_at(look_time(section, look)) < level) ++look;
    return crossing(section, look_time(section, look - 1), look_time(section, look), level);
  }
  return curve.back().arc.begin;
}

double earliest_end(Sections curve) {
  for (std::size_t i = curve.size(); i-- > 0;) {
    const Section& section = curve[i];
    const double quiet = section.level_tolerance;
    if (section.highest() <= quiet) continue;
    int look = kLooksInProduct;
    while (look > 0 && section.level_at(look_time(section, look)) <= quiet) --look;
    const double silent = look == kLooksInProduct ? section.arc.end
                                                  : crossing(section, look_time(section, look),
                                                             look_time(section, look + 1), quiet);
    return silent - section.time_tolerance;
  }
  return -std::numeric_limits<double>::infinity();
}

}  // namespace adsr::model
