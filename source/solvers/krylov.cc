#include <crest/base/dense.h>
#include <crest/base/exceptions.h>
#include <crest/base/text.h>
#include <crest/solvers/krylov.h>

#include <deal.II/lac/solver_gmres.h>

namespace crest::internal
{
void fail_to_converge(const std::string &method, const unsigned int steps,
                      const double relative_residual)
{
  throw ComputationError(concat(method, " did not converge: the relative residual is ",
                                relative_residual, " after ", steps,
                                " steps. The tolerance may be out of reach, or a part of the mesh "
                                "may lack a Dirichlet boundary."));
}

unsigned int conjugate_gradients(const Operator &matrix, const Operator &preconditioner,
                                 DofVector &x, const DofVector &rhs, const SolverSettings &settings)
{
  const double rhs_norm = rhs.l2_norm();
  if (rhs_norm == 0)
    x = 0;
  DofVector residual(rhs.get_partitioner()), work(rhs.get_partitioner()),
      direction(rhs.get_partitioner());
  matrix.vmult(residual, x);
  residual.sadd(-1, 1, rhs);

  double residual_norm = residual.l2_norm(), product = 1;
  std::array<double, 2> earlier_gains{};
  for (unsigned int step = 0;; ++step)
  {
    if (residual_norm <= settings.tolerance * rhs_norm)
      return step;
    if (step == settings.maximum_iterations || !std::isfinite(residual_norm))
      fail_to_converge("CG", step, residual_norm / rhs_norm);
    settings.progress(step, residual_norm / rhs_norm);

    preconditioner.vmult(work, residual);
    const double earlier_product = std::exchange(product, work * residual);
    direction.sadd(step == 0 ? 0 : product / earlier_product, 1, work);
    matrix.vmult(work, direction);
    const double length = product / (direction * work);
    x.add(length, direction);
    residual_norm = std::sqrt(residual.add_and_dot(-length, work, residual));

    // The squared error is the sum of all later gains, which fall about geometrically.
    const double gain = length * product;
    if (step >= 2 && gain > 0)
    {
      const double rate = std::clamp(
          std::max(gain / earlier_gains[1], earlier_gains[1] / earlier_gains[0]), 0.2, 0.99);
      if (gain * rate / (1 - rate) <= square(settings.sufficient_error))
        return step + 1;
    }
    earlier_gains = {{earlier_gains[1], gain}};
  }
}

std::optional<unsigned int> gmres(const Operator &matrix, const Operator &preconditioner,
                                  DofVector &x, const DofVector &rhs,
                                  const SolverSettings &settings, const unsigned int maximum_steps)
{
  const double rhs_norm = rhs.l2_norm();
  if (rhs_norm == 0)
  {
    x = 0;
    return 0;
  }
  SolverControl control(maximum_steps, settings.tolerance * rhs_norm, false, false);
  PrimitiveVectorMemory<DofVector> memory;
  SolverGMRES<DofVector> solver(control, memory, SolverGMRES<DofVector>::AdditionalData(52, true));
  solver.connect(
      [&](const unsigned int step, const double residual, const DofVector &)
      {
        settings.progress(step, residual / rhs_norm);
        return SolverControl::success;
      });
  try
  {
    solver.solve(matrix, x, rhs, preconditioner);
  }
  catch (const SolverControl::NoConvergence &)
  {
    return std::nullopt;
  }
  return control.last_step();
}

void check_residual(const Matrix &matrix, const DofVector &x, const DofVector &rhs,
                    const double tolerance)
{
  DofVector residual(rhs.get_partitioner());
  matrix.residual(residual, rhs, x);
  const double norm = residual.l2_norm(), rhs_norm = rhs.l2_norm();
  if (norm <= 10 * tolerance * rhs_norm)
    return;
  for (unsigned int row = 0; row < matrix.n_rows(); ++row)
    residual.local_element(row) = *matrix.find(row, row) * x.local_element(row);
  // A solution that is huge because the matrix is singular has a small backward error too.
  const bool is_round_off =
      tolerance >= 1e-16 && norm <= 1e-12 * residual.l2_norm() && norm <= 1e-4 * rhs_norm;
  if (!is_round_off)
    throw ComputationError(concat("The solve did not converge: its relative residual is ",
                                  norm / rhs_norm, ", not ", tolerance,
                                  ". The tolerance may be out of reach, or the problem singular."));
}
} // namespace crest::internal
