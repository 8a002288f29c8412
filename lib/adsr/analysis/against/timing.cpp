#include "adsr/analysis/against/timing.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "adsr/analysis/fit/least_squares.h"
#include "adsr/analysis/fit/sketch.h"

namespace adsr::against {
namespace {

using fit::Chain;
using fit::Move;
using level::Trace;
using Form = fit::Link::Form;

constexpr double kForever = std::numeric_limits<double>::infinity();
constexpr std::size_t kMostCorners = 7;

// Fits the corners from `first` up to `end`, with a part of the leg on either side.
class Window {
 public:
  Window(const Course& course, const level::Follower& follower,
         std::span<const level::NoteSpan> spans, Timing& timing, std::size_t first, std::size_t end)
      : legs_(std::span(course.legs).subspan(first - 1, end - first + 1)),
        corners_(std::span(timing.corners).subspan(first - 1, end - first + 1)),
        follower_(follower),
        gain_(follower.overview().highest() / course.highest()) {
    // A note begins by its gate; other corners follow the one before.
    shift_ = legs_[1].begins_note ? timing.offset : corners_[0].time - legs_[0].begin;
    const bool note_follows = end < course.legs.size() && course.legs[end].begins_note;
    const Leg& last = legs_.back();
    const double begin = first == 1 ? -kForever : (corners_[0].time + legs_[1].begin + shift_) / 2;
    const double stop = end == course.legs.size() ? kForever
                        : note_follows ? std::lerp(last.begin, last.end, 0.95) + timing.offset
                                       : (last.begin + last.end) / 2 + shift_;
    excerpt_ =
        follower.excerpt(begin, std::min(stop - follower.overview().window, stray_note(spans)));
    if (first == 1) timing.crest = excerpt_.carrier.crest;
  }

  void measure() {
    const fit::Sketch sketch(trace(), follower_.hiss());
    Chain chain = expected_chain();
    double error = minimise(chain, trace(), sketch.cells());
    const auto consider = [&](Chain other, double advantage) {
      const double other_error = minimise(other, trace(), sketch.cells());
      if (other_error * advantage + 1e-12 * gain_ * gain_ >= error) return;
      chain = std::move(other);
      error = other_error;
    };
    const std::optional<Chain> sketched = sketched_chain(sketch);
    if (sketched) consider(*sketched, 1.2);
    // A wrong curve would else be taken for a wrong time.
    if (error > 3 * std::pow(trace().noise, 2) * static_cast<double>(sketch.cells().size())) {
      consider(with_free_bends(chain), 4);
      if (sketched) consider(with_free_bends(*sketched), 4);
    }
    polish(chain, trace());
    fit::Uncertainty doubts = uncertainty_of(chain, trace());
    if (pin_unseen(chain, doubts)) {
      polish(chain, trace());
      doubts = uncertainty_of(chain, trace());
    }
    if (!is_noisy()) honour_corners(chain, trace());
    record(chain, doubts);
  }

 private:
  [[nodiscard]] const Trace& trace() const { return excerpt_.trace; }
  [[nodiscard]] bool is_noisy() const { return trace().is_tone() || follower_.rest().noise > 0; }

  // Where a note begins that none of the legs accounts for. It would drag the corners to itself.
  [[nodiscard]] double stray_note(std::span<const level::NoteSpan> spans) const {
    double rising = legs_[1].begin;
    for (const Leg& leg : legs_) {
      if (leg.to > leg.from + 1e-4) rising = leg.end;
    }
    const double quiet = legs_.back().is_silent() ? legs_.back().begin : kForever;
    const auto stray =
        std::ranges::upper_bound(spans, (rising + quiet) / 2 + shift_, {}, &level::NoteSpan::onset);
    return stray == spans.end() || stray == spans.begin() ? kForever : std::prev(stray)->end;
  }

  [[nodiscard]] Chain expected_chain() const {
    Chain chain{
        .knots = {}, .links = {}, .floor = follower_.hiss(), .most_floor = 2 * follower_.hiss()};
    for (const Leg& leg : legs_) {
      chain.knots.push_back({leg.begin + shift_, gain_ * leg.from});
      fit::Link& link = chain.links.emplace_back(leg.link);
      link.bend_is_free = leg.tau.has_value();
      if (link.bulge)
        link.bulge = [&leg, gain = gain_](double x) { return gain * leg.link.bulge(x); };
    }
    chain.knots.push_back({legs_.back().end + shift_, gain_ * legs_.back().to, false});
    // Silence has no ends, so it gets some that are out of the way.
    const double far =
        trace().end() - trace().begin + trace().step + legs_.back().begin - legs_[1].begin;
    chain.knots[0].time_is_free = false;
    chain.knots[0].time = legs_[0].link.form == Form::flat
                              ? chain.knots[1].time - far
                              : std::min(corners_[0].time, chain.knots[1].time);
    if (legs_.back().link.form == Form::flat) {
      chain.knots.back().time = std::max(trace().end(), legs_.back().begin + shift_) + far;
    }
    for (std::size_t i = legs_.size(); i-- > 0;) {
      if (legs_[i].is_silent()) {
        for (fit::Knot& knot : std::span(chain.knots).subspan(i, 2))
          knot = {knot.time, 0, knot.time_is_free, false};
      }
      // A last release ends at the floor, which a slow curve meets well before 0.
      if (legs_[i].is_silent() && i > 0) chain.knots[i].level = gain_ * legs_[i - 1].to;
      if (!legs_[i].is_jump()) continue;
      // The frame at a jump's instant has the new level.
      // Under a tone it gets some length, without which it would have no slope to be moved by.
      chain.knots[i + 1].time += trace().window / 4 - 1e-4 * trace().step;
      chain.knots[i].time -= trace().window / 4 + 2e-4 * trace().step;
    }
    for (std::size_t i = legs_.size(); i-- > 0;) {
      chain.knots[i].time = std::min(chain.knots[i].time, chain.knots[i + 1].time);
    }
    return chain;
  }

  // The expected legs, with their corners where the trace has some.
  [[nodiscard]] std::optional<Chain> sketched_chain(const fit::Sketch& sketch) const {
    std::vector<Move> moves;
    for (const Leg& leg : legs_) {
      moves.push_back(leg.is_silent()               ? Move::rest
                      : leg.link.form == Form::flat ? Move::flat
                      : leg.to > leg.from           ? Move::rise
                                                    : Move::fall);
    }
    const std::optional<fit::Sketch::Guess> guess = sketch.lay(moves);
    if (!guess) return std::nullopt;
    Chain chain = expected_chain();
    for (std::size_t i = 1; i < legs_.size(); ++i) {
      fit::Knot& knot = chain.knots[i];
      knot.time =
          std::clamp(guess->chain.knots[i].time, chain.knots[i - 1].time, chain.knots.back().time);
      if (knot.level_is_free) knot.level = guess->chain.knots[i].level;
    }
    return chain;
  }

  [[nodiscard]] Chain with_free_bends(Chain chain) const {
    // The end of a long one-pole tail shows only in its pace, which a free bend would take over.
    constexpr double kLongTail = -9;
    for (std::size_t i = 0; i < legs_.size(); ++i) {
      const bool is_tail = legs_[i].link.bend < kLongTail && legs_[i].to < 1e-5;
      fit::Link& link = chain.links[i];
      link.bend_is_free |= link.form == Form::ramp && !is_tail && !link.bulge &&
                           chain.length(i) > 4 * trace().resolution();
    }
    return chain;
  }

  // Whether no sample lies within the link, though its ends differ.
  [[nodiscard]] bool jumps(const Chain& chain, std::size_t link) const {
    return chain.length(link) <= 1.001 * trace().resolution() &&
           chain.links[link].form == Form::ramp && std::abs(chain.rise(link)) > 0.02 * gain_ &&
           chain.knots[link].time <= trace().end();
  }

  // Puts corners that the trace does not show where they should be. Returns whether there are any.
  bool pin_unseen(Chain& chain, const fit::Uncertainty& doubts) const {
    bool has_pinned = false;
    for (std::size_t i = 1; i < legs_.size(); ++i) {
      const auto length = [&](std::size_t k) {
        return std::max(legs_[k].end - legs_[k].begin, chain.length(k));
      };
      const double most = std::max(0.15 * std::min(length(i - 1), length(i)), trace().resolution());
      if (doubts.times[i] <= most || jumps(chain, i - 1) || jumps(chain, i)) continue;
      const double due = i == 1 ? legs_[i].begin + shift_
                                : chain.knots[i - 1].time + legs_[i - 1].end - legs_[i - 1].begin;
      chain.knots[i].time = std::clamp(due, chain.knots[i - 1].time, chain.knots[i + 1].time);
      chain.knots[i].time_is_free = false;
      has_pinned = true;
    }
    return has_pinned;
  }

  void record(const Chain& chain, const fit::Uncertainty& doubts) {
    const std::optional<double> hertz = excerpt_.carrier.hertz;
    for (std::size_t i = 1; i < legs_.size(); ++i) {
      const fit::Knot& knot = chain.knots[i];
      Corner& corner = corners_[i];
      corner = {knot.time, knot.level, is_noisy() ? doubts.times[i] : 0, knot.time_is_free};
      corner.period = hertz ? 1 / *hertz : trace().resolution();
      if (jumps(chain, i - 1) || jumps(chain, i)) {
        corner.doubt = trace().is_tone() ? trace().window / 3 : 0;
        if (!trace().is_tone() && jumps(chain, i)) corner.time = chain.knots[i + 1].time;
      }
      const double bend = chain.links[i].bend;
      if (!legs_[i].tau || bend >= 0 || doubts.bends[i] > -0.15 * bend) continue;
      corner.pace = -chain.length(i) / bend / *legs_[i].tau;
      corner.pace_doubt = is_noisy() ? -doubts.bends[i] / bend : 0;
    }
  }

  std::span<const Leg> legs_;
  std::span<Corner> corners_;
  const level::Follower& follower_;
  double gain_;  // A first guess.
  double shift_ = 0;
  level::Excerpt excerpt_;
};

}  // namespace

Timing measure_timing(const Course& course, const level::Follower& follower,
                      std::span<const level::NoteSpan> spans, double onset) {
  const std::vector<Leg>& legs = course.legs;
  Timing timing{std::vector<Corner>(legs.size()), onset - legs[1].begin};
  timing.corners[0].time = -kForever;
  for (std::size_t first = 1; first < legs.size();) {
    std::size_t end = first + 1;
    while (end < legs.size() && end < first + kMostCorners && !legs[end].begins_note) ++end;
    const double due = legs[first].begin + timing.offset;
    if (first == 1 || due < follower.overview().end()) {
      Window(course, follower, spans, timing, first, end).measure();
    } else {
      for (std::size_t i = first; i < end; ++i)
        timing.corners[i].time = legs[i].begin + timing.offset;
    }
    for (std::size_t i = first; i < end; ++i) {
      timing.corners[i].time = std::max(timing.corners[i].time, timing.corners[i - 1].time);
    }
    if (first == 1) timing.offset = timing.corners[1].time - legs[1].begin;
    // The last corner of a window within a note has little after it, so it is fitted again.
    first = end == legs.size() || legs[end].begins_note ? end : end - 1;
  }
  return timing;
}

}  // namespace adsr::against
