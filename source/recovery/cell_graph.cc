#include "recovery/cell_graph.h"

#include <crest/base/exceptions.h>

#include "recovery/face_matcher.h"

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_cartesian.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#if DEAL_II_VERSION_GTE(9, 7, 0)
#include <deal.II/fe/mapping_p1.h>
#endif

#include <map>

namespace crest::internal
{
namespace
{
template <int spacedim>
Ambient ambient_of(const Point<spacedim> &p)
{
  Ambient x;
  for (unsigned int d = 0; d < spacedim; ++d)
    x[d] = p[d];
  return x;
}

template <int dim>
std::unique_ptr<TabulatedBasis<dim>> vertex_functions(const bool simplex)
{
  const RegularCell<dim> cell(simplex);
  return std::make_unique<TabulatedBasis<dim>>(
      cell, cell.shape.n_vertices(),
      [cell](const Tensor<1, dim> &y, double *const values, Tensor<1, dim> *const gradients)
      {
        for (unsigned int v = 0; v < cell.shape.n_vertices(); ++v)
        {
          values[v] = cell.shape.hat(v, cell.to_unit(y));
          gradients[v] = cell.shape.hat_gradient(v, cell.to_unit(y)) * cell.unit_axes;
        }
      });
}

/// Of the polynomials that describe a cell. A mapping that does not tell is interpolated.
template <int dim, int spacedim>
unsigned int degree_of_mapping(const Mapping<dim, spacedim> *const mapping, const bool simplex)
{
  if (const auto *const known = dynamic_cast<const MappingQ<dim, spacedim> *>(mapping))
    return known->get_degree();
  if (const auto *const known = dynamic_cast<const MappingFE<dim, spacedim> *>(mapping))
    return known->get_degree();
  if constexpr (dim == spacedim)
    if (dynamic_cast<const MappingCartesian<dim> *>(mapping) != nullptr)
      return 1;
#if DEAL_II_VERSION_GTE(9, 7, 0)
  if (dynamic_cast<const MappingP1<dim, spacedim> *>(mapping) != nullptr)
    return 1;
#endif
  if (mapping == nullptr)
    return 1;
  return simplex ? 2 : 5;
}
} // namespace

/// Describes the cells of one shape under one mapping.
template <int dim, int spacedim>
class ShapeReader
{
public:
  ShapeReader(CellGraph<dim> &graph, const Mapping<dim, spacedim> *const mapping,
              const bool simplex)
      : graph(graph), mapping(mapping), shape{simplex}
  {
    const unsigned int degree = degree_of_mapping(mapping, simplex);
    if (degree == 1)
      return;
    std::shared_ptr<const FiniteElement<dim>> lagrange;
    if (simplex)
      lagrange = std::make_shared<FE_SimplexP<dim>>(degree);
    else
      lagrange = std::make_shared<FE_DGQ<dim>>(degree);
    graph.geometries.push_back(
        std::make_unique<TabulatedBasis<dim>>(TabulatedBasis<dim>::of(lagrange)));
    curved = graph.geometries.back().get();

    std::vector<Point<dim>> points = lagrange->get_unit_support_points();
    for (const Point<dim> &p : points)
      for (unsigned int v = 0; v < shape.n_vertices(); ++v)
        hats.push_back(shape.hat(v, p));
    for (unsigned int v = 0; v < shape.n_vertices(); ++v)
      points.push_back(shape.vertex(v));
    no_element = std::make_unique<FE_Nothing<dim, spacedim>>(lagrange->reference_cell());
    mapped = std::make_unique<FEValues<dim, spacedim>>(
        *mapping, *no_element, Quadrature<dim>(points), update_quadrature_points);
  }

  void read(const typename Triangulation<dim, spacedim>::cell_iterator &cell)
  {
    auto &entry = graph.cells[cell->active_cell_index()];
    corners.resize(shape.n_vertices());
    if (curved != nullptr)
    {
      mapped->reinit(cell);
      for (unsigned int v = 0; v < corners.size(); ++v)
        corners[v] = ambient_of(mapped->quadrature_point(curved->size + v));
      const double size = std::max(corners[0].norm_square(), corners.back().norm_square());
      nodes.resize(curved->size);
      for (unsigned int i = 0; i < nodes.size(); ++i)
      {
        Ambient bulge = nodes[i] = ambient_of(mapped->quadrature_point(i));
        for (unsigned int v = 0; v < corners.size(); ++v)
          bulge -= hats[i * corners.size() + v] * corners[v];
        entry.is_curved = entry.is_curved || !is_round_off(bulge, size);
      }
      if (entry.is_curved)
        return graph.set_shape(entry, *curved, nodes);
    }
    else if (mapping == nullptr || mapping->preserves_vertex_locations())
      for (unsigned int v = 0; v < corners.size(); ++v)
        corners[v] = ambient_of(cell->vertex(v));
    else
    {
      const auto moved = mapping->get_vertices(cell);
      for (unsigned int v = 0; v < corners.size(); ++v)
        corners[v] = ambient_of(moved[v]);
    }
    graph.set_shape(entry, graph.linear_basis(shape.simplex), corners);
  }

private:
  CellGraph<dim> &graph;
  const Mapping<dim, spacedim> *mapping;
  CellShape<dim> shape;
  const TabulatedBasis<dim> *curved = nullptr;
  std::unique_ptr<FiniteElement<dim, spacedim>> no_element;
  std::unique_ptr<FEValues<dim, spacedim>> mapped;
  std::vector<double> hats;
  std::vector<Ambient> corners, nodes;
};

template <int dim>
template <int spacedim>
CellGraph<dim>::CellGraph(
    const Triangulation<dim, spacedim> &triangulation, const std::vector<bool> &is_estimated,
    const std::function<const Mapping<dim, spacedim> *(unsigned int)> &mappings)
    : n_coordinates(spacedim), cells(triangulation.n_active_cells())
{
  geometries.push_back(vertex_functions<dim>(false));
  geometries.push_back(vertex_functions<dim>(dim > 1));

  std::vector<bool> is_touched(triangulation.n_vertices());
  for (const auto &cell : triangulation.active_cell_iterators())
  {
    Cell &entry = cells[cell->active_cell_index()];
    entry.material = cell->material_id();
    entry.simplex = !cell->reference_cell().is_hyper_cube();
    if (entry.simplex && !cell->reference_cell().is_simplex())
      throw InputError("The recovery estimator takes no wedges and no pyramids.");
    if (!is_estimated[cell->active_cell_index()])
      continue;
    entry.use = Use::estimated;
    for (unsigned int v = 0; entry.simplex && v <= dim; ++v)
      is_touched[cell->vertex_index(v)] = true;
  }
  FaceMatcher<dim, spacedim>(*this).link(triangulation);

  std::map<std::pair<const Mapping<dim, spacedim> *, bool>, ShapeReader<dim, spacedim>> readers;
  for (const auto &cell : triangulation.active_cell_iterators())
  {
    const unsigned int index = cell->active_cell_index();
    Cell &entry = cells[index];
    if (entry.use == Use::nothing && !cell->is_artificial())
    {
      for (unsigned int v = 0; v < cell->n_vertices(); ++v)
        if (is_touched[cell->vertex_index(v)])
          entry.use = Use::nearby;
      for (const Link &link : links_of(index))
        if (link.neighbor != none && is_estimated[link.neighbor])
          entry.use = Use::neighbor;
    }
    if (entry.use == Use::nothing)
      continue;
    const auto *const mapping = mappings(index);
    readers.try_emplace({mapping, entry.simplex}, *this, mapping, entry.simplex)
        .first->second.read(cell);
  }
}

template <int dim>
template <int spacedim>
CellGraph<dim>::CellGraph(const LocalMesh<spacedim> &mesh)
    : n_coordinates(spacedim), cells(mesh.n_cells())
{
  Assert(mesh.is_simplicial(), ExcInternalError());
  geometries.push_back(vertex_functions<dim>(false));
  geometries.push_back(vertex_functions<dim>(true));
  std::vector<Ambient> corners(dim + 1);
  for (unsigned int cell = 0; cell < cells.size(); ++cell)
  {
    Cell &entry = cells[cell];
    entry.material = mesh.material(cell);
    entry.simplex = true;
    entry.use = cell < mesh.n_owned() ? Use::estimated : Use::nearby;
    for (unsigned int i = 0; i <= dim; ++i)
    {
      corners[i] = ambient_of(mesh.vertex(cell, i));
      if (entry.use == Use::nearby && mesh.neighbor(cell, i) < mesh.n_owned())
        entry.use = Use::neighbor;
    }
    set_shape(entry, linear_basis(true), corners);
  }
  FaceMatcher<dim, spacedim>(*this).link(mesh);
}

template CellGraph<2>::CellGraph(const LocalMesh<2> &);
template CellGraph<3>::CellGraph(const LocalMesh<3> &);

// NOLINTBEGIN(bugprone-macro-parentheses)
#define CREST_INSTANTIATE_GRAPH(dim, spacedim)                                                     \
  template CellGraph<dim>::CellGraph(                                                              \
      const Triangulation<dim, spacedim> &, const std::vector<bool> &,                             \
      const std::function<const Mapping<dim, spacedim> *(unsigned int)> &)
// NOLINTEND(bugprone-macro-parentheses)
CREST_INSTANTIATE_GRAPH(1, 1);
CREST_INSTANTIATE_GRAPH(1, 2);
CREST_INSTANTIATE_GRAPH(1, 3);
CREST_INSTANTIATE_GRAPH(2, 2);
CREST_INSTANTIATE_GRAPH(2, 3);
CREST_INSTANTIATE_GRAPH(3, 3);
} // namespace crest::internal
