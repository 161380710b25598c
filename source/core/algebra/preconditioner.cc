#include "core/algebra/preconditioner.h"

#include <crest/base/exceptions.h>

#include "core/algebra/bpx.h"
#include "core/algebra/gauss_seidel.h"
#include "core/algebra/refinement_levels.h"
#include "core/algebra/stiff_cells.h"
#include "core/algebra/trilinos_inverses.h"
#include "core/fe/dof_functionals.h"

namespace crest::internal
{
namespace
{
template <int dim>
std::unique_ptr<Operator> make_multilevel(const Constraints<dim> &constraints, const Matrix &matrix,
                                          const Energy<dim> &energy, const SolverSettings &settings)
{
  if (settings.method != SolverMethod::bpx)
    return constraints.space.kind.family == Family::lagrange && energy.weights
               ? make_levels_over_amg(constraints, matrix, energy.weights)
               : make_amg(matrix, constant_one(constraints.space));
  if constexpr (dim == 2)
    if (settings.hierarchy != nullptr)
      return make_bpx(*settings.hierarchy, constraints, matrix, energy.weights,
                      energy.transfer_faces ? energy.transfer_faces(constraints.space.mesh)
                                            : std::vector<TransferFace>());
  throw InputError("BPX needs red-green refinement of triangles. Use amg or direct.");
}

template <int dim>
class SubspaceCorrection : public Operator
{
public:
  SubspaceCorrection(const Matrix &matrix, LinearCorrection<dim> correction)
      : correction(std::move(correction)), smoother(matrix), residual(matrix.make_vector())
  {
  }

  void vmult(DofVector &result, const DofVector &vector) const override
  {
    smoother.forward(result, residual, vector);
    correction.add(result, residual);
    smoother.backward(result, vector);
  }

private:
  LinearCorrection<dim> correction;
  GaussSeidel smoother;
  mutable DofVector residual;
};
} // namespace

template <int dim>
LinearCorrection<dim>::LinearCorrection(const ScalarSpace<dim> &space,
                                        const LinearCycle<dim> &cycle,
                                        const std::function<bool(unsigned int)> &is_constrained)
    : cycle(cycle), coarse_residual(cycle.space.make_vector()),
      coarse_correction(cycle.space.make_vector())
{
  const FullMatrix<double> embedding = embedding_of_hats(space.fe);
  // The rows of the embedding, then their negatives, and then zeros.
  const unsigned int n = space.n, n_vertices = embedding.n();
  weights.resize(std::size_t{2 * n + 1} * n_vertices);
  for (unsigned int i = 0; i < n; ++i)
    for (unsigned int v = 0; v < n_vertices; ++v)
      weights[(n + i) * n_vertices + v] = -(weights[i * n_vertices + v] = embedding(i, v));
  sources.assign(space.n_owned(), {0, 2 * n});
  for (unsigned int cell = space.mesh.n_owned(); cell-- > 0;)
    for (unsigned int i = 0; i < n; ++i)
      if (const unsigned int dof = space.dofs(cell)[i]; dof < space.n_owned())
        sources[dof] = {cell, space.sign(cell, i) > 0 ? i : n + i};
  for (unsigned int dof = 0; dof < sources.size(); ++dof)
    if (is_constrained(dof))
      sources[dof].row = 2 * n;
}

template <int dim>
void LinearCorrection<dim>::keep_only(const std::vector<unsigned int> &dofs)
{
  std::vector<Source> kept;
  kept.reserve(dofs.size());
  for (const unsigned int dof : dofs)
    kept.push_back(sources[dof]);
  sources = std::move(kept);
}

template <int dim>
template <class Visit>
void LinearCorrection<dim>::for_each_weight(const Visit &visit) const
{
  const auto run = [&](const auto n_vertices)
  {
    for (unsigned int dof = 0; dof < sources.size(); ++dof)
    {
      const unsigned int *const vertices = cycle.space.dofs(sources[dof].cell);
      const double *const row = &weights[sources[dof].row * n_vertices];
      constexpr unsigned int end = decltype(n_vertices)::value;
#pragma GCC unroll 8
      for (unsigned int v = 0; v < end; ++v)
        visit(dof, vertices[v], row[v]);
    }
  };
  if (cycle.space.mesh.shape.simplex)
    run(std::integral_constant<unsigned int, dim + 1>());
  else
    run(std::integral_constant<unsigned int, 1U << dim>());
}

template <int dim>
void LinearCorrection<dim>::add(DofVector &result, const DofVector &residual) const
{
  coarse_residual = 0;
  for_each_weight([to = coarse_residual.begin(), from = residual.begin()](
                      const unsigned int dof, const unsigned int vertex, const double weight)
                  { to[vertex] += weight * from[dof]; });
  cycle.constraints.condense(coarse_residual);
  cycle.inverse->vmult(coarse_correction, coarse_residual);
  cycle.constraints.set_zero(coarse_correction);
  cycle.constraints.distribute(coarse_correction);
  coarse_correction.update_ghost_values();
  for_each_weight([to = result.begin(), from = coarse_correction.begin()](
                      const unsigned int dof, const unsigned int vertex, const double weight)
                  { to[dof] += weight * from[vertex]; });
  coarse_correction.zero_out_ghost_values();
}

template <int dim>
std::unique_ptr<Operator> make_subspace_correction(const Matrix &matrix,
                                                   LinearCorrection<dim> correction)
{
  return std::make_unique<SubspaceCorrection<dim>>(matrix, std::move(correction));
}

template <int dim>
LinearCycle<dim>::LinearCycle(const LocalMesh<dim> &mesh, const Energy<dim> &energy,
                              const SolverSettings &settings)
    : fe(make_lagrange<dim>(mesh.shape.simplex, 1)), space(mesh, *fe, Numbering::direct),
      constraints(energy.constrain(space)), matrix(energy.assemble(constraints)),
      inverse(make_multilevel(constraints, *matrix, energy, settings))
{
}

template <int dim>
Preconditioner<dim>::Preconditioner(const System<dim> &system, const Energy<dim> &energy,
                                    const SolverSettings &settings)
{
  const ScalarSpace<dim> &space = system.constraints.space;
  const bool is_lagrange = space.kind.family == Family::lagrange;
  const bool holds_linear_functions =
      is_lagrange || (space.mesh.shape.simplex && !space.mesh.has_hanging_nodes());
  if (settings.method == SolverMethod::direct)
    inverse = make_factorization(*system.matrix);
  else if (!holds_linear_functions || (is_lagrange && space.kind.order == 1))
    inverse = make_multilevel(system.constraints, *system.matrix, energy, settings);
  else
  {
    linear_cycle = std::make_shared<LinearCycle<dim>>(space.mesh, energy, settings);
    const auto is_constrained = [&](const unsigned int dof)
    { return system.constraints.is_constrained(dof); };
    inverse = with_stiff_cells<dim>(
        make_subspace_correction<dim>(*system.matrix, {space, *linear_cycle, is_constrained}),
        system, energy);
  }
}

template std::unique_ptr<Operator> make_subspace_correction(const Matrix &, LinearCorrection<2>);
template std::unique_ptr<Operator> make_subspace_correction(const Matrix &, LinearCorrection<3>);
template struct LinearCycle<2>;
template struct LinearCycle<3>;
template class LinearCorrection<2>;
template class LinearCorrection<3>;
template struct Preconditioner<2>;
template struct Preconditioner<3>;
} // namespace crest::internal
