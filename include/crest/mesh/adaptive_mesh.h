#pragma once

#include <crest/mesh/cell_records.h>

namespace crest
{
/// A hierarchy of cells, and the triangulation that is derived from its leaves.
///
/// Set refinement flags on the owned cells of triangulation(), with mark_cells() or by hand, and
/// call execute_refinement(). That may replace the triangulation by a new object, so make a new
/// DoFHandler in each cycle. All ranks must make the same calls.
template <int dim>
class AdaptiveMesh
{
public:
  AdaptiveMesh() = default;
  AdaptiveMesh(const AdaptiveMesh &) = delete;
  AdaptiveMesh &operator=(const AdaptiveMesh &) = delete;
  virtual ~AdaptiveMesh() = default;

  virtual const Triangulation<dim> &triangulation() const = 0;

  /// Returns the number of flagged leaves that stay as they are, since their children would be too
  /// small for p4est or for floating-point numbers.
  std::uint64_t execute_refinement() { return refine_carrying(nullptr); }

  virtual void refine_global(unsigned int times) = 0;

  /// @cond
  virtual std::uint64_t refine_carrying(internal::CellRecords *records) = 0;
  /// @endcond
};

namespace internal
{
/// Whether round-off in the coordinates would spoil the halves of the edge from @p a to @p b.
template <int dim>
bool is_too_short_to_split(const Point<dim> &a, const Point<dim> &b)
{
  return a.distance_square(b) < std::max(1e-22 * a.norm_square(), 1e-120);
}
} // namespace internal
} // namespace crest
