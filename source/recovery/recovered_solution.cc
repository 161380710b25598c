#include "recovery/recovered_solution.h"

#include "core/base/mpi.h"
#include "recovery/cell_field.h"
#include "recovery/component_reader.h"

#include <numeric>

namespace crest::internal
{
namespace
{
/// Sets @p active to the graph's number of each cell.
template <int dim>
CellGraph<dim> graph_of(const LocalMesh<dim> &mesh, std::vector<unsigned int> &active)
{
  active.resize(mesh.n_cells());
  if (mesh.simplices != nullptr)
  {
    std::iota(active.begin(), active.end(), 0);
    return CellGraph<dim>(mesh);
  }
  std::vector<bool> is_owned(mesh.local_triangulation().n_active_cells());
  for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
  {
    active[cell] = mesh.iterator(cell)->active_cell_index();
    is_owned[active[cell]] = cell < mesh.n_owned();
  }
  return {mesh.local_triangulation(), is_owned,
          std::function<const Mapping<dim> *(unsigned int)>([&](unsigned int)
                                                            { return &mesh.mapping; })};
}

template <int dim>
void recover_components(const Solution<dim> &solution, const unsigned int n_components,
                        const FieldData<dim> &data, std::vector<double> &squares)
{
  const LocalMesh<dim> &mesh = solution[0].mesh;
  std::vector<unsigned int> active;
  const CellGraph<dim> graph = graph_of(mesh, active);

  std::vector<double> sums(graph.cells.size());
  std::shared_ptr<const LocalSpace<dim>> space;
  for (unsigned int c = 0; c < n_components; ++c)
  {
    const DiscreteFunction<dim> &u = solution[c];
    if (c == 0 || &u.fe != &solution[c - 1].fe)
      space = local_space_of(std::shared_ptr<const FiniteElement<dim>>(&u.fe, [](const auto *) {}));
    CellField<dim> field(sums.size());
    for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
      if (graph.cells[active[cell]].use != CellGraph<dim>::Use::nothing)
      {
        field.spaces[active[cell]] = space.get();
        field.coefficients[active[cell]] = u.on(cell);
      }
    add_recovered_squares(graph, field, data, sums);
  }
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    squares[cell] += sums[active[cell]];
}
} // namespace

template <int dim>
void add_recovered_errors(const Solution<dim> &solution, const unsigned int n_components,
                          const RecoveryHints<dim> &hints, std::vector<double> &squares)
{
  FieldData<dim> data;
  if (hints.weights)
    data.weights = [&](const Ambient &x, const types::material_id material)
    { return hints.weights(point_of<dim>(x), material); };
  data.has_flux = hints.has_flux;
  data.flux = [&](const Ambient &x, const types::material_id material, const types::boundary_id id)
  { return hints.flux(point_of<dim>(x), material, id); };
  collectively(solution[0].mesh.comm,
               [&] { recover_components(solution, n_components, data, squares); });
}

template void add_recovered_errors(const Solution<2> &, unsigned int, const RecoveryHints<2> &,
                                   std::vector<double> &);
template void add_recovered_errors(const Solution<3> &, unsigned int, const RecoveryHints<3> &,
                                   std::vector<double> &);
} // namespace crest::internal
