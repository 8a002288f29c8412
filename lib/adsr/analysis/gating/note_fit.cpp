#include "adsr/analysis/gating/note_fit.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "adsr/analysis/numeric/least_squares.h"

namespace adsr::gating {
namespace {

using Vector = Eigen::VectorXd;

// The gain and the rest level enter linearly, so they are solved for inside each evaluation.
class Residuals {
 public:
  Residuals(const NoteProblem& problem, std::span<const Unknown> unknowns)
      : problem_(problem), unknowns_(unknowns), found_(size()), weights_(size()) {
    const auto reading_at = [&](Eigen::Index index) -> const measure::Reading& {
      return problem.readings[static_cast<std::size_t>(index)];
    };
    for (Eigen::Index i = 0; i < size(); ++i)
      found_[i] = problem.placement.level_of(reading_at(i).value);
    if (!problem.deviations.empty()) {
      weights_ = Eigen::Map<const Vector>(problem.deviations.data(), size()).cwiseInverse();
      return;
    }

    // Where the level moves fast, the time tolerance allows more than the level tolerance does.
    const double slack = problem.freedom == Freedom::time_tolerance
                             ? 0
                             : problem.criteria.time_tolerance(0, problem.notes.back().period) / 2;
    for (Eigen::Index i = 0; i < size(); ++i) {
      const measure::Reading& reading = reading_at(i);
      double move = 0;
      for (const Eigen::Index way : {-1, 1}) {
        double distance = 0;
        for (Eigen::Index other = i + way; distance < 2 * slack && other >= 0 && other < size();
             other += way) {
          distance = std::abs(reading_at(other).time - reading.time);
          move = std::max(
              move, std::abs(found_[other] - found_[i]) * slack / std::max(distance, 2 * slack));
        }
      }
      weights_[i] = 1 / (problem.criteria.level + kExactLevelTolerance + move +
                         problem.placement.level_margin(reading.value, reading.margin));
    }
  }

  [[nodiscard]] Eigen::Index size() const { return std::ssize(problem_.readings); }

  NoteFit at(std::span<const double> values, Vector& residuals) const {
    model::Notes notes = applied(problem_.notes, unknowns_, values);
    if (problem_.change) problem_.change(notes);
    const std::vector<model::Section> curve = sections_of(notes, problem_.criteria);
    if (problem_.budget != nullptr) problem_.budget->points -= cost(curve.size());
    model::Placement placement = problem_.placement;
    Vector wanted(size());
    for (Eigen::Index i = 0; i < size(); ++i) {
      const measure::Reading& reading = problem_.readings[static_cast<std::size_t>(i)];
      const double time = reading.time - placement.offset;
      wanted[i] = level_at(curve, time, reading.smoothing);
      if (problem_.freedom != Freedom::time_tolerance) continue;
      // Some of the tolerance is held back, and a slight pull to the middle makes one answer best.
      constexpr double kUsedSlack = 0.8;
      constexpr double kPull = 0.003;
      const double slack = kUsedSlack * curve[index_at(curve, time)].time_tolerance;
      auto [low, high] = std::minmax({level_at(curve, time - slack, reading.smoothing), wanted[i],
                                      level_at(curve, time + slack, reading.smoothing)});
      if (!problem_.is_quick && (found_[i] < low || found_[i] > high)) {
        const model::Band whole = band_at(curve, time, reading.smoothing, slack);
        low = whole.low;
        high = whole.high;
      }
      wanted[i] = std::lerp(std::clamp(found_[i], low, high), wanted[i], kPull);
    }
    double factor = 1;
    double rest = 0;
    const bool rest_is_free = problem_.freedom == Freedom::gain_and_rest && !placement.is_power;
    if (problem_.freedom == Freedom::gain || problem_.freedom == Freedom::gain_and_rest) {
      constexpr double kLeastFactor = 1e-9;  // Keeps the polarity.
      numeric::LineFit line;
      for (Eigen::Index i = 0; i < size(); ++i)
        line.add(wanted[i], found_[i], weights_[i] * weights_[i]);
      if (!rest_is_free) factor = line.slope_through_zero();
      if (rest_is_free && line.has_slope()) factor = line.slope();
      factor = std::max(factor, kLeastFactor);
      if (rest_is_free) rest = line.intercept(factor);
    }
    residuals = weights_.array() * (found_.array() - rest - factor * wanted.array());
    placement.rest += placement.gain * rest;
    placement.gain *= placement.is_power ? factor * factor : factor;
    return {{values.begin(), values.end()}, placement, residuals.squaredNorm()};
  }

  [[nodiscard]] NoteFit at(std::span<const double> values) const {
    Vector residuals;
    return at(values, residuals);
  }

 private:
  // Of one evaluation, in levels of single points.
  [[nodiscard]] Eigen::Index cost(std::size_t sections) const {
    constexpr std::size_t kOfSection = 10;
    // Each unknown may copy the envelope of each note.
    const std::size_t copied = unknowns_.size() * problem_.notes.size() *
                               problem_.notes.back().note.envelope->stages.size();
    const auto of_tracing = static_cast<Eigen::Index>(kOfSection * sections + copied);
    const Eigen::Index of_level = problem_.placement.is_power ? 4 : 1;
    const Eigen::Index levels = problem_.freedom == Freedom::time_tolerance ? 3 : 1;
    return of_tracing + size() * levels * of_level;
  }

  const NoteProblem& problem_;
  std::span<const Unknown> unknowns_;
  Vector found_;
  Vector weights_;
};

NoteFit refine(const NoteProblem& problem, const Residuals& residuals,
               std::span<const Unknown> unknowns, const NoteFit& start) {
  Vector found;
  const auto fill = [&](std::span<const double> values, std::span<double> out) {
    residuals.at(values, found);
    std::copy_n(found.data(), out.size(), out.begin());
  };
  numeric::Descent descent{
      fill,          static_cast<std::size_t>(residuals.size()), {}, start.error, problem.settled,
      problem.enough};
  for (std::size_t i = 0; i < unknowns.size(); ++i)
    descent.variables.push_back(
        {start.values[i], unknowns[i].step, unknowns[i].low, unknowns[i].high});
  return residuals.at(minimise(descent));
}

}  // namespace

model::Notes applied(model::Notes notes, std::span<const Unknown> unknowns,
                     std::span<const double> values) {
  for (std::size_t i = 0; i < unknowns.size(); ++i) unknowns[i].apply(notes, values[i]);
  return notes;
}

NoteFit evaluate(const NoteProblem& problem, std::span<const Unknown> unknowns,
                 std::span<const double> values) {
  return Residuals(problem, unknowns).at(values);
}

NoteFit fit_notes(const NoteProblem& problem, std::span<const Unknown> unknowns) {
  constexpr std::size_t kMostRefined = 3;
  const Residuals residuals(problem, unknowns);
  const auto is_spent = [&] { return problem.budget != nullptr && problem.budget->is_spent(); };
  std::vector<NoteFit> starts;
  for (const double first : unknowns.front().guesses) {
    std::vector<double> values;
    for (const Unknown& unknown : unknowns) values.push_back(unknown.guesses.front());
    values.front() = first;
    NoteFit best = residuals.at(values);
    if (is_spent()) return best;
    for (std::size_t i = 1; i < unknowns.size(); ++i) {
      values = best.values;
      for (const double guess : std::span(unknowns[i].guesses).subspan(1)) {
        values[i] = guess;
        if (NoteFit other = residuals.at(values); other.error < best.error) best = std::move(other);
      }
    }
    starts.push_back(std::move(best));
  }
  std::ranges::stable_sort(starts, {}, &NoteFit::error);
  NoteFit best = starts.front();
  if (best.error < problem.enough) return best;
  for (const NoteFit& start : std::span(starts).first(std::min(starts.size(), kMostRefined))) {
    NoteFit refined = refine(problem, residuals, unknowns, start);
    if (refined.error < best.error) best = std::move(refined);
    if (best.error < std::max(kExactFit, problem.enough) || is_spent()) break;
  }
  return best;
}

}  // namespace adsr::gating
