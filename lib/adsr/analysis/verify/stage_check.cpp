#include "adsr/analysis/verify/stage_check.h"

#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "adsr/analysis/verify/boundary.h"
#include "adsr/core/limits.h"

namespace adsr {
namespace {

using reference::Piece;

// Enough for one pass of the longest envelope; a loop may run for millions more.
constexpr std::size_t kMostListed = 2 * limits::kStages + 16;
constexpr std::size_t kMostFailuresAfter = 100;

struct LevelErrors {
  double largest = 0;
  double smallest = std::numeric_limits<double>::infinity();
  Frame worst_frame = 0;
  double found = 0;
  double wanted = 0;

  void add(PagedSignal& signal, const Piece& piece, double rate) {
    const FrameRange frames = frames_of(piece, rate).within({0, kLastFrame});
    const bool is_flat = piece.is_flat();
    double level = piece.output_at(piece.begin);
    for (Frame frame = frames.begin; frame < frames.end && !std::isnan(largest);) {
      const std::span<const float> page = signal.from(frame);
      for (const float sample :
           page.first(std::min(page.size(), FrameRange{frame, frames.end}.size()))) {
        if (!is_flat) level = piece.output_at(static_cast<double>(frame) / rate);
        const double error = std::abs(sample - level);
        smallest = std::min(smallest, error);
        if (!(error <= largest)) *this = {error, smallest, frame, sample, level};
        if (std::isnan(error)) break;
        ++frame;
      }
    }
  }
};

std::string in_frames(double error, std::string_view more, std::string_view less) {
  return fmt::format("{:.{}f} frames {}", std::abs(error), std::abs(error) < 20 ? 1 : 0,
                     error > 0 ? more : less);
}

class StageChecker {
 public:
  StageChecker(PagedSignal& signal, SampleRate rate) : signal_(signal), rate_(rate.per_second()) {}

  void take(const Piece& piece) {
    const bool is_instant = piece.end - piece.begin < kCoincident.count();
    if (piece.continues && open_) {
      open_->finding.expected += Seconds(piece.end - piece.begin);
      open_->levels.add(signal_, piece, rate_);
    } else if (is_instant && !piece.factor) {
      if (!piece.is_idle) instants_.push_back({std::string(piece.name), Seconds(piece.begin)});
    } else {
      begin_stage(piece);
    }
    if (!is_instant) previous_ = piece;
  }

  Trial finish() {
    if (trial_.blamed.empty() && suspect_) trial_.blamed = *suspect_;
    return std::move(trial_);
  }

 private:
  struct OpenStage {
    StageFinding finding;
    std::optional<Boundary> start;
    bool follows_idle;
    bool is_flat;
    LevelErrors levels{};
  };

  void begin_stage(const Piece& piece) {
    const bool follows_idle = !open_;
    std::optional<Boundary> boundary;
    if (previous_ && (open_ || !piece.is_idle))
      boundary = measure_boundary(signal_, *previous_, piece, rate_);
    LevelErrors levels;
    levels.add(signal_, piece, rate_);
    const std::string idle_problem = piece.is_idle ? problem_in_idle(piece, levels) : "";
    if (open_) {
      close_stage(boundary, idle_problem);
    } else if (!idle_problem.empty()) {
      record({"idle", Seconds(0), Seconds(0), {}, levels.largest, "idle" + idle_problem}, false);
    }
    for (StageFinding& instant : instants_) record(std::move(instant), false);
    instants_.clear();
    open_.reset();
    if (piece.is_idle) return;
    open_ = {{std::string(piece.name), Seconds(piece.begin), Seconds(piece.end - piece.begin)},
             boundary,
             follows_idle,
             piece.is_flat(),
             levels};
  }

  // Idle is exactly 0; only a last frame at the floor may fall on either side of its beginning.
  std::string problem_in_idle(const Piece& piece, const LevelErrors& levels) {
    const FrameRange frames = frames_of(piece, rate_);
    const bool is_last_step = levels.worst_frame == frames.begin &&
                              levels.largest <= kLevelTolerance &&
                              (frames.size() < 2 || signal_.at(frames.begin + 1) == 0);
    if (levels.largest == 0 || is_last_step) return {};
    if (!open_ || signal_.at(frames.end - 1) == 0) {
      return fmt::format(" has a level of {:.3g} at frame {}, where there should be silence",
                         levels.found, levels.worst_frame);
    }
    return fmt::format(" does not end: the level is still {:.3g} at frame {}",
                       signal_.at(frames.end - 1), frames.end - 1);
  }

  [[nodiscard]] std::string timing_problem(const OpenStage& stage,
                                           const std::optional<Boundary>& end) const {
    const double begin = stage.finding.begin.count() * rate_;
    const double length = stage.finding.expected.count() * rate_;
    const auto is_off = [](double error, double blur) {
      return !(std::abs(error) <= std::max(1.0, blur));
    };
    const std::optional<Boundary>& start = stage.start;
    if (start && stage.follows_idle && is_off(start->position - begin, start->blur)) {
      return " starts " + in_frames(start->position - begin, "late", "early");
    }
    if (end && is_off(end->position - begin - length, end->blur)) {
      return " ends " + in_frames(end->position - begin - length, "late", "early");
    }
    if (start && end && is_off(end->position - start->position - length, start->blur + end->blur)) {
      return " is " + in_frames(end->position - start->position - length, "too long", "too short");
    }
    return {};
  }

  void close_stage(const std::optional<Boundary>& end, const std::string& idle_problem) {
    StageFinding& finding = open_->finding;
    const LevelErrors& levels = open_->levels;
    finding.max_level_error = levels.largest;
    if (open_->start && end)
      finding.measured = Seconds((end->position - open_->start->position) / rate_);
    std::string problem =
        idle_problem.starts_with(" does not end") ? idle_problem : timing_problem(*open_, end);
    const bool only_levels_differ = problem.empty() && levels.largest > kLevelTolerance;
    if (std::isnan(levels.largest)) {
      problem = fmt::format(" has a NaN at frame {}", levels.worst_frame);
    } else if (only_levels_differ) {
      problem = fmt::format(" is at {:.7g} in place of {:.7g} at frame {}", levels.found,
                            levels.wanted, levels.worst_frame);
    } else if (problem.empty()) {
      problem = idle_problem;
    }
    if (!problem.empty()) finding.problem = finding.name + problem;
    // A ramp that heads for a wrong level is the fault of the flat stage which then holds it.
    const bool holds_wrong_level =
        open_->is_flat && levels.smallest > kLevelTolerance && only_levels_differ;
    if (trial_.blamed.empty() && suspect_)
      trial_.blamed = holds_wrong_level ? finding.name : *suspect_;
    record(std::move(finding), only_levels_differ && !open_->is_flat);
  }

  void record(StageFinding finding, bool may_be_excused) {
    ++trial_.stages_checked;
    if (!finding.ok() && trial_.blamed.empty() && !suspect_) {
      if (may_be_excused) {
        suspect_ = finding.name;
      } else {
        trial_.blamed = finding.name;
      }
    }
    const std::size_t room = kMostListed + (finding.ok() ? 0 : kMostFailuresAfter);
    if (trial_.stages.size() < room) trial_.stages.push_back(std::move(finding));
  }

  PagedSignal& signal_;
  double rate_;
  Trial trial_;
  std::optional<Piece> previous_;
  std::optional<OpenStage> open_;
  std::vector<StageFinding> instants_;  // Stages of no length since the open one.
  std::optional<std::string> suspect_;
};

}  // namespace

Trial check_stages(PagedSignal& signal, std::span<const reference::Note> notes, SampleRate rate) {
  StageChecker checker(signal, rate);
  reference::trace(notes, [&checker](const Piece& piece) { checker.take(piece); });
  return checker.finish();
}

}  // namespace adsr
