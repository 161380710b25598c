#pragma once

#include <crest/estimators/estimator.h>
#include <crest/problems/goal.h>

namespace crest::internal
{
template <int dim>
struct EstimatorOptions
{
  Averaging averaging = Averaging::weighted;
  std::shared_ptr<const Goal<dim>> goal = std::make_shared<Goal<dim>>();
};

template <int dim, class Data>
struct CatalogEntry
{
  std::shared_ptr<const Estimator<dim, Data>> estimator;
  /// For users, in the parameter reference.
  std::string description;
};

/// All estimators. The first that supports a pairing is its default.
template <int dim, class Data>
std::vector<CatalogEntry<dim, Data>> catalog(const EstimatorOptions<dim> &options);
} // namespace crest::internal
