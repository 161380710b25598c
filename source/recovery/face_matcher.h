#pragma once

#include "core/mesh/local_mesh.h"
#include "recovery/cell_graph.h"

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>

#include <optional>
#include <unordered_map>

namespace crest::internal
{
/// Makes the links of a CellGraph. It goes by the numbers of faces and vertices, and so needs
/// neither deal.II's orientations, which change between versions, nor its neighbours on triangles.
template <int dim, int spacedim>
class FaceMatcher
{
public:
  using Mesh = Triangulation<dim, spacedim>;

  /// The cells of @p graph must know whether they are simplices.
  explicit FaceMatcher(CellGraph<dim> &graph)
      : graph(graph), vertices(std::size_t{most_vertices} * graph.cells.size())
  {
    directed.reserve(std::size_t{2} * dim * graph.cells.size());
  }

  /// For cells that meet face to face.
  void link(const LocalMesh<dim> &mesh)
  {
    for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
    {
      for (unsigned int v = 0; v < mesh.shape.n_vertices(); ++v)
        vertices[std::size_t{most_vertices} * cell + v] = mesh.vertex_index(cell, v);
      for (unsigned int f = 0; f < mesh.shape.n_faces(); ++f)
        if (const unsigned int other = mesh.neighbor(cell, f); other == none)
          end_at({cell, f}, mesh.boundary_id(cell, f));
        else if (other < cell)
          join_whole({cell, f}, {other, mesh.neighbor_face(cell, f)});
    }
    sort_links();
  }

  void link(const Mesh &mesh)
  {
    if constexpr (dim == 1)
      first_sides.resize(mesh.n_vertices());
    else
      first_sides.resize(mesh.n_raw_faces());
    const bool has_periodic_faces = !mesh.get_periodic_face_map().empty();
    std::vector<std::pair<Iterator, unsigned int>> split, periodic;
    for (const auto &cell : mesh.active_cell_iterators())
    {
      if (cell->is_artificial())
        continue;
      const unsigned int index = cell->active_cell_index();
      const CellShape<dim> shape = shape_of(index);
      for (unsigned int v = 0; v < shape.n_vertices(); ++v)
        vertices[std::size_t{most_vertices} * index + v] = cell->vertex_index(v);
      for (unsigned int f = 0; f < shape.n_faces(); ++f)
      {
        const auto face = cell->face(f);
        const Side side{index, f};
        if (Side &first = first_sides[face->index()]; first.cell != none)
          join_whole(side, first);
        else if (face->has_children())
          split.emplace_back(cell, f);
        else if (!face->at_boundary())
          first = side;
        else if (has_periodic_faces && cell->has_periodic_neighbor(f))
          periodic.emplace_back(cell, f);
        else
          end_at(side, face->boundary_id());
      }
    }
    for (const auto &[cell, f] : split)
      join_children(cell, f, cell->face(f));
    for (const auto &[cell, f] : periodic)
      join_periodic(cell, f);
    sort_links();
  }

private:
  using Iterator = typename Mesh::cell_iterator;
  using Corners = typename FacePart<dim>::Corners;
  static constexpr unsigned int most_vertices = 1U << dim;

  struct Side
  {
    unsigned int cell = none, face = 0;
  };

  CellShape<dim> shape_of(const unsigned int cell) const { return {graph.cells[cell].simplex}; }

  /// The set that holds the cell's number of a vertex of the mesh, or the empty one.
  unsigned int bit_of(const Side &side, const unsigned int vertex) const
  {
    for (unsigned int v = 0; v < shape_of(side.cell).n_vertices(); ++v)
      if (vertices[std::size_t{most_vertices} * side.cell + v] == vertex)
        return 1U << v;
    return 0;
  }

  /// The same for a vertex of a child of the face: the vertices whose mean it is.
  unsigned int bits_of(const Iterator &cell, const unsigned int f, const unsigned int vertex) const
  {
    const auto bit = [&](const unsigned int wanted)
    {
      for (unsigned int v = 0; v < cell->n_vertices(); ++v)
        if (cell->vertex_index(v) == wanted)
          return 1U << v;
      return 0U;
    };
    if (bit(vertex) != 0)
      return bit(vertex);
    const auto face = cell->face(f);
    if constexpr (dim == 3)
      for (unsigned int l = 0; l < face->n_lines(); ++l)
        if (const auto line = face->line(l);
            line->has_children() && (line->child(0)->vertex_index(0) == vertex ||
                                     line->child(0)->vertex_index(1) == vertex))
          return bit(line->vertex_index(0)) | bit(line->vertex_index(1));
    const CellShape<dim> shape{!cell->reference_cell().is_hyper_cube()};
    unsigned int all = 0;
    for (unsigned int c = 0; c < shape.n_face_vertices(); ++c)
      all |= 1U << shape.face_vertex(f, c);
    return all;
  }

  template <class Locate>
  Corners corners_in(const Side &side, const Locate &locate) const
  {
    const CellShape<dim> shape = shape_of(side.cell);
    Corners corners{};
    for (unsigned int c = 0; c < shape.n_face_vertices(); ++c)
      corners[c] = locate(
          vertices[std::size_t{most_vertices} * side.cell + shape.face_vertex(side.face, c)]);
    return corners;
  }

  unsigned short part(const Side &side, const Corners &corners)
  {
    const bool simplex = graph.cells[side.cell].simplex;
    std::uint64_t key = 2 * side.face + (simplex ? 1 : 0);
    for (const unsigned char corner : corners)
      key = key << 8U | corner;
    const auto [place, is_new] = part_numbers.try_emplace(key, graph.parts.size());
    if (is_new)
      graph.parts.emplace_back(place->second, RegularCell<dim>(simplex), side.face, corners);
    return place->second;
  }

  unsigned short whole_part(const Side &side)
  {
    auto &known = whole_parts[graph.cells[side.cell].simplex ? 1 : 0][side.face];
    if (!known)
      known = part(side, corners_in(side, [&](const auto v) { return bit_of(side, v); }));
    return *known;
  }

  /// Links the whole face of @p fine to the part of the other face that has these @p corners.
  void join(const Side &fine, const Side &other, const Corners &corners,
            const bool is_periodic = false)
  {
    const unsigned short a = whole_part(fine), b = part(other, corners);
    const bool is_hanging = graph.parts[b].share < 0.9;
    directed.push_back({fine.cell, {other.cell, 0, a, b, 0, is_periodic, is_hanging}});
    directed.push_back({other.cell, {fine.cell, 0, b, a, 0, is_periodic, is_hanging}});
  }

  void join_whole(const Side &side, const Side &other)
  {
    join(side, other, corners_in(side, [&](const auto v) { return bit_of(other, v); }));
  }

  void end_at(const Side &side, const types::boundary_id id)
  {
    directed.push_back({side.cell, {none, 0, whole_part(side), 0, id, false, false}});
  }

  /// Where anisotropic cuts cross, neither face holds the other, and no link is made.
  void join_children([[maybe_unused]] const Iterator &coarse, [[maybe_unused]] const unsigned int f,
                     [[maybe_unused]] const typename Mesh::face_iterator &face)
  {
    if constexpr (dim > 1)
      for (unsigned int c = 0; c < face->n_children(); ++c)
      {
        if (const Side fine = first_sides[face->child(c)->index()]; fine.cell != none)
          join(fine, {coarse->active_cell_index(), f},
               corners_in(fine, [&](const auto v) { return bits_of(coarse, f, v); }));
        else if (face->child(c)->has_children())
          join_children(coarse, f, face->child(c));
      }
  }

  /// Faces that are not translates of each other get no link: the mesh does not tell how the
  /// components of a vector turn there.
  void join_periodic(const Iterator &cell, const unsigned int f)
  {
    const Iterator other = cell->periodic_neighbor(f);
    if (other->has_children() || other->is_artificial())
      return;
    const Side here{cell->active_cell_index(), f},
        there{other->active_cell_index(), cell->periodic_neighbor_face_no(f)};
    if (other->level() == cell->level() &&
        std::pair(here.cell, here.face) < std::pair(there.cell, there.face))
      return;
    Iterator peer = cell;
    while (peer->level() > other->level())
      peer = peer->parent();

    const Point<spacedim> from = peer->face(f)->center(), to = other->face(there.face)->center();
    if ((peer->center() - from) * (other->center() - to) > 0)
      return;
    const CellShape<dim> shape = shape_of(here.cell), other_shape = shape_of(there.cell);
    std::array<unsigned int, most_vertices> images{};
    for (unsigned int c = 0; c < shape.n_face_vertices(); ++c)
    {
      const unsigned int v = shape.face_vertex(f, c);
      const Tensor<1, spacedim> arm = peer->vertex(v) - from;
      for (unsigned int k = 0; k < shape.n_face_vertices(); ++k)
        if (const unsigned int w = other_shape.face_vertex(there.face, k);
            (other->vertex(w) - to - arm).norm() <= 1e-6 * arm.norm())
          images[v] = 1U << w;
      if (images[v] == 0)
        return;
    }
    const auto locate = [&](const unsigned int vertex)
    {
      const unsigned int bits = bits_of(peer, f, vertex);
      unsigned int image = 0;
      for (unsigned int v = 0; v < most_vertices; ++v)
        image |= ((bits >> v) & 1U) * images[v];
      return image;
    };
    join(here, there, corners_in(here, locate), true);
  }

  void sort_links()
  {
    std::vector<std::size_t> &first = graph.first_link;
    first.assign(graph.cells.size() + 2, 0);
    for (const auto &entry : directed)
      ++first[entry.first + 2];
    for (std::size_t i = 1; i < first.size(); ++i)
      first[i] += first[i - 1];
    graph.links.resize(directed.size());
    const std::vector<std::size_t> starts(first.begin() + 1, first.end());
    // The two links of a face follow each other.
    const std::size_t nothing = directed.size();
    std::size_t waiting = nothing;
    for (const auto &[cell, link] : directed)
    {
      const std::size_t place = first[cell + 1]++;
      graph.links[place] = link;
      if (waiting != nothing)
      {
        graph.links[place].opposite = waiting - starts[link.neighbor];
        graph.links[waiting].opposite = place - starts[cell];
        waiting = nothing;
      }
      else if (link.neighbor != none)
        waiting = place;
    }
  }

  CellGraph<dim> &graph;
  std::vector<unsigned int> vertices;
  /// By the index of a face, the first cell that was seen to have it.
  std::vector<Side> first_sides;
  std::unordered_map<std::uint64_t, unsigned short> part_numbers;
  std::array<std::array<std::optional<unsigned short>, 2 * dim>, 2> whole_parts;
  std::vector<std::pair<unsigned int, typename CellGraph<dim>::Link>> directed;
};
} // namespace crest::internal
