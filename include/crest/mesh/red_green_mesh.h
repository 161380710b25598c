#pragma once

#include <crest/mesh/adaptive_mesh.h>
#include <crest/mesh/triangle_hierarchy.h>

namespace crest
{
/// Conforming triangles by Bank's red-green refinement.
///
/// A flagged cell is cut into four similar ones, and so is one with two split edges. A cell with
/// one split edge is bisected, but such halves are never refined themselves, so angles stay
/// bounded. Material ids, boundary ids and the manifolds of coarse edges are kept. Nothing is
/// coarsened.
///
/// Every rank holds the hierarchy; triangulation() holds the rank's share and its ghosts.
class RedGreenMesh : public AdaptiveMesh<2>
{
public:
  /// @p coarse is serial and the same on all ranks. Its quadrilaterals are cut in two.
  RedGreenMesh(const Triangulation<2> &coarse, MPI_Comm comm);

  const Triangulation<2> &triangulation() const override { return *derived; }

  void refine_global(unsigned int times) override;

  /// @cond
  std::uint64_t refine_carrying(internal::CellRecords *records) override;

  const internal::TriangleHierarchy &hierarchy() const { return tree; }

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
  internal::TriangleHierarchy tree;
  /// The global number of each leaf's first cell, and then the number of cells.
  std::vector<unsigned int> first_cell;
  std::unique_ptr<Triangulation<2>> derived;
};
} // namespace crest
