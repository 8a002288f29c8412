#include "adsr/analysis/against/course.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "adsr/core/error.h"
#include "adsr/core/time.h"

namespace adsr::against {
namespace {

using Form = fit::Link::Form;
using Shape = reference::Law::Shape;

constexpr std::size_t kMostParts = 1'000'000;
constexpr double kSameLevel = 1e-5;

bool coincide(double one, double other) {
  return std::abs(one - other) <= kCoincident.count();
}

std::vector<Part> trace_parts(std::span<const PlayedNote> played) {
  std::vector<reference::Note> notes(played.size());
  std::ranges::transform(played, notes.begin(), &PlayedNote::note);
  std::vector<Part> parts;
  std::size_t next = 0;
  bool is_held = false;
  reference::trace(notes, [&](const reference::Piece& piece) {
    if (parts.size() == kMostParts) {
      throw InputError(fmt::format("its stages pass the limit of {} for --against", kMostParts));
    }
    Part part{piece};
    for (; !piece.is_idle && next < notes.size() && notes[next].start <= piece.begin + 1e-9;
         ++next) {
      part.begins_note = coincide(notes[next].start, piece.begin);
      is_held = true;
    }
    part.note = std::max<std::size_t>(next, 1) - 1;
    part.scale = played[part.note].scale;
    if (is_held && coincide(notes[part.note].start + notes[part.note].duration, piece.begin)) {
      part.begins_release = true;
      is_held = false;
    }
    parts.push_back(part);
  });
  return parts;
}

// Whether a part carries on the formula of the leg before it, which begins with `first`.
bool carries_on(const Leg& leg, const Part& first, const Part& part) {
  const reference::Law& law = first.piece.law;
  const reference::Law& next = part.piece.law;
  if (leg.is_jump() || first.piece.factor || part.piece.factor || law.shape != next.shape) {
    return false;
  }
  if (law.shape == Shape::one_pole) {
    return law.to == next.to && law.span == next.span && !part.begins_note;
  }
  const double slope = (law.to - law.from) / law.span;
  return law.shape == Shape::linear &&
         std::abs(slope - (next.to - next.from) / next.span) < 1e-4 * std::abs(slope);
}

void shape_leg(Leg& leg, const Part& part, bool ends_on_gate) {
  const reference::Law& law = part.piece.law;
  const double length = leg.end - leg.begin;
  if (leg.is_jump() || leg.link.form == Form::flat) return;
  if (part.piece.factor || part.piece.power != 1) {
    leg.link.bulge = [part, length, from = leg.from, to = leg.to](double progress) {
      return part.level_at(part.piece.begin + progress * length) - std::lerp(from, to, progress);
    };
  } else if (law.shape == Shape::bent) {
    leg.link.bend = law.bend * length / law.span;
  } else if (law.shape == Shape::one_pole) {
    leg.link.bend = -length / law.span;
    if (ends_on_gate || leg.end_part > leg.first_part + 1) leg.tau = law.span;
  }
}

void add_part(Course& course, std::size_t index) {
  const Part& part = course.parts[index];
  const reference::Piece& piece = part.piece;
  std::vector<Leg>& legs = course.legs;
  const double from = piece.is_idle ? 0 : part.level_at(piece.begin);
  const double to = piece.is_idle ? 0 : part.level_at(piece.end);
  if (std::abs(from - legs.back().to) > 10 * kSameLevel) {
    if (!legs.back().is_jump())
      legs.push_back({index, index, piece.begin, piece.begin, legs.back().to});
    legs.back().to = from;
  }
  Leg& last = legs.back();
  const bool is_flat = piece.is_flat() || (std::abs(to - from) < kSameLevel && !piece.factor) ||
                       std::max({from, to, part.level_at((piece.begin + piece.end) / 2)}) == 0;
  const bool is_instant = piece.end - piece.begin <= kCoincident.count();
  if (is_instant || (is_flat && last.link.form == Form::flat) ||
      (last.link.form != Form::flat && carries_on(last, course.parts[last.first_part], part))) {
    last.end_part = index + 1;
    if (!is_instant) last.end = piece.end;
    if (!is_instant && (last.link.form != Form::flat || piece.is_idle)) last.to = to;
    return;
  }
  const double level = to < kSameLevel && is_flat ? 0 : to;
  legs.push_back(
      {index, index + 1, piece.begin, piece.end, from, level, {is_flat ? Form::flat : Form::ramp}});
}

}  // namespace

Course Course::of(std::span<const PlayedNote> notes) {
  Course course{trace_parts(notes), {}};
  const reference::Piece& first = course.parts.front().piece;
  course.legs.push_back({0, 1, first.begin, first.end, 0, 0, {Form::flat}});
  for (std::size_t i = 1; i < course.parts.size(); ++i) add_part(course, i);
  std::optional<std::size_t> note;
  for (Leg& leg : course.legs) {
    const Part& part = course.parts[leg.first_part];
    shape_leg(leg, part,
              leg.end_part < course.parts.size() && course.parts[leg.end_part].begins_on_gate());
    if (leg.link.form == Form::flat || part.note == note) continue;
    leg.begins_note = true;
    note = part.note;
  }
  return course;
}

double Course::level_at(double time) const {
  const auto part =
      std::ranges::upper_bound(parts, time, {}, [](const Part& each) { return each.piece.end; });
  return part == parts.end() || part->piece.is_idle ? 0 : part->level_at(time);
}

double Course::highest() const {
  double found = 0;
  for (const Leg& leg : legs) {
    found = std::max(found, leg.to);
    for (int i = 1; leg.link.bulge && i < 32; ++i) {
      found = std::max(found, level_at(std::lerp(leg.begin, leg.end, i / 32.0)));
    }
  }
  return found;
}

}  // namespace adsr::against
