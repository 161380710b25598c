#pragma once

#include "core/mesh/local_mesh.h"

namespace crest::internal
{
/// The degree of the rule for a product of two polynomials of @p degree and the data.
template <int dim>
unsigned int quadrature_degree(const LocalMesh<dim> &mesh,
                               const std::optional<unsigned int> &chosen, const unsigned int degree,
                               const bool data_varies)
{
  if (!data_varies && mesh.has_linear_mapping)
    return 2 * degree;
  const bool is_small = mesh.n_global_cells <= (dim == 2 ? 10000 : 1000);
  return std::max(2 * degree, chosen.value_or(2 * degree + (is_small ? 8 : 3)));
}

/// The same for the boundary, whose few faces can afford a better rule.
inline unsigned int boundary_quadrature_degree(const unsigned int degree)
{
  return 2 * degree + 9;
}
} // namespace crest::internal
