#pragma once

#include <crest/adapt/marking.h>

#include "core/mesh/flags.h"

#include <functional>

namespace crest::internal
{
struct MarkingSettings
{
  Marking marking = Marking::doerfler;
  double fraction = 0.5;
  /// The share of the cells, those with the least indicators, to flag for coarsening.
  double coarsening_fraction = 0;
};

/// The marks of the owned cells, from their squared indicators. @p volumes gives theirs, if the
/// marking needs them.
std::vector<Mark> choose_marks(MPI_Comm comm, const std::vector<double> &squares,
                               const MarkingSettings &settings,
                               const std::function<std::vector<double>()> &volumes);

/// Of the cell with the corners `vertex(v)`. deal.II's formula loses all digits on a small cell far
/// from the origin.
template <int dim, class Vertex>
double volume_for_marking(const CellShape<dim> shape, const Vertex &vertex)
{
  Tensor<2, dim> jacobian;
  for (unsigned int v = 0; v < shape.n_vertices(); ++v)
    jacobian += outer_product(vertex(v) - vertex(0), shape.hat_gradient(v, shape.center()));
  return std::abs(determinant(jacobian)) / (!shape.simplex ? 1 : dim == 2 ? 2 : 6);
}
} // namespace crest::internal
