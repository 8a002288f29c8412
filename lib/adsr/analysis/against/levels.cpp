#include "adsr/analysis/against/levels.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace adsr::against {
namespace {

constexpr double kForever = std::numeric_limits<double>::infinity();

std::size_t part_at(const Course& course, const Leg& leg, double time) {
  std::size_t part = leg.first_part;
  while (part + 1 < leg.end_part && time >= course.parts[part].piece.end) ++part;
  return part;
}

}  // namespace

LevelCheck::LevelCheck(const Course& course, const Timing& timing, const level::Follower& follower)
    : course_(course), corners_(timing.corners), hiss_(follower.hiss()) {
  double begin = -kForever;
  for (std::size_t i = 2; i < corners_.size() && corners_[i].time < follower.overview().end();
       ++i) {
    if (!course.legs[i].begins_note) continue;
    const double end = corners_[i].time - follower.overview().window;
    traces_.push_back(follower.excerpt(begin, end).trace);
    begin = end;
  }
  traces_.push_back(follower.excerpt(begin, kForever).trace);
}

double LevelCheck::course_time(std::size_t leg, double time) const {
  const Leg& own = course_.legs[leg];
  if (leg == 0) return std::min(own.end + time - corners_[1].time, own.end);
  const double passed = std::max(time - corners_[leg].time, 0.0);
  if (own.tau) return own.begin + passed / corners_[leg].pace.value_or(1);
  if (leg + 1 == corners_.size()) return own.begin + passed;
  const double length = corners_[leg + 1].time - corners_[leg].time;
  return passed < length ? std::lerp(own.begin, own.end, passed / length) : own.end;
}

double LevelCheck::level_in(std::size_t leg, double time) const {
  const Leg& own = course_.legs[leg];
  if (own.link.form == fit::Link::Form::flat || own.is_jump()) return own.to;
  return course_.parts[own.first_part].level_at(course_time(leg, time));
}

// What the point at `time` should be. Beside a corner, which is only known to a frame or is blurred
// by a tone's window, that is any level that the course has within that reach.
double LevelCheck::nearest_level(std::size_t leg, double time, double found,
                                 const level::Trace& trace) const {
  const double reach = trace.window + trace.step;
  std::size_t first = leg;
  std::size_t last = leg;
  while (first > 0 && corners_[first].time > time - reach) --first;
  while (last + 1 < corners_.size() && corners_[last + 1].time < time + reach) ++last;
  if (first == last) {
    if (!trace.is_tone()) return level_in(leg, time);
    const double early = level_in(leg, time - trace.window / std::sqrt(6.0));
    const double late = level_in(leg, time + trace.window / std::sqrt(6.0));
    return std::sqrt((early * early + late * late) / 2);
  }
  double low = level_in(first, time - reach);
  double high = low;
  for (std::size_t i = first; i <= last; ++i) {
    const double level = i < last ? course_.legs[i].to : level_in(last, time + reach);
    low = std::min(low, level);
    high = std::max(high, level);
  }
  return std::clamp(found, low, high);
}

std::vector<LevelError> LevelCheck::errors(double gain) const {
  std::vector<LevelError> errors(course_.parts.size());
  const double hiss = hiss_ / gain;
  std::size_t leg = 0;
  for (const level::Trace& trace : traces_) {
    for (std::size_t i = 0; i < trace.size(); ++i) {
      const double time = trace.time(i);
      while (leg + 1 < corners_.size() && corners_[leg + 1].time <= time) ++leg;
      const double heard = trace.levels[i] / gain;
      const double found = hiss > 0 ? std::sqrt(std::max(heard * heard - hiss * hiss, 0.0)) : heard;
      const double wanted = nearest_level(leg, time, found, trace);
      // Noise adds to a tone in power, and taking it off again would magnify its flutter.
      const double size =
          std::max(wanted - heard, heard - (hiss > 0 ? std::hypot(wanted, hiss) : wanted));
      const Leg& own = course_.legs[leg];
      const bool has_parts = own.end_part > own.first_part + 1;
      LevelError& error =
          errors[has_parts ? part_at(course_, own, course_time(leg, time)) : own.first_part];
      if (size > error.size) error = {size, time, found, wanted};
    }
  }
  return errors;
}

}  // namespace adsr::against
