#include "core/mesh/forest_closure.h"

#include <crest/base/exceptions.h>

#include "core/base/mpi.h"
#include "core/mesh/leaf_closure.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/grid/grid_tools.h>

#include <unordered_map>

namespace crest::internal
{
namespace
{
template <int dim>
class Closure
{
public:
  explicit Closure(const Triangulation<dim> &forest)
  {
    list.points = forest.get_vertices();
    list.parents = VertexParents::of_hypercubes(forest);
  }

  const std::vector<std::array<unsigned int, dim + 1>> &simplices(const ClosurePattern pattern)
  {
    auto &known = by_pattern[pattern.key()];
    if (known.empty())
      known = simplices_of<dim>(pattern);
    return known;
  }

  void add(const CellIterator<dim> &leaf, const ClosurePattern pattern,
           types::coarse_cell_id number)
  {
    std::array<unsigned int, Lattice<dim>::size> indices{};
    indices.fill(none);
    for (unsigned int v = 0; v < 1U << dim; ++v)
      indices[Lattice<dim>::of_vertex(v)] = leaf->vertex_index(v);
    const bool at_boundary = leaf->at_boundary();
    for (const auto &simplex : simplices(pattern))
    {
      std::array<unsigned int, dim + 1> corners{};
      for (unsigned int v = 0; v <= dim; ++v)
      {
        if (indices[simplex[v]] == none)
        {
          indices[simplex[v]] = vertex_at(leaf, simplex[v]);
          give_parents(indices[simplex[v]], leaf, simplex[v]);
        }
        corners[v] = indices[simplex[v]];
      }
      if (at_boundary)
        add_boundary_faces(leaf, simplex);
      list.add(corners, leaf->material_id(), number++, leaf->subdomain_id());
    }
    if (const unsigned int center = indices[Lattice<dim>::center]; center != none)
      untangle_fan(leaf, center, simplices(pattern).size());
  }

  SimplexList<dim> list;

private:
  unsigned int add_point(const Point<dim> &point)
  {
    list.points.push_back(point);
    return list.points.size() - 1;
  }

  template <class Object>
  unsigned int center_of(const Object &object, std::unordered_map<int, unsigned int> &added)
  {
    if (object->has_children())
      return object->child(0)->vertex_index(object->n_vertices() - 1);
    const auto [place, is_new] = added.emplace(object->index(), none);
    if (is_new)
      place->second = add_point(object->center(true, object->n_vertices() > 2));
    return place->second;
  }

  unsigned int vertex_at(const CellIterator<dim> &leaf, const unsigned int point)
  {
    if (point == Lattice<dim>::center)
      return add_point(leaf->center());
    for (unsigned int l = 0; l < GeometryInfo<dim>::lines_per_cell; ++l)
      if (Lattice<dim>::of_line(l) == point)
        return center_of(leaf->line(l), line_centers);
    unsigned int f = 0;
    while (Lattice<dim>::of_face(f) != point)
      ++f;
    return center_of(leaf->face(f), face_centers);
  }

  void give_parents(const unsigned int vertex, const CellIterator<dim> &leaf,
                    const unsigned int point)
  {
    unsigned int low = 0, high = 0;
    for (unsigned int d = 0; d < dim; ++d)
    {
      low |= Lattice<dim>::digit(point, d) == 2 ? 1U << d : 0;
      high |= Lattice<dim>::digit(point, d) > 0 ? 1U << d : 0;
    }
    if (list.parents.of(vertex).size() == 0)
      list.parents.template set_middle<dim>(vertex, leaf, low, high);
  }

  /// On a thin curved leaf, hanging nodes may lie beyond the mean of the vertices. The centre then
  /// moves to where the least of the last @p n simplices is greatest.
  void untangle_fan(const CellIterator<dim> &leaf, const unsigned int center, const std::size_t n)
  {
    const auto least_share = [&]
    {
      double least = std::numeric_limits<double>::max(), sum = 0;
      for (std::size_t s = list.vertices.size() - n; s < list.vertices.size(); ++s)
      {
        least = std::min(least, list.jacobian(s));
        sum += list.jacobian(s);
      }
      return static_cast<double>(n) * least / std::abs(sum);
    };
    double best_share = least_share();
    if (best_share > 0.05)
      return;
    Point<dim> &point = list.points[center], best = point;
    const QIterated<dim> candidates(QMidpoint<1>(), 11);
    for (const Point<dim> &reference : candidates.get_points())
    {
      point = Point<dim>();
      for (unsigned int v = 0; v < 1U << dim; ++v)
        point += CellShape<dim>{false}.hat(v, reference) * leaf->vertex(v);
      if (const double share = least_share(); share > best_share + 1e-6)
        std::tie(best_share, best) = std::pair(share, point);
    }
    point = best;
  }

  void add_boundary_faces(const CellIterator<dim> &leaf,
                          const std::array<unsigned int, dim + 1> &simplex)
  {
    for (unsigned int side = 0; side < 2 * dim; ++side)
      for (unsigned int f = 0; f <= dim && leaf->at_boundary(side); ++f)
      {
        bool on_side = true;
        for (unsigned int v = 0; v <= dim; ++v)
          if (v != CellShape<dim>::opposite_vertex(f) &&
              Lattice<dim>::digit(simplex[v], side / 2) != 2 * (side % 2))
            on_side = false;
        if (on_side)
          list.boundary_faces.push_back({static_cast<unsigned int>(list.vertices.size()), f,
                                         leaf->face(side)->boundary_id(),
                                         leaf->face(side)->manifold_id()});
      }
  }

  std::unordered_map<unsigned int, std::vector<std::array<unsigned int, dim + 1>>> by_pattern;
  std::unordered_map<int, unsigned int> line_centers, face_centers;
};
} // namespace

template <int dim>
SimplexList<dim> close_forest(const Triangulation<dim> &forest, std::vector<unsigned int> &first)
{
  const MPI_Comm comm = communicator_of(forest);
  Closure<dim> closure(forest);

  // For each leaf, its first global number and its pattern.
  using Message = std::array<types::coarse_cell_id, 3>;
  std::vector<Message> leaves(forest.n_active_cells());
  first.assign(1, 0);
  for_each_owned_cell(forest,
                      [&](const auto &leaf)
                      {
                        const ClosurePattern pattern = pattern_of<dim>(leaf);
                        leaves[leaf->active_cell_index()] = {
                            {first.back(), pattern.split_lines, pattern.diagonals}};
                        first.push_back(first.back() + closure.simplices(pattern).size());
                      });
  if (count_all(comm, first.back()) >= std::numeric_limits<types::coarse_cell_id>::max() / 2)
    throw InputError("The mesh has more cells than 32-bit indices can number. Configure deal.II "
                     "with 64-bit indices.");
  const auto offset = static_cast<types::coarse_cell_id>(count_before(comm, first.back()));
  for (Message &leaf : leaves)
    leaf[0] += offset;
  if (n_ranks(comm) > 1)
    GridTools::exchange_cell_data_to_ghosts<Message>(
        forest, [&](const auto &leaf) { return leaves[leaf->active_cell_index()]; },
        [&](const auto &leaf, const Message &message)
        { leaves[leaf->active_cell_index()] = message; });

  closure.list.reserve(first.back() + first.back() / 8);
  for (const auto &root : coarse_cells_in_order(forest))
    for_each_leaf<dim>(
        root,
        [&](const CellIterator<dim> &leaf)
        {
          if (const Message &known = leaves[leaf->active_cell_index()]; !leaf->is_artificial())
            closure.add(leaf,
                        {static_cast<unsigned int>(known[1]), static_cast<unsigned int>(known[2])},
                        known[0]);
        });
  return std::move(closure.list);
}

template SimplexList<2> close_forest(const Triangulation<2> &, std::vector<unsigned int> &);
template SimplexList<3> close_forest(const Triangulation<3> &, std::vector<unsigned int> &);
} // namespace crest::internal
