#pragma once

#include <crest/mesh/cell_order.h>

#include <cstdint>
#include <optional>

namespace crest::internal
{
/// A whole face of one cell, and what lies behind it: a cell as large or larger, or the boundary.
struct FacePiece
{
  /// The second is `none` on the boundary.
  std::array<unsigned int, 2> cells;
  /// Where the corners lie in each cell: see corners_of().
  std::array<unsigned int, 2> codes;
  /// The first cell's number of the face.
  unsigned int face;

  bool at_boundary() const { return cells[1] == none; }
};

/// The corners of a face piece in reference coordinates. A code holds them as digits to base three.
template <int dim>
std::vector<Point<dim>> corners_of(CellShape<dim> shape, unsigned int code);

/// The cells that one rank knows, as flat arrays: the owned ones depth first, then the ghosts.
template <int dim>
class LocalMesh
{
public:
  LocalMesh(const Mapping<dim> &mapping, const Triangulation<dim> &triangulation,
            CellShape<dim> shape);

  const Mapping<dim> &mapping;
  const Triangulation<dim> &triangulation;
  const CellShape<dim> shape;
  const MPI_Comm comm;
  /// Whether the vertices alone determine each cell.
  const bool has_linear_mapping;
  const std::vector<Point<dim>> &points;

  unsigned int n_owned() const { return owned_count; }
  unsigned int n_cells() const { return cells.size(); }
  bool has_hanging_nodes() const { return hanging; }

  /// Whether closed forms apply: all cells are affine simplices that meet face to face.
  bool is_simplicial() const { return shape.simplex && has_linear_mapping && !hanging; }

  CellIterator<dim> iterator(const unsigned int cell) const
  {
    return {&triangulation, cells[cell].level, cells[cell].index};
  }
  types::material_id material(const unsigned int cell) const { return materials[cell]; }
  unsigned int vertex_index(const unsigned int cell, const unsigned int v) const
  {
    return vertices[cell * vertices_per_cell + v];
  }
  const Point<dim> &vertex(const unsigned int cell, const unsigned int v) const
  {
    return points[vertex_index(cell, v)];
  }

  /// The cell that shares the whole face, or `none`.
  unsigned int neighbor(const unsigned int cell, const unsigned int face) const
  {
    const unsigned int link = links[cell * faces_per_cell + face];
    return link < irregular ? link >> 3U : none;
  }
  /// The neighbour's number of the face.
  unsigned int neighbor_face(const unsigned int cell, const unsigned int face) const
  {
    return links[cell * faces_per_cell + face] & 7U;
  }

  bool at_boundary(const unsigned int cell, const unsigned int face) const
  {
    return links[cell * faces_per_cell + face] == boundary;
  }
  types::boundary_id boundary_id(const unsigned int cell, const unsigned int face) const
  {
    return iterator(cell)->face(face)->boundary_id();
  }

  /// The boundary faces of all cells, ghosts too.
  const std::vector<FacePiece> &boundary_faces() const { return on_boundary; }

  /// The interior pieces with an owned cell on at least one side.
  const std::vector<FacePiece> &interior_faces() const;

  /// The longest edge.
  double size(unsigned int cell) const;

private:
  static constexpr unsigned int boundary = none, irregular = none - 1;

  struct Position
  {
    int level, index;
  };

  void link_faces(const std::vector<CellIterator<dim>> &iterators);
  unsigned int own_code(unsigned int face) const;
  FacePiece hanging_piece(unsigned int fine, unsigned int fine_face, unsigned int coarse,
                          unsigned int coarse_face) const;

  unsigned int vertices_per_cell, faces_per_cell, owned_count = 0;
  bool hanging = false;
  std::vector<Position> cells;
  std::vector<types::material_id> materials;
  std::vector<unsigned int> vertices, links;
  std::vector<FacePiece> on_boundary, hanging_pieces;
  mutable std::vector<FacePiece> interior;
};

/// Marks the faces at which the part of a mesh that one rank holds ends, though the mesh goes on.
constexpr types::boundary_id cut_face_id = numbers::internal_face_boundary_id - 1;
} // namespace crest::internal
