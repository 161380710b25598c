#include <crest/fe/dof_functionals.h>
#include <crest/solvers/bpx.h>
#include <crest/solvers/gauss_seidel.h>
#include <crest/solvers/preconditioner.h>
#include <crest/solvers/trilinos_inverses.h>

namespace crest::internal
{
namespace
{
template <int dim>
std::unique_ptr<Operator> make_multilevel(const Constraints<dim> &constraints, const Matrix &matrix,
                                          const DiffusionData<dim> &data,
                                          const SolverSettings &settings)
{
  if (settings.method != Method::bpx)
    return make_amg(matrix, constant_one(constraints.space));
  if constexpr (dim == 2)
    if (settings.hierarchy != nullptr)
      return make_bpx(*settings.hierarchy, constraints, matrix, data);
  throw InputError("BPX needs red-green refinement of triangles. Use amg or direct.");
}

template <int dim>
class SubspaceCorrection : public Operator
{
public:
  SubspaceCorrection(const System<dim> &system, const LinearCycle<dim> &cycle)
      : constraints(system.constraints), cycle(cycle), smoother(*system.matrix),
        residual(constraints.space.make_vector()), coarse_residual(cycle.space.make_vector()),
        coarse_correction(cycle.space.make_vector())
  {
    const Space<dim> &space = constraints.space;
    const FullMatrix<double> embedding = embedding_of_hats(space.fe);
    std::vector<bool> is_done(space.n_owned());
    for (unsigned int cell = 0; cell < space.mesh.n_owned(); ++cell)
      for (unsigned int i = 0; i < space.n; ++i)
      {
        const unsigned int dof = space.dofs(cell)[i];
        if (dof >= space.n_owned() || is_done[dof] || constraints.is_constrained(dof))
          continue;
        is_done[dof] = true;
        for (unsigned int v = 0; v < embedding.n(); ++v)
          if (embedding(i, v) != 0)
            entries.push_back(
                {dof, cycle.space.dofs(cell)[v], space.sign(cell, i) * embedding(i, v)});
      }
  }

  void vmult(DofVector &result, const DofVector &vector) const override
  {
    smoother.forward(result, residual, vector);
    coarse_residual = 0;
    for (const Entry &entry : entries)
      coarse_residual.local_element(entry.vertex) +=
          entry.weight * residual.local_element(entry.dof);
    cycle.constraints.condense(coarse_residual);
    cycle.inverse->vmult(coarse_correction, coarse_residual);
    cycle.constraints.set_zero(coarse_correction);
    cycle.constraints.distribute(coarse_correction);
    coarse_correction.update_ghost_values();
    for (const Entry &entry : entries)
      result.local_element(entry.dof) +=
          entry.weight * coarse_correction.local_element(entry.vertex);
    coarse_correction.zero_out_ghost_values();
    smoother.backward(result, vector);
  }

private:
  struct Entry
  {
    unsigned int dof, vertex;
    double weight;
  };

  const Constraints<dim> &constraints;
  const LinearCycle<dim> &cycle;
  GaussSeidel smoother;
  std::vector<Entry> entries;
  mutable DofVector residual, coarse_residual, coarse_correction;
};
} // namespace

template <int dim>
LinearCycle<dim>::LinearCycle(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data,
                              const SolverSettings &settings,
                              const DiscreteFunction<dim> *const state)
    : fe(make_lagrange<dim>(mesh.shape.simplex, 1)), space(mesh, *fe),
      constraints(make_constraints(space, data)),
      matrix(assemble<dim>(constraints, data, {Form::energy, data.weak_form ? state : nullptr})
                 .matrix),
      inverse(make_multilevel(constraints, *matrix, data, settings))
{
}

template <int dim>
Preconditioner<dim>::Preconditioner(const System<dim> &system, const DiffusionData<dim> &data,
                                    const SolverSettings &settings,
                                    const DiscreteFunction<dim> *const state)
{
  const Space<dim> &space = system.constraints.space;
  const bool is_lagrange = space.kind.family == Family::lagrange;
  const bool holds_linear_functions =
      is_lagrange || (space.mesh.shape.simplex && !space.mesh.has_hanging_nodes());
  if (settings.method == Method::direct)
    inverse = make_factorization(*system.matrix);
  else if (!holds_linear_functions || (is_lagrange && space.kind.order == 1))
    inverse = make_multilevel(system.constraints, *system.matrix, data, settings);
  else
  {
    linear_cycle = std::make_shared<LinearCycle<dim>>(space.mesh, data, settings, state);
    inverse = std::make_unique<SubspaceCorrection<dim>>(system, *linear_cycle);
  }
}

template struct LinearCycle<2>;
template struct LinearCycle<3>;
template struct Preconditioner<2>;
template struct Preconditioner<3>;
} // namespace crest::internal
