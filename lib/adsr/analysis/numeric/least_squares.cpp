#include "adsr/analysis/numeric/least_squares.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>
#include <unsupported/Eigen/NonLinearOptimization>

namespace adsr::numeric {
namespace {

using Vector = Eigen::VectorXd;

// In the form that Eigen's minimiser takes. Its unknowns are steps from the start.
struct Functor {
  const Descent& descent;

  [[nodiscard]] Eigen::Index values() const { return static_cast<Eigen::Index>(descent.count); }

  [[nodiscard]] std::vector<double> values_at(const Vector& steps) const {
    std::vector<double> found;
    found.reserve(descent.variables.size());
    for (const auto& [start, step, low, high] : descent.variables) {
      const double count = steps[std::ssize(found)];
      const double value = std::isfinite(count) ? start + count * step : start;
      const double mirrored = value < low    ? 2 * low - value
                              : value > high ? 2 * high - value
                                             : value;
      found.push_back(std::clamp(mirrored, low, high));
    }
    return found;
  }

  int operator()(const Vector& steps, Vector& out) const {
    out.resize(values());
    descent.residuals(values_at(steps), {out.data(), descent.count});
    return 0;
  }

  int df(const Vector& steps, Eigen::MatrixXd& jacobian) const {
    Vector here;
    Vector beside;
    (*this)(steps, here);
    for (Eigen::Index i = 0; i < steps.size(); ++i) {
      (*this)(steps + Vector::Unit(steps.size(), i), beside);
      jacobian.col(i) = beside - here;
    }
    return 0;
  }
};

}  // namespace

std::vector<double> minimise(const Descent& descent) {
  constexpr int kMostSteps = 40;
  Functor functor{descent};
  Eigen::LevenbergMarquardt<Functor> minimiser(functor);
  minimiser.parameters.ftol = descent.settled;
  // The first step may take all of the error.
  minimiser.parameters.factor = std::sqrt(descent.first_error) + 1;
  Vector steps = Vector::Zero(std::ssize(descent.variables));
  using Status = Eigen::LevenbergMarquardtSpace::Status;
  if (minimiser.minimizeInit(steps) == Status::ImproperInputParameters)
    return functor.values_at(steps);
  for (int step = 0; step < kMostSteps; ++step) {
    if (minimiser.minimizeOneStep(steps) != Status::Running) break;
    if (minimiser.fnorm * minimiser.fnorm < descent.negligible) break;
  }
  return functor.values_at(steps);
}

std::vector<double> standard_errors(const Descent& descent) {
  constexpr double kRidge = 1e-12;  // About the rounding of the derivatives.
  const Functor functor{descent};
  Eigen::MatrixXd jacobian(functor.values(), std::ssize(descent.variables));
  functor.df(Vector::Zero(jacobian.cols()), jacobian);
  const Vector sizes = jacobian.colwise().norm().array() + std::numeric_limits<float>::min();
  jacobian *= sizes.cwiseInverse().asDiagonal();
  Eigen::MatrixXd curvature = jacobian.transpose() * jacobian;
  curvature.diagonal().array() += kRidge;
  const Eigen::MatrixXd covariance =
      curvature.llt().solve(Eigen::MatrixXd::Identity(sizes.size(), sizes.size()));
  std::vector<double> errors;
  for (const Variable& variable : descent.variables) {
    const Eigen::Index i = std::ssize(errors);
    errors.push_back(variable.step * (std::sqrt(covariance(i, i)) / sizes[i]));
  }
  return errors;
}

}  // namespace adsr::numeric
