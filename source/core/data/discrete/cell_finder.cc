#include "core/data/discrete/cell_finder.h"

#include <crest/base/exceptions.h>

#include "core/base/text.h"

namespace crest::internal
{
template <int dim>
CellFinder<dim>::CellFinder(const LocalMesh<dim> &mesh)
    : shape(mesh.shape), reaches(mesh.n_cells(), 1e-3)
{
  for (const FacePiece &piece : mesh.boundary_faces())
    if (mesh.curved_manifold(piece.cells[0], piece.face) != nullptr)
      reaches[piece.cells[0]] = 1;
  CellMapper<dim> mapper(mesh);
  std::vector<Entry> entries;
  maps.reserve(mesh.n_cells());
  for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
  {
    maps.push_back(mapper.map_of(cell));
    reaches[cell] += 4 * maps[cell].round_off();
    BoundingBox<dim> box = maps[cell].box();
    const double bulge = mesh.has_linear_mapping || maps[cell].is_affine() ? 0 : 0.1;
    box.extend((reaches[cell] + bulge) *
               box.get_boundary_points().first.distance(box.get_boundary_points().second));
    entries.emplace_back(box, cell);
  }
  tree = pack_rtree(entries);
}

template <int dim>
auto CellFinder<dim>::candidates(const Point<dim> &x) const -> std::vector<Entry>
{
  std::vector<Entry> found;
  tree.query(boost::geometry::index::intersects(x), std::back_inserter(found));
  return found;
}

template <int dim>
auto CellFinder<dim>::find(const Point<dim> &x) const -> Place
{
  if (const unsigned int cell = last.load(std::memory_order_relaxed);
      cell < maps.size() && maps[cell].box().point_inside(x))
    if (const auto p = maps[cell].locate(x);
        p && shape.distance_outside(*p) < -4 * maps[cell].round_off())
      return {cell, *p};

  Place best{none, {}};
  double least = std::numeric_limits<double>::max();
  for (const Entry &entry : candidates(x))
    if (const auto p = maps[entry.second].locate(x))
      if (const double distance = shape.distance_outside(*p);
          distance <= reaches[entry.second] &&
          std::pair(distance, entry.second) < std::pair(least, best.cell))
      {
        least = distance;
        best = {entry.second, *p};
      }
  if (best.cell == none)
    throw InputError(concat("A discrete field is asked for its value at (", x,
                            "), where it has no cell on this rank. Make it on the mesh and with "
                            "the mapping of the estimate, and anew after each refinement."));
  last.store(best.cell, std::memory_order_relaxed);
  return best;
}

template <int dim>
std::vector<unsigned int> CellFinder<dim>::cells_with(const std::vector<Point<dim>> &points) const
{
  std::vector<unsigned int> cells;
  for (const Entry &entry : candidates(points[0]))
  {
    const CellMap<dim> &map = maps[entry.second];
    const auto is_inside = [&](const Point<dim> &x)
    {
      const auto p = map.locate(x);
      return p && shape.distance_outside(*p) <= 8 * map.round_off();
    };
    if (std::all_of(points.begin(), points.end(), is_inside))
      cells.push_back(entry.second);
  }
  return cells;
}

template class CellFinder<2>;
template class CellFinder<3>;
} // namespace crest::internal
