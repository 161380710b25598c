#include "core/adapt/loop.h"

#include <crest/mesh/red_green_mesh.h>

#include "core/base/memory.h"
#include "core/base/mpi.h"
#include "core/base/text.h"
#include "core/mesh/simplex_mesh.h"
#include "core/space/records.h"

#include <chrono>
#include <numeric>

namespace crest::internal
{
namespace
{
class Stopwatch
{
public:
  /// The time since the last call.
  double lap()
  {
    const auto now = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(now - std::exchange(start, now)).count();
  }

private:
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

void withdraw_guarantee(const Role &role, HistoryRow &row)
{
  for (HistoryRow::Figure &figure : row.figures)
    if (figure.first == role.guarantee_column())
      figure.second = 0;
}

void add_estimate(const Role &role, const Estimate &estimate, HistoryRow &row)
{
  row.add(role.name, estimate.value);
  for (const auto &[part, value] : estimate.parts)
    row.add(role.column(part), value);
  if (!role.offers.guarantee)
    return;
  if (!row.find(role.guarantee_column()))
    row.add(role.guarantee_column(), 1);
  if (!estimate.caveat.empty())
    withdraw_guarantee(role, row);
}
} // namespace

AdaptiveSettings completed(AdaptiveSettings settings)
{
  const auto require = [](const bool holds, const std::string &rule)
  {
    if (!holds)
      throw InputError("In the AdaptiveSettings, " + rule + ".");
  };
  require(settings.tolerance >= 0 && settings.relative_tolerance >= 0,
          "no tolerance may be negative");
  require(settings.fraction > 0 && settings.fraction <= 1, "the fraction must lie in (0, 1]");
  require(settings.coarsening_fraction >= 0 && settings.coarsening_fraction <= 0.9,
          "the coarsening_fraction must lie in [0, 0.9]");
  require(settings.solver_tolerance.value_or(0.5) > 0 &&
              settings.solver_tolerance.value_or(0.5) < 1,
          "the solver_tolerance must lie in (0, 1)");
  if (!settings.maximum_cycles && !settings.maximum_dofs &&
      settings.tolerance + settings.relative_tolerance == 0)
    settings.maximum_dofs = 100000;
  return settings;
}

template <int dim>
AdaptiveLoop<dim>::AdaptiveLoop(AdaptiveMesh<dim> &mesh, Equation<dim> &equation,
                                const AdaptiveSettings &given)
    : contributions(equation.roles.size()), adaptive_mesh(mesh), equation(equation),
      settings(completed(given)),
      capacity(Capacity::for_elements(communicator_of_mesh(mesh), equation.elements))
{
  solver.method = settings.solver;
  solver.maximum_iterations = settings.maximum_iterations;
  solver.hierarchy = dynamic_cast<const RedGreenMesh *>(&mesh);
  solver.warn = settings.warn;
  if (settings.progress)
    solver.progress = settings.progress;
  if (solver.hierarchy != nullptr && settings.coarsening_fraction > 0)
    throw InputError("A RedGreenMesh does not coarsen. Use a ForestMesh.");

  Stopwatch watch;
  look_at_mesh();
  while (equation.is_too_coarse(*local_mesh))
  {
    solution.clear();
    local_mesh.reset();
    adaptive_mesh.refine_global(1);
    look_at_mesh();
  }
  refinement_seconds = watch.lap();
}

template <int dim>
void AdaptiveLoop<dim>::look_at_mesh()
{
  const auto shape = CellShape<dim>::of(*equation.elements[0]);
  local_mesh = shape.simplex && adaptive_mesh.simplices() != nullptr
                   ? std::make_unique<LocalMesh<dim>>(*adaptive_mesh.simplices())
                   : std::make_unique<LocalMesh<dim>>(shape.linear_mapping(),
                                                      adaptive_mesh.triangulation(), shape);
  local_mesh->vertex_parents = adaptive_mesh.vertex_parents();
  for (const auto &element : equation.elements)
    solution.emplace_back(*local_mesh, *element);
  equation.look_at(*local_mesh);
}

template <int dim>
SolverSettings AdaptiveLoop<dim>::solver_settings() const
{
  SolverSettings chosen = solver;
  const double n_cells = mesh().n_global_cells;
  // A tight solve costs little on a small mesh, and keeps ties between indicators exact.
  const bool is_small = n_cells <= 20000;
  chosen.tolerance = settings.solver_tolerance.value_or(is_small ? 1e-13 : 1e-11);
  const auto &roles = equation.roles;
  if (settings.solver_tolerance || is_small || history.empty() ||
      !std::all_of(roles.begin(), roles.end(),
                   [](const auto &role) { return role.offers.quantity == Quantity::energy_error; }))
    return chosen;

  double estimate = std::numeric_limits<double>::max();
  for (const auto &role : roles)
    estimate = std::min(estimate, history.back()[role.name]);
  const double order = solution[0].kind.order;
  chosen.sufficient_error =
      1e-4 * estimate * std::pow(std::min(history.back()["cells"] / n_cells, 1.), order / dim);
  chosen.tolerance = 1e-13;
  return chosen;
}

template <int dim>
void AdaptiveLoop<dim>::solve_and_estimate()
{
  Stopwatch watch;
  double assembly_seconds = 0;
  SolverSettings for_this_cycle = solver_settings();
  for_this_cycle.assembled = [&] { assembly_seconds = watch.lap(); };
  const auto [n_dofs, n_iterations] = equation.solve(solution, for_this_cycle);
  const double solver_seconds = watch.lap();

  estimates.clear();
  for (unsigned int i = 0; i < equation.roles.size(); ++i)
    estimates.push_back(equation.estimate(i, solution, solver, contributions[i]));
  for (unsigned int i = 0; i < estimates.size(); ++i)
    if (equation.roles[i].offers.guarantee && estimates[i].caveat.empty())
      estimates[i].caveat = equation.mesh_caveat;
  equation.release();
  const double estimator_seconds = watch.lap();

  HistoryRow row;
  row.add("cycle", history.size());
  row.add("cells", mesh().n_global_cells);
  row.add("dofs", n_dofs);
  equation.measure(solution, row);
  for (unsigned int i = 0; i < estimates.size(); ++i)
    add_estimate(equation.roles[i], estimates[i], row);
  add_convergence(row);
  row.add("iterations", n_iterations);
  row.add("seconds", (history.empty() ? 0 : history.back()["seconds"]) + refinement_seconds +
                         assembly_seconds + solver_seconds + estimator_seconds);
  row.add("seconds_refine", refinement_seconds);
  row.add("seconds_assemble", assembly_seconds);
  row.add("seconds_solve", solver_seconds);
  row.add("seconds_estimate", estimator_seconds);
  row.add("peak_mib", std::round(Utilities::MPI::max(peak_bytes(), mesh().comm) / (1 << 20)));
  for (const auto &[column, value] : row.figures)
    if (value && !std::isfinite(*value))
      throw ComputationError(
          concat("The figure '", column, "' of cycle ", history.size(), " is not finite."));
  history.push_back(row);
  rules.reset();
  capacity.observe(row["cells"]);

  // The rules for stopping survey the data, which counts with the assembly's survey.
  watch.lap();
  stop_rules();
  add_seconds("assemble", watch.lap());
}

template <int dim>
void AdaptiveLoop<dim>::add_seconds(const std::string &phase, const double seconds)
{
  for (auto &[column, value] : history.back().figures)
    if (column == "seconds" || column == "seconds_" + phase)
      value = value.value_or(0) + seconds;
}

template <int dim>
void AdaptiveLoop<dim>::add_convergence(HistoryRow &row) const
{
  const auto &role = equation.roles[0];
  const std::string error_column = role.error_column();
  const auto if_finite = [](const double value)
  { return std::isfinite(value) ? std::optional(value) : std::nullopt; };
  const std::optional<double> error = row.find(error_column);
  row.add("effectivity", error ? if_finite(row[role.name] / *error) : std::nullopt);

  const std::string &falling = error ? error_column : role.name;
  const std::optional<double> before =
      history.empty() ? std::nullopt : history.back().find(falling);
  row.add("rate", before ? if_finite(std::log(std::abs(*before / row[falling])) /
                                     std::log(row["dofs"] / history.back()["dofs"]))
                         : std::nullopt);
}

template <int dim>
FinestCells AdaptiveLoop<dim>::survey_finest_cells() const
{
  const std::vector<bool> is_finest = adaptive_mesh.find_finest_cells();
  double sum = 0, greatest = 0;
  std::string place;
  for (unsigned int cell = 0; cell < is_finest.size(); ++cell)
    if (const double contribution = contributions[0][cell]; is_finest[cell])
    {
      sum += contribution;
      if (std::abs(contribution) > greatest)
        place = replace_all(concat(mesh().center(cell)), " ", ", ");
      greatest = std::max(greatest, std::abs(contribution));
    }
  sum = std::abs(Utilities::MPI::sum(sum, mesh().comm));
  return {equation.roles[0].offers.is_signed ? sum : std::sqrt(sum),
          text_of_greatest(mesh().comm, greatest, place)};
}

template <int dim>
UnresolvedFeatures AdaptiveLoop<dim>::survey_unresolved_data() const
{
  const Role &role = equation.roles[0];
  const HistoryRow &row = history.back();
  if (role.offers.guarantee && row[role.guarantee_column()] == 1)
    return {};
  std::vector<double> squares = equation.unresolved_data(solution);
  const double sum =
      Utilities::MPI::sum(std::accumulate(squares.begin(), squares.end(), 0.), mesh().comm);
  const bool is_energy = role.offers.quantity == Quantity::energy_error;
  if (sum == 0 ||
      std::sqrt(sum) <=
          (is_energy ? row[role.name] / 2 : equation.size_of(Quantity::energy_error, solution) / 4))
    return {};

  const auto worst = std::max_element(squares.begin(), squares.end());
  const bool has_cells = !squares.empty();
  const std::string place = text_of_greatest(
      mesh().comm, has_cells ? *worst : 0,
      has_cells ? replace_all(concat(mesh().center(worst - squares.begin())), " ", ", ") : "");
  if (is_energy)
    return {std::sqrt(sum), squares, place};

  // In other units, they get as much weight as the estimate has.
  double weight = 0;
  for (const double contribution : contributions[0])
    weight += std::abs(contribution);
  weight = Utilities::MPI::sum(weight, mesh().comm);
  for (double &entry : squares)
    entry *= weight > 0 ? weight / sum : 1;
  return {std::numeric_limits<double>::infinity(), squares, place};
}

template <int dim>
const StopRules &AdaptiveLoop<dim>::stop_rules() const
{
  if (!rules)
    rules.emplace(StopRules{history, settings, equation.roles[0], dim, solution[0].kind.order,
                            capacity.most_cells(), survey_finest_cells(), survey_unresolved_data(),
                            [this, known = std::optional<double>()]() mutable
                            {
                              if (!known)
                                known =
                                    equation.size_of(equation.roles[0].offers.quantity, solution);
                              return *known;
                            }});
  return *rules;
}

template <int dim>
std::vector<Mark> AdaptiveLoop<dim>::choose() const
{
  std::vector<double> weights = contributions[0];
  for (double &weight : weights)
    weight = std::abs(weight);
  const std::vector<double> &unresolved = stop_rules().unresolved.weights;
  for (unsigned int cell = 0; cell < unresolved.size(); ++cell)
    weights[cell] += unresolved[cell];
  // Or the cells that cannot be refined would take the marks from those that can.
  if (settings.tolerance + settings.relative_tolerance > 0 && stop_rules().finest.estimate > 0)
  {
    const std::vector<bool> is_finest = adaptive_mesh.find_finest_cells();
    for (unsigned int cell = 0; cell < weights.size(); ++cell)
      weights[cell] = is_finest[cell] ? 0 : weights[cell];
  }
  // Indicators that may be small by accident are no guide, and a small mesh is cheap to refine.
  const bool looks_everywhere =
      stop_rules().needs_confirmation() && history.back()["cells"] <= 5000;
  const auto volumes = [&]
  {
    std::vector<double> all(mesh().n_owned());
    for (unsigned int cell = 0; cell < all.size(); ++cell)
      all[cell] = volume_for_marking(mesh().shape,
                                     [&](const unsigned int v) { return mesh().vertex(cell, v); });
    return all;
  };
  return choose_marks(mesh().comm, weights,
                      {looks_everywhere ? Marking::uniform : settings.marking, settings.fraction,
                       settings.coarsening_fraction},
                      volumes);
}

template <int dim>
std::uint64_t AdaptiveLoop<dim>::apply(std::vector<Mark> chosen, CellRecords *const records)
{
  rules.reset();
  solution.clear();
  local_mesh.reset();
  if (adaptive_mesh.simplices() != nullptr)
    adaptive_mesh.simplices()->set_marks(chosen);
  else
    set_flags(adaptive_mesh.triangulation(), chosen);
  marks.push_back(std::move(chosen));
  const std::uint64_t n_refused = adaptive_mesh.refine_carrying(records);
  look_at_mesh();
  return n_refused;
}

template <int dim>
void AdaptiveLoop<dim>::replay(std::vector<Mark> earlier_marks)
{
  apply(std::move(earlier_marks), nullptr);
}

template <int dim>
void AdaptiveLoop<dim>::recheck_guarantees()
{
  for (unsigned int i = 0; i < equation.roles.size(); ++i)
  {
    const Role &role = equation.roles[i];
    // Release 1.0.0 had no such intervals, and their proof may rest on earlier cycles.
    if (!role.offers.guarantee || !role.enclosed.empty() ||
        history.back()[role.guarantee_column()] == 0)
      continue;
    std::vector<double> unused;
    const Estimate again = equation.estimate(i, solution, solver, unused);
    const double stored = history.back()[role.name];
    // Another partition, or the enclosure of harmless data, moves a bound by a few per cent.
    if (again.caveat.empty() && equation.mesh_caveat.empty() && again.value <= 1.05 * stored)
      continue;
    warn("The stored bounds '" + role.name + "' cannot be verified, and lose their guarantee.");
    for (HistoryRow &row : history)
      withdraw_guarantee(role, row);
  }
}

template <int dim>
void AdaptiveLoop<dim>::refine()
{
  Stopwatch watch;
  std::vector<Mark> chosen = choose();
  const auto n_marked = static_cast<double>(
      count_all(mesh().comm, std::count(chosen.begin(), chosen.end(), Mark::refine)));
  capacity.require_cells(history.back()["cells"] + ((1 << dim) - 1) * n_marked);

  CellRecords records = make_records(solution);
  if (apply(std::move(chosen), &records) > 0)
    warn("Some marked cells are as small as p4est or floating-point numbers allow, "
         "and stay as they are.");
  capacity.require_cells(mesh().n_global_cells);
  interpolate_records(records, solution);
  refinement_seconds = watch.lap();
}

template class AdaptiveLoop<2>;
template class AdaptiveLoop<3>;
} // namespace crest::internal
