#include "core/space/scalar_space.h"

#include "core/base/quadrature.h"
#include "core/fe/dof_functionals.h"
#include "core/space/cell_points.h"
#include "core/space/direct_numbering.h"

namespace crest::internal
{
template <int dim>
template <class Read>
void ScalarSpace<dim>::number_locally(const IndexSet &owned, const Read &read)
{
  Assert(owned.is_contiguous(), ExcMessage("deal.II numbers the dofs rank after rank."));
  const types::global_dof_index n_mine = owned.n_elements(),
                                first = n_mine > 0 ? owned.nth_index_in_set(0) : 0;

  std::vector<types::global_dof_index> on_cell(n), foreign;
  indices.reserve(std::size_t{n} * mesh.n_cells());
  for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
  {
    read(cell, on_cell);
    for (const types::global_dof_index i : on_cell)
    {
      indices.push_back(i - first < n_mine ? static_cast<unsigned int>(i - first) : none);
      if (indices.back() == none)
        foreign.push_back(i);
    }
  }
  partitioner = std::make_shared<Utilities::MPI::Partitioner>(
      owned, index_set_of(foreign, owned.size()), mesh.comm);
  auto next = foreign.begin();
  for (unsigned int &i : indices)
    if (i == none)
      i = partitioner->global_to_local(*next++);
}

template <int dim>
ScalarSpace<dim>::ScalarSpace(const LocalMesh<dim> &mesh, const FiniteElement<dim> &fe,
                              const Numbering numbering)
    : mesh(mesh), fe(fe), kind(ElementKind::of(fe)), n(fe.n_dofs_per_cell())
{
  using Indices = std::vector<types::global_dof_index>;
  if ((numbering == Numbering::direct || mesh.simplices != nullptr) &&
      DirectNumbering<dim>::applies(mesh, fe))
  {
    const DirectNumbering<dim> direct(mesh, fe);
    number_locally(direct.owned,
                   [&](const unsigned int cell, Indices &on_cell)
                   {
                     for (unsigned int i = 0; i < n; ++i)
                       on_cell[i] = direct.index(cell, i);
                   });
  }
  else
  {
    dof_handler.reinit(mesh.triangulation());
    dof_handler.distribute_dofs(fe);
    number_locally(dof_handler.locally_owned_dofs(), [&](const unsigned int cell, Indices &on_cell)
                   { get_dof_indices(mesh, cell, dof_handler, on_cell); });
  }

  if (kind.is_nonconforming() && kind.order > 1)
  {
    flipped.resize(indices.size());
    for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
      for_each_flipped_dof(
          fe, [&](const unsigned int v) { return mesh.vertex(cell, v); },
          [&](const unsigned int i) { flipped[std::size_t{n} * cell + i] = true; });
  }
}

template <int dim>
DiscreteFunction<dim> ScalarSpace<dim>::function(const DofVector &vector) const
{
  DiscreteFunction<dim> result(mesh, fe);
  vector.update_ghost_values();
  for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
    for (unsigned int i = 0; i < n; ++i)
      result.on(cell)[i] = sign(cell, i) * vector.local_element(dofs(cell)[i]);
  vector.zero_out_ghost_values();
  return result;
}

template <int dim>
DofVector ScalarSpace<dim>::average(const DiscreteFunction<dim> &function) const
{
  DofVector sums = make_vector(), counts = make_vector();
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    add(cell, function.on(cell), sums);
    for (unsigned int i = 0; i < n; ++i)
      counts.local_element(dofs(cell)[i]) += 1;
  }
  sums.compress(VectorOperation::add);
  counts.compress(VectorOperation::add);
  for (unsigned int i = 0; i < n_owned(); ++i)
    sums.local_element(i) /= counts.local_element(i);
  return sums;
}

template <int dim>
DofVector constant_one(const ScalarSpace<dim> &space)
{
  const DofFunctionals<dim> functionals = functionals_of(space.fe);
  std::vector<double> on_cell;
  for (unsigned int i = 0; i < space.n; ++i)
    on_cell.push_back(std::round(functionals.apply(i, [](unsigned int) { return 1.; })));
  DofVector one = space.make_vector();
  for (unsigned int cell = 0; cell < space.mesh.n_owned(); ++cell)
    for (unsigned int i = 0; i < space.n; ++i)
      if (const unsigned int dof = space.dofs(cell)[i]; dof < space.n_owned())
        one.local_element(dof) = on_cell[i];
  return one;
}

template <int dim>
DofVector basis_integrals(const ScalarSpace<dim> &space)
{
  CellPoints<dim> points(
      space.mesh, quadrature_of_degree<dim>(space.mesh.shape.simplex, space.fe.degree + dim - 1));
  const Shapes<dim> &basis = points.shapes(space.fe);
  DofVector integrals = space.make_vector();
  std::vector<double> on_cell(space.n);
  for (unsigned int cell = 0; cell < space.mesh.n_owned(); ++cell)
  {
    points.reinit(cell);
    std::fill(on_cell.begin(), on_cell.end(), 0.);
    for (unsigned int q = 0; q < points.size(); ++q)
      for (unsigned int i = 0; i < space.n; ++i)
        on_cell[i] += points.weight(q) * basis.value(i, q);
    space.add(cell, on_cell.data(), integrals);
  }
  integrals.compress(VectorOperation::add);
  return integrals;
}

template DofVector constant_one(const ScalarSpace<2> &);
template DofVector constant_one(const ScalarSpace<3> &);
template DofVector basis_integrals(const ScalarSpace<2> &);
template DofVector basis_integrals(const ScalarSpace<3> &);
template class ScalarSpace<2>;
template class ScalarSpace<3>;
} // namespace crest::internal
