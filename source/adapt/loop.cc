#include <crest/adapt/loop.h>
#include <crest/base/mpi.h>
#include <crest/space/records.h>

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
    const double now = MPI_Wtime();
    return now - std::exchange(start, now);
  }

private:
  double start = MPI_Wtime();
};
} // namespace

template <int dim>
AdaptiveLoop<dim>::AdaptiveLoop(AdaptiveMesh<dim> &mesh, Equation<dim> &equation,
                                LoopSettings settings, const Capacity capacity)
    : contributions(equation.roles.size()), adaptive_mesh(mesh), equation(equation),
      settings(std::move(settings)), capacity(capacity)
{
  Stopwatch watch;
  look_at_mesh();
  refinement_seconds = watch.lap();
}

template <int dim>
void AdaptiveLoop<dim>::look_at_mesh()
{
  const auto shape = CellShape<dim>::of(*equation.elements[0]);
  local_mesh = std::make_unique<LocalMesh<dim>>(shape.linear_mapping(),
                                                adaptive_mesh.triangulation(), shape);
  for (const auto &element : equation.elements)
    solution.emplace_back(*local_mesh, *element);
}

template <int dim>
SolverSettings AdaptiveLoop<dim>::solver_settings() const
{
  SolverSettings solver = settings.solver;
  const double n_cells = mesh().triangulation.n_global_active_cells();
  // A tight solve costs little on a small mesh, and keeps ties between indicators exact.
  const bool is_small = n_cells <= 20000;
  solver.tolerance = settings.solver_tolerance.value_or(is_small ? 1e-13 : 1e-11);
  const auto &roles = equation.roles;
  if (settings.solver_tolerance || is_small || history.empty() ||
      !std::all_of(roles.begin(), roles.end(),
                   [](const auto &role) { return role.estimates_energy; }))
    return solver;

  double estimate = std::numeric_limits<double>::max();
  for (const auto &role : roles)
    estimate = std::min(estimate, history.back()[role.name]);
  const double order = solution[0].kind.order;
  solver.sufficient_error =
      1e-4 * estimate * std::pow(std::min(history.back()["cells"] / n_cells, 1.), order / dim);
  solver.tolerance = 1e-13;
  return solver;
}

template <int dim>
void AdaptiveLoop<dim>::solve_and_estimate()
{
  Stopwatch watch;
  double assembly_seconds = 0;
  SolverSettings solver = solver_settings();
  solver.assembled = [&] { assembly_seconds = watch.lap(); };
  const auto [n_dofs, n_iterations] = equation.solve(solution, solver);
  const double solver_seconds = watch.lap();

  Row estimates;
  caveats.clear();
  for (unsigned int i = 0; i < equation.roles.size(); ++i)
  {
    const Estimate estimate = equation.estimate(i, solution, settings.solver, contributions[i]);
    const std::string &name = equation.roles[i].name;
    estimates.add(name, estimate.value);
    for (const auto &[part, value] : estimate.parts)
      estimates.add(concat(name, "-", part), value);
    if (name == "certified")
      estimates.add("certified-guaranteed", estimate.caveat.empty() ? 1 : 0);
    if (!estimate.caveat.empty())
      caveats.push_back(estimate.caveat);
  }
  equation.release();
  const double estimator_seconds = watch.lap();

  Row row;
  row.add("cycle", history.size());
  row.add("cells", mesh().triangulation.n_global_active_cells());
  row.add("dofs", n_dofs);
  equation.measure(solution, row);
  row.figures.insert(row.figures.end(), estimates.figures.begin(), estimates.figures.end());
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
  capacity.observe(row["cells"]);
}

template <int dim>
void AdaptiveLoop<dim>::add_convergence(Row &row) const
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
std::optional<std::string> AdaptiveLoop<dim>::reason_to_stop() const
{
  const Row &row = history.back();
  if (settings.tolerance > 0 && std::abs(row[equation.roles[0].name]) <= settings.tolerance)
    return "the estimate meets the tolerance";
  const std::string missed = settings.tolerance > 0 ? ", before the tolerance" : "";
  if (settings.maximum_dofs && row["dofs"] >= *settings.maximum_dofs)
    return "the maximum of dofs is reached" + missed;
  if (settings.maximum_cycles && row["cycle"] + 1 >= *settings.maximum_cycles)
    return "the maximum of cycles is reached" + missed;
  // With coarsening, or at the finest level, a mesh can cease to grow.
  const unsigned int patience = settings.marking.coarsening_fraction > 0 ? 10 : 1;
  if (history.size() > patience && row["cells"] <= history[history.size() - 1 - patience]["cells"])
    return "the mesh does not grow any more" + missed;
  return std::nullopt;
}

template <int dim>
std::uint64_t AdaptiveLoop<dim>::apply(std::vector<Mark> chosen, CellRecords *const records)
{
  solution.clear();
  local_mesh.reset();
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
void AdaptiveLoop<dim>::refine()
{
  Stopwatch watch;
  std::vector<double> weights = contributions[0];
  for (double &weight : weights)
    weight = std::abs(weight);
  std::vector<Mark> chosen = choose_marks(mesh().triangulation, weights, settings.marking);
  const auto n_marked = static_cast<double>(
      count_all(mesh().comm, std::count(chosen.begin(), chosen.end(), Mark::refine)));
  capacity.require_cells(history.back()["cells"] + ((1 << dim) - 1) * n_marked);

  CellRecords records = make_records(solution);
  if (apply(std::move(chosen), &records) > 0)
    settings.solver.warn("Some marked cells are as small as p4est or floating-point numbers allow, "
                         "and stay as they are.");
  capacity.require_cells(mesh().triangulation.n_global_active_cells());
  interpolate_records(records, solution);
  refinement_seconds = watch.lap();
}

template class AdaptiveLoop<2>;
template class AdaptiveLoop<3>;
} // namespace crest::internal
