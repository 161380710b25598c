#pragma once

#include "core/algebra/preconditioner.h"

namespace crest::internal
{
/// Solves a symmetric positive definite system by static condensation: the dofs inside the cells
/// are eliminated, and CG works on the Schur complement, which has far fewer entries. Cells that
/// couple to other ranks keep their dofs, so the elimination sends no message.
///
/// As an Operator it is a preconditioner for the whole system.
template <int dim>
class CondensedSolver : public Operator
{
public:
  /// Whether the complement is so much smaller that a tight solve repays the elimination.
  static bool pays(const ScalarSpace<dim> &space);

  /// The system must outlive it. All ranks must call it.
  CondensedSolver(const System<dim> &system, const Energy<dim> &energy,
                  const SolverSettings &settings);

  /// As conjugate_gradients(), for the system's right-hand side.
  std::optional<unsigned int> solve(DofVector &x, SolverSettings settings,
                                    unsigned int patience) const;

  void vmult(DofVector &result, const DofVector &vector) const override;

  const std::shared_ptr<LinearCycle<dim>> linear_cycle;

private:
  /// With the block A of its inner dofs, and their couplings B to the outer ones.
  struct Cell
  {
    const unsigned int *inner;
    /// Unknowns of the complement.
    std::vector<int> outer;
    /// The rows of A⁻¹ (B, I).
    std::vector<double> solved;
  };

  /// Returns for each column of the matrix its place in the complement, or -1.
  std::vector<int> choose_unknowns();
  void eliminate(Cell &cell, const std::vector<int> &places, CompressedRows &rows) const;
  void reduce(const DofVector &rhs) const;
  void complete(DofVector &x, const DofVector &rhs) const;

  const System<dim> &system;
  const unsigned int n_inner;
  std::vector<Cell> cells;
  /// The dofs that are the unknowns of the complement.
  std::vector<unsigned int> kept;
  std::unique_ptr<Matrix> complement;
  std::unique_ptr<Operator> preconditioner;
  mutable DofVector kept_rhs, kept_x;
};
} // namespace crest::internal
