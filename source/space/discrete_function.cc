#include <crest/base/exceptions.h>
#include <crest/base/mpi.h>
#include <crest/base/text.h>
#include <crest/space/discrete_function.h>

namespace crest::internal
{
template <int dim>
CellShape<dim> shape_of(const DoFHandler<dim> &dof_handler)
{
  if (dof_handler.get_fe_collection().size() != 1)
    throw InputError("The DoFHandler must have distributed the dofs of exactly one element.");
  return CellShape<dim>::of(dof_handler.get_fe());
}

template <int dim>
Solution<dim> read_solution(const LocalMesh<dim> &mesh, const DoFHandler<dim> &dof_handler,
                            const VectorView &vector)
{
  const FiniteElement<dim> &fe = dof_handler.get_fe();
  Solution<dim> solution;
  for (unsigned int c = 0; c < fe.n_components(); ++c)
    solution.emplace_back(mesh, component_element(fe, c));
  std::vector<std::pair<unsigned int, unsigned int>> places;
  for (unsigned int i = 0; i < fe.n_dofs_per_cell(); ++i)
    places.push_back(fe.system_to_component_index(i));

  collectively(
      mesh.comm,
      [&]
      {
        if (vector.size != dof_handler.n_dofs())
          throw InputError(concat("The solution has ", vector.size, " entries, but there are ",
                                  dof_handler.n_dofs(), " dofs."));
        if (!vector.has_ghosts && mesh.n_cells() > mesh.n_owned() && fe.n_dofs_per_cell() > 0)
          throw InputError(
              "The solution must be a vector with ghost entries for all locally relevant dofs.");
        std::vector<types::global_dof_index> indices(places.size());
        for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
        {
          get_dof_indices(mesh, cell, dof_handler, indices);
          for (unsigned int i = 0; i < indices.size(); ++i)
          {
            const double value = vector.get(indices[i]);
            if (!std::isfinite(value))
              throw InputError(concat("Entry ", indices[i], " of the solution is not finite."));
            solution[places[i].first].on(cell)[places[i].second] = value;
          }
          for (DiscreteFunction<dim> &component : solution)
            component.flip_signs(cell);
        }
      });
  return solution;
}

template CellShape<2> shape_of(const DoFHandler<2> &);
template CellShape<3> shape_of(const DoFHandler<3> &);
template Solution<2> read_solution(const LocalMesh<2> &, const DoFHandler<2> &, const VectorView &);
template Solution<3> read_solution(const LocalMesh<3> &, const DoFHandler<3> &, const VectorView &);
} // namespace crest::internal
