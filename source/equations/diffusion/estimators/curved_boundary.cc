#include "equations/diffusion/estimators/curved_boundary.h"

#include "core/base/dense.h"
#include "core/fe/dof_functionals.h"
#include "equations/diffusion/estimators/cell_grid.h"

#include <deal.II/grid/manifold.h>

namespace crest::internal
{
template <int dim>
CurvedBoundary<dim>::CurvedBoundary(const DiscreteFunction<dim> &u, CellForm<dim> &form,
                                    const FiniteElement<dim> &fe)
    : u(u), mesh(u.mesh), form(form), fe(fe), mapper(mesh),
      nodes(mesh, Quadrature<dim>(fe.get_unit_support_points())), face(mesh, 2 * fe.degree + 3),
      robin(mesh, form.coefficients.data, fe)
{
  // A mapping that moves the vertices leaves the manifold behind. A datum that is given the normal
  // of the mapped face is taken to be meant for that face.
  for (const Face &outer : form.coefficients.boundary.faces(mesh, mesh.n_owned()))
    if (mesh.curved_manifold(outer.cell, outer.piece.face) != nullptr && !outer.normal &&
        mesh.mapping_on(outer.cell).preserves_vertex_locations())
      curved_faces.emplace(outer.cell, outer);
  const DofFunctionals<dim> functionals = functionals_of(fe);
  for (unsigned int f = 0; f < mesh.shape.n_faces(); ++f)
    dofs_on_face.push_back(functionals.dofs_on_face(mesh.shape, f));
}

template <int dim>
Point<dim> CurvedBoundary<dim>::true_point(const Face &outer, const Point<dim> &p) const
{
  std::vector<Point<dim>> corners;
  std::vector<double> weights;
  for (unsigned int i = 0; i < mesh.shape.n_face_vertices(); ++i)
    if (const unsigned int v = mesh.shape.face_vertex(outer.piece.face, i);
        mesh.shape.hat(v, p) > 1e-12)
    {
      corners.push_back(mesh.vertex(outer.cell, v));
      weights.push_back(mesh.shape.hat(v, p));
    }
  return corners.size() == 1
             ? corners[0]
             : mesh.curved_manifold(outer.cell, outer.piece.face)
                   ->get_new_point(make_array_view(corners), make_array_view(weights));
}

template <int dim>
bool CurvedBoundary<dim>::has_gap(const Face &outer, const CellMap<dim> &map)
{
  face.reinit(outer.piece);
  const double negligible = (1e-12 + 100 * map.round_off()) * face.diameter();
  for (unsigned int q = 0; q < face.size(); ++q)
    if (std::abs((true_point(outer, face.side(0).reference_point(q)) - face.point(q)) *
                 face.normal(q)) > negligible)
      return true;
  return false;
}

template <int dim>
double CurvedBoundary<dim>::shift(const Face &outer, const CellMap<dim> &map,
                                  const CellPoints<dim> &points, const unsigned int q) const
{
  const Point<dim> there = true_point(outer, points.reference_point(q));
  const std::optional<Point<dim>> beyond = map.locate(there);
  if (!beyond)
    return 0;
  // Taylor's polynomial of degree two continues U. Its higher terms grow wildly outside the cell.
  const Tensor<1, dim> outward = CellGrid<dim>(mesh.shape, 1).face_area(outer.piece.face),
                       step = (outward * (*beyond - points.reference_point(q))) /
                              outward.norm_square() * outward;
  const Point<dim> foot = *beyond - step;
  double continued = 0;
  for (unsigned int i = 0; i < u.n; ++i)
    continued += u.on(outer.cell)[i] *
                 (u.fe.shape_value(i, foot) +
                  step * (u.fe.shape_grad(i, foot) + 0.5 * (u.fe.shape_grad_grad(i, foot) * step)));
  return (outer.datum(there) - outer.datum(points.point(q))) - (continued - points.value(u, q));
}

template <int dim>
void CurvedBoundary<dim>::add_loads(const Face &outer, const CellMap<dim> &map,
                                    std::vector<double> &loads)
{
  face.reinit(outer.piece);
  const CellPoints<dim> &side = face.side(0);
  const Shapes<dim> &basis = side.shapes(fe);
  for (unsigned int q = 0; q < face.size(); ++q)
  {
    const double gap =
                     (true_point(outer, side.reference_point(q)) - face.point(q)) * face.normal(q),
                 transferred = outer.is_robin()
                                   ? outer.transfer(face.point(q)) * shift(outer, map, side, q)
                                   : 0;
    const Tensor<1, dim> along = gap * face.tangential(form.flux(side, u, q), q);
    for (unsigned int i = 0; i < basis.n; ++i)
      loads[i] += face.weight(q) *
                  (transferred * basis.value(i, q) - along * side.to_real(basis.gradient(i, q), q));
  }
}

template <int dim>
std::vector<double> CurvedBoundary<dim>::error_on(const unsigned int cell)
{
  const auto [begin, end] = curved_faces.equal_range(cell);
  if (begin == end)
    return {};
  const CellMap<dim> map = mapper.map_of(cell);
  std::vector<const Face *> with_gap;
  for (auto entry = begin; entry != end; ++entry)
    if (has_gap(entry->second, map))
      with_gap.push_back(&entry->second);
  if (with_gap.empty())
    return {};

  const unsigned int n = fe.n_dofs_per_cell();
  std::vector<double> matrix(n * n), error(n);
  std::vector<unsigned char> is_given(n);
  for (const Face *const outer : with_gap)
    if (!outer->is_essential())
      add_loads(*outer, map, error);
  const auto give = [&](const unsigned int i, const double value)
  {
    error[i] = value;
    is_given[i] = 1;
  };
  // Given values on a face spread into the cell, and must not be pulled back to zero at its far
  // vertices. Loads change their sign from one end of a face to the other, and leave those at rest.
  const bool has_values =
      std::any_of(with_gap.begin(), with_gap.end(),
                  [](const Face *const outer) { return outer->is_essential(); });
  for (unsigned int v = 0; v < mesh.shape.n_vertices() && !has_values; ++v)
    give(v, 0);
  for (unsigned int f = 0; f < mesh.shape.n_faces(); ++f)
    if (form.coefficients.boundary.is_essential(mesh, cell, f))
      for (const unsigned int i : dofs_on_face[f])
        give(i, 0);
  nodes.reinit(cell);
  for (const Face *const outer : with_gap)
    if (outer->is_essential())
      for (const unsigned int i : dofs_on_face[outer->piece.face])
        give(i, shift(*outer, map, nodes, i));

  form.matrix(form.points.shapes(fe), Form::energy, matrix.data());
  robin.add_matrix(cell, matrix.data());
  solve_dense_with_given(n, matrix.data(), error.data(), is_given);
  return error;
}

template class CurvedBoundary<2>;
template class CurvedBoundary<3>;
} // namespace crest::internal
