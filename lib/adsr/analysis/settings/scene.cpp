#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "adsr/analysis/gating/gates.h"
#include "adsr/analysis/measure/outline.h"
#include "adsr/analysis/settings/profile.h"

namespace adsr::settings {
namespace {

using measure::Trace;
using model::Section;

// One sample of each block. Blocks that are joined by lines are on the envelope only where those
// meet, which is where the signal bends most. Of blocks that are held, any sample will do.
Trace once_a_block(const Trace& trace, Frame block) {
  const auto values = trace.levels;
  const auto size = static_cast<std::size_t>(block);
  const std::size_t half = size / 2;
  std::vector<double> bends(size);
  for (std::size_t i = half; i + half < values.size(); ++i)
    bends[i % size] += std::pow(values[i - half] - 2.0 * values[i] + values[i + half], 2);
  const Frame phase = std::ranges::max_element(bends) - bends.begin();
  std::vector<float> kept;
  for (auto i = static_cast<std::size_t>(phase); i < values.size(); i += size)
    kept.push_back(values[i]);
  Trace blocks = trace.with_levels(std::move(kept));
  blocks.begin = trace.time(phase);
  blocks.rate = trace.rate / static_cast<double>(block);
  return blocks;
}

// Adds readings to a scene, each with its deviation.
class SceneReader {
 public:
  SceneReader(const measure::Measured& measured, const model::Criteria& criteria,
              const compare::Comparison& passed)
      : criteria_(criteria),
        curve_(passed.curve),
        placement_(passed.placement),
        rounding_(std::min(measured.resolution / std::abs(placement_.gain), criteria.level) / 2) {}

  // They are finest at the section's ends, where its time shows most.
  void read(const Trace& trace, const Section& section, Scene& scene) const {
    // Of the level tolerance. A fit is not trusted to come nearer to a real synth than this.
    constexpr double kModelError = 0.1;
    const double least =
        std::max({kModelError * std::max(section.level_tolerance, kExactLevelTolerance), rounding_,
                  criteria_.level_uncertainty * section.scale});
    const FrameRange points = trace.points_between(section.arc.begin + placement_.offset,
                                                   section.arc.end + placement_.offset);
    for (FrameRange run : measure::graded_runs(points)) {
      // One point costs far less to model, and does as well where its noise does not matter.
      const Frame middle = std::midpoint(run.begin, run.end - 1);
      if (noise_of(trace, trace.read_point(middle)) <= least / 2) run = {middle, middle + 1};
      const measure::Reading reading = trace.read(run);
      const double noise = noise_of(trace, reading);
      const double ripple = std::hypot(trace.ripple(run), stair_at(trace, middle) / reading.count);
      const double deviation =
          std::hypot(noise, least, ripple / std::sqrt(std::abs(placement_.gain)));
      scene.problem.readings.push_back(reading);
      scene.problem.deviations.push_back(deviation);
      scene.noise_error += std::pow(noise / deviation, 2);
    }
  }

 private:
  // The standard error of a level, counted so that neighbouring readings tell no more than they do.
  [[nodiscard]] double noise_of(const Trace& trace, const measure::Reading& reading) const {
    constexpr double kFloorError = 0.25;  // A tone's noise floor is read from its quietest time.
    const measure::Noise& noise = trace.noise;
    const double error = std::hypot(noise.standard_error(reading.value, 1) *
                                        std::sqrt(noise.shared_by / reading.count),
                                    kFloorError * noise.floor) /
                         std::abs(placement_.gain);
    if (!placement_.is_power) return error;
    // A root is steepest near silence, and noise that lifts a reading must not make it seem surer.
    const double level =
        std::min(placement_.level_of(reading.value),
                 level_at(curve_, reading.time - placement_.offset, reading.smoothing));
    return std::sqrt(level * level + error) - level;
  }

  // Blocks put a tone's level off by half a step, unless its window is long enough to even them
  // out.
  [[nodiscard]] double stair_at(const Trace& trace, Frame point) const {
    if (!trace.is_tone()) return 0;
    const double block = static_cast<double>(criteria_.block - 1) / criteria_.rate;
    const auto reach = static_cast<Frame>(std::ceil(block * trace.rate));
    const double step = trace.from(std::min(point + reach, trace.points().end - 1)).front() -
                        trace.from(std::max<Frame>(point - reach, 0)).front();
    return step / 4 * std::pow(std::min(block / trace.window, 1.0), 2);
  }

  const model::Criteria& criteria_;
  model::Sections curve_;
  const model::Placement& placement_;
  double rounding_;
};

// Given gate events keep within the time tolerance of one offset. Found ones may be anywhere.
std::vector<gating::Unknown> gates_of(const model::Notes& notes, std::size_t first_heard,
                                      const model::Criteria& criteria, const Section& first,
                                      double length) {
  std::vector<gating::Unknown> gates;
  const bool has_offset = !criteria.is_absolute && !criteria.has_found_gates;
  for (std::size_t i = first_heard; i < notes.size(); ++i) {
    for (const bool is_note_on : {true, false}) {
      // The first note-on also stands for all stages before the scene.
      const bool is_first = gates.empty();
      const double tolerance = std::max(criteria.time_tolerance(0, notes[i].period),
                                        is_first ? first.time_tolerance : 0);
      const double reach = criteria.has_found_gates ? length : tolerance;
      gates.push_back(is_first && has_offset
                          ? gating::common_slip(length, criteria.rate)
                          : gating::gate_slip(i, is_note_on, -reach, reach, criteria.rate));
    }
  }
  return gates;
}

}  // namespace

SectionRange range_around(const compare::Comparison& passed, std::size_t index) {
  constexpr int kNeighbours = 6;  // From a delay to the silence after its note.
  const model::Sections curve = passed.curve;
  const auto last_toward = [&](std::ptrdiff_t way) {
    const Section* section = &curve[index];
    for (int left = kNeighbours; left > 0 && !section->arc.is_idle;) {
      const Section& next = section[way];
      if (!next.arc.is_idle &&
          passed.notes[next.note].patch != passed.notes[curve[index].note].patch)
        break;
      section = &next;
      left -= next.is_instant() ? 0 : 1;
    }
    return static_cast<std::size_t>(section - curve.data());
  };
  return {last_toward(-1), last_toward(1) + 1};
}

Scene scene_of(const measure::Measured& measured, const model::Criteria& criteria,
               const compare::Comparison& passed, SectionRange range) {
  const model::Sections curve =
      model::Sections(passed.curve).subspan(range.first, range.end - range.first);
  const double offset = passed.placement.offset;
  // What lies outside the scene may reach so far into it.
  const auto reach_at = [&](const Section& section, double time) {
    return section.time_tolerance + criteria.time_tolerance(0, section.period) +
           2 * measured.trace_at(time + offset).window;
  };
  const Section& before = passed.curve[range.first - std::min<std::size_t>(range.first, 1)];
  const double begin = std::max(
      curve.front().arc.begin + reach_at(before, curve.front().arc.begin) + offset, measured.begin);
  const double end = std::min(
      curve.back().arc.end - reach_at(curve.back(), curve.back().arc.end) + offset, measured.end);

  // A note that begins before the scene still sets the level that the first one starts from.
  const Section& first = curve[curve.front().arc.is_idle ? 1 : 0];
  std::size_t first_heard = first.note;
  while (first_heard > 0 && passed.notes[first_heard].note.envelope.get() != first.arc.envelope)
    --first_heard;
  const std::size_t earlier =
      curve.front().arc.is_idle ? 0 : std::min(first_heard, gating::kNotesBefore);
  // One that is played legato begins no section, but keeps the gate high.
  std::size_t after = curve.back().note + 1;
  while (after < passed.notes.size() && passed.notes[after].note.start + offset < end) ++after;
  const auto notes = std::span(passed.notes).first(after).subspan(first_heard - earlier);
  Scene scene{{{notes.begin(), notes.end()},
               criteria,
               {},
               passed.placement,
               criteria.is_absolute ? gating::Freedom::none : gating::Freedom::gain_and_rest}};
  scene.gates =
      gates_of(scene.problem.notes, earlier, criteria, curve.front(), std::max(end - begin, 0.0));
  // A loop need not be traced far past the scene.
  reference::Note& last = scene.problem.notes.back().note;
  last.duration = std::min(last.duration, std::max(2 * end - begin - offset - last.start, 0.0));

  const SceneReader reader(measured, criteria, passed);
  for (const Trace& whole : measured.between(begin, end).traces) {
    const Trace trace =
        criteria.block > 1 && !measured.is_tone() ? once_a_block(whole, criteria.block) : whole;
    for (const Section& section : curve) {
      if (!section.changes_gain) reader.read(trace, section, scene);
    }
  }
  // A signal that passed holds whole notes, so it would be at rest if it went on at either end.
  const auto add_silence = [&](double time) {
    scene.problem.readings.push_back({.time = time, .value = passed.placement.rest});
    scene.problem.deviations.push_back(criteria.level + kExactLevelTolerance);
  };
  if (range.first == 0) add_silence(measured.begin - reach_at(curve.front(), measured.begin));
  if (range.end == passed.curve.size() &&
      curve.back().arc.begin + offset + curve.back().time_tolerance > measured.end)
    add_silence(std::max(curve.back().arc.begin + offset, measured.end) +
                reach_at(curve.back(), measured.end));
  return scene;
}

}  // namespace adsr::settings
