#include "adsr/analysis/model/reference.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace adsr::reference {
namespace {

using Shape = Law::Shape;
constexpr double kForever = std::numeric_limits<double>::infinity();
constexpr double kSameInstant = 1e-9;
constexpr double kIdleBelow = 1e-6;
constexpr double kSameLevel = 1e-10;

Law flat_at(double level) {
  return {.from = level, .to = level};
}

// ln((b - aim) / (a - aim)), or 0 where that has no value.
double log_ratio(const Stage& stage, double from) {
  const double before = from - *stage.aim;
  const double after = stage.target - *stage.aim;
  if (std::abs(before) < kSameLevel || (before > 0) != (after > 0)) return 0;
  const double growth = (stage.target - from) / before;
  return std::abs(growth) < 0.5 ? std::log1p(growth) : std::log(after / before);
}

double ramp_time(const Stage& stage, double from, bool keeps_slope) {
  if (stage.slope) return std::abs(stage.target - from) / *stage.slope;
  if (stage.aim && stage.tau) return stage.tau->count() * std::max(0.0, -log_ratio(stage, from));
  if (!keeps_slope || stage.curve.exponential || stage.target == 0) return stage.time.count();
  return stage.time.count() * std::min(std::abs(stage.target - from) / stage.target, 1e100);
}

Law ramp_law(const Stage& stage, double begin, double time, double from) {
  if (time < 1e-100 || from == stage.target) return flat_at(stage.target);
  if (stage.curve.exponential) {
    const double tau = stage.tau ? std::max(stage.tau->count(), 1e-100) : time / 6.9;
    return {Shape::one_pole, begin, from, stage.target, tau};
  }
  if (stage.curve.degree > 1)
    return {Shape::polynomial, begin, from, stage.target, time, 0, 0, stage.curve.degree};
  // aim + (a - aim) e^(c x) is the bend c, if it ends at b.
  const double bend = stage.aim ? log_ratio(stage, from) : stage.curve.bend;
  const Shape shape = std::abs(bend) < 1e-100 ? Shape::linear : Shape::bent;
  return {shape, begin, from, stage.target, time, bend, std::expm1(bend)};
}

double output_of(double raw, double peak, double power) {
  const double level = raw < 0 ? 0 : raw > 1 ? 1 : raw;
  return peak * (power == 1 ? level : power == 2 ? level * level : std::pow(level, power));
}

// Steps through a list of stages one by one, and then sustains or loops.
class Walk {
 public:
  Walk(const std::vector<Stage>& stages, std::optional<std::size_t> loop, double begin,
       double level, bool keeps_slope)
      : stages_(stages), loop_(loop), pass_begin_(begin), keeps_slope_(keeps_slope) {
    arc_.law = flat_at(level);
    enter(level);
  }

  [[nodiscard]] const Arc& arc() const { return arc_; }
  [[nodiscard]] bool is_last() const { return index_ + 1 == stages_.size(); }

  [[nodiscard]] double pass_end() const {
    Walk ahead = *this;
    while (!ahead.is_last()) ahead.step();
    return ahead.arc_.end;
  }

  void step() {
    const Law& law = arc_.law;
    const double level = law.shape == Shape::one_pole
                             ? law.to + (level_ - law.to) * std::exp(-time_ / law.span)
                             : law.to;
    offset_ += time_;
    if (++index_ == stages_.size() && loop_) {
      index_ = *loop_;
      begin_next_pass();
    }
    enter(level);
  }

 private:
  // Kahan's sum, so that the millionth pass begins as exactly as the second.
  void begin_next_pass() {
    const double length = std::exchange(offset_, 0) - rounding_;
    const double next = pass_begin_ + length;
    rounding_ = (next - pass_begin_) - length;
    pass_begin_ = next;
  }

  void enter(double level) {
    const Stage* const stage = index_ < stages_.size() ? &stages_[index_] : nullptr;
    const StageKind kind = stage == nullptr ? StageKind::hold : stage->kind;
    level_ = level;
    time_ = stage == nullptr          ? kForever
            : kind == StageKind::ramp ? ramp_time(*stage, level, std::exchange(keeps_slope_, false))
                                      : stage->time.count();
    arc_.name = stage == nullptr ? std::string_view("sustain") : stage->name;
    arc_.stage = stage;
    arc_.stage_index = index_;
    arc_.begin = pass_begin_ + offset_;
    arc_.end = pass_begin_ + (offset_ + time_);
    if (kind == StageKind::ramp) {
      arc_.law = ramp_law(*stage, arc_.begin, time_, level);
    } else if (kind == StageKind::delay || arc_.law.shape != Shape::one_pole) {
      arc_.law = flat_at(level);
    }
  }

  const std::vector<Stage>& stages_;
  std::optional<std::size_t> loop_;
  double pass_begin_;
  double rounding_ = 0;
  bool keeps_slope_;  // Until the first ramp.
  std::size_t index_ = 0;
  double offset_ = 0;  // Of the current stage, within its pass.
  double time_ = 0;
  double level_ = 0;
  Arc arc_;
};

// When a law that goes to 0 meets the floor.
double floor_time(const Arc& last) {
  const Law& law = last.law;
  if (law.from <= kIdleBelow) return last.begin;
  const double left = kIdleBelow / law.from;
  if (law.shape == Shape::one_pole) return last.begin - law.span * std::log(left);
  if (law.shape != Shape::bent)
    return last.begin + law.span * (1 - std::pow(left, 1.0 / law.degree));
  return last.begin + law.span * std::log1p(law.whole_bend * (1 - left)) / law.bend;
}

// From a note-on to `cut`, where the next one takes over.
class Phrase {
 public:
  Phrase(const Envelope& envelope, double cut, const std::function<void(const Arc&)>& visit)
      : envelope_(envelope), cut_(cut), visit_(visit) {}

  // Returns the raw level at the cut, or none if the envelope is idle there.
  std::optional<double> play(Walk& held, double gate_end) {
    const double held_end = std::min(gate_end, cut_);
    for (; held.arc().end <= held_end + kSameInstant; held.step()) emit(held.arc(), held.arc().end);
    if (held.arc().begin < held_end) emit(held.arc(), held_end);
    const double level = held.arc().law.at(std::max(held_end, held.arc().begin));
    if (gate_end > cut_ + kSameInstant) return level;

    const bool multiplies = envelope_.early_release == EarlyRelease::multiply;
    for (Walk release(envelope_.release_stages, {}, gate_end, multiplies ? 1 : level, false);;
         release.step()) {
      Arc stage = release.arc();
      stage.is_release = true;
      if (release.is_last()) stage.end = floor_time(stage);
      const bool is_cut = stage.end > cut_ + kSameInstant;
      if (is_cut) stage.end = cut_;
      if (multiplies) {
        stage = emit_product(stage, held);
      } else if (!is_cut || stage.begin < cut_) {
        emit(stage, stage.end);
      }
      if (is_cut) return stage.raw_at(std::max(cut_, stage.begin));
      if (!release.is_last()) continue;
      if (stage.end < cut_) emit({.begin = stage.end, .is_idle = true}, cut_);
      return std::nullopt;
    }
  }

 private:
  void emit(Arc arc, double end) const {
    arc.end = std::max(end, arc.begin);
    arc.envelope = &envelope_;
    arc.peak = envelope_.peak;
    arc.power = envelope_.power;
    visit_(arc);
  }

  // Returns the formula that holds at the stage's end.
  Arc emit_product(const Arc& stage, Walk& held) const {
    Arc part = stage;
    part.factor = stage.law;
    for (;; held.step()) {
      part.law = held.arc().law;
      const double end = std::min(held.arc().end, stage.end);
      if (end > part.begin || !part.continues) emit(part, end);
      part.continues = true;
      part.begin = std::max(part.begin, end);
      if (held.arc().end > stage.end + kSameInstant) return part;
    }
  }

  const Envelope& envelope_;
  double cut_;
  const std::function<void(const Arc&)>& visit_;
};

}  // namespace

double Law::at(double time) const {
  constexpr double kMostGrowth = 60;  // Keeps a formula finite far outside its stage.
  const double x = (time - origin) / span;
  switch (shape) {
    case Shape::linear: return from + (to - from) * x;
    case Shape::bent: {
      // exp is the faster, and loses digits only where the bend is slight.
      const double exponent = std::min(bend * x, kMostGrowth);
      return from + (to - from) *
                        (std::abs(bend) < 1 ? std::expm1(exponent) : std::exp(exponent) - 1) /
                        whole_bend;
    }
    case Shape::one_pole: return to + (from - to) * std::exp(std::min(-x, kMostGrowth));
    case Shape::polynomial: {
      const double left = std::max(1 - x, 0.0);
      return to + (from - to) * left * left * (degree == 2 ? 1 : degree == 3 ? left : left * left);
    }
    case Shape::flat: break;
  }
  return from;
}

double Law::exponent() const {
  return shape == Shape::bent ? bend / span : shape == Shape::one_pole ? -1 / span : 0;
}

// They are found by doubling, since expm1(a + b) = expm1(a) + expm1(b) + expm1(a) expm1(b).
void Law::fill_rises(std::span<double> rises, double step) const {
  const double rate = exponent();
  rises[0] = 0;
  double rise = rate == 0 ? step : std::expm1(rate * step);
  for (std::size_t done = 1; done < rises.size(); done *= 2) {
    const double growth = rate == 0 ? 1 : 1 + rise;
    for (std::size_t i = 0; i < std::min(done, rises.size() - done); ++i) {
      rises[done + i] = rise + growth * rises[i];
    }
    rise += growth * rise;
  }
}

double Law::scale_from(double first) const {
  switch (shape) {
    case Shape::linear: return (to - from) / span;
    case Shape::bent: return (to - from) * std::exp(exponent() * (first - origin)) / whole_bend;
    case Shape::one_pole: return at(first) - to;
    case Shape::polynomial:
    case Shape::flat: break;
  }
  return 0;
}

void Law::fill(std::span<double> levels, double first, double step) const {
  if (shape == Shape::polynomial) {
    for (std::size_t i = 0; i < levels.size(); ++i)
      levels[i] = at(first + step * static_cast<double>(i));
    return;
  }
  const double start = shape == Shape::flat ? from : at(first);
  const double scale = scale_from(first);
  fill_rises(levels, step);
  for (double& level : levels) level = start + scale * level;
}

double Arc::growth() const {
  // A polynomial sets off as a one-pole of as many time constants as its degree.
  const auto growth_of = [](const Law& each) {
    return each.shape == Shape::polynomial ? each.degree / each.span : std::abs(each.exponent());
  };
  return power * (growth_of(law) + (factor ? growth_of(*factor) : 0));
}

double Arc::raw_at(double time) const {
  return (law.shape == Shape::flat ? law.from : law.at(time)) * (factor ? factor->at(time) : 1);
}

double Arc::output_from(double raw) const {
  return output_of(raw, peak, power);
}

double Arc::output_at(double time) const {
  return output_of(raw_at(std::max(time, begin)), peak, power);
}

void Arc::fill_outputs(std::span<double> outputs, double first, double step) const {
  // The first instant may lie a little before the arc, where a steep formula is far off.
  outputs[0] = output_at(first);
  const std::span<double> rest = outputs.subspan(1);
  if (rest.empty()) return;
  law.fill(rest, first + step, step);
  if (factor) {
    std::array<double, kMostFilled> factors;
    factor->fill(std::span(factors).first(rest.size()), first + step, step);
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i] *= factors[i];
  }
  const auto finish = [rest, height = peak](double exponent) {
    for (double& level : rest) level = output_of(level, height, exponent);
  };
  // With a constant, the loop has no call in it and runs on vectors.
  power == 1 ? finish(1) : power == 2 ? finish(2) : finish(power);
}

void trace(std::span<const Note> notes, const std::function<void(const Arc&)>& visit) {
  visit({.begin = -kForever, .end = notes.empty() ? kForever : notes[0].start, .is_idle = true});
  std::optional<double> level;
  for (std::size_t next = 0; next < notes.size();) {
    const Note& note = notes[next];
    const Envelope& envelope = *note.envelope;
    if (envelope.retrigger == Retrigger::zero) level.reset();
    Walk held(envelope.stages, envelope.loop, note.start, level.value_or(0),
              level && envelope.retrigger == Retrigger::slope);
    const double earliest_end =
        envelope.early_release == EarlyRelease::finish ? held.pass_end() : note.start;
    double gate_end = 0;
    do {
      gate_end = std::max(notes[next].start + notes[next].duration, earliest_end);
      ++next;
    } while (next < notes.size() && notes[next].envelope->retrigger == Retrigger::legato &&
             notes[next].start + kSameInstant < gate_end);
    const double cut = next < notes.size() ? std::max(notes[next].start, note.start) : kForever;
    level = Phrase(envelope, cut, visit).play(held, gate_end);
  }
}

std::int64_t first_frame(double time, double rate) {
  return static_cast<std::int64_t>(std::ceil(time * rate - 1e-6));
}

}  // namespace adsr::reference
