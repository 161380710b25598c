#pragma once

#include <crest/base/compatibility.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace crest
{
namespace internal
{
using DofSetter = std::function<void(types::global_dof_index, double)>;
using DofGetter = std::function<double(types::global_dof_index)>;

template <int dim>
void interpolate_owned_dofs(const Mapping<dim> &mapping, const DoFHandler<dim> &dof_handler,
                            const Function<dim> &function, const DofSetter &set);
} // namespace internal

/// Like VectorTools::interpolate, but for Crouzeix-Raviart elements of any degree too. @p vector
/// has no ghost entries.
template <int dim, class VectorType>
void interpolate(const Mapping<dim> &mapping, const DoFHandler<dim> &dof_handler,
                 const Function<dim> &function, VectorType &vector)
{
  internal::interpolate_owned_dofs(mapping, dof_handler, function,
                                   [&](const types::global_dof_index i, const double value)
                                   { vector(i) = value; });
  vector.compress(VectorOperation::insert);
}

/// Like VectorTools::interpolate_boundary_values, but a nonconforming dof takes the mean or the
/// higher moment of @p function over its face. Dofs that are constrained already stay as they are.
template <int dim>
void interpolate_boundary_values(const Mapping<dim> &mapping, const DoFHandler<dim> &dof_handler,
                                 types::boundary_id boundary, const Function<dim> &function,
                                 AffineConstraints<double> &constraints,
                                 const ComponentMask &components = ComponentMask());
} // namespace crest
