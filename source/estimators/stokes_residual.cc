#include <crest/base/dense.h>
#include <crest/base/mpi.h>
#include <crest/base/quadrature.h>
#include <crest/estimators/stokes_residual.h>
#include <crest/estimators/stokes_stress.h>
#include <crest/solvers/stokes_cell.h>

namespace crest
{
using namespace internal;

namespace
{
/// Calls `add(cell, h, term)` with each cell's term of the energy indicator.
template <int dim, class Add>
void for_each_cell_term(const Solution<dim> &solution, const StokesData<dim> &data, const Add &add)
{
  const LocalMesh<dim> &mesh = solution[0].mesh;
  const bool is_linear = mesh.shape.simplex && mesh.has_linear_mapping,
             source_varies = data.source.variation() == Variation::in_space;
  const unsigned int degree =
      is_linear && !source_varies
          ? 0
          : quadrature_degree(mesh, data.quadrature_degree, solution[0].fe.degree, source_varies);
  CellPoints<dim> points(mesh, quadrature_of_degree<dim>(mesh.shape.simplex, degree),
                         Derivatives::second);
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    points.reinit(cell);
    const double h = mesh.size(cell);
    double term = 0;
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      Tensor<1, dim> residual =
          checked(data.source, points.point(q), points.material(), "source") / data.viscosity;
      double divergence = 0;
      for (unsigned int d = 0; d < dim; ++d)
      {
        divergence += points.gradient(solution[d], q)[d];
        residual[d] += is_linear ? 0 : trace(points.hessian(solution[d], q));
      }
      term += points.weight(q) * (h * h * residual.norm_square() + square(divergence));
    }
    add(cell, h, term);
  }
}

/// On a Dirichlet face the velocity jumps to the given values, on an outflow the stress to zero.
template <int dim>
double face_term(const FacePoints<dim> &face, const FacePiece &piece, const Solution<dim> &solution,
                 const StokesData<dim> &data)
{
  const types::boundary_id id =
      piece.at_boundary() ? solution[0].mesh.boundary_id(piece.cells[0], piece.face) : 0;
  const bool is_dirichlet = piece.at_boundary() && data.is_dirichlet(id);
  const double h = face.diameter();
  double term = 0;
  for (unsigned int q = 0; q < face.size(); ++q)
  {
    Tensor<1, dim> velocity, stress;
    for (unsigned int s = 0; s < (piece.at_boundary() ? 1 : 2); ++s)
    {
      stress = normal_stress(face, s, q, solution, data.viscosity) - stress;
      for (unsigned int d = 0; d < dim; ++d)
        velocity[d] = face.side(s).value(solution[d], q) - velocity[d];
    }
    if (is_dirichlet)
      velocity -= checked(data.dirichlet_values.on(id), face.point(q), face.side(0).material(),
                          "Dirichlet values");
    else
      term += face.weight(q) * h * stress.norm_square();
    if (is_dirichlet || !piece.at_boundary())
      term += face.weight(q) / h * velocity.norm_square();
  }
  return term;
}
} // namespace

template <int dim>
Estimate StokesResidualEstimator<dim>::compute(const EstimatorInput<dim> &input,
                                               const StokesData<dim> &data,
                                               std::vector<double> &squares) const
{
  check_viscosity(data);
  const Solution<dim> &solution = input.solution;
  const LocalMesh<dim> &mesh = solution[0].mesh;
  const bool is_l2 = !this->estimates_energy();
  double once = 0;
  const auto add =
      [&](const unsigned int cell, const double h, const double term, const double share = 1)
  {
    if (cell >= mesh.n_owned())
      return;
    squares[cell] += is_l2 ? h * h * term : term;
    once += share * (is_l2 ? h * h * term : term);
  };
  collectively(
      mesh.comm,
      [&]
      {
        for_each_cell_term(solution, data, add);
        FacePoints<dim> interior(mesh, 2 * solution[0].fe.degree),
            boundary(mesh, boundary_quadrature_degree(solution[0].fe.degree));
        for (const FacePiece &piece : mesh.interior_faces())
        {
          interior.reinit(piece);
          const double term = face_term(interior, piece, solution, data), h = interior.diameter();
          for (const unsigned int cell : piece.cells)
            add(cell, h, term, 0.5);
        }
        for (const FacePiece &piece : mesh.boundary_faces())
        {
          boundary.reinit(piece);
          add(piece.cells[0], boundary.diameter(), face_term(boundary, piece, solution, data));
        }
      });
  return root_of_sums(mesh.comm, squares, {{"faces-once", once}});
}

template class StokesResidualEstimator<2>;
template class StokesResidualEstimator<3>;
} // namespace crest
