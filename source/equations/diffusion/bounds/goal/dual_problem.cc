#include "equations/diffusion/bounds/goal/dual_problem.h"

#include "core/base/mpi.h"
#include "core/base/quadrature.h"
#include "core/data/stand_in/on_mesh.h"
#include "equations/diffusion/bounds/data/dirichlet_continuity.h"
#include "equations/diffusion/diffusion_solver.h"
#include "equations/diffusion/well_posed.h"

namespace crest::internal
{
namespace
{
/// Refuses a goal whose weights are seen to be more than the factor @p weight of u.
template <int dim>
void check_goal_weights(const LocalMesh<dim> &mesh, const Goal<dim> &goal, const Field<dim> &weight)
{
  const auto *const ball = dynamic_cast<const BallMean<dim> *>(&goal);
  const auto refuse = [](const char *const what)
  {
    throw InputError(concat("The estimator 'certified-goal' takes no goal with a weight ", what,
                            ". The estimator 'goal' does."));
  };
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    const Point<dim> p = mesh.center(cell);
    const auto given = goal.in_cell(p, mesh.material(cell));
    if (given.gradient.norm_square() != 0)
      refuse("of the gradient");
    const bool is_on_rim =
        ball != nullptr && std::abs(p.distance(ball->get_center()) / ball->get_radius() - 1) < 1e-8;
    if (!is_on_rim && std::isfinite(given.value) &&
        std::abs(weight(p, mesh.material(cell)) - given.value) > 1e-9 * std::abs(given.value))
      throw InputError(concat("The goal's enclosed_weight() differs from its in_cell() at ",
                              place_text(coordinates_of(p), dim), "."));
  }
  for (const FacePiece &piece : mesh.boundary_faces())
    if (goal.on_boundary(mesh.center(piece.cells[0], piece.face),
                         mesh.boundary_id(piece.cells[0], piece.face)) != 0)
      refuse("on the boundary");
}

/// The least and the greatest distance from a point to the box that holds a patch.
Interval distances_to_box(const Patch &patch, const Coordinates &point)
{
  const Region region(patch);
  Interval squares;
  for (unsigned int d = 0; d < point.size(); ++d)
    squares = squares + squared(region.extent[d] + Interval{-point[d], -point[d]});
  return {std::sqrt(squares.lower), std::sqrt(squares.upper)};
}

/// Calls `visit(cell, points, values)` for the owned cells on which a stand-in is not zero, with a
/// rule that is exact for its product with polynomials of @p degree.
template <int dim, class Visit>
void for_each_weighted_cell(const LocalMesh<dim> &mesh, const StandIns &weight,
                            const unsigned int degree, const Visit &visit)
{
  const Quadrature<dim> rule = quadrature_of_degree<dim>(
      mesh.shape.simplex, weight.degree() + degree + (mesh.shape.simplex ? 0 : dim - 1));
  const BasisAtPoints table = weight.tabulate(rule.get_points());
  CellPoints<dim> points(mesh, rule);
  std::vector<double> values(rule.size());
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    if (!weight.is_constant(cell) || weight.mean(cell) != 0)
    {
      points.reinit(cell);
      weight.evaluate(cell, table, values.data());
      visit(cell, points, values);
    }
}
} // namespace

template <int dim>
DualProblem<dim>::DualProblem(const Goal<dim> &goal, const DiffusionData<dim> &problem,
                              const VerifiedData<dim> &primal, const DataDegrees &fine,
                              Doubts &doubts)
    : data(primal), is_mean(goal.is_mean()), mesh(primal.mesh), for_solver(problem)
{
  fit_weight(goal, fine, doubts);
  const double scale = is_mean ? normalize(doubts) : 1;
  set_boundary_values(goal.flux_boundaries(), -scale, doubts);
}

template <int dim>
void DualProblem<dim>::fit_weight(const Goal<dim> &goal, const DataDegrees &fine, Doubts &doubts)
{
  const Field<dim> weight = goal.enclosed_weight().value_or(
      Field<dim>([&goal](const Point<dim> &p, const types::material_id material)
                 { return goal.in_cell(p, material).value; }));
  collectively(mesh.comm, [&] { check_goal_weights(mesh, goal, weight); });

  std::optional<unsigned int> budget;
  if (const auto *const ball = dynamic_cast<const BallMean<dim> *>(&goal))
  {
    // A small ball cuts few cells, which can afford many pieces.
    const Coordinates middle = coordinates_of(ball->get_center());
    std::array<double, 2> n_cut{};
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
      n_cut[0] +=
          distances_to_box(patch_of(mesh, cell), middle).contains(ball->get_radius()) ? 1 : 0;
    for (const auto &face : data.faces)
      n_cut[1] +=
          distances_to_box(patch_of(mesh, face.cell, face.face), middle).lower < ball->get_radius()
              ? 1
              : 0;
    sum_in_place(mesh.comm, n_cut);
    budget = 200 + static_cast<unsigned int>((dim == 2 ? 1.5e5 : 2e4) / (n_cut[0] + 1));
    if (n_cut[1] == 0 && is_mean)
      center = ball->get_center();
  }
  const auto fit = [&](const DataDegrees &degrees)
  {
    return noted(
        make_stand_ins(mesh, weight, {DatumRole::load, degrees.source, degrees.order, budget}),
        "goal weight", doubts);
  };
  fine_weight = fit(fine);
  data.source = on_any_rank(mesh.comm, fine_weight.degree() > data.degrees.source)
                    ? fit(data.degrees)
                    : fine_weight;
}

template <int dim>
double DualProblem<dim>::normalize(Doubts &doubts)
{
  std::array<double, 2> sums{};
  for_each_weighted_cell(
      mesh, fine_weight, 0,
      [&](unsigned int, const CellPoints<dim> &points, const std::vector<double> &values)
      {
        for (unsigned int q = 0; q < points.size(); ++q)
          sums[0] += points.weight(q) * values[q];
      });
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    sums[1] += fine_weight.remainder(cell).integral;
  sum_in_place(mesh.comm, sums);
  if (sums[0] == 0)
    throw InputError("The goal is a mean over a region that does not meet the mesh.");
  measure_error = sums[1] / std::abs(sums[0]);
  if (!(measure_error < 0.9))
  {
    doubts.add(Doubts::coefficient,
               "the region of the mean is too thin to be measured on this mesh");
    measure_error = 0.9;
  }
  fine_weight = StandIns::combination(1 / sums[0], fine_weight, 0, {});
  data.source = StandIns::combination(1 / sums[0], data.source, 0, {});
  return 1 / sums[0];
}

template <int dim>
void DualProblem<dim>::set_boundary_values(const std::set<types::boundary_id> &measured,
                                           const double value, Doubts &doubts)
{
  for_solver.source = 0.;
  for_solver.neumann_values = for_solver.dirichlet_values = for_solver.robin_values = 0.;
  for (const types::boundary_id id : measured)
  {
    if (for_solver.neumann_boundaries.count(id) > 0)
      throw InputError(concat("The goal is the flux through boundary ", id,
                              ", where the Neumann values give it already."));
    for_solver.dirichlet_values.set(id, value);
    for_solver.robin_values.set(id, value);
  }

  const std::array<std::shared_ptr<const Datum>, 2> constants{
      {constant_datum(0), constant_datum(value)}};
  std::vector<DirichletDatum> essential;
  data.dirichlet = data.natural = {};
  for (const auto &face : data.faces)
  {
    const bool is_essential = face.kind == VerifiedData<dim>::Kind::dirichlet;
    const double own = measured.count(face.id) > 0 ? value : 0;
    data.dirichlet.append({is_essential ? own : 0}, {});
    data.natural.append({is_essential ? 0 : own}, {});
    if (const auto &datum = constants[measured.count(face.id)]; is_essential)
      essential.push_back(
          {face.cell, face.face, datum, datum->enclose(patch_of(mesh, face.cell, face.face))});
  }
  data.true_values = [values = data.dirichlet](const unsigned int index, const Point<dim - 1> &)
  { return values.mean(index); };

  if (measured.empty())
    return;
  if (const std::optional<DirichletJump> jump = find_dirichlet_jump(mesh, essential))
    doubts.add(Doubts::jump,
               "the boundary whose flux is the goal touches another Dirichlet boundary at {}. The "
               "energy error does not bound such a flux, so no interval can be proved. Measure the "
               "flux through both, or part them by a Neumann or a Robin boundary",
               jump->place);
}

template <int dim>
DiscreteFunction<dim> DualProblem<dim>::solve(const FiniteElement<dim> &fe,
                                              const SolverSettings &settings) const
{
  const ScalarSpace<dim> space(mesh, fe);
  SolverSettings quiet = settings;
  quiet.warn = [](const std::string &) {};
  check_bodies(space, for_solver, quiet);
  const Constraints<dim> constraints = make_constraints(space, for_solver);
  const DofVector lift = dirichlet_lift(constraints, for_solver);
  System<dim> system = assemble<dim>(constraints, for_solver, {Form::as_given, nullptr, &lift});

  DofVector loads = space.make_vector(), z = space.make_vector();
  std::vector<double> on_cell;
  for_each_weighted_cell(
      mesh, data.source, fe.degree,
      [&](const unsigned int cell, const CellPoints<dim> &points, const std::vector<double> &values)
      {
        const Shapes<dim> &basis = points.shapes(fe);
        on_cell.assign(basis.n, 0);
        for (unsigned int q = 0; q < points.size(); ++q)
          for (unsigned int i = 0; i < basis.n; ++i)
            on_cell[i] += points.weight(q) * values[q] * basis.value(i, q);
        space.add(cell, on_cell.data(), loads);
      });
  constraints.condense(loads);
  system.rhs += loads;
  internal::solve(system, for_solver, lift, z, quiet);
  return space.function(z);
}

template class DualProblem<2>;
template class DualProblem<3>;
} // namespace crest::internal
