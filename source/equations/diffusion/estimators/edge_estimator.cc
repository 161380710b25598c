#include <crest/estimators/hoppe_wohlmuth.h>

#include "core/adapt/estimator_input.h"
#include "core/base/dense.h"
#include "core/base/mpi.h"
#include "equations/diffusion/assembly.h"
#include "equations/diffusion/estimators/quadratic_triangle.h"
#include "equations/diffusion/estimators/robin_residual.h"

namespace crest
{
using namespace internal;

namespace
{
/// The residual against a basis function, and that function's energy.
struct Load
{
  double residual = 0, energy = 0;
};

/// What a Dirichlet edge has in its jump term, for the Robin edges of a cell: the error's rise to
/// an end and its bump, each squared, times the bump's energy ∫ α ψ².
double robin_term(RobinResidual<2> &traces, const unsigned int cell)
{
  double sum = 0;
  traces.for_each_face(cell,
                       [&](const FacePiece &)
                       {
                         const FacePoints<2> &face = traces.face;
                         double rise = 0, bump = 0, energy = 0;
                         for (unsigned int q = 0; q < face.size(); ++q)
                         {
                           // From the expansion in Legendre polynomials, which are one at the end.
                           const double s = 2 * face.parameter(q)[0] - 1,
                                        share = face.weight(q) / face.measure() * traces.errors[q];
                           rise += 3 * s * share;
                           bump -= 1.5 * 5 * (1.5 * s * s - 0.5) * share;
                           energy += face.weight(q) * traces.transfers[q] * square(1 - s * s);
                         }
                         sum += (square(rise) + square(bump)) * energy;
                       });
  return sum;
}

/// The term rᵀH⁻¹r, for the residual r against the hats and one multilevel cycle H⁻¹.
double algebraic_term(const EstimatorInput<2> &input, const DiffusionData<2> &data,
                      std::vector<Load> &hats, const double other_terms)
{
  const LocalMesh<2> &mesh = input.solution[0].mesh;
  const BoundaryConditions<2> boundary = boundary_conditions(data);
  for (const auto &face : boundary.faces(mesh, mesh.n_cells(), BoundaryKind::essential))
    for (unsigned int i = 0; i < 2; ++i)
      hats[mesh.vertex_index(face.cell, (face.piece.face + i) % 3)].residual = 0;

  // Setting up a cycle costs more than all the rest. In 2D the scaled condition number is of the
  // order of the number of cells, so the diagonal can tell that the term is negligible.
  std::optional<LinearCycle<2>> own_cycle;
  if (input.linear_cycle == nullptr)
  {
    double scaled = 0;
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
      for (unsigned int v = 0; v < 3; ++v)
        scaled += square(hats[mesh.vertex_index(cell, v)].residual) /
                  hats[mesh.vertex_index(cell, v)].energy;
    if (Utilities::MPI::sum(scaled, mesh.comm) * mesh.n_global_cells <= 1e-6 * other_terms)
      return 0;
    own_cycle.emplace(mesh, energy_of(data), SolverSettings());
  }

  const LinearCycle<2> &cycle = own_cycle ? *own_cycle : *input.linear_cycle;
  DofVector residual = cycle.space.make_vector(), correction = cycle.space.make_vector();
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    for (unsigned int v = 0; v < 3; ++v)
      if (const unsigned int dof = cycle.space.dofs(cell)[v]; dof < cycle.space.n_owned())
        residual.local_element(dof) = hats[mesh.vertex_index(cell, v)].residual;
  cycle.inverse->vmult(correction, residual);
  return std::max(residual * correction, 0.);
}
} // namespace

Estimate EdgeEstimator::compute(const EstimatorInput<2> &input, const DiffusionData<2> &data,
                                std::vector<double> &squares) const
{
  const DiscreteFunction<2> &u = input.solution[0];
  const LocalMesh<2> &mesh = u.mesh;
  std::vector<Load> hats(mesh.points.size());
  double from_residuals = 0, from_jumps = 0;
  collectively(
      mesh.comm,
      [&]
      {
        QuadraticTriangle local(u, data);
        // The rise of U along an edge is twice its deviation from the midpoint value at the end.
        struct Edge : Load
        {
          double rise = 0;
        };
        std::vector<std::array<Edge, 3>> edges(mesh.n_cells());
        for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
        {
          local.reinit(cell);
          for (unsigned int i = 0; i < 3; ++i)
          {
            edges[cell][i] = {{local.residual[3 + i], local.matrix[3 + i][3 + i]},
                              local.vertex_values[(i + 1) % 3] - local.vertex_values[i]};
            hats[mesh.vertex_index(cell, i)].residual += local.residual[i];
            hats[mesh.vertex_index(cell, i)].energy += local.matrix[i][i];
          }
        }

        for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
          for (unsigned int e = 0; e < 3; ++e)
          {
            const Edge &own = edges[cell][e];
            double residual_term = 0, jump_term = 0;
            if (!mesh.at_boundary(cell, e))
            {
              const unsigned int neighbor = mesh.neighbor(cell, e),
                                 face = mesh.neighbor_face(cell, e);
              const Edge &other = edges[neighbor][face];
              const double direction =
                               mesh.vertex_index(neighbor, face) == mesh.vertex_index(cell, e) ? 1
                                                                                               : -1,
                           energy = own.energy + other.energy;
              residual_term = square(own.residual + other.residual) / energy / 2;
              jump_term = square((own.rise - direction * other.rise) / 2) *
                          (averaging == Averaging::plain ? energy
                                                         : 4 * own.energy * other.energy / energy) /
                          2;
            }
            else if (local.coefficients.boundary.is_essential(mesh, cell, e))
            {
              const types::boundary_id id = mesh.boundary_id(cell, e);
              const auto given = [&](const unsigned int v) {
                return local.coefficients.boundary.value(mesh.vertex(cell, v), mesh.material(cell),
                                                         id);
              };
              jump_term = square((own.rise - given((e + 1) % 3) + given(e)) / 2) * own.energy;
            }
            else
              residual_term = square(own.residual) / own.energy;
            from_residuals += residual_term;
            from_jumps += jump_term;
            squares[cell] += residual_term + jump_term;
          }

        const bool has_robin = local.coefficients.boundary.has_robin();
        RobinResidual<2> traces(u, data);
        for (unsigned int cell = 0; cell < mesh.n_owned() && has_robin; ++cell)
        {
          const double term = robin_term(traces, cell);
          from_jumps += term;
          squares[cell] += term;
        }
      });

  Estimate estimate =
      root_of_sums(mesh.comm, squares, {{"residual", from_residuals}, {"jump", from_jumps}});
  const double others = square(estimate.value),
               algebraic = algebraic_term(input, data, hats, others);
  // Refinement does not lessen this term, so it must not change which cells are marked.
  for (double &share : squares)
    share += algebraic * (others > 0 ? share / others : 1. / mesh.n_global_cells);
  estimate.parts["algebraic"] = std::sqrt(algebraic);
  estimate.value = std::sqrt(others + algebraic);
  return estimate;
}
} // namespace crest
