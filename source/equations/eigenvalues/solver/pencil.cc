#include "equations/eigenvalues/solver/pencil.h"

#include "core/algebra/matrix_builder.h"
#include "core/base/dense.h"
#include "core/base/mpi.h"
#include "core/base/quadrature.h"
#include "core/space/bodies.h"
#include "equations/diffusion/assembly.h"

namespace crest::internal::spectrum
{
template <int dim>
Pencil<dim>::Pencil(const LocalMesh<dim> &mesh, const FiniteElement<dim> &fe,
                    const ModeProblem<dim> &problem)
    : space(mesh, fe), constraints(make_constraints(space, problem.left)),
      n_unknowns(count_unknowns(constraints)), shifted(problem.left)
{
  assemble_mass(problem);
  shifted.reaction =
      Field<dim>([b = problem.left.reaction, rho = problem.density,
                  by = shift](const Point<dim> &p, const types::material_id material)
                 { return b(p, material) + by * rho(p, material); },
                 std::max(problem.left.reaction.variation(), problem.density.variation()));
  system.emplace(assemble<dim>(constraints, shifted, {}));
}

template <int dim>
void Pencil<dim>::assemble_mass(const ModeProblem<dim> &problem)
{
  const LocalMesh<dim> &mesh = space.mesh;
  const unsigned int n = space.n,
                     degree = quadrature_degree(mesh, problem.left.quadrature_degree,
                                                space.fe.degree, problem.varies_in_space());
  CellPoints<dim> points(mesh, quadrature_of_degree<dim>(mesh.shape.simplex, degree));
  const Shapes<dim> &basis = points.shapes(space.fe);
  Coefficients<dim> coefficients(problem.left);
  MatrixBuilder<dim> builder(constraints);
  double least_ratio = std::numeric_limits<double>::max(), least_diffusion = least_ratio;
  std::array<double, 2> mass_and_volume{};

  const auto add_cell = [&](const unsigned int cell, std::vector<double> &matrix)
  {
    points.reinit(cell);
    std::fill(matrix.begin(), matrix.end(), 0.);
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      coefficients.read_operator(points.point(q), points.material());
      const double density = problem.density_at(points.point(q), points.material());
      least_ratio = std::min(least_ratio, coefficients.b / density);
      least_diffusion = std::min(least_diffusion, coefficients.a_min);
      if (cell < mesh.n_owned())
      {
        mass_and_volume[0] += points.weight(q) * density;
        mass_and_volume[1] += points.weight(q);
      }
      for (unsigned int i = 0; i < n; ++i)
      {
        const double factor = points.weight(q) * density * basis.value(i, q);
        for (unsigned int j = 0; j < n; ++j)
          matrix[i * n + j] += factor * basis.value(j, q);
      }
    }
    builder.add(cell, matrix.data());
  };
  collectively(mesh.comm,
               [&]
               {
                 std::vector<double> matrix(n * n);
                 for (unsigned int cell = 0; cell < builder.n_cells(); ++cell)
                   add_cell(cell, matrix);
               });
  mass = builder.finish();
  for (unsigned int row = 0; row < mass->n_rows(); ++row)
    if (constraints.is_constrained(row))
      std::fill(mass->values + mass->starts[row], mass->values + mass->starts[row + 1], 0.);

  sum_in_place(mesh.comm, mass_and_volume);
  least_ratio = Utilities::MPI::min(least_ratio, mesh.comm);
  // The second term keeps the unit from being lost in the round-off of the shift.
  unit = Utilities::MPI::min(least_diffusion, mesh.comm) * mass_and_volume[1] / mass_and_volume[0] /
             square(extent_of(mesh)) +
         1e-12 * std::abs(least_ratio);
  shift = unit - least_ratio;
}

DofVector inverse_diagonal(const Matrix &matrix, DofVector like)
{
  for (unsigned int row = 0; row < matrix.n_rows(); ++row)
  {
    const double *const entry = matrix.find(row, row);
    like.local_element(row) = entry != nullptr && *entry > 0 ? 1 / *entry : 0;
  }
  return like;
}

template class Pencil<2>;
template class Pencil<3>;
} // namespace crest::internal::spectrum
