#pragma once

#include <crest/solvers/cell_form.h>
#include <crest/solvers/matrix.h>

namespace crest::internal
{
/// B(e, v) = Res(v) for all test functions v, where e is the lift plus the unknown part.
template <int dim>
struct System
{
  const Constraints<dim> &constraints;
  std::unique_ptr<Matrix> matrix;
  DofVector rhs;
  /// Symmetric, with no negative reaction.
  bool is_definite;
  /// Whether the constants solve the homogeneous problem. One diagonal entry is then doubled, which
  /// picks one of the solutions.
  bool is_singular;
};

template <int dim>
struct AssemblyOptions
{
  Form form = Form::as_given;
  /// The solution whose residual is the right-hand side. Zero if there is none.
  const DiscreteFunction<dim> *state = nullptr;
  /// The boundary values, from Constraints::lift(). There is no right-hand side without them.
  const DofVector *lift = nullptr;
  /// The order by which SUPG is scaled, if it is neither the state's nor the space's.
  std::optional<unsigned int> order = std::nullopt;
};

template <int dim>
System<dim> assemble(const Constraints<dim> &constraints, const DiffusionData<dim> &data,
                     const AssemblyOptions<dim> &options);

/// The constraints of a diffusion problem.
template <int dim>
Constraints<dim> make_constraints(const Space<dim> &space, const DiffusionData<dim> &data)
{
  return Constraints<dim>(space,
                          [&](const types::boundary_id id) { return data.is_dirichlet(id); });
}

/// The lift of the Dirichlet values less @p state, if there is one.
template <int dim>
DofVector dirichlet_lift(const Constraints<dim> &constraints, const DiffusionData<dim> &data,
                         const DiscreteFunction<dim> *state = nullptr);

/// Calls `visit(cell, loads)` with the integrals of the Neumann values against a basis, for each
/// Neumann face of the first @p n_cells cells.
template <int dim>
void for_each_neumann_load(
    const LocalMesh<dim> &mesh, const DiffusionData<dim> &data, const FiniteElement<dim> &fe,
    const FullMatrix<double> *combination, unsigned int n_cells,
    const std::function<void(unsigned int, const std::vector<double> &)> &visit);

/// The dofs of the function 1.
template <int dim>
DofVector constant_one(const Space<dim> &space);

/// The integral of each basis function, constrained or not.
template <int dim>
DofVector basis_integrals(const Space<dim> &space);
} // namespace crest::internal
