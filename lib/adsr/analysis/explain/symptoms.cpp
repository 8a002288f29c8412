#include "adsr/analysis/explain/symptoms.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "adsr/analysis/compare/levels.h"
#include "adsr/analysis/measure/jumps.h"
#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/numeric/statistics.h"

namespace adsr::explain {
namespace {

using model::Section;

// The level of the last two thirds of a time, if they agree on one that is not silence.
std::optional<double> steady_level(const measure::Measured& measured,
                                   const model::Placement& placement, double begin, double end,
                                   double tolerance) {
  constexpr double kMostChange = 0.1;  // Of the level itself; a tail that fades changes more.
  end -= 2 * measured.trace_at(end).window;
  const double third = (end - begin) / 3;
  const std::optional<measure::Reading> late = measured.read(end - third, end);
  if (!late) return {};
  const double level = placement.level_of(late->value);
  const double margin = placement.level_margin(late->value, late->margin);
  // In many parts, since notes that repeat have a steady mean too.
  constexpr int kParts = 32;
  bool is_steady = measured.read(end - 2 * third, end - third).has_value();
  for (int i = 0; i < kParts && is_steady; ++i) {
    const auto part =
        measured.read(end - 2 * third * (i + 1) / kParts, end - 2 * third * i / kParts);
    is_steady = !part || std::abs(placement.level_of(part->value) - level) <=
                             std::min(tolerance, kMostChange * std::abs(level)) +
                                 placement.level_margin(part->value, part->margin);
  }
  return is_steady && std::abs(level) > tolerance + margin ? std::optional(level) : std::nullopt;
}

}  // namespace

std::size_t faulty_section(const measure::Measured& measured, const compare::Comparison& failed) {
  const double at = failed.trial.fault.value_or(Fault{}).at.count();
  const double time = std::min(measured.begin + at, measured.end - 1 / measured.rate);
  return index_at(failed.curve, time - failed.placement.offset);
}

// Over a stride longer than a click, a corner bends one way and a jump two. A click bends one way,
// the other, and back.
std::optional<double> find_click(const measure::Measured& measured, double tolerance) {
  const model::Placement placement{.gain = measured.highest - measured.lowest,
                                   .is_power = measured.is_tone()};
  for (const measure::Trace& trace : measured.traces) {
    const auto stride = static_cast<Frame>((kLongestClick + 2 * trace.window) * trace.rate) + 1;
    // A click that was taken for a tone's onset lies where two traces meet.
    const auto level_at = [&](Frame index) {
      if (index >= 0 && index < trace.points().end)
        return placement.level_of(trace.value_of(trace.from(index).front()));
      const auto other = measured.read(trace.time(index - 1), trace.time(index + 1));
      return other ? placement.level_of(other->value) : std::numeric_limits<double>::quiet_NaN();
    };
    const auto bend_at = [&](Frame index) {
      return level_at(index - stride) - 2 * level_at(index) + level_at(index + stride);
    };
    for (Frame index = 0; index < trace.points().end; ++index) {
      const double bend = bend_at(index);
      if (!(std::abs(bend) > 2 * tolerance)) continue;
      const measure::Reading point = trace.read_point(index);
      const double least = 2 * tolerance + 2 * placement.level_margin(point.value, point.margin);
      const double back = std::copysign(1.0, -bend);
      if (back * bend_at(index - stride) > least && back * bend_at(index + stride) > least)
        return point.time;
    }
  }
  return {};
}

std::optional<JumpAtRetrigger> find_retrigger_jump(const measure::Measured& measured,
                                                   const compare::Comparison& failed) {
  const model::Sections curve = failed.curve;
  const model::Placement& placement = failed.placement;
  const std::size_t note = curve[faulty_section(measured, failed)].note;
  for (std::size_t i = 1; i < curve.size() && curve[i].note <= note + 1; ++i) {
    const Section& attack = curve[i];
    if (attack.note < note || attack.note == curve[i - 1].note || curve[i - 1].arc.is_idle)
      continue;
    const double time = attack.arc.begin + placement.offset;
    const measure::Trace& trace = measured.trace_at(time);
    const double reach = std::max(jump_time(trace), attack.time_tolerance);
    const auto level_at = [&](double reaches) {
      const auto reading = measured.read(time + reaches * reach - trace.step(),
                                         time + reaches * reach + trace.step());
      return reading ? placement.level_of(reading->value)
                     : std::numeric_limits<double>::quiet_NaN();
    };
    const model::Band band = band_at(curve, attack.arc.begin, {}, reach);
    const double rise = level_at(1) - level_at(-1);
    const double beside =
        std::abs(level_at(3) - level_at(1)) + std::abs(level_at(-1) - level_at(-3));
    if (std::abs(rise) > std::max(beside, band.high - band.low) + 2 * attack.level_tolerance)
      return JumpAtRetrigger{
          time,
          reach,
          {(3 * level_at(-1) - level_at(-3)) / 2, (3 * level_at(1) - level_at(3)) / 2}};
  }
  return {};
}

measure::Measured without_faulty_ramp(const compare::Case& given,
                                      const compare::Comparison& failed) {
  constexpr std::size_t kMostSections = 2000;  // Each cut copies all the cuts before it.
  const model::Sections later =
      model::Sections(failed.curve).subspan(faulty_section(given.measured, failed));
  const auto ramp = std::ranges::find_if(
      later, [](const Section& each) { return each.arc.stage != nullptr && !each.arc.is_flat(); });
  if (ramp == later.end() || later.size() > kMostSections) return given.measured;
  const double fault = given.measured.begin + failed.right_until().count();
  const double shift = std::min(failed.placement.offset, fault - ramp->arc.begin);
  // A found note-off has nothing but the edges of the cut to go by.
  const bool is_tight = given.criteria.has_found_gates && ramp->arc.is_release;
  measure::Measured rest = given.measured;
  for (const Section& section : std::span(ramp, later.end())) {
    if (section.arc.name != ramp->arc.name) continue;
    const double room = section.time_tolerance + (is_tight ? 0 : section.length() / 4);
    rest = rest.without(section.arc.begin + shift - room, section.arc.end + shift + room);
  }
  rest.cuts.clear();  // The notes that begin in them are notes still.
  return rest;
}

std::optional<Cause> describe_shape(const measure::Measured& measured,
                                    const compare::Comparison& failed) {
  const std::size_t index = faulty_section(measured, failed);
  const reference::Arc& arc = failed.curve[index].arc;
  if (arc.stage == nullptr || arc.is_flat()) return {};
  std::size_t next = index + 1;
  while (failed.curve[next].is_instant()) ++next;
  const auto worst = compare::check_levels(measured, failed.curve, index, failed.placement).worst;
  const bool ends_right =
      arc.end + failed.placement.offset < measured.end &&
      !compare::check_levels(measured, failed.curve, next, failed.placement).first;
  if (!worst || !ends_right) return {};
  return cause::LevelError{std::string(arc.name), worst->found, worst->wanted,
                           Seconds(worst->reading.time - measured.begin), true};
}

std::optional<BlockGrid> find_blocks(const measure::Measured& measured,
                                     const compare::Comparison& failed) {
  constexpr std::size_t kMostGaps = 256;
  constexpr std::size_t kCertainGaps = 8;
  constexpr Frame kLongestBlock = 8192;
  if (measured.is_tone()) return {};
  const measure::Trace& trace = measured.traces.front();
  // Stairs on a straight ramp look like rounding, so no more than the finest usual one is excused.
  const double rounding = std::min(measured.resolution, 0x1p-15 * std::abs(failed.placement.gain));
  const double least = 2.5 * (rounding + trace.deviations(1) * trace.noise.standard_error(0, 1));
  const auto values = trace.levels;
  // The gaps between changes of slope. A held step makes two changes in a row, which count as one.
  std::map<Frame, std::size_t> gaps;
  std::size_t count = 0;
  std::optional<std::size_t> last;
  for (std::size_t i = 2; i < values.size() && count < kMostGaps; ++i) {
    const double turn = std::abs(values[i] - 2.0 * values[i - 1] + values[i - 2]);
    // A low level may be the difference of two high ones, and has their rounding.
    const double size = std::max<double>(std::abs(values[i]), std::abs(failed.placement.gain));
    if (turn <= least + 5e-7 * size || (last && i == *last + 1)) continue;
    if (last) {
      ++gaps[static_cast<Frame>(i - *last)];
      ++count;
    }
    last = i;
  }
  if (gaps.empty()) return {};
  const auto [frames, exact] =
      *std::ranges::max_element(gaps, {}, [](const auto& gap) { return gap.second; });
  std::size_t multiples = 0;
  for (const auto& [gap, each] : gaps) multiples += gap % frames == 0 ? each : 0;
  // A smooth bend turns at every frame, which reads as blocks of two. Gate events may be off the
  // grid.
  if (frames <= 2 || frames > kLongestBlock || 5 * multiples < 4 * count) return {};
  // The gaps may be the envelope's own stages, and a block of that length would pass anything.
  const double seconds = static_cast<double>(frames) / measured.rate;
  double balance = 0;  // The time in ramps of several blocks, less that in shorter ones.
  for (const Section& section : failed.curve) {
    if (!section.arc.is_flat())
      balance += section.length() * (section.length() > 2 * seconds ? 1 : -1);
  }
  if (balance <= 0) return {};
  if (exact >= kCertainGaps) return BlockGrid{frames, true};
  const bool is_stage = std::ranges::any_of(failed.curve, [&](const Section& section) {
    return std::abs(section.length() - seconds) <= section.time_tolerance;
  });
  return exact > 1 && !is_stage ? std::optional(BlockGrid{frames, false}) : std::nullopt;
}

std::optional<Cause> describe_residue(const measure::Measured& measured,
                                      const compare::Comparison& failed, bool has_found_gates) {
  const model::Sections curve = failed.curve;
  const model::Placement& placement = failed.placement;
  const double fault = measured.begin + failed.trial.fault.value_or(Fault{}).at.count();
  // From just before the fault, since a step up to the residue may have been taken for a note.
  std::size_t release =
      index_at(curve, fault - placement.offset - 2 * curve.front().time_tolerance);
  if (!curve[release].arc.is_release && !curve[release].arc.is_idle)
    release = faulty_section(measured, failed);
  std::size_t idle = release;
  while (curve[idle].arc.is_release) ++idle;
  const Section& last = curve[idle - std::min<std::size_t>(idle, 1)];
  if (!last.arc.is_release || !(curve[idle].arc.is_idle || has_found_gates)) return {};
  while (curve[release - 1].arc.is_release) --release;
  const double begin = std::max(last.arc.end + placement.offset, fault);
  const double tolerance = std::min(last.level_tolerance, curve[idle].level_tolerance);
  for (const double next : {curve[idle].arc.end + placement.offset, measured.end}) {
    const std::optional<double> level =
        steady_level(measured, placement, begin, std::min(next, measured.end), tolerance);
    if (!level) continue;
    if (std::abs(*level - curve[release].first_level) <= 2 * tolerance)
      return cause::NeverReleases{};
    return cause::Residue{*level};
  }
  return {};
}

std::optional<cause::Coarseness> find_coarseness(const measure::Measured& measured) {
  constexpr double kCoarsest = 0.05;  // Of the height. More is no longer a matter of recording.
  if (measured.is_tone()) return {};
  const double height = measured.highest - measured.lowest;
  const measure::Trace& trace = measured.traces.front();
  const auto values = trace.levels;
  const auto note = std::ranges::find_if(
      values, [&](float value) { return std::abs(value - values[0]) > 2 * kCoarsest * height; });
  // Its later half may be the foot of a slow attack.
  const auto [low, high] =
      numeric::extremes(values.first(static_cast<std::size_t>(note - values.begin()) / 2 + 1));
  const double step = measured.resolution / height;
  // A signal that only rises from its first sample has no lead-in to tell by.
  const auto lead = std::span(values.begin(), note);
  const bool only_rises =
      std::ranges::is_sorted(lead) || std::ranges::is_sorted(lead, std::greater());
  const double wander = only_rises ? 0 : (high - low) / height / 2;
  const double size = std::max(step, wander);
  if (size <= 0 || size > kCoarsest) return {};
  const double digit = std::pow(10, std::floor(std::log10(size)));
  const double tolerance = std::ceil(1.2 * size / digit) / std::round(1 / digit);
  return cause::Coarseness{step < wander, size, tolerance};
}

}  // namespace adsr::explain
