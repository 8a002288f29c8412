#include "adsr/analysis/verify/boundary.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace adsr {
namespace {

using reference::Piece;

constexpr Frame kPointsPerSide = 32;
constexpr Frame kFewestFrames = 3;

// A running least-squares fit of `level = offset + height * shape`.
class ShapeFit {
 public:
  void add(double shape, double level) {
    const double shape_step = shape - shape_mean_;
    const double level_step = level - level_mean_;
    shape_mean_ += shape_step / ++count_;
    level_mean_ += level_step / count_;
    shape_squares_ += shape_step * (shape - shape_mean_);
    products_ += shape_step * (level - level_mean_);
    level_squares_ += level_step * (level - level_mean_);
  }

  [[nodiscard]] double error() const { return level_squares_ - height() * products_; }
  [[nodiscard]] double at(double shape) const {
    return level_mean_ + height() * (shape - shape_mean_);
  }

 private:
  [[nodiscard]] double height() const {
    return shape_squares_ > 1e-40 ? products_ / shape_squares_ : 0;
  }

  double count_ = 0;
  double shape_mean_ = 0;
  double level_mean_ = 0;
  double shape_squares_ = 0;
  double products_ = 0;
  double level_squares_ = 0;
};

// Two pieces that meet. Levels are raw, with peak and power undone, since a power flattens corners.
class Corner {
 public:
  Corner(PagedSignal& signal, const Piece& left, const Piece& right, double rate)
      : signal_(signal),
        left_(left),
        right_(right),
        scale_(left.is_idle ? right : left),
        rate_(rate),
        expected_(right.begin * rate),
        left_frames_(frames_of(left, rate)),
        right_frames_(frames_of(right, rate)),
        jump_(gap_at(expected_)) {}

  std::optional<Boundary> measure() {
    if (scale_.peak < kLevelTolerance || left_frames_.empty() || right_frames_.empty()) return {};
    if (right_.is_idle) return measure_end();
    const double slope_change =
        std::abs(gap_at(expected_ + 1e-3) - gap_at(expected_ - 1e-3)) / 2e-3;
    const double slope_blur = kLevelTolerance / std::max(slope_change, 1e-300);
    const bool jumps = std::abs(jump_) > 16 * kLevelTolerance;
    const double blur = jumps ? 0 : slope_blur;
    if (!can_show(blur)) return {};

    const Split split = locate(static_cast<Frame>(8 + 8 * blur));
    const double crossing = crossing_near(split);
    const auto after = static_cast<double>(split.frames.end);
    const double slack = jumps ? 0 : 1 + 4 * blur;
    const bool is_near =
        crossing >= static_cast<double>(split.frames.begin) - slack && crossing <= after + slack;
    // At a jump between parallel shapes, the samples show only the first frame after it.
    return Boundary{is_near && (!jumps || slope_blur < 0.01) ? crossing : after, blur};
  }

 private:
  struct Split {
    FrameRange frames;  // The last point of the left shape, and the first of the right.
    ShapeFit left, right;
  };

  [[nodiscard]] double raw(double output) const {
    const double level = output / scale_.peak;
    return scale_.power == 1 ? level : std::pow(std::max(level, 0.0), 1 / scale_.power);
  }

  [[nodiscard]] double shape(const Piece& piece, double position) const {
    const double level = piece.raw_at(position / rate_);
    if (piece.is_idle || (piece.peak == scale_.peak && piece.power == scale_.power)) return level;
    return raw(piece.peak * std::pow(std::max(level, 0.0), piece.power));
  }

  [[nodiscard]] double gap_at(double position) const {
    return shape(left_, position) - shape(right_, position);
  }

  // Each side needs frames to fit, and over them the two shapes must part by more than rounding.
  [[nodiscard]] bool can_show(double blur) const {
    const auto frames = static_cast<double>(std::min(left_frames_.size(), right_frames_.size()));
    if (frames < kFewestFrames || frames < 4 * blur) return false;
    const double reach = std::max(1.5, 3 * blur);
    return std::min(std::abs(gap_at(expected_ - reach)), std::abs(gap_at(expected_ + reach))) >
           2 * kLevelTolerance;
  }

  // The split of least error among points spread over each side of `middle`.
  Split best_split(FrameRange window, Frame middle) {
    std::vector<Frame> points;
    for (const FrameRange side :
         {FrameRange{window.begin, middle}, FrameRange{middle, window.end}}) {
      const Frame last = side.end - side.begin - 1;
      const Frame steps = std::min(last, kPointsPerSide);
      for (Frame i = 0; i <= steps; ++i)
        points.push_back(side.begin + (i == 0 ? 0 : last * i / steps));
    }
    std::vector<double> levels(points.size());
    std::vector<ShapeFit> right_fits(points.size() + 1);
    for (std::size_t i = points.size(); i-- > 0;) {
      levels[i] = raw(signal_.at(points[i]));
      right_fits[i] = right_fits[i + 1];
      right_fits[i].add(shape(right_, static_cast<double>(points[i])), levels[i]);
    }
    Split best{{middle - 1, middle}, {}, {}};
    double least = std::numeric_limits<double>::infinity();
    ShapeFit left_fit;
    for (std::size_t i = 1; i + 1 < points.size(); ++i) {
      left_fit.add(shape(left_, static_cast<double>(points[i - 1])), levels[i - 1]);
      const double error = left_fit.error() + right_fits[i].error();
      if (i < 2 || !(error < least)) continue;
      least = error;
      best = {{points[i - 1], points[i]}, left_fit, right_fits[i]};
    }
    return best;
  }

  // Searches most of both pieces, then closes in until it is `reach` frames to each side.
  Split locate(Frame reach) {
    const auto trimmed = [](FrameRange frames) { return static_cast<Frame>(frames.size() / 8); };
    const FrameRange bounds{left_frames_.begin + trimmed(left_frames_),
                            right_frames_.end - trimmed(right_frames_)};
    FrameRange window = bounds;
    Frame middle = right_frames_.begin;
    for (;;) {
      const Split split = best_split(window, middle);
      // Slowly, since a shape that is wrong misleads a wide window by a part of its width.
      const Frame margin = reach + std::max(2 * (split.frames.end - split.frames.begin),
                                            (window.end - window.begin) / 12);
      const FrameRange closer =
          bounds.within({split.frames.begin - margin, split.frames.end + margin});
      if (closer.size() * 4 > window.size() * 3) return split;
      window = closer;
      middle = split.frames.end;
    }
  }

  // Where the fitted shapes are as far apart as the equations have them at the boundary.
  [[nodiscard]] double crossing_near(const Split& split) const {
    const auto miss = [&](double position) {
      return split.left.at(shape(left_, position)) - split.right.at(shape(right_, position)) -
             jump_;
    };
    double position = static_cast<double>(split.frames.begin + split.frames.end) / 2;
    for (int round = 0; round < 12; ++round) {
      const double step = miss(position) * 0.02 / (miss(position + 0.01) - miss(position - 0.01));
      position -= step;
      if (!(std::abs(step) > 1e-6)) break;
    }
    return position;
  }

  // Idle is exactly 0, so the end shows even where the last step is no more than the floor.
  std::optional<Boundary> measure_end() {
    // A level this small may have been rounded to 0, in the arithmetic or as a float.
    const double last = static_cast<double>(left_frames_.end - 1) / rate_;
    if (left_.raw_at(last) < 1e-10 || left_.output_at(last) < 1e-30) return {};
    Frame silent = right_frames_.begin;
    while (silent < right_frames_.end && signal_.at(silent) != 0) ++silent;
    while (silent > left_frames_.begin && signal_.at(silent - 1) == 0) --silent;
    Split split{{silent - 1, silent}, {}, {}};
    for (Frame frame = std::max(silent - 4, left_frames_.begin); frame < silent; ++frame) {
      split.left.add(shape(left_, static_cast<double>(frame)), raw(signal_.at(frame)));
    }
    const double crossing = crossing_near(split);
    const auto after = static_cast<double>(silent);
    return Boundary{crossing > after - 1 && crossing < after ? crossing : after, 0};
  }

  PagedSignal& signal_;
  const Piece& left_;
  const Piece& right_;
  const Piece& scale_;
  double rate_;
  double expected_;
  FrameRange left_frames_;
  FrameRange right_frames_;
  double jump_;
};

}  // namespace

FrameRange frames_of(const Piece& piece, double rate) {
  constexpr Frame kIdleFrames = 4096;
  const auto frame_at = [rate](double time) { return reference::first_frame(time, rate); };
  const Frame begin =
      std::isinf(piece.begin) ? frame_at(piece.end) - kIdleFrames : frame_at(piece.begin);
  return {begin, std::isinf(piece.end) ? begin + kIdleFrames : frame_at(piece.end)};
}

std::optional<Boundary> measure_boundary(PagedSignal& signal, const Piece& left, const Piece& right,
                                         double rate) {
  const double expected = right.begin * rate;
  // A jump is found at the first frame after it, so up to a frame late but never early.
  const auto is_accurate = [expected](const Boundary& found, bool may_be_late) {
    const double error = found.position - expected;
    return std::abs(error) <= std::max(0.01, found.blur / 2) ||
           (may_be_late && found.blur == 0 && error > 0 && error < 0.99);
  };
  const std::optional<Boundary> found = Corner(signal, left, right, rate).measure();
  if (!found || is_accurate(*found, false)) return found;

  // Before blaming the signal, see whether a correct one would do better. A stage of a few frames
  // or a tail near the floor may fit more than one way.
  const Frame change = reference::first_frame(right.begin, rate);
  PagedSignal correct([&](std::span<float> out, Frame frame) {
    for (float& sample : out) {
      const Piece& piece = frame < change ? left : right;
      sample = static_cast<float>(piece.output_at(static_cast<double>(frame++) / rate));
    }
  });
  const std::optional<Boundary> ideal = Corner(correct, left, right, rate).measure();
  return ideal && is_accurate(*ideal, true) ? found : std::nullopt;
}

}  // namespace adsr
