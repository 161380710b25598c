#pragma once

#include "core/mesh/cell_order.h"

#include <cstdint>
#include <functional>
#include <memory>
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
  /// The first cell's number of the face, and at a hanging node the second one's.
  unsigned short face, other_face = 0;
  /// Whether the two cells lie apart, and a periodic boundary joins them.
  bool is_periodic = false;

  bool at_boundary() const { return cells[1] == none; }
};

/// The corners of a face piece in reference coordinates. A code holds them as digits to base three.
template <int dim>
std::vector<Point<dim>> corners_of(CellShape<dim> shape, unsigned int code);

struct DataSurveys;
template <int dim>
class SimplexMesh;
class VertexParents;

/// What only a user's mesh may have. Code that is not made for it never gets such a mesh.
template <int dim>
struct MeshOptions
{
  bool allows_periodic_faces = false;
  /// If the cells have different mappings: those of all ranks, and the one of a cell.
  std::vector<const Mapping<dim> *> mappings = {};
  std::function<const Mapping<dim> *(const CellIterator<dim> &)> mapping_on = {};
};

/// The cells that one rank knows, as flat arrays: the owned ones depth first, then the ghosts.
template <int dim>
class LocalMesh
{
public:
  LocalMesh(const Mapping<dim> &mapping, const Triangulation<dim> &triangulation,
            CellShape<dim> shape, const MeshOptions<dim> &options = {});
  explicit LocalMesh(const SimplexMesh<dim> &simplices);

  /// With several mappings it is one of them: see mapping_on().
  const Mapping<dim> &mapping;
  /// Null if the cells were read from a triangulation.
  const SimplexMesh<dim> *const simplices = nullptr;
  const CellShape<dim> shape;
  const MPI_Comm comm;
  /// Whether the vertices alone determine each cell.
  const bool has_linear_mapping;
  const std::vector<Point<dim>> &points;
  const types::global_cell_index n_global_cells;

  unsigned int n_owned() const { return owned_count; }
  unsigned int n_cells() const { return cells.size(); }
  bool has_hanging_nodes() const { return hanging; }
  bool has_periodic_faces() const { return periodic; }
  bool has_several_mappings() const { return several_mappings; }
  const Mapping<dim> &mapping_on(const unsigned int cell) const
  {
    return several_mappings ? *cell_mappings[cell] : mapping;
  }

  /// Whether closed forms apply: all cells are affine simplices that meet face to face.
  bool is_simplicial() const
  {
    return shape.simplex && has_linear_mapping && !hanging && !periodic;
  }

  /// All ranks must call it. Simplices get a triangulation only when they are asked for it, or for
  /// an iterator, and that is dear: prefer the other functions.
  const Triangulation<dim> &triangulation() const;
  /// It has the same cells and indices, and needs no message, but may not know their owners.
  const Triangulation<dim> &local_triangulation() const;
  CellIterator<dim> iterator(const unsigned int cell) const
  {
    return {known != nullptr ? known : &local_triangulation(), cells[cell].level,
            cells[cell].index};
  }

  types::subdomain_id owner(unsigned int cell) const;
  CellId id(unsigned int cell) const;
  types::material_id material(const unsigned int cell) const { return materials[cell]; }
  unsigned int vertex_index(const unsigned int cell, const unsigned int v) const
  {
    AssertIndexRange(cell, n_cells());
    AssertIndexRange(v, vertices_per_cell);
    return vertices[cell * vertices_per_cell + v];
  }
  const Point<dim> &vertex(const unsigned int cell, const unsigned int v) const
  {
    return points[vertex_index(cell, v)];
  }

  /// The cell that shares the whole face, or `none`. A periodic face has none, and is no boundary.
  unsigned int neighbor(const unsigned int cell, const unsigned int face) const
  {
    const unsigned int link = links[cell * faces_per_cell + face];
    return link < irregular ? link >> 3U : none;
  }
  /// The neighbour's number of the face.
  unsigned int neighbor_face(const unsigned int cell, const unsigned int face) const
  {
    Assert(neighbor(cell, face) != none, ExcMessage("No cell shares this whole face."));
    return links[cell * faces_per_cell + face] & 7U;
  }

  bool at_boundary(const unsigned int cell, const unsigned int face) const
  {
    return links[cell * faces_per_cell + face] == boundary;
  }
  types::boundary_id boundary_id(unsigned int cell, unsigned int face) const;

  /// The manifold that a face follows, or null if that is flat.
  const Manifold<dim, dim> *curved_manifold(unsigned int cell, unsigned int face) const;

  /// The same for the cells that share a whole face, and below n_face_ids().
  unsigned int face_id(const unsigned int cell, const unsigned int face) const
  {
    if (simplices == nullptr)
      return iterator(cell)->face_index(face);
    const unsigned int other = neighbor(cell, face);
    return other < cell ? other * faces_per_cell + neighbor_face(cell, face)
                        : cell * faces_per_cell + face;
  }
  unsigned int n_face_ids() const
  {
    return simplices == nullptr ? known->n_raw_faces() : links.size();
  }

  /// The boundary faces of all cells, ghosts too.
  const std::vector<FacePiece> &boundary_faces() const { return on_boundary; }

  /// The interior pieces with an owned cell on at least one side, the periodic ones too.
  const std::vector<FacePiece> &interior_faces() const;

  /// Those of them that are a part of a larger face. The smaller cell is the first.
  const std::vector<FacePiece> &hanging_faces() const { return hanging_pieces; }

  /// Those of them that are periodic, whole or not. They are not among the hanging_faces().
  const std::vector<FacePiece> &periodic_faces() const { return periodic_pieces; }

  /// The means of the vertices.
  Point<dim> center(unsigned int cell) const;
  Point<dim> center(unsigned int cell, unsigned int face) const;

  /// The longest edge.
  double size(unsigned int cell) const;

  /// Null unless the mesh is one of ours. Multigrid makes its levels from them.
  const VertexParents *vertex_parents = nullptr;

  /// What has been found out about data on this mesh.
  mutable std::shared_ptr<DataSurveys> surveys;

private:
  static constexpr unsigned int boundary = none, irregular = none - 1;

  struct Position
  {
    int level, index;
  };

  void require_room_for(std::size_t n_cells) const;
  void link_faces(const std::vector<CellIterator<dim>> &iterators);
  /// @p seen_from holds the cell and its number of each face, as a link does.
  void link_periodic_face(unsigned int cell, unsigned int face,
                          const std::vector<unsigned int> &seen_from);
  unsigned int own_code(unsigned int face) const;
  FacePiece hanging_piece(unsigned int fine, unsigned int fine_face, unsigned int coarse,
                          unsigned int coarse_face) const;

  /// The local_triangulation(), once there is one.
  mutable const Triangulation<dim> *known = nullptr;
  unsigned int vertices_per_cell, faces_per_cell, owned_count = 0;
  bool hanging = false, periodic = false, several_mappings = false;
  std::vector<const Mapping<dim> *> cell_mappings;
  std::vector<Position> cells;
  std::vector<types::material_id> materials;
  std::vector<unsigned int> vertices, links;
  std::vector<FacePiece> on_boundary, hanging_pieces, periodic_pieces;
  mutable std::vector<FacePiece> interior;
};

/// Marks the faces at which the part of a mesh that one rank holds ends, though the mesh goes on.
constexpr types::boundary_id cut_face_id = numbers::internal_face_boundary_id - 1;
} // namespace crest::internal
