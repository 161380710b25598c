#include <crest/base/mpi.h>
#include <crest/solvers/krylov.h>
#include <crest/solvers/preconditioner.h>
#include <crest/solvers/stokes_system.h>

#include <deal.II/lac/solver_minres.h>

namespace crest::internal
{
namespace
{
struct BlockDiagonal
{
  void vmult(StokesVector &result, const StokesVector &vector) const
  {
    const unsigned int dim = vector.n_blocks() - 1;
    for (unsigned int d = 0; d < dim; ++d)
      velocity.vmult(result.block(d), vector.block(d));
    result.block(dim).equ(1, vector.block(dim));
    result.block(dim).scale(pressure);
  }

  const Operator &velocity;
  const DofVector &pressure;
};

template <int dim>
bool has_outflow(const LocalMesh<dim> &mesh, const StokesData<dim> &data)
{
  const auto &faces = mesh.boundary_faces();
  return on_any_rank(mesh.comm, std::any_of(faces.begin(), faces.end(),
                                            [&](const FacePiece &piece) {
                                              return !data.is_dirichlet(
                                                  mesh.boundary_id(piece.cells[0], piece.face));
                                            }));
}

template <int dim>
void check_net_flux(const LocalMesh<dim> &mesh, const StokesData<dim> &data)
{
  std::array<double, 3> sums{};
  collectively(mesh.comm,
               [&]
               {
                 FacePoints<dim> face(mesh, boundary_quadrature_degree(3));
                 for (const FacePiece &piece : mesh.boundary_faces())
                   if (piece.cells[0] < mesh.n_owned())
                   {
                     face.reinit(piece);
                     const auto &values =
                         data.dirichlet_values.on(mesh.boundary_id(piece.cells[0], piece.face));
                     for (unsigned int q = 0; q < face.size(); ++q)
                     {
                       const Tensor<1, dim> flow =
                           face.weight(q) * checked(values, face.point(q), face.side(0).material(),
                                                    "Dirichlet values");
                       sums[0] += flow * face.normal(q);
                       sums[1] += std::abs(flow * face.normal(q));
                       sums[2] += flow.norm();
                     }
                   }
               });
  sum_in_place(mesh.comm, sums);
  // The margins are for quadrature, and for data that is zero up to round-off.
  if (std::abs(sums[0]) > 1e-3 * sums[1] + 1e-6 * sums[2] + 1e-14)
    throw InputError(concat("The Dirichlet values have a net flux of ", sums[0],
                            " out of the domain, but there is no outflow boundary, so no "
                            "incompressible flow has them."));
}
} // namespace

template <int dim>
StokesSystem<dim>::StokesSystem(const Space<dim> &velocity, const Space<dim> &pressure,
                                const StokesData<dim> &data, const Solution<dim> *const state,
                                const bool pressure_robust)
    : velocity(velocity), pressure(pressure),
      constraints(velocity, [&](const types::boundary_id id) { return data.is_dirichlet(id); }),
      laplace{constraints, nullptr, {}, true, false}, viscosity(data.viscosity),
      is_enclosed(state == nullptr && !has_outflow(velocity.mesh, data)),
      inverse_mass(pressure.make_vector()), lift(make_vector()), rhs(make_vector()),
      expanded(make_vector()), scratch(velocity.make_vector())
{
  if (state == nullptr && !constraints.has_dirichlet_dofs())
    throw InputError(
        "The Stokes problem needs a Dirichlet boundary, but all boundaries are outflows.");
  if (is_enclosed)
    check_net_flux(velocity.mesh, data);
  for (unsigned int d = 0; d < dim; ++d)
    lift.block(d) = constraints.lift(
        [&](const CellPoints<dim> &points, const unsigned int q, const types::boundary_id id)
        {
          return checked(data.dirichlet_values.on(id), points.point(q), points.material(),
                         "Dirichlet values")[d] -
                 (state != nullptr ? points.value((*state)[d], q) : 0);
        });
  assemble(data, state, pressure_robust);
}

template <int dim>
StokesVector StokesSystem<dim>::make_vector() const
{
  StokesVector vector(dim + 1);
  for (unsigned int d = 0; d <= dim; ++d)
    vector.block(d).reinit((d < dim ? velocity : pressure).partitioner);
  vector.collect_sizes();
  return vector;
}

template <int dim>
void StokesSystem<dim>::assemble(const StokesData<dim> &data, const Solution<dim> *const state,
                                 const bool pressure_robust)
{
  const LocalMesh<dim> &mesh = velocity.mesh;
  const unsigned int n = velocity.n, m = pressure.n;
  StokesCell<dim> local(mesh, data, velocity.fe, pressure.fe, pressure_robust);
  MatrixBuilder<dim> builder(constraints);
  divergences.reserve(std::size_t{mesh.n_owned()} * m * dim * n);
  lift.update_ghost_values();
  collectively(
      mesh.comm,
      [&]
      {
        for (unsigned int cell = 0; cell < builder.n_cells(); ++cell)
        {
          local.reinit(cell, state);
          builder.add(cell, local.stiffness.data());
          if (cell >= mesh.n_owned())
            continue;
          divergences.insert(divergences.end(), local.divergence.begin(), local.divergence.end());
          for (unsigned int d = 0; d < dim; ++d)
          {
            for (unsigned int j = 0; j < n; ++j)
            {
              const double given = lift.block(d).local_element(velocity.dofs(cell)[j]);
              for (unsigned int i = 0; i < n; ++i)
                local.loads[d * n + i] -= local.stiffness[i * n + j] * given;
              for (unsigned int k = 0; k < m; ++k)
                local.loads[dim * n + k] -= local.divergence[(k * dim + d) * n + j] * given;
            }
            velocity.add(cell, &local.loads[d * n], rhs.block(d));
          }
          pressure.add(cell, &local.loads[dim * n], rhs.block(dim));
          for (unsigned int k = 0; k < m; ++k)
            inverse_mass.local_element(pressure.dofs(cell)[k]) += local.mass[k * m + k];
        }
      });
  lift.zero_out_ghost_values();
  laplace.matrix = builder.finish();
  for (unsigned int d = 0; d < dim; ++d)
    constraints.condense(rhs.block(d));
  rhs.block(dim).compress(VectorOperation::add);
  inverse_mass.compress(VectorOperation::add);
  for (double &entry : inverse_mass)
    entry = 1 / entry;
}

template <int dim>
void StokesSystem<dim>::vmult(StokesVector &result, const StokesVector &vector) const
{
  const unsigned int n = velocity.n, m = pressure.n;
  std::array<const double *, dim + 1> in{};
  std::array<double *, dim + 1> out{};
  for (unsigned int d = 0; d <= dim; ++d)
  {
    expanded.block(d).copy_locally_owned_data_from(vector.block(d));
    if (d < dim)
      constraints.distribute(expanded.block(d));
    expanded.block(d).update_ghost_values();
    result.block(d) = 0;
    in[d] = expanded.block(d).begin();
    out[d] = result.block(d).begin();
  }

  const double *entry = divergences.data();
  for (unsigned int cell = 0; cell < velocity.mesh.n_owned(); ++cell)
    for (unsigned int k = 0; k < m; ++k)
    {
      const unsigned int *const dofs = velocity.dofs(cell), row = pressure.dofs(cell)[k];
      const double p = in[dim][row];
      double sum = 0;
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int i = 0; i < n; ++i, ++entry)
        {
          sum += *entry * in[d][dofs[i]];
          out[d][dofs[i]] += *entry * p;
        }
      out[dim][row] += sum;
    }

  expanded.zero_out_ghost_values();
  result.block(dim).compress(VectorOperation::add);
  for (unsigned int d = 0; d < dim; ++d)
  {
    constraints.condense(result.block(d));
    laplace.matrix->vmult(scratch, vector.block(d));
    result.block(d) += scratch;
  }
}

template <int dim>
unsigned int StokesSystem<dim>::solve(StokesVector &x, const Operator &velocity_inverse,
                                      const SolverSettings &settings)
{
  DofVector integrals;
  if (is_enclosed)
  {
    integrals = basis_integrals(pressure);

    rhs.block(dim).add(-rhs.block(dim).mean_value() / integrals.mean_value(), integrals);
  }
  for (unsigned int d = 0; d < dim; ++d)
    constraints.set_zero(x.block(d));
  x.block(dim) /= viscosity;

  // MINRES measures the residual in the preconditioner's norm, which is close to that of the error.
  const BlockDiagonal preconditioner{velocity_inverse, inverse_mass};
  preconditioner.vmult(expanded, rhs);
  const double rhs_norm = std::sqrt(expanded * rhs);
  if (settings.tolerance < 1e-16)
    throw ComputationError(
        concat("MINRES cannot converge to a relative residual of ", settings.tolerance, "."));
  SolverControl control(settings.maximum_iterations,
                        std::max(settings.tolerance * rhs_norm, settings.sufficient_error), false,
                        false);
  PrimitiveVectorMemory<StokesVector> memory;
  SolverMinRes<StokesVector> solver(control, memory);
  solver.connect(
      [&](const unsigned int step, const double residual, const StokesVector &)
      {
        settings.progress(step, residual / rhs_norm);
        return SolverControl::success;
      });
  try
  {
    if (rhs_norm == 0)
      x = 0;
    else
      solver.solve(*this, x, rhs, preconditioner);
  }
  catch (const SolverControl::NoConvergence &failure)
  {
    fail_to_converge("MINRES", failure.last_step, failure.last_residual / rhs_norm);
  }

  for (unsigned int d = 0; d < dim; ++d)
  {
    constraints.set_zero(x.block(d));
    constraints.distribute(x.block(d));
  }
  x += lift;
  x.block(dim) *= viscosity;
  if (is_enclosed)
    x.block(dim).add(-(integrals * x.block(dim)) / integrals.l1_norm());
  return rhs_norm == 0 ? 0 : control.last_step();
}

template <int dim>
Solution<dim> StokesSystem<dim>::functions(const StokesVector &x) const
{
  Solution<dim> solution;
  for (unsigned int d = 0; d <= dim; ++d)
    solution.push_back((d < dim ? velocity : pressure).function(x.block(d)));
  return solution;
}

template <int dim>
unsigned int solve_stokes(const Space<dim> &velocity, const Space<dim> &pressure,
                          const StokesData<dim> &data, const bool pressure_robust,
                          Solution<dim> &solution, const SolverSettings &settings)
{
  if (pressure_robust && !velocity.kind.is_linear_crouzeix_raviart())
    throw InputError("The pressure-robust right-hand side needs the Crouzeix-Raviart element.");
  StokesSystem<dim> system(velocity, pressure, data, nullptr, pressure_robust);
  settings.assembled();

  DiffusionData<dim> laplace;
  laplace.neumann_boundaries = data.outflow_boundaries;
  const Preconditioner<dim> preconditioner(system.laplace, laplace, settings);
  StokesVector x = system.make_vector();
  for (unsigned int d = 0; d < solution.size(); ++d)
    x.block(d) = (d < dim ? velocity : pressure).average(solution[d]);
  const unsigned int steps = system.solve(x, *preconditioner.inverse, settings);
  solution = system.functions(x);
  return steps;
}

template class StokesSystem<2>;
template class StokesSystem<3>;
template unsigned int solve_stokes(const Space<2> &, const Space<2> &, const StokesData<2> &, bool,
                                   Solution<2> &, const SolverSettings &);
template unsigned int solve_stokes(const Space<3> &, const Space<3> &, const StokesData<3> &, bool,
                                   Solution<3> &, const SolverSettings &);
} // namespace crest::internal
