#include "equations/diffusion/balance.h"

#include "equations/diffusion/data_survey.h"

#include <deal.II/grid/manifold.h>

namespace crest::internal
{
namespace
{
/// The share of the data by which straight faces on a curved boundary may upset its balance.
template <int dim>
double geometric_imbalance(const LocalMesh<dim> &mesh)
{
  double largest = 0;
  for (const FacePiece &piece : mesh.boundary_faces())
  {
    const Manifold<dim> *const manifold = mesh.curved_manifold(piece.cells[0], piece.face);
    for (unsigned int v = 1; v < mesh.shape.n_face_vertices() && manifold != nullptr; ++v)
    {
      const Point<dim> &a = mesh.vertex(piece.cells[0], mesh.shape.face_vertex(piece.face, v - 1)),
                       &b = mesh.vertex(piece.cells[0], mesh.shape.face_vertex(piece.face, v));
      const Point<dim> middle = manifold->get_intermediate_point(a, b, 0.5);
      largest = std::max(largest, middle.distance_square((a + b) / 2) / a.distance_square(b));
    }
  }
  // A polygon in a circle lacks about 11 times that share of its area. The data varies too.
  return 50 * Utilities::MPI::max(largest, mesh.comm);
}
} // namespace

template <int dim>
void check_balance(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data,
                   const SolverSettings &settings)
{
  // The first allows for constants that are rounded to a few digits.
  constexpr double negligible = 1e-4, gross = 0.05;
  const DataBalance balance = balance_of(mesh, data);
  const double certain = std::abs(balance.sum) - balance.error,
               geometric = geometric_imbalance(mesh),
               allowed = balance.is_enclosed ? std::min(negligible + geometric, gross) : gross;
  const std::string cause = "With no Dirichlet boundary and no reaction, the integrals of the "
                            "source and the Neumann values must sum to zero";
  if (certain > allowed * balance.size)
    throw InputError(concat(cause, ", but they sum to ", balance.sum, ". Lower the source by ",
                            balance.sum / balance.volume, " to balance them."));
  if (certain > negligible * balance.size)
    settings.warn(cause + ". They do so only roughly; the source is shifted by a constant.");
}

template void check_balance(const LocalMesh<2> &, const DiffusionData<2> &, const SolverSettings &);
template void check_balance(const LocalMesh<3> &, const DiffusionData<3> &, const SolverSettings &);
} // namespace crest::internal
