#include "adsr/analysis/separate/voices.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numbers>

namespace adsr::separate {
namespace {

using Eigen::ArrayXcd;
using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr std::complex<double> kTurn{0, 2 * std::numbers::pi};

struct Unknowns {
  VectorXd offsets;
  MatrixXcd amplitudes;  // A column for each band.
};

// The best level e is known at each instant once m is, so it is no unknown of the descent.
struct State {
  Unknowns unknowns;
  std::vector<MatrixXcd> phasors{};  // By band; a column for each voice.
  MatrixXcd sums{};                  // m; a column for each band, as in `residuals`.
  ArrayXd levels{};
  MatrixXcd residuals{};
  double error = 0;
};

struct Equations {
  MatrixXd curvature;  // Its lower half.
  VectorXd slope;
  MatrixXd like_level;  // For each instant and unknown, the change that e can make in its place.
};

class Separator {
 public:
  Separator(std::span<const ShiftedHarmonic> bands, std::span<const double> times)
      : bands_(bands),
        times_(Eigen::Map<const ArrayXd>(times.data(), std::ssize(times))),
        values_(std::ssize(times), std::ssize(bands)) {
    constexpr double kQuiet = 0.3;  // Of the peak; louder instants all count alike.
    for (Index band = 0; band < values_.cols(); ++band) {
      values_.col(band) = Eigen::Map<const Eigen::VectorXcd>(
          bands[static_cast<std::size_t>(band)].values.data(), values_.rows());
    }
    const ArrayXd sizes = values_.rowwise().norm();
    scales_ = sizes.max(kQuiet * sizes.maxCoeff());
    values_ = scales_.inverse().matrix().asDiagonal() * values_;
  }

  [[nodiscard]] double energy() const { return values_.squaredNorm(); }

  [[nodiscard]] State state_of(Unknowns unknowns) const {
    State state{std::move(unknowns)};
    state.sums.resizeLike(values_);
    for (Index band = 0; band < values_.cols(); ++band) {
      state.phasors.push_back(phasors_of(state.unknowns.offsets, band));
      state.sums.col(band) = state.phasors.back() * state.unknowns.amplitudes.col(band);
    }
    const ArrayXd along = values_.cwiseProduct(state.sums.conjugate()).real().rowwise().sum();
    state.levels = along.max(0) / powers_of(state);
    state.residuals = values_ - state.levels.matrix().asDiagonal() * state.sums;
    state.error = state.residuals.squaredNorm();
    // Without a voice, the first guess of the level is the size of the values.
    if (state.unknowns.offsets.size() == 0) state.levels = values_.rowwise().norm();
    return state;
  }

  // Where the spectra of the residuals add up most, each stretched by its harmonic's number.
  [[nodiscard]] double strongest_offset(const State& state, double farthest) const {
    constexpr double kLooksPerCycle = 4;
    const int highest = std::ranges::max(bands_, {}, &ShiftedHarmonic::number).number;
    const double step = 1 / (kLooksPerCycle * highest * (times_.maxCoeff() - times_.minCoeff()));
    ArrayXd powers = ArrayXd::Zero(2 * static_cast<Index>(farthest / step) + 1);
    const double first = -step * static_cast<double>(powers.size() - 1) / 2;
    for (Index band = 0; band < values_.cols(); ++band) {
      const ArrayXcd turn = phasors_of(VectorXd::Constant(1, -step), band);
      ArrayXcd terms = state.residuals.col(band).array() * state.levels *
                       phasors_of(VectorXd::Constant(1, -first), band).array();
      for (double& power : powers) {
        power += std::norm(terms.sum());
        terms *= turn;
      }
    }
    Index best = 0;
    powers.maxCoeff(&best);
    return first + step * static_cast<double>(best);
  }

  // With the amplitudes that are best under the state's level.
  [[nodiscard]] State with_offset(const State& state, double offset) const {
    const Index count = state.unknowns.offsets.size() + 1;
    Unknowns more{VectorXd(count), MatrixXcd(count, values_.cols())};
    more.offsets << state.unknowns.offsets, offset;
    for (Index band = 0; band < values_.cols(); ++band) {
      const MatrixXcd basis = state.levels.matrix().asDiagonal() * phasors_of(more.offsets, band);
      MatrixXcd products = basis.adjoint() * basis;
      products.diagonal() *= 1 + kLeastDamping;
      more.amplitudes.col(band) = products.llt().solve(basis.adjoint() * values_.col(band));
    }
    return state_of(std::move(more));
  }

  // Levenberg-Marquardt, written out since a general one could not use that each band has its own
  // amplitudes and each instant its own level.
  [[nodiscard]] State descend(State state) const {
    constexpr int kMostSteps = 15;
    constexpr double kSettled = 0.03;  // Of the error; a step that gains less is the last.
    double damping = 1e-3;
    for (int step = 0; step < kMostSteps; ++step) {
      const Equations equations = normal_equations(state);
      const MatrixXd& curvature = equations.curvature;
      const double before = state.error;
      for (; damping < 1e3 && state.error == before; damping *= 10) {
        MatrixXd damped = curvature;
        damped.diagonal() *= 1 + damping;
        damped.diagonal().array() += kLeastDamping * curvature.diagonal().mean() * damping;
        State moved = state_of(stepped(state.unknowns, damped.llt().solve(equations.slope)));
        if (moved.error < before) state = std::move(moved);
      }
      damping = std::max(damping / 100, kLeastDamping);
      if (state.error >= (1 - kSettled) * before) break;
    }
    return state;
  }

  // The most that the level can move, as a share of its peak, for each share of the values' RMS
  // that this adds to the residual.
  [[nodiscard]] double level_sensitivity(const State& state) const {
    constexpr double kRidge = 1e-10;  // The size of m is free, since e makes up for it.
    Equations equations = normal_equations(state);
    const VectorXd levels = state.levels * scales_;
    MatrixXd moves =
        (scales_ * powers_of(state).rsqrt()).matrix().asDiagonal() * equations.like_level;
    moves -= levels * (levels.transpose() * moves) / levels.squaredNorm();
    equations.curvature.diagonal() *= 1 + kRidge;
    equations.curvature.diagonal().array() += kRidge * kRidge * energy();
    const MatrixXd solved = equations.curvature.ldlt().solve(moves.transpose());
    const double most =
        moves.transpose().cwiseProduct(solved).colwise().sum().cwiseAbs().maxCoeff();
    return std::sqrt(most * energy()) / levels.maxCoeff();
  }

 private:
  static constexpr double kLeastDamping = 1e-6;

  [[nodiscard]] double number_of(Index band) const {
    return bands_[static_cast<std::size_t>(band)].number;
  }

  static ArrayXd powers_of(const State& state) {
    return state.sums.rowwise().squaredNorm().array() + std::numeric_limits<float>::min();
  }

  [[nodiscard]] MatrixXcd phasors_of(const VectorXd& offsets, Index band) const {
    const MatrixXd turns = times_.matrix() * (number_of(band) * offsets.transpose());
    return turns.unaryExpr([](double turn) { return std::polar(1.0, kTurn.imag() * turn); });
  }

  // The order is: offsets, and then for each band the real parts and the imaginary ones.
  static Unknowns stepped(Unknowns unknowns, const VectorXd& step) {
    const Index count = unknowns.offsets.size();
    unknowns.offsets += step.head(count);
    for (Index band = 0; band < unknowns.amplitudes.cols(); ++band) {
      unknowns.amplitudes.col(band).real() += step.segment((2 * band + 1) * count, count);
      unknowns.amplitudes.col(band).imag() += step.segment((2 * band + 2) * count, count);
    }
    return unknowns;
  }

  [[nodiscard]] Equations normal_equations(const State& state) const {
    const Index count = state.unknowns.offsets.size();
    const Index size = (2 * values_.cols() + 1) * count;
    MatrixXd curvature = MatrixXd::Zero(size, size);
    VectorXd slope = VectorXd::Zero(size);
    MatrixXd like_level = MatrixXd::Zero(values_.rows(), size);
    for (Index band = 0; band < values_.cols(); ++band) {
      const MatrixXcd basis =
          state.levels.matrix().asDiagonal() * state.phasors[static_cast<std::size_t>(band)];
      const Eigen::VectorXcd speeds = kTurn * number_of(band) * state.unknowns.amplitudes.col(band);
      MatrixXcd jacobian(basis.rows(), 3 * count);
      jacobian << times_.matrix().asDiagonal() * basis * speeds.asDiagonal(), basis,
          std::complex(0.0, 1.0) * basis;
      const MatrixXd real = jacobian.real();
      const MatrixXd imaginary = jacobian.imag();
      std::vector<Index> places;
      places.reserve(static_cast<std::size_t>(3 * count));
      for (Index i = 0; i < 3 * count; ++i) places.push_back(i < count ? i : i + 2 * band * count);
      curvature(places, places) += real.transpose() * real + imaginary.transpose() * imaginary;
      slope(places) += (jacobian.adjoint() * state.residuals.col(band)).real();
      const MatrixXd along = state.sums.col(band).real().asDiagonal() * real +
                             state.sums.col(band).imag().asDiagonal() * imaginary;
      for (Index i = 0; i < along.cols(); ++i)
        like_level.col(places[static_cast<std::size_t>(i)]) += along.col(i);
    }
    like_level = powers_of(state).rsqrt().matrix().asDiagonal() * like_level;
    curvature.selfadjointView<Eigen::Lower>().rankUpdate(like_level.transpose(), -1);
    return {curvature, slope, like_level};
  }

  std::span<const ShiftedHarmonic> bands_;
  ArrayXd times_;
  ArrayXd scales_;    // That the values of each instant were divided by.
  MatrixXcd values_;  // A column for each band.
};

}  // namespace

Voices with_another_voice(const Voices& voices, std::span<const ShiftedHarmonic> bands,
                          std::span<const double> times, double farthest) {
  const Index count = std::ssize(voices.offsets);
  Unknowns known{Eigen::Map<const VectorXd>(voices.offsets.data(), count),
                 MatrixXcd(count, std::ssize(bands))};
  for (Index band = 0; band < std::ssize(voices.amplitudes); ++band) {
    known.amplitudes.col(band) = Eigen::Map<const Eigen::VectorXcd>(
        voices.amplitudes[static_cast<std::size_t>(band)].data(), count);
  }
  const Separator separator(bands, times);
  const State before = separator.state_of(std::move(known));
  const double offset = separator.strongest_offset(before, farthest);
  const State after = separator.descend(separator.with_offset(before, offset));
  Voices found{{after.unknowns.offsets.begin(), after.unknowns.offsets.end()},
               {},
               std::sqrt(after.error / separator.energy()),
               separator.level_sensitivity(after)};
  for (const auto& band : after.unknowns.amplitudes.colwise()) {
    found.amplitudes.emplace_back(band.begin(), band.end());
  }
  return found;
}

}  // namespace adsr::separate
