#pragma once

#include <crest/mesh/adaptive_mesh.h>

namespace crest
{
namespace internal
{
class TriangleHierarchy;
} // namespace internal

/// Conforming triangles by the red-green refinement of Bank, Sherman and Weiser (Refinement
/// algorithms and data structures for regular local mesh refinement, 1983).
///
/// A flagged cell is cut into four similar ones, and so is one with two split edges. A cell with
/// one split edge is bisected, but such halves are never refined themselves, so angles stay
/// bounded. Material ids, boundary ids and the manifolds of coarse edges are kept. Nothing is
/// coarsened.
///
/// Every rank holds the hierarchy; triangulation() holds the rank's share and its ghosts. For the
/// largest runs take a ForestMesh.
class RedGreenMesh : public AdaptiveMesh<2>
{
public:
  /// @param coarse A serial mesh without hanging nodes, the same on all ranks. It is copied, and
  /// its quadrilaterals are cut in two.
  /// @param comm The ranks that share the cells. A program without MPI may pass any.
  RedGreenMesh(const Triangulation<2> &coarse, MPI_Comm comm);
  ~RedGreenMesh() override;

  /// The conforming triangles: this rank's share, and its ghosts.
  const Triangulation<2> &triangulation() const override;

  void refine_global(unsigned int times) override;

  /// @cond
  std::uint64_t refine_carrying(internal::CellRecords *records) override;
  std::vector<bool> find_finest_cells() const override;

  const internal::TriangleHierarchy &hierarchy() const { return *tree; }

  /// For each vertex of triangulation(), its index in the hierarchy.
  std::vector<unsigned int> vertex_numbers() const;
  /// @endcond

private:
  using Corners = std::array<unsigned int, 3>;

  /// The number of cells of a leaf, and their vertices.
  std::pair<unsigned int, std::array<Corners, 2>> cells_of(unsigned int place) const;
  unsigned int first_leaf_of(unsigned int rank) const;
  std::vector<unsigned int> first_cells_of_ranks() const;
  void derive();

  MPI_Comm comm;
  std::unique_ptr<internal::TriangleHierarchy> tree;
  /// The global number of each leaf's first cell, and then the number of cells.
  std::vector<unsigned int> first_cell;
};
} // namespace crest
