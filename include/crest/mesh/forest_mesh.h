#pragma once

#include <crest/mesh/adaptive_mesh.h>

#include <deal.II/distributed/tria.h>

namespace crest
{
/// The shape of the cells of a ForestMesh.
enum class Cells
{
  /// Triangles or tetrahedra, without hanging nodes.
  simplices,
  /// Quadrilaterals or hexahedra, with hanging nodes.
  hypercubes
};

/// A mesh that p4est refines, coarsens, balances and partitions. Only the coarse cells are on all
/// ranks.
///
/// With Cells::simplices, each leaf is cut into conforming triangles or tetrahedra. A leaf is
/// refined if any of its cells is flagged, and coarsened if all are. With Cells::hypercubes,
/// triangulation() is the forest itself, with its hanging nodes.
///
/// doc/methods.md describes the cuts. p4est refines a coarse cell at most 29 times in 2D and 18
/// times in 3D. The program must hold a Utilities::MPI::MPI_InitFinalize.
template <int dim>
class ForestMesh : public AdaptiveMesh<dim>
{
public:
  /// @param coarse A serial mesh without hanging nodes, the same on all ranks. It is copied. If it
  /// has simplices, each of its cells enters as one hypercube for each vertex.
  /// @param comm The ranks that share the cells.
  /// @param cells What triangulation() consists of.
  ForestMesh(const Triangulation<dim> &coarse, MPI_Comm comm, Cells cells = Cells::simplices);

  /// The simplices that the leaves are cut into, or else the forest itself.
  const Triangulation<dim> &triangulation() const override;

  void refine_global(unsigned int times) override;

  /// @cond
  std::uint64_t refine_carrying(internal::CellRecords *records) override;
  std::vector<bool> find_finest_cells() const override;
  /// @endcond

private:
  /// Returns the numbers of leaves that are too small to refine, and of those flagged for
  /// coarsening.
  std::array<unsigned int, 2> flag_leaves();
  bool is_balanced() const;
  void derive();

  Cells cells;
  Triangulation<dim> geometry;
  parallel::distributed::Triangulation<dim> forest;
  /// The number of owned cells before each owned leaf, and then their total.
  std::vector<unsigned int> first_cell;
};
} // namespace crest
