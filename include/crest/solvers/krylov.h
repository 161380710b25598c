#pragma once

#include <crest/solvers/matrix.h>
#include <crest/solvers/settings.h>

namespace crest::internal
{
/// Preconditioned conjugate gradients from @p x. Returns the number of steps, or throws.
///
/// deal.II's solver can stop by the residual only. This one also estimates the energy norm of the
/// error, from the amounts by which the last steps lowered it.
unsigned int conjugate_gradients(const Operator &matrix, const Operator &preconditioner,
                                 DofVector &x, const DofVector &rhs,
                                 const SolverSettings &settings);

/// GMRES from @p x, preconditioned from the right. Returns the number of steps, or none if
/// @p maximum_steps do not suffice.
std::optional<unsigned int> gmres(const Operator &matrix, const Operator &preconditioner,
                                  DofVector &x, const DofVector &rhs,
                                  const SolverSettings &settings, unsigned int maximum_steps);

/// Throws unless @p x meets the tolerance, or round-off keeps it from doing so. A Krylov method
/// sees only a recursion for the residual, and a direct one not even that.
void check_residual(const Matrix &matrix, const DofVector &x, const DofVector &rhs,
                    double tolerance);

[[noreturn]] void fail_to_converge(const std::string &method, unsigned int steps,
                                   double relative_residual);
} // namespace crest::internal
