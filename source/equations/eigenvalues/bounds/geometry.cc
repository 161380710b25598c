#include "equations/eigenvalues/bounds/geometry.h"

#include "core/base/mpi.h"
#include "core/base/quadrature.h"
#include "equations/eigenvalues/bounds/cell_coefficients.h"

#include <deal.II/grid/manifold.h>

namespace crest::internal::spectrum
{
namespace
{
template <int dim>
bool is_warped([[maybe_unused]] const LocalMesh<dim> &mesh, [[maybe_unused]] const FacePiece &piece)
{
  if constexpr (dim == 3)
    if (!mesh.shape.simplex)
    {
      const auto x = corners_in(mesh, piece.cells[0], piece.face).points;
      const Tensor<1, 3> normal = cross_product_3d(x[3] - x[0], x[2] - x[1]);
      return std::abs(normal * (x[1] - x[0])) >
             normal.norm() * (1e-13 * x[0].distance(x[3]) + 1e-14 * x[0].norm());
    }
  return false;
}

template <int dim>
std::string find_bent_face(const LocalMesh<dim> &mesh)
{
  for (const FacePiece &piece : mesh.boundary_faces())
    if (mesh.curved_manifold(piece.cells[0], piece.face) != nullptr)
      return "the boundary is curved, and its distance from the mesh is only estimated";
    else if (is_warped(mesh, piece))
      return "some faces on the boundary are not flat";
  for (const FacePiece &piece : mesh.interior_faces())
  {
    const bool is_interface = mesh.material(piece.cells[0]) != mesh.material(piece.cells[1]);
    // A hanging node on a curved face leaves a gap between the cells.
    if ((is_interface || !mesh.shape.simplex) &&
        mesh.curved_manifold(piece.cells[0], piece.face) != nullptr)
      return "some faces inside the domain are curved";
    if (is_interface && is_warped(mesh, piece))
      return "some faces between materials are not flat";
  }
  return "";
}

template <int dim>
std::array<double, 2> measures_of(const LocalMesh<dim> &mesh)
{
  std::array<double, 2> measures{};
  CellPoints<dim> points(
      mesh, quadrature_of_degree<dim>(mesh.shape.simplex, mesh.shape.simplex ? 1 : dim - 1));
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    points.reinit(cell);
    measures[0] += (2 + std::sin(mesh.material(cell))) * points.volume();
  }
  FacePoints<dim> face(mesh, 2);
  for (const FacePiece &piece : mesh.boundary_faces())
    if (piece.cells[0] < mesh.n_owned())
    {
      face.reinit(piece);
      measures[1] += face.measure();
    }
  sum_in_place(mesh.comm, measures);
  return measures;
}
} // namespace

template <int dim>
void DomainWatch<dim>::look_at(const LocalMesh<dim> &mesh)
{
  if (doubt.empty())
    doubt = first_text(mesh.comm, find_bent_face(mesh));
  if (!doubt.empty())
    return;
  const std::array<double, 2> measures = measures_of(mesh);
  if (!first_measures)
    first_measures = measures;
  for (unsigned int i = 0; i < 2; ++i)
    if (std::abs(measures[i] / (*first_measures)[i] - 1) > 1e-9)
      doubt =
          "refinement changes the shape of the domain or of a material, whose faces are not flat";
}

template <int dim>
std::vector<double> curvature_errors(const ModeProblem<dim> &problem, const Modes<dim> &modes,
                                     const unsigned int n, std::vector<double> &indicators)
{
  const LocalMesh<dim> &mesh = modes.functions[0].mesh;
  std::vector<double> errors(n);
  FacePoints<dim> points(mesh, 2 * modes.functions[0].fe.degree);
  Coefficients<dim> coefficients(problem.left);
  const auto add_face = [&](const typename BoundaryConditions<dim>::Face &face)
  {
    const Manifold<dim> *const manifold = mesh.curved_manifold(face.cell, face.piece.face);
    if (manifold == nullptr)
      return;
    const Corners<dim> corners = corners_in(mesh, face.cell, face.piece.face);
    const std::vector<Point<dim>> vertices(corners.points.begin(),
                                           corners.points.begin() + corners.size);
    const std::vector<double> weights(corners.size, 1. / corners.size);
    // The distance is greatest in the middle, and its mean is about 2/3 of that.
    const double distance =
        manifold->get_new_point(make_array_view(vertices), make_array_view(weights))
            .distance(corners.center());
    points.reinit(face.piece);
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      const Point<dim> p = points.side(0).point_inside(q);
      coefficients.read_operator(p, face.material);
      const double rho = problem.density_at(p, face.material),
                   stretching = face.transfer(p) * 16 * distance / std::pow(points.diameter(), 2);
      for (unsigned int k = 0; k < n; ++k)
      {
        const double u = points.side(0).value(modes.functions[k], q);
        const Tensor<1, dim> gradient = points.side(0).gradient(modes.functions[k], q);
        const double error =
            points.weight(q) * distance *
            (gradient * coefficients.a * gradient +
             (std::abs(modes.values[k] * rho - coefficients.b) + stretching) * u * u);
        errors[k] += error;
        indicators[face.cell] += 2 * error;
      }
    }
  };
  collectively(mesh.comm,
               [&]
               {
                 for (const auto &face : coefficients.boundary.faces(mesh, mesh.n_owned()))
                   add_face(face);
               });
  sum_in_place(mesh.comm, errors);
  return errors;
}

template class DomainWatch<2>;
template class DomainWatch<3>;
template std::vector<double> curvature_errors(const ModeProblem<2> &, const Modes<2> &,
                                              unsigned int, std::vector<double> &);
template std::vector<double> curvature_errors(const ModeProblem<3> &, const Modes<3> &,
                                              unsigned int, std::vector<double> &);
} // namespace crest::internal::spectrum
