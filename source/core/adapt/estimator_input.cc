#include "core/adapt/estimator_input.h"

#include "core/base/mpi.h"
#include "core/base/text.h"

#include <numeric>

namespace crest::internal
{
template <int dim>
Pairing Pairing::of(const Solution<dim> &solution)
{
  const LocalMesh<dim> &mesh = solution[0].mesh;
  std::string description = solution[0].fe.get_name();
  if (solution.size() > 1)
    description +=
        concat(" and ", solution.back().fe.get_name(), " in ", solution.size(), " components");
  const bool degrees_differ = std::any_of(solution.begin(), solution.end(),
                                          [](const auto &u) { return !u.orders.empty(); });
  if (degrees_differ)
    description += " and lower degrees (hp)";
  else if (mesh.has_several_mappings())
    description += " with several mappings (hp)";
  if (mesh.has_periodic_faces())
    description += " on a periodic mesh";
  if (mesh.has_hanging_nodes())
    description += " with hanging nodes";
  if (!mesh.has_linear_mapping)
    description += " under a curved mapping";
  return {solution[0].kind,
          solution.back().kind,
          static_cast<unsigned int>(solution.size()),
          mesh.has_hanging_nodes(),
          mesh.is_simplicial(),
          description,
          mesh.has_periodic_faces(),
          degrees_differ || mesh.has_several_mappings()};
}

template <int dim>
Pairing Pairing::of(const ComponentElements<dim> &elements)
{
  const ElementKind first = ElementKind::of(*elements.at(0));
  return {first,
          ElementKind::of(*elements.back()),
          static_cast<unsigned int>(elements.size()),
          !first.simplex,
          first.simplex,
          elements[0]->get_name()};
}

Estimate root_of_sums(const MPI_Comm comm, const std::vector<double> &squares,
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

template <int dim>
Vector<float> indicators_of(const LocalMesh<dim> &mesh, const std::vector<double> &contributions,
                            const bool is_signed)
{
  AssertDimension(contributions.size(), mesh.n_owned());
  Vector<float> indicators(mesh.local_triangulation().n_active_cells());
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    indicators[mesh.iterator(cell)->active_cell_index()] = static_cast<float>(
        is_signed ? std::abs(contributions[cell]) : std::sqrt(contributions[cell]));
  return indicators;
}

template Pairing Pairing::of(const Solution<2> &);
template Pairing Pairing::of(const Solution<3> &);
template Pairing Pairing::of(const ComponentElements<2> &);
template Pairing Pairing::of(const ComponentElements<3> &);
template Vector<float> indicators_of(const LocalMesh<2> &, const std::vector<double> &, bool);
template Vector<float> indicators_of(const LocalMesh<3> &, const std::vector<double> &, bool);
} // namespace crest::internal
