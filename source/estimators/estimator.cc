#include <crest/base/mpi.h>
#include <crest/estimators/catalog.h>

#include <numeric>

namespace crest
{
using namespace internal;

template <int dim>
Pairing Pairing::of(const Solution<dim> &solution)
{
  const LocalMesh<dim> &mesh = solution[0].mesh;
  std::string description = solution[0].fe.get_name();
  if (solution.size() > 1)
    description +=
        concat(" and ", solution.back().fe.get_name(), " in ", solution.size(), " components");
  if (mesh.has_hanging_nodes())
    description += " with hanging nodes";
  if (!mesh.has_linear_mapping)
    description += " under a curved mapping";
  return {
      solution[0].kind,         solution.back().kind, static_cast<unsigned int>(solution.size()),
      mesh.has_hanging_nodes(), mesh.is_simplicial(), description};
}

Estimate internal::root_of_sums(const MPI_Comm comm, const std::vector<double> &squares,
                                const std::map<std::string, double> &squared_parts)
{
  std::vector<double> sums{std::accumulate(squares.begin(), squares.end(), 0.)};
  for (const auto &part : squared_parts)
    sums.push_back(part.second);
  sum_in_place(comm, sums);
  Estimate estimate{std::sqrt(sums[0]), squared_parts, {}};
  unsigned int i = 0;
  for (auto &part : estimate.parts)
    part.second = std::sqrt(sums[++i]);
  return estimate;
}

template <int dim, class Data>
void Estimator<dim, Data>::require(const Pairing &pairing) const
{
  if (supports(pairing))
    return;
  std::vector<std::string> working;
  for (const auto &entry : catalog<dim, Data>({}))
    if (entry.estimator->supports(pairing))
      working.push_back(entry.estimator->name());
  throw InputError(concat(
      "The estimator '", name(), "' does not apply to ", pairing.description, ". ",
      working.empty() ? "None of crest's estimators does." : "These do: " + join(working) + "."));
}

template <int dim, class Data>
Estimate Estimator<dim, Data>::run(const EstimatorInput<dim> &input, const Data &data,
                                   std::vector<double> &contributions) const
{
  require(Pairing::of(input.solution));
  if constexpr (std::is_same_v<Data, DiffusionData<dim>>)
    if (data.weak_form && !takes_weak_form())
      throw InputError("The estimator '" + name() +
                       "' takes no weak form. These do: enriched, hierarchical, "
                       "hierarchical-diagonal, bank-weiser.");
  contributions.assign(input.solution[0].mesh.n_owned(), 0);
  Estimate estimate = compute(input, data, contributions);
  if (!std::isfinite(estimate.value))
    throw ComputationError("The estimate '" + name() +
                           "' is not finite: the data overflows, or a local problem is singular.");
  return estimate;
}

template <int dim, class Data>
Estimate Estimator<dim, Data>::estimate_view(const Mapping<dim> &mapping,
                                             const DoFHandler<dim> &dof_handler,
                                             const VectorView &solution, const Data &data,
                                             Vector<float> &indicators) const
{
  const CellShape<dim> shape = shape_of(dof_handler);
  const LocalMesh<dim> mesh(mapping, dof_handler.get_triangulation(), shape);
  std::vector<double> contributions;
  Estimate estimate = run({read_solution(mesh, dof_handler, solution)}, data, contributions);
  indicators.reinit(mesh.triangulation.n_active_cells());
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    indicators[mesh.iterator(cell)->active_cell_index()] =
        static_cast<float>(indicator(contributions[cell]));
  return estimate;
}

template Pairing Pairing::of(const Solution<2> &);
template Pairing Pairing::of(const Solution<3> &);
template class Estimator<2, DiffusionData<2>>;
template class Estimator<3, DiffusionData<3>>;
template class Estimator<2, StokesData<2>>;
template class Estimator<3, StokesData<3>>;
} // namespace crest
