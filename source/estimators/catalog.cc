#include <crest/estimators/bank.h>
#include <crest/estimators/catalog.h>
#include <crest/estimators/certified.h>
#include <crest/estimators/goal_estimator.h>
#include <crest/estimators/hoppe_wohlmuth.h>
#include <crest/estimators/mini.h>
#include <crest/estimators/residual.h>
#include <crest/estimators/stokes_residual.h>

namespace crest::internal
{
template <int dim, class Data>
std::vector<CatalogEntry<dim, Data>> catalog(const EstimatorOptions<dim> &options)
{
  std::vector<CatalogEntry<dim, Data>> entries;
  const auto add = [&](const auto &estimator, const std::string &description)
  {
    using Type = std::decay_t<decltype(estimator)>;
    if constexpr (std::is_base_of_v<Estimator<dim, Data>, Type>)
      entries.push_back({std::make_shared<Type>(estimator), description});
  };

  add(Element3x3Estimator(options.averaging),
      "3x3 problems on each cell, for linear Crouzeix-Raviart in 2D");
  add(Element6x6Estimator(options.averaging), "6x6 problems on each cell, for the same");
  add(EdgeEstimator(options.averaging), "one residual and one jump for each edge, for the same");
  add(BankWeiserEstimator<dim>(), "a Neumann problem on each cell, for Lagrange elements");
  add(HierarchicalEstimator<dim>(),
      "the global problem for the bumps of one degree higher, for the same");
  add(HierarchicalDiagonalEstimator<dim>(), "the diagonal of that problem, for the same");
  add(EnrichedEstimator<dim>(), "the distance to the solution of one degree higher, for the same");
  if (dim == 2)
    add(TangentialEstimator<dim>(),
        "cell residuals and tangential jumps, for nonconforming elements");
  add(ResidualEstimator<dim>(), "cell residuals, normal and tangential jumps, for all elements");
  if (dim == 3)
    add(TangentialEstimator<dim>(),
        "cell residuals and tangential jumps, for nonconforming elements");
  add(CertifiedEstimator<dim>(), "guaranteed upper and lower bounds, for linear Crouzeix-Raviart");
  add(GoalEstimator<dim>(options.goal), "the signed error in a goal, from a dual problem");

  add(StokesResidualEstimator<dim>(),
      "John's indicator of the energy error, for the nonconforming pairs");
  add(StokesResidualL2Estimator<dim>(), "John's estimate of the velocity's L2 error, for the same");
  add(MiniHierarchicalEstimator(),
      "the global Stokes problem for bumps and bubbles, for the mini element");
  add(MiniLocalEstimator(), "that problem on each cell by itself, for the same");
  return entries;
}

template std::vector<CatalogEntry<2, DiffusionData<2>>> catalog(const EstimatorOptions<2> &);
template std::vector<CatalogEntry<3, DiffusionData<3>>> catalog(const EstimatorOptions<3> &);
template std::vector<CatalogEntry<2, StokesData<2>>> catalog(const EstimatorOptions<2> &);
template std::vector<CatalogEntry<3, StokesData<3>>> catalog(const EstimatorOptions<3> &);
} // namespace crest::internal
