#pragma once

// The public templates that depend on the type of the data. Each equation specializes
// EquationTraits, includes this file once, and instantiates them with CREST_INSTANTIATE_EQUATION.

#include <crest/adapt/adaptive_solver.h>
#include <crest/estimators/custom.h>

#include "core/adapt/catalog.h"
#include "core/adapt/equation.h"
#include "core/base/dense.h"
#include "core/base/mpi.h"
#include "core/space/given_solution.h"
#include "core/space/user_vectors.h"

#include <numeric>

namespace crest
{
namespace internal
{
/// An equation provides these static functions:
/// - `catalog()`, its estimators;
/// - `check(estimator, data)`, which throws if the estimator cannot take the data;
/// - `find_mistakes(solution, data, only_gross)`, the caveats on a solution that a user computed;
/// - `make_equation(data, estimators)`, for the adaptive solver.
template <int dim, class Data>
struct EquationTraits;

template <int dim, class Data>
std::shared_ptr<Equation<dim>> EquationMaker<dim, Data>::make(const Data &data,
                                                              const FiniteElement<dim> &fe,
                                                              Estimators estimators)
{
  const std::shared_ptr<const FiniteElement<dim>> whole = fe.clone();
  ComponentElements<dim> elements;
  for (unsigned int c = 0; c < whole->n_components(); ++c)
    elements.emplace_back(whole, &component_element(*whole, c));

  // We solve with an element only if we could also estimate its error.
  const Pairing pairing = Pairing::of(elements);
  const auto defaults = EquationTraits<dim, Data>::catalog().choose({}, pairing);
  const auto is_like_first = [&](const auto &element)
  { return element->get_name() == elements[0]->get_name(); };
  if (defaults.empty() || !std::all_of(elements.begin(), elements.end() - 1, is_like_first))
    throw InputError("The adaptive solver cannot solve this problem with " + fe.get_name() + ".");
  if (estimators.empty())
    estimators = defaults;
  std::set<std::string> names;
  for (const auto &estimator : estimators)
  {
    if (!estimator || !names.insert(estimator->name()).second)
      throw InputError("The list of estimators has a null pointer, or two estimators of one name.");
    estimator->require(pairing);
  }

  std::shared_ptr<Equation<dim>> equation =
      EquationTraits<dim, Data>::make_equation(data, estimators);
  equation->elements = elements;
  equation->whole_element = whole;
  return equation;
}
} // namespace internal

template <int dim, class Data>
void Estimator<dim, Data>::require(const internal::Pairing &pairing) const
{
  if (pairing.suits(*this))
    return;
  const auto working = internal::EquationTraits<dim, Data>::catalog().names_for(pairing);
  const std::string ways_out = internal::concat(
      "None of crest's estimators for this equation does. ",
      pairing.n_components > 1 ? "A ComponentMask, as the last argument of estimate(), selects the "
                                 "equation's unknowns from a larger system. "
                               : "",
      "crest::RecoveryEstimator needs no equation.");
  throw InputError(
      internal::concat("The estimator '", name(), "' does not apply to ", pairing.description, ". ",
                       working.empty() ? ways_out : "These do: " + internal::join(working) + "."));
}

template <int dim, class Data>
Estimate Estimator<dim, Data>::run(const internal::EstimatorInput<dim> &input, const Data &data,
                                   std::vector<double> &contributions) const
{
  require(internal::Pairing::of(input.solution));
  internal::EquationTraits<dim, Data>::check(*this, data);
  contributions.assign(input.solution[0].mesh.n_owned(), 0);
  Estimate estimate = compute(input, data, contributions);
  if (!std::isfinite(estimate.value))
    throw ComputationError("The estimate '" + name() +
                           "' is not finite: the data overflows, or a local problem is singular.");
  return estimate;
}

template <int dim, class Data>
Estimate Estimator<dim, Data>::estimate_view(const Mapping<dim, dim> *const mapping,
                                             const DoFHandler<dim, dim> &dof_handler,
                                             const internal::VectorView &vector, const Data &data,
                                             Vector<float> &indicators,
                                             const ComponentMask &components) const
{
  return estimate_given({mapping, dof_handler, vector, components}, data, indicators);
}

template <int dim, class Data>
Estimate Estimator<dim, Data>::estimate_view(const hp::MappingCollection<dim, dim> &mappings,
                                             const DoFHandler<dim, dim> &dof_handler,
                                             const internal::VectorView &vector, const Data &data,
                                             Vector<float> &indicators,
                                             const ComponentMask &components) const
{
  return estimate_given({mappings, dof_handler, vector, components}, data, indicators);
}

template <int dim, class Data>
Estimate Estimator<dim, Data>::estimate_given(const internal::GivenSolution<dim> &given,
                                              const Data &data, Vector<float> &indicators) const
{
  using namespace internal;
  const Solution<dim> &solution = given.solution;
  std::vector<double> contributions;
  Estimate estimate = run({solution, nullptr, {}, given.whole}, data, contributions);
  indicators = indicators_of(solution[0].mesh, contributions, offers().is_signed);

  // A guarantee holds for any discrete function, so there a small miss is no sign of a mistake.
  for (const std::string &mistake :
       EquationTraits<dim, Data>::find_mistakes(solution, data, offers().guarantee))
    if (!mistake.empty())
      estimate.caveat += (estimate.caveat.empty() ? "" : "; ") + mistake;
  return estimate;
}

template <int dim, class Data>
Estimate CustomEstimator<dim, Data>::compute(const internal::EstimatorInput<dim> &input,
                                             const Data &data,
                                             std::vector<double> &contributions) const
{
  using namespace internal;
  const LocalMesh<dim> &mesh = input.solution[0].mesh;
  if (mesh.has_several_mappings())
    throw InputError("The estimator '" + this->name() + "' needs one mapping for all cells.");
  const UserSolution<dim> solution(input.solution, input.dof_handler);
  const Input view{mesh.mapping, solution.dof_handler(), solution.vector, data};
  const bool is_signed = this->offers().is_signed;
  collectively(mesh.comm,
               [&]
               {
                 Vector<float> indicators(mesh.local_triangulation().n_active_cells());
                 fill_indicators(view, indicators);
                 if (indicators.size() != mesh.local_triangulation().n_active_cells())
                   throw InputError("The estimator '" + this->name() +
                                    "' must give one indicator for each active cell.");
                 for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
                 {
                   const double indicator = indicators[mesh.iterator(cell)->active_cell_index()];
                   if (!std::isfinite(indicator))
                     throw ComputationError(
                         concat("The indicator '", this->name(), "' of the cell at (",
                                mesh.iterator(cell)->center(), ") is not finite."));
                   contributions[cell] = is_signed ? indicator : square(indicator);
                 }
               });
  const double sum = Utilities::MPI::sum(
      std::accumulate(contributions.begin(), contributions.end(), 0.), mesh.comm);
  Estimate estimate{is_signed ? sum : std::sqrt(sum), {}, {}};
  complete(view, estimate);
  return estimate;
}
} // namespace crest

// NOLINTBEGIN(bugprone-macro-parentheses)
#define CREST_INSTANTIATE_EQUATION(dim, Data)                                                      \
  template class crest::Estimator<dim, Data<dim>>;                                                 \
  template class crest::CustomEstimator<dim, Data<dim>>;                                           \
  template struct crest::internal::EquationMaker<dim, Data<dim>>
// NOLINTEND(bugprone-macro-parentheses)
