#pragma once

#include <crest/mesh/cell_order.h>

#include <deal.II/lac/vector.h>

namespace crest
{
/// Which cells to refine, by their indicators η and a fraction θ.
enum class Marking
{
  /// The fewest cells that hold the share θ of Σ η².
  doerfler,
  /// Those with η ≥ θ max η.
  maximum,
  /// Those with η² |Ω| ≥ θ |K| Σ η². Hoppe and Wohlmuth take θ = 0.95.
  mean_value,
  /// The share θ of the cells.
  fixed_fraction,
  uniform
};

/// Sets refinement flags on owned cells of any kind of triangulation. All ranks must call it.
///
/// Indicators that are equal up to round-off are treated alike, so the flags depend neither on the
/// order of the cells nor on the number of ranks. No rank gathers the indicators.
template <int dim>
void mark_cells(const Triangulation<dim> &triangulation, const Vector<float> &indicators,
                Marking marking = Marking::doerfler, double fraction = 0.5);

namespace internal
{
enum class Mark : unsigned char
{
  keep,
  refine,
  coarsen
};

struct MarkingSettings
{
  Marking marking = Marking::doerfler;
  double fraction = 0.5;
  /// The share of the cells, those with the least indicators, to flag for coarsening.
  double coarsening_fraction = 0;
};

/// The marks of the owned cells, depth first, from their squared indicators.
template <int dim>
std::vector<Mark> choose_marks(const Triangulation<dim> &triangulation,
                               const std::vector<double> &squares, const MarkingSettings &settings);

template <int dim>
void set_flags(const Triangulation<dim> &triangulation, const std::vector<Mark> &marks);
} // namespace internal
} // namespace crest
