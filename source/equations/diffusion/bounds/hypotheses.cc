#include "equations/diffusion/bounds/hypotheses.h"

#include "core/adapt/estimator_input.h"
#include "core/base/mpi.h"
#include "core/base/quadrature.h"
#include "equations/diffusion/coefficients.h"

#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

namespace crest::internal
{
namespace
{
template <int dim>
Point<dim> on_straight_cell(const LocalMesh<dim> &mesh, const unsigned int cell,
                            const Point<dim> &p)
{
  Point<dim> image;
  for (unsigned int v = 0; v < mesh.shape.n_vertices(); ++v)
    image += mesh.shape.hat(v, p) * mesh.vertex(cell, v);
  return image;
}

template <int dim>
bool agree_to_round_off(const LocalMesh<dim> &mesh, const unsigned int cell, const Point<dim> &a,
                        const Point<dim> &b)
{
  return a.distance(b) <=
         100 * std::numeric_limits<double>::epsilon() * (a.norm() + mesh.size(cell));
}

/// A polynomial mapping is the linear one if they agree at enough points.
template <int dim>
void require_straight_cells(const LocalMesh<dim> &mesh)
{
  const auto refuse = [](const std::string &cause)
  {
    throw InputError("The error cannot be certified: the bounds need straight cells, but " + cause +
                     ". Solve with a mapping of degree one.");
  };
  const Mapping<dim> &mapping = mesh.mapping;
  unsigned int degree = 0;
  if (typeid(mapping) == typeid(MappingQ<dim>))
    degree = static_cast<const MappingQ<dim> &>(mapping).get_degree();
  else if (typeid(mapping) == typeid(MappingFE<dim>))
    degree = static_cast<const MappingFE<dim> &>(mapping).get_degree();
  else
    refuse("a mapping of this class may bend them");

  CellPoints<dim> points(mesh, quadrature_of_degree<dim>(mesh.shape.simplex, 2 * degree));
  for (unsigned int c = 0; c < mesh.n_owned(); ++c)
  {
    points.reinit(c);
    for (unsigned int q = 0; q < points.size(); ++q)
      if (!agree_to_round_off(mesh, c, points.point(q),
                              on_straight_cell(mesh, c, points.reference_point(q))))
        refuse("the mapping bends the one at " + place_text(coordinates_of(points.point(q)), dim));
  }
}

template <int dim>
void check_hanging_nodes(const LocalMesh<dim> &mesh, Doubts &doubts)
{
  for (const FacePiece &piece : mesh.hanging_faces())
  {
    const std::vector<Point<dim>> corners = corners_of(mesh.shape, piece.codes[1]);
    for (unsigned int i = 0; i < corners.size(); ++i)
      if (const Point<dim> &vertex =
              mesh.vertex(piece.cells[0], mesh.shape.face_vertex(piece.face, i));
          !agree_to_round_off(mesh, piece.cells[1], vertex,
                              on_straight_cell(mesh, piece.cells[1], corners[i])))
        return doubts.add(Doubts::curved_boundary,
                          "the mesh is curved at {}, where a hanging node has left the face of its "
                          "larger neighbour, so the cells do not fit together",
                          coordinates_of(vertex));
  }
}
} // namespace

bool can_be_bounded(const Pairing &pairing, const int dim)
{
  const ElementKind &element = pairing.element;
  return pairing.n_components == 1 &&
         (element.family == Family::lagrange || element.is_nonconforming()) &&
         element.order <= (dim == 2 ? 8U : 6U) && !(element.simplex && pairing.has_hanging_nodes);
}

template <int dim>
void check_geometry(const LocalMesh<dim> &mesh, Doubts &doubts)
{
  if (!mesh.has_linear_mapping)
    collectively(mesh.comm, [&] { require_straight_cells(mesh); });
  check_hanging_nodes(mesh, doubts);
  // With such a node, nothing is proved on the polygon either.
  if (on_any_rank(mesh.comm, doubts.has(Doubts::curved_boundary)))
    return;
  for (const FacePiece &piece : mesh.boundary_faces())
    if (mesh.curved_manifold(piece.cells[0], piece.face) != nullptr)
      return doubts.add(
          Doubts::curved_boundary,
          "the boundary is curved at {}, and the bounds hold only for the problem on "
          "the mesh's polygon",
          coordinates_of(mesh.vertex(piece.cells[0], mesh.shape.face_vertex(piece.face, 0))));
}

template <int dim>
void check_no_convection(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data, Doubts &doubts)
{
  const bool convection_varies = data.convection.variation() == Variation::in_space,
             varies = convection_varies || data.reaction.variation() == Variation::in_space;
  const Quadrature<dim> samples =
      quadrature_of_degree<dim>(mesh.shape.simplex, convection_varies ? 3 : 1);
  Coefficients<dim> coefficients(data);
  std::set<types::material_id> seen;
  const auto check = [&](const unsigned int cell)
  {
    const types::material_id material = mesh.material(cell);
    const bool is_new =
        (cell == 0 || material != mesh.material(cell - 1)) && seen.insert(material).second;
    for (unsigned int q = 0; q < samples.size() && (is_new || varies); ++q)
    {
      const Point<dim> p = on_straight_cell(mesh, cell, samples.point(q));
      coefficients.read_operator(p, material);
      if (coefficients.c.norm_square() > 0 || coefficients.b < 0)
        throw InputError(concat("The error cannot be certified: the bounds need ",
                                coefficients.b < 0 ? "a reaction that is not negative"
                                                   : "a problem without convection",
                                ". That fails in the cell at (", p, ")."));
    }
    for (unsigned int d = 0; d < dim && is_new && convection_varies; ++d)
      if (const auto datum = datum_of(data.convection, material, d); !datum->is_enclosed())
        doubts.add_sampled("convection");
      else if (!datum->is_constant())
        doubts.add(Doubts::coefficient, "the convection may not vanish in the material at {}",
                   coordinates_of(mesh.vertex(cell, 0)));
  };
  collectively(mesh.comm,
               [&]
               {
                 for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
                   check(cell);
               });
}

template void check_geometry(const LocalMesh<2> &, Doubts &);
template void check_geometry(const LocalMesh<3> &, Doubts &);
template void check_no_convection(const LocalMesh<2> &, const DiffusionData<2> &, Doubts &);
template void check_no_convection(const LocalMesh<3> &, const DiffusionData<3> &, Doubts &);
} // namespace crest::internal
