#pragma once

#include <crest/estimators/certified/cells.h>

namespace crest::internal
{
/// For each owned cell, the energy norm of a continuous function that takes on the Dirichlet
/// boundary the values g less their quadratic interpolant, and is zero away from it.
template <int dim>
std::vector<double> boundary_lift_norms(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data,
                                        const std::vector<UniformCell<dim>> &cells);

/// Why the bounds do not hold for the user's problem, given the averages at the vertices; or
/// nothing.
template <int dim>
std::string boundary_caveat(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data,
                            const std::vector<double> &average);
} // namespace crest::internal
