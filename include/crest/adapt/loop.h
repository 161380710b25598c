#pragma once

#include <crest/adapt/capacity.h>
#include <crest/adapt/equation.h>
#include <crest/adapt/marking.h>
#include <crest/mesh/adaptive_mesh.h>

namespace crest::internal
{
struct LoopSettings
{
  MarkingSettings marking;
  double tolerance = 0;
  std::optional<double> maximum_cycles, maximum_dofs;
  SolverSettings solver;
  /// Without it, each solve goes as far as the expected estimate needs.
  std::optional<double> solver_tolerance;
};

/// Solve, estimate, mark, refine.
template <int dim>
class AdaptiveLoop
{
public:
  AdaptiveLoop(AdaptiveMesh<dim> &mesh, Equation<dim> &equation, LoopSettings settings,
               Capacity capacity);

  /// Solves and estimates on the current mesh, and adds a row to the history.
  void solve_and_estimate();

  /// Why the run is over, if it is.
  std::optional<std::string> reason_to_stop() const;

  /// Marks, refines, and carries the solution over as the next guess.
  void refine();

  /// Refines by marks that an earlier run chose.
  void replay(std::vector<Mark> earlier_marks);

  const LocalMesh<dim> &mesh() const { return *local_mesh; }
  const std::vector<typename Equation<dim>::Role> &estimators() const { return equation.roles; }

  std::vector<std::string> estimator_names() const
  {
    std::vector<std::string> names;
    for (const auto &role : equation.roles)
      names.push_back(role.name);
    return names;
  }

  Solution<dim> solution;
  /// For each estimator, what the owned cells contribute.
  std::vector<std::vector<double>> contributions;
  History history;
  /// For each earlier mesh, the marks of the cells that this rank owned.
  std::vector<std::vector<Mark>> marks;
  /// What the last estimates said of themselves.
  std::vector<std::string> caveats;

private:
  void look_at_mesh();
  std::uint64_t apply(std::vector<Mark> chosen, CellRecords *records);
  SolverSettings solver_settings() const;
  void add_convergence(Row &row) const;

  AdaptiveMesh<dim> &adaptive_mesh;
  Equation<dim> &equation;
  LoopSettings settings;
  Capacity capacity;
  std::unique_ptr<LocalMesh<dim>> local_mesh;
  double refinement_seconds = 0;
};
} // namespace crest::internal
