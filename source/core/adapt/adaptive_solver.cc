#include <crest/adapt/adaptive_solver.h>

#include "core/adapt/loop.h"
#include "core/base/mpi.h"
#include "core/base/text.h"
#include "core/mesh/simplex_mesh.h"
#include "core/space/user_vectors.h"

#include <iostream>

namespace crest
{
using namespace internal;

namespace
{
AdaptiveSettings with_warnings(AdaptiveSettings settings, const MPI_Comm comm)
{
  if (!settings.warn)
    settings.warn =
        [comm, said = std::make_shared<std::set<std::string>>()](const std::string &text)
    {
      if (said->insert(text).second && my_rank(comm) == 0)
        std::cerr << "warning: " + text + '\n';
    };
  return settings;
}
} // namespace

template <int dim>
struct AdaptiveSolver<dim>::State
{
  State(AdaptiveMesh<dim> &mesh, std::shared_ptr<Equation<dim>> given,
        const AdaptiveSettings &settings)
      : equation(std::move(given)),
        loop(mesh, *equation, with_warnings(settings, communicator_of_mesh(mesh)))
  {
  }

  /// Numbering the dofs sends messages, so it cannot wait until some rank asks for them.
  void publish()
  {
    if (equation->whole_element && !published)
      published.emplace(loop.solution, *equation->whole_element);
  }

  const UserSolution<dim> &latest() const
  {
    if (!published)
      throw InputError("The adaptive solver has no solution yet. Call run() first.");
    return *published;
  }

  void check_index(const unsigned int estimator) const
  {
    latest();
    if (estimator >= loop.estimates.size())
      throw InputError(
          concat("There is no estimator ", estimator, " among ", loop.estimates.size(), "."));
  }

  std::shared_ptr<Equation<dim>> equation;
  AdaptiveLoop<dim> loop;
  std::optional<UserSolution<dim>> published;
  bool is_asked_to_stop = false;
};

template <int dim>
AdaptiveSolver<dim>::AdaptiveSolver(AdaptiveMesh<dim> &mesh,
                                    std::shared_ptr<Equation<dim>> equation,
                                    const AdaptiveSettings &settings)
    : state(std::make_unique<State>(mesh, std::move(equation), settings))
{
}

template <int dim>
AdaptiveSolver<dim>::~AdaptiveSolver() = default;

template <int dim>
Outcome AdaptiveSolver<dim>::run(const Callback &after_cycle)
{
  AdaptiveLoop<dim> &loop = state->loop;
  for (const std::string &doubt : state->equation->doubts(loop.mesh()))
    if (!doubt.empty())
      loop.warn("The result is " + doubt + ".");

  state->is_asked_to_stop = false;
  std::optional<Outcome> outcome = loop.history.empty() ? std::nullopt : loop.outcome();
  while (!outcome)
  {
    state->published.reset();
    if (!loop.history.empty())
      loop.refine();
    loop.solve_and_estimate();
    if (after_cycle)
    {
      state->publish();
      after_cycle(*this);
    }
    outcome = loop.outcome();
    if (!outcome && on_any_rank(loop.mesh().comm, state->is_asked_to_stop))
      outcome = {false, "it was asked to stop"};
  }
  state->publish();
  return *outcome;
}

template <int dim>
void AdaptiveSolver<dim>::stop()
{
  state->is_asked_to_stop = true;
}

template <int dim>
const DoFHandler<dim> &AdaptiveSolver<dim>::dof_handler() const
{
  return state->latest().dof_handler();
}

template <int dim>
const DofVector &AdaptiveSolver<dim>::solution() const
{
  return state->latest().vector;
}

template <int dim>
const Mapping<dim> &AdaptiveSolver<dim>::mapping() const
{
  return state->loop.mesh().mapping;
}

template <int dim>
const Estimate &AdaptiveSolver<dim>::estimate(const unsigned int estimator) const
{
  state->check_index(estimator);
  return state->loop.estimates[estimator];
}

template <int dim>
Vector<float> AdaptiveSolver<dim>::indicators(const unsigned int estimator) const
{
  state->check_index(estimator);
  const AdaptiveLoop<dim> &loop = state->loop;
  return indicators_of(loop.mesh(), loop.contributions[estimator],
                       loop.estimators()[estimator].offers.is_signed);
}

template <int dim>
const History &AdaptiveSolver<dim>::history() const
{
  return state->loop.history;
}

template <int dim>
AdaptiveLoop<dim> &AdaptiveSolver<dim>::loop()
{
  return state->loop;
}

template class AdaptiveSolver<2>;
template class AdaptiveSolver<3>;
} // namespace crest
