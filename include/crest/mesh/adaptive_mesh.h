#pragma once

#include <crest/base/deal_ii.h>

#include <deal.II/grid/tria.h>

namespace crest
{
namespace internal
{
struct CellRecords;
template <int dim>
class SimplexMesh;
class VertexParents;
} // namespace internal

/// A hierarchy of cells, and the triangulation that is derived from its leaves.
///
/// Set refinement flags on the owned cells of triangulation(), with mark_cells() or by hand, and
/// call execute_refinement(). That fills the triangulation anew, so distribute the dofs again
/// afterwards, and carry a solution over with CellwiseTransfer. All ranks must make the same calls.
template <int dim>
class AdaptiveMesh
{
public:
  AdaptiveMesh() = default;
  AdaptiveMesh(const AdaptiveMesh &) = delete;
  AdaptiveMesh &operator=(const AdaptiveMesh &) = delete;
  virtual ~AdaptiveMesh() = default;

  /// The present cells, on which to distribute dofs and set flags.
  virtual const Triangulation<dim> &triangulation() const = 0;

  /// Returns the number of flagged leaves that stay as they are, since their children would be too
  /// small for p4est or for floating-point numbers.
  std::uint64_t execute_refinement() { return refine_carrying(nullptr); }

  /// Refines every leaf, so many @p times.
  virtual void refine_global(unsigned int times) = 0;

  /// @cond
  virtual std::uint64_t refine_carrying(internal::CellRecords *records) = 0;

  /// For each owned cell, depth first, whether it is too small to be refined.
  virtual std::vector<bool> find_finest_cells() const = 0;

  /// Those of the vertices of triangulation(), or null.
  const internal::VertexParents *vertex_parents() const { return parents.get(); }

  /// Null if the cells are hypercubes.
  internal::SimplexMesh<dim> *simplices() const { return derived.get(); }

protected:
  std::shared_ptr<internal::SimplexMesh<dim>> derived;
  std::shared_ptr<const internal::VertexParents> parents;
  /// @endcond
};

} // namespace crest
