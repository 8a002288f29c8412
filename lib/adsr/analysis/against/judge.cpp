#include "adsr/analysis/against/judge.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "adsr/core/text.h"

namespace adsr::against {
namespace {

// Where a part begins in the signal.
struct Mark {
  std::optional<double> time{};
  double doubt = 0;
  double period = 0;
  double error = 0;  // Late if positive: by its gate, or else by the mark before it.
  double error_doubt = 0;
};

std::vector<Mark> find_marks(const Course& course, const Timing& timing) {
  std::vector<Mark> marks(course.parts.size() + 1);
  for (std::size_t i = 1; i < course.legs.size(); ++i) {
    const Leg& leg = course.legs[i];
    const Corner& corner = timing.corners[i];
    for (std::size_t part = leg.first_part; part < std::max(leg.end_part, leg.first_part + 1);
         ++part) {
      const double passed = course.parts[part].piece.begin - leg.begin;
      if (!corner.is_seen) continue;
      if (passed < 1e-9) {
        marks[part] = {corner.time, corner.doubt, corner.period};
      } else if (corner.pace && !course.parts[part].begins_on_gate()) {
        marks[part] = {corner.time + passed * *corner.pace,
                       std::hypot(corner.doubt, passed * corner.pace_doubt), corner.period};
      }
    }
  }
  double drift = 0;
  double drift_doubt = 0;
  for (std::size_t part = marks.size() - 1; part-- > 1;) {
    // A stage of length 0 that changes nothing is where the next one is.
    const reference::Piece& piece = course.parts[part].piece;
    if (!marks[part].time && piece.begin == piece.end) marks[part] = marks[part + 1];
  }
  for (std::size_t part = 1; part < course.parts.size(); ++part) {
    Mark& mark = marks[part];
    if (course.parts[part].begins_on_gate()) {
      drift = 0;
      drift_doubt = timing.corners[1].doubt;
    }
    if (!mark.time) continue;
    mark.error = *mark.time - timing.offset - course.parts[part].piece.begin - drift;
    mark.error_doubt = std::hypot(mark.doubt, drift_doubt);
    drift += mark.error;
    drift_doubt = mark.doubt;
  }
  return marks;
}

class Judge {
 public:
  Judge(const Course& course, const Timing& timing, std::span<const LevelError> levels,
        const Standard& standard)
      : course_(course),
        timing_(timing),
        levels_(levels),
        standard_(standard),
        marks_(find_marks(course, timing)) {}

  Trial run() && {
    const std::vector<Part>& parts = course_.parts;
    for (std::size_t first = 1, end = 0; first < parts.size(); first = end) {
      for (end = first + 1; end < parts.size() && parts[end].piece.continues;) ++end;
      if (!parts[first].piece.is_idle) add_stage(first, end);
    }
    trial_.stages_checked = trial_.stages.size();
    return std::move(trial_);
  }

 private:
  [[nodiscard]] std::string in_frames(double time) const {
    const double frames = std::abs(time) * standard_.rate;
    return fmt::format("{:.{}f} frames", frames, frames < 20 ? 1 : 0);
  }

  // Empty if the mark is in time.
  [[nodiscard]] std::string lateness(std::size_t part, double length) const {
    constexpr double kDeviations = 4;  // Of noise, which is no fault of the envelope.
    const Mark& mark = marks_[part];
    if (!mark.time || (course_.parts[part].begins_on_gate() && !standard_.checks_gates)) return {};
    const TimeTolerance& tolerance = standard_.time;
    const double allowed =
        std::max({tolerance.frames / standard_.rate, tolerance.periods * mark.period,
                  tolerance.seconds, tolerance.share * length});
    if (std::abs(mark.error) <= allowed + kDeviations * mark.error_doubt + 1e-3 / standard_.rate)
      return {};
    return fmt::format("{} {}", in_frames(mark.error), mark.error > 0 ? "late" : "early");
  }

  [[nodiscard]] std::string time_problem(std::size_t first, std::size_t end, double length) const {
    const double due_end = course_.parts[end - 1].piece.end + timing_.offset;
    const double missing = marks_[end].time.value_or(due_end) - standard_.signal_end;
    if (course_.parts[first - 1].piece.is_idle) {
      if (const std::string late = lateness(first, length); !late.empty()) return " starts " + late;
    }
    if (const std::string late = lateness(end, length); !late.empty()) return " ends " + late;
    // A tail that is lost is no fault if nothing could have been seen of it.
    const double unseen_from =
        std::max(due_end - missing - timing_.offset, course_.parts[first].piece.begin);
    const double left =
        std::max(course_.level_at(unseen_from), course_.level_at(due_end - timing_.offset - 1e-8));
    if (missing <= 2 / standard_.rate || left <= standard_.level) return {};
    if (missing >= length) return " is missing: the signal ends before it";
    return fmt::format(" is cut off: the signal ends {} before it does", in_frames(missing));
  }

  [[nodiscard]] std::string silence_problem(std::size_t part, std::string_view how) const {
    if (!course_.parts[part].piece.is_idle || levels_[part].size <= standard_.level) return {};
    return fmt::format(" is {} by a level of {:.3g} at {}, where there should be silence", how,
                       levels_[part].found, readable(Seconds(levels_[part].time)));
  }

  void add_stage(std::size_t first, std::size_t end) {
    const reference::Piece& piece = course_.parts[first].piece;
    const double length = course_.parts[end - 1].piece.end - piece.begin;
    StageFinding stage{std::string(piece.name), Seconds(piece.begin), Seconds(length)};
    const std::optional<double> begins = marks_[first].time;
    const std::optional<double> ends = marks_[end].time;
    if (begins && ends) stage.measured = Seconds(*ends - *begins);
    const LevelError worst =
        std::ranges::max(levels_.subspan(first, end - first), {}, &LevelError::size);
    stage.max_level_error = worst.size;

    std::string problem = time_problem(first, end, length);
    const bool only_levels_differ = problem.empty() && worst.size > standard_.level;
    if (only_levels_differ) {
      problem = fmt::format(" is at {:.4g} in place of {:.4g} at {}", worst.found, worst.wanted,
                            readable(Seconds(worst.time)));
    }
    if (problem.empty()) problem = silence_problem(end, "followed");
    if (problem.empty() && first == 1) problem = silence_problem(0, "preceded");
    if (!problem.empty()) stage.problem = stage.name + problem;
    // A ramp that heads for a wrong level is the fault of the flat stage which then holds it.
    const bool takes_blame = may_pass_blame_ && only_levels_differ && piece.is_flat();
    may_pass_blame_ = trial_.blamed.empty() && only_levels_differ && !piece.is_flat();
    if (!stage.ok() && (trial_.blamed.empty() || takes_blame)) trial_.blamed = stage.name;
    trial_.stages.push_back(std::move(stage));
  }

  const Course& course_;
  const Timing& timing_;
  std::span<const LevelError> levels_;
  Standard standard_;
  std::vector<Mark> marks_;
  Trial trial_;
  bool may_pass_blame_ = false;
};

}  // namespace

Trial judge(const Course& course, const Timing& timing, std::span<const LevelError> levels,
            const Standard& standard) {
  return Judge(course, timing, levels, standard).run();
}

}  // namespace adsr::against
