#include <crest/base/mpi.h>
#include <crest/base/quadrature.h>
#include <crest/solvers/diffusion_solver.h>
#include <crest/solvers/krylov.h>
#include <crest/solvers/trilinos_inverses.h>

namespace crest::internal
{
namespace
{
/// The pure Neumann problem has a solution only if the source and the Neumann values balance.
template <int dim>
void check_balance(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data,
                   const SolverSettings &settings)
{
  std::array<double, 2> sums{};
  const auto add = [&](const double load)
  {
    sums[0] += load;
    sums[1] += std::abs(load);
  };
  collectively(
      mesh.comm,
      [&]
      {
        const Coefficients<dim> coefficients(data);
        CellPoints<dim> points(
            mesh, quadrature_of_degree<dim>(mesh.shape.simplex, quadrature_degree(mesh, data, 1)));
        for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
        {
          points.reinit(cell);
          for (unsigned int q = 0; q < points.size(); ++q)
            add(points.weight(q) * coefficients.source(points.point(q), points.material()));
        }
        FacePoints<dim> face(mesh, boundary_quadrature_degree(1));
        for (const FacePiece &piece : mesh.boundary_faces())
          if (piece.cells[0] < mesh.n_owned())
          {
            face.reinit(piece);
            for (unsigned int q = 0; q < face.size(); ++q)
              add(face.weight(q) *
                  coefficients.neumann_value(face.point(q), face.side(0).material(),
                                             mesh.boundary_id(piece.cells[0], piece.face)));
          }
      });
  sum_in_place(mesh.comm, sums);

  // Quadrature, and straight faces on a curved boundary, leave a small imbalance on coarse meshes.
  const std::string cause = "With no Dirichlet boundary and no reaction, the integrals of the "
                            "source and the Neumann values must sum to zero";
  if (std::abs(sums[0]) > 0.05 * sums[1])
    throw InputError(concat(cause, ", but they sum to ", sums[0], "."));
  if (std::abs(sums[0]) > 1e-4 * sums[1])
    settings.warn(cause + ". They do so only roughly; the source is shifted by a constant.");
}

template <int dim>
SolveReport<dim> solve_for_unknowns(const System<dim> &system, const DiffusionData<dim> &data,
                                    DofVector &x, const SolverSettings &settings,
                                    const DiscreteFunction<dim> *const state)
{
  const Matrix &matrix = *system.matrix;
  SolveReport<dim> report;
  if (settings.method != Method::direct && system.is_definite)
  {
    const Preconditioner<dim> preconditioner(system, data, settings, state);
    report = {conjugate_gradients(matrix, *preconditioner.inverse, x, system.rhs, settings),
              preconditioner.linear_cycle};
    if (settings.sufficient_error == 0)
      check_residual(matrix, x, system.rhs, settings.tolerance);
    return report;
  }

  std::optional<unsigned int> steps;
  if (settings.method != Method::direct)
  {
    constexpr unsigned int patience = 150;
    const System<dim> definite = assemble<dim>(system.constraints, data, {Form::energy, state});
    steps = gmres(matrix, *Preconditioner<dim>(definite, data, settings, state).inverse, x,
                  system.rhs, settings, patience);
    report.iterations = steps.value_or(patience);
    if (!steps)
      settings.warn("GMRES converges too slowly for this convection or reaction, so the direct "
                    "solver takes over. Preconditioner = direct saves the attempt.");
  }
  if (!steps)
  {
    // The second round refines the solution of the first.
    const auto inverse = make_factorization(matrix);
    DofVector residual = system.rhs, correction = x;
    inverse->vmult(x, residual);
    matrix.residual(residual, system.rhs, x);
    inverse->vmult(correction, residual);
    x += correction;
    ++report.iterations;
  }
  check_residual(matrix, x, system.rhs, settings.tolerance);
  return report;
}
} // namespace

template <int dim>
SolveReport<dim> solve(System<dim> &system, const DiffusionData<dim> &data, const DofVector &lift,
                       DofVector &x, const SolverSettings &settings,
                       const DiscreteFunction<dim> *const state)
{
  const Constraints<dim> &constraints = system.constraints;
  DofVector one, integrals;
  if (system.is_singular)
  {
    if (!system.is_definite)
      throw InputError("A problem with convection needs a Dirichlet boundary or a reaction.");
    one = constant_one(constraints.space);
    integrals = basis_integrals(constraints.space);
    constraints.condense(integrals);
    system.rhs.add(-(system.rhs * one) / (integrals * one), integrals);
  }
  constraints.set_zero(x);
  SolveReport<dim> report = solve_for_unknowns(system, data, x, settings, state);
  constraints.set_zero(x);
  constraints.distribute(x);
  x += lift;
  report.is_singular = system.is_singular;
  if (system.is_singular)
    x.add(-(integrals * x) / (integrals * one), one);
  return report;
}

template <int dim>
SolveReport<dim> solve_diffusion(const Space<dim> &space, const DiffusionData<dim> &data,
                                 DofVector &x, const SolverSettings &settings)
{
  const Constraints<dim> constraints = make_constraints(space, data);
  const DofVector lift = dirichlet_lift(constraints, data);
  System<dim> system = assemble<dim>(constraints, data, {Form::as_given, nullptr, &lift});
  if (system.is_singular && system.is_definite)
    check_balance(space.mesh, data, settings);
  settings.assembled();
  return solve(system, data, lift, x, settings);
}

template SolveReport<2> solve(System<2> &, const DiffusionData<2> &, const DofVector &, DofVector &,
                              const SolverSettings &, const DiscreteFunction<2> *);
template SolveReport<3> solve(System<3> &, const DiffusionData<3> &, const DofVector &, DofVector &,
                              const SolverSettings &, const DiscreteFunction<3> *);
template SolveReport<2> solve_diffusion(const Space<2> &, const DiffusionData<2> &, DofVector &,
                                        const SolverSettings &);
template SolveReport<3> solve_diffusion(const Space<3> &, const DiffusionData<3> &, DofVector &,
                                        const SolverSettings &);
} // namespace crest::internal
