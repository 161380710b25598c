#include <crest/base/mpi.h>
#include <crest/space/cellwise_transfer.h>
#include <crest/space/records.h>
#include <crest/space/space.h>

#include <numeric>

namespace crest
{
using namespace internal;

template <int dim>
void CellwiseTransfer<dim>::record(const DoFHandler<dim> &dof_handler, const VectorView &solution)
{
  const CellShape<dim> shape = shape_of(dof_handler);
  const LocalMesh<dim> mesh(shape.linear_mapping(), dof_handler.get_triangulation(), shape);
  records = make_records(read_solution(mesh, dof_handler, solution));
}

template <int dim>
void CellwiseTransfer<dim>::execute_refinement(Triangulation<dim> &triangulation)
{
  std::vector<unsigned int> first(records.values.size() / records.length + 1);
  std::iota(first.begin(), first.end(), 0);
  records.group(first);
  RecordCarrier<dim> carrier(triangulation, records, true);
  triangulation.execute_coarsening_and_refinement();
  carrier.arrive();
}

template <int dim>
void CellwiseTransfer<dim>::set_owned_dofs(const DoFHandler<dim> &dof_handler,
                                           const DofSetter &set) const
{
  const CellShape<dim> shape = shape_of(dof_handler);
  const FiniteElement<dim> &fe = dof_handler.get_fe();
  const LocalMesh<dim> mesh(shape.linear_mapping(), dof_handler.get_triangulation(), shape);
  Solution<dim> solution;
  for (unsigned int c = 0; c < fe.n_components(); ++c)
    solution.emplace_back(mesh, component_element(fe, c));
  collectively(mesh.comm, [&] { interpolate_records(records, solution); });

  std::vector<types::global_dof_index> indices(fe.n_dofs_per_cell());
  for (unsigned int c = 0; c < fe.n_components(); ++c)
  {
    const Space<dim> space(mesh, solution[c].fe);
    DiscreteFunction<dim> averaged = space.function(space.average(solution[c]));
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    {
      averaged.flip_signs(cell);
      get_dof_indices(mesh, cell, dof_handler, indices);
      for (unsigned int i = 0; i < space.n; ++i)
        if (const auto index = indices[fe.component_to_system_index(c, i)];
            dof_handler.locally_owned_dofs().is_element(index))
          set(index, averaged.on(cell)[i]);
    }
  }
}

template class CellwiseTransfer<2>;
template class CellwiseTransfer<3>;
} // namespace crest
