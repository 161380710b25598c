#include "core/mesh/coarse_mesh.h"

#include <crest/base/exceptions.h>

#include <deal.II/distributed/tria_base.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>

namespace crest::internal
{
namespace
{
template <class Object>
bool is_curved(const Object &object)
{
  return curved_manifold_of(object->get_triangulation(), object->manifold_id()) != nullptr;
}

/// The vertices, edges, faces and cells of a mesh, each with its centre.
template <int dim>
struct Entities
{
  struct Entity
  {
    unsigned int center;
    unsigned int dimension;
    types::manifold_id manifold;
    types::boundary_id boundary;
  };
  std::map<std::set<unsigned int>, Entity> by_vertices;
  std::vector<Point<dim>> centers;
  std::vector<Entity> by_center;

  template <class Object>
  void add(const Object &object, const unsigned int dimension, const types::boundary_id boundary)
  {
    std::set<unsigned int> indices;
    std::vector<Point<dim>> points;
    for (const unsigned int v : object->vertex_indices())
    {
      indices.insert(object->vertex_index(v));
      points.push_back(object->vertex(v));
    }
    const std::vector<double> weights(points.size(), 1. / static_cast<double>(points.size()));
    if (by_vertices.count(indices) > 0)
      return;
    Point<dim> center =
        object->get_manifold().get_new_point(make_array_view(points), make_array_view(weights));
    // The middle follows curved edges as under a quadratic map, lest they overtake it.
    if constexpr (Object::AccessorType::structure_dimension > 1)
      for (unsigned int l = 0; l < object->n_lines() && !is_curved(object); ++l)
        if (const auto line = object->line(l); is_curved(line))
          center += (points.size() == dimension + 1 ? 4 * weights[0] * weights[0] : 0.5) *
                    (line->center(true) - line->center());
    add(indices, center, {0, dimension, object->manifold_id(), boundary});
  }

  void add(const std::set<unsigned int> &indices, const Point<dim> &center, Entity entity)
  {
    entity.center = centers.size();
    if (!by_vertices.emplace(indices, entity).second)
      return;
    centers.push_back(center);
    by_center.push_back(entity);
  }

  /// The entity of the old mesh in whose interior an object of the new mesh lies.
  template <class Object>
  Entity carrier(const Object &object) const
  {
    Entity highest = by_center[object->vertex_index(0)];
    for (const unsigned int v : object->vertex_indices())
      if (by_center[object->vertex_index(v)].dimension > highest.dimension)
        highest = by_center[object->vertex_index(v)];
    return highest;
  }
};

/// The hypercube at vertex @p v. Its edges point away from that vertex, which orients the whole new
/// mesh consistently.
template <int dim>
CellData<dim> hypercube_at(const typename Triangulation<dim>::active_cell_iterator &cell,
                           const unsigned int v, const Entities<dim> &entities)
{
  const bool simplex = cell->reference_cell().is_simplex();
  std::array<unsigned int, dim> along{};
  Tensor<2, dim> frame;
  for (unsigned int d = 0; d < dim; ++d)
  {
    along[d] = simplex ? (v + d + 1) % (dim + 1) : v ^ (1U << d);
    frame[d] = cell->vertex(along[d]) - cell->vertex(v);
  }
  if (determinant(frame) < 0)
    std::swap(along[0], along[1]);

  CellData<dim> result;
  for (unsigned int corner = 0; corner < 1U << dim; ++corner)
  {
    std::set<unsigned int> spanned{cell->vertex_index(v)};
    for (unsigned int d = 0; d < dim; ++d)
      if ((corner >> d & 1U) != 0)
        spanned.insert(cell->vertex_index(along[d]));
    if (!simplex && corner == 3)
      spanned.insert(cell->vertex_index(v ^ 3U));
    result.vertices[corner] = entities.by_vertices.at(spanned).center;
  }
  result.material_id = cell->material_id();
  result.manifold_id = cell->manifold_id();
  return result;
}

template <int dim>
void split_at_centers(const Triangulation<dim> &coarse, Triangulation<dim> &result)
{
  Entities<dim> entities;
  std::vector<CellData<dim>> cells;
  for (const auto &cell : coarse.active_cell_iterators())
  {
    if (dim == 3 && !cell->reference_cell().is_simplex())
      throw InputError("A mesh in 3D must consist of tetrahedra alone or of hexahedra alone.");
    for (const unsigned int v : cell->vertex_indices())
      entities.add({cell->vertex_index(v)}, cell->vertex(v), {0, 0, numbers::flat_manifold_id, 0});
    for (const auto &face : cell->face_iterators())
      entities.add(face, dim - 1, face->boundary_id());
    for (const unsigned int l : cell->line_indices())
      entities.add(cell->line(l), 1, 0);
    entities.add(cell, dim, 0);
    for (const unsigned int v : cell->vertex_indices())
      cells.push_back(hypercube_at<dim>(cell, v, entities));
  }
  result.create_triangulation(entities.centers, cells, {});
  for (const auto &cell : result.cell_iterators())
  {
    for (const auto &face : cell->face_iterators())
    {
      face->set_manifold_id(entities.carrier(face).manifold);
      if (face->at_boundary())
        face->set_boundary_id(entities.carrier(face).boundary);
    }
    for (const unsigned int l : cell->line_indices())
      cell->line(l)->set_manifold_id(entities.carrier(cell->line(l)).manifold);
  }
}
} // namespace

template <int dim>
void copy_manifolds(const Triangulation<dim> &from, Triangulation<dim> &to)
{
  for (const types::manifold_id id : from.get_manifold_ids())
    if (id != numbers::flat_manifold_id)
    {
      const Manifold<dim> &manifold = from.get_manifold(id);
      if (dynamic_cast<const TransfiniteInterpolationManifold<dim> *>(&manifold) == nullptr)
        to.set_manifold(id, manifold);
      else
        to.set_manifold(id, FlatManifold<dim>());
    }
}

template <int dim>
void check_coarse_mesh(const Triangulation<dim> &coarse)
{
  if (dynamic_cast<const parallel::TriangulationBase<dim> *>(&coarse) != nullptr ||
      coarse.n_cells() == 0)
    throw InputError(
        "The coarse mesh must be a serial Triangulation with cells, the same on all ranks.");
  for (const auto &cell : coarse.active_cell_iterators())
    for (const auto &face : cell->face_iterators())
      if (face->has_children())
        throw InputError("The coarse mesh must have no hanging nodes.");
}

template <int dim>
void make_hypercubes(const Triangulation<dim> &coarse, Triangulation<dim> &result)
{
  if (!coarse.all_reference_cells_are_hyper_cube())
    split_at_centers(coarse, result);
  else if (coarse.n_levels() > 1)
    GridGenerator::flatten_triangulation(coarse, result);
  else
  {
    const auto [vertices, cells, faces] = GridTools::get_coarse_mesh_description(coarse);
    result.create_triangulation(vertices, cells, faces);
  }
  copy_manifolds(coarse, result);
}

bool cuts_along_first_diagonal(const std::array<Point<2>, 4> &vertices)
{
  // The margin keeps round-off from deciding for a rectangle.
  return vertices[0].distance_square(vertices[3]) <
         1.001 * vertices[1].distance_square(vertices[2]);
}

template void copy_manifolds(const Triangulation<2> &, Triangulation<2> &);
template void copy_manifolds(const Triangulation<3> &, Triangulation<3> &);
template void check_coarse_mesh(const Triangulation<2> &);
template void check_coarse_mesh(const Triangulation<3> &);
template void make_hypercubes(const Triangulation<2> &, Triangulation<2> &);
template void make_hypercubes(const Triangulation<3> &, Triangulation<3> &);
} // namespace crest::internal
