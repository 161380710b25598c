#include <crest/estimators/goal_estimator.h>
#include <crest/fe/fe_crouzeix_raviart.h>

#include "core/adapt/estimator_input.h"
#include "core/base/mpi.h"
#include "core/fe/dof_functionals.h"
#include "equations/diffusion/diffusion_solver.h"
#include "equations/diffusion/goal_functional.h"

#include <numeric>

namespace crest
{
using namespace internal;

namespace
{
template <int dim>
DiscreteFunction<dim> solve_dual(const GoalFunctional<dim> &functional,
                                 const ScalarSpace<dim> &space, const unsigned int primal_order,
                                 SolverSettings settings)
{
  const DiffusionData<dim> &data = functional.dual_data;
  const Constraints<dim> constraints = make_constraints(space, data);
  const DofVector lift = dirichlet_lift(constraints, data);
  System<dim> system =
      assemble<dim>(constraints, data, {Form::transposed, nullptr, &lift, primal_order});
  DofVector loads = space.make_vector(), w = space.make_vector();
  functional.for_each_load(space.fe,
                           [&](const unsigned int cell, const std::vector<double> &on_cell)
                           { space.add(cell, on_cell.data(), loads); });
  constraints.condense(loads);
  system.rhs += loads;
  settings.tolerance = 1e-11;
  solve(system, data, lift, w, settings);
  return space.function(w);
}

/// The interpolant of @p w on each owned cell by itself.
template <int dim>
DiscreteFunction<dim> cellwise_interpolant(const DiscreteFunction<dim> &w,
                                           const FiniteElement<dim> &fe)
{
  const DofFunctionals<dim> functionals = functionals_of(fe);
  const CellPoints<dim> points(w.mesh, Quadrature<dim>(functionals.points));
  const Shapes<dim> &basis = points.shapes(w.fe);
  DiscreteFunction<dim> local(w.mesh, fe);
  for (unsigned int i = 0; i < local.n; ++i)
    for (unsigned int j = 0; j < w.n; ++j)
    {
      const double weight =
          functionals.apply(i, [&](const unsigned int q) { return basis.value(j, q); });
      for (unsigned int cell = 0; cell < w.mesh.n_owned(); ++cell)
        local.on(cell)[i] += weight * w.on(cell)[j];
    }

  return local;
}

/// The function of the space with the mean dofs of @p local, and with the Dirichlet values.
template <int dim>
DiscreteFunction<dim> joined(const DiscreteFunction<dim> &local, const DiffusionData<dim> &data)
{
  const ScalarSpace<dim> space(local.mesh, local.fe);
  const Constraints<dim> constraints = make_constraints(space, data);
  DofVector dofs = space.average(local);
  constraints.set_zero(dofs);
  constraints.distribute(dofs);
  dofs += dirichlet_lift(constraints, data);
  return space.function(dofs);
}

template <int dim>
class WeightedResiduals
{
public:
  WeightedResiduals(const DiscreteFunction<dim> &u, const DiscreteFunction<dim> &w,
                    const DiscreteFunction<dim> &interpolated, const DiffusionData<dim> &data,
                    const GoalFunctional<dim> &functional)
      : u(u), w(w), interpolated(interpolated), mesh(u.mesh), data(data), functional(functional),
        degree(std::max(u.fe.degree, w.fe.degree)), form(mesh, data, u.kind.order, degree)
  {
  }

  void add_cell_terms(std::vector<double> &indicators)
  {
    for (const DiscreteFunction<dim> *const test : {&w, &interpolated})
    {
      const auto add = [&](const unsigned int cell, const std::vector<double> &loads)
      {
        indicators[cell] += (test == &w ? 1 : -1) *
                            std::inner_product(loads.begin(), loads.end(), test->on(cell), 0.);
      };
      std::vector<double> loads(test->n);
      for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
      {
        form.reinit(cell, &u);
        form.residual(form.points.shapes(test->fe), loads.data());
        add(cell, loads);
      }
      for_each_neumann_load<dim>(mesh, data, test->fe, nullptr, mesh.n_owned(), add, &u);
    }
    // The identity holds for the exact Robin term, of which some elements see only face means.
    for (const double sign : {1., -1.})
      functional.for_each_robin_flux(u, sign > 0 ? w.kind : u.kind,
                                     [&](const unsigned int cell, const double flux)
                                     { indicators[cell] += sign * flux; });
  }

  void add_interior_terms(std::vector<double> &indicators)
  {
    FacePoints<dim> face(mesh, 2 * degree + 1);
    for (const FacePiece &piece : mesh.interior_faces())
    {
      face.reinit(piece);
      // For a conforming U the averaged flux turns each cell's weak residual into that of the
      // jumps.
      double shared = 0, passed = 0;
      for (unsigned int s = 0; s < 2; ++s)
        for (unsigned int q = 0; q < face.size(); ++q)
          if (u.kind.is_nonconforming())
            shared += face.weight(q) / 4 * dual_flux(face, s, q) *
                      (face.side(0).value(u, q) - face.side(1).value(u, q));
          else
            passed += face.weight(q) / 2 * (form.flux(face.side(s), u, q) * face.normal(q)) *
                      (face.side(0).value(w, q) - face.side(0).value(interpolated, q));
      for (unsigned int s = 0; s < 2; ++s)
        if (piece.cells[s] < mesh.n_owned())
          indicators[piece.cells[s]] += shared + (s == 0 ? passed : -passed);
    }
  }

  void add_dirichlet_terms(std::vector<double> &indicators)
  {
    FacePoints<dim> face(mesh, boundary_quadrature_degree(degree));
    for (const auto &given :
         form.coefficients.boundary.faces(mesh, mesh.n_owned(), BoundaryKind::essential))
    {
      face.reinit(given.piece);
      for (unsigned int q = 0; q < face.size(); ++q)
        indicators[given.cell] += face.weight(q) * dual_flux(face, 0, q, given.id) *
                                  (face.side(0).value(u, q) - given.value(face.point(q)));
    }
  }

  /// In place of those two for a nonconforming w, whose gradient has the wrong flux at a corner.
  /// Each cell's residual of the dual problem is the flux that the discrete equations balance.
  void add_discrete_flux_terms(std::vector<double> &indicators)
  {
    DiscreteFunction<dim> jumps = cellwise_interpolant(u, w.fe);
    const DiscreteFunction<dim> without_jumps = joined(jumps, data);
    for (std::size_t i = 0; i < jumps.coefficients.size(); ++i)
      jumps.coefficients[i] -= without_jumps.coefficients[i];

    const auto subtract = [&](const unsigned int cell, const std::vector<double> &loads)
    { indicators[cell] -= std::inner_product(loads.begin(), loads.end(), jumps.on(cell), 0.); };
    functional.for_each_load(w.fe, subtract);
    for_each_neumann_load<dim>(mesh, functional.dual_data, w.fe, nullptr, mesh.n_owned(), subtract,
                               &w);
    std::vector<double> matrix(w.n * w.n);
    CellForm<dim> dual_form(mesh, functional.dual_data, u.kind.order, degree);
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    {
      dual_form.reinit(cell);
      dual_form.matrix(dual_form.points.shapes(w.fe), Form::transposed, matrix.data());
      for (unsigned int k = 0; k < matrix.size(); ++k)
        indicators[cell] += jumps.on(cell)[k / w.n] * matrix[k] * w.on(cell)[k % w.n];
    }
  }

private:
  double dual_flux(const FacePoints<dim> &face, const unsigned int s, const unsigned int q,
                   const std::optional<types::boundary_id> boundary = std::nullopt)
  {
    const CellPoints<dim> &side = face.side(s);
    const Tensor<1, dim> diffusive = form.flux(side, w, q);
    return (diffusive + form.coefficients.c * side.value(w, q) -
            functional.gradient_weight(side.point_inside(q), side.material())) *
               face.normal(q) -
           (boundary ? functional.boundary_weight(face.point(q), *boundary) : 0);
  }

  const DiscreteFunction<dim> &u, &w, &interpolated;
  const LocalMesh<dim> &mesh;
  const DiffusionData<dim> &data;
  const GoalFunctional<dim> &functional;
  unsigned int degree;
  CellForm<dim> form;
};
} // namespace

template <int dim>
bool GoalEstimator<dim>::supports(const Pairing &pairing) const
{
  const ElementKind &element = pairing.element;
  if (pairing.n_components != 1 ||
      (!element.is_nonconforming() && element.family != Family::lagrange))
    return false;
  if (!element.simplex)
    return true;
  return element.order == 1 ? !pairing.has_hanging_nodes
                            : element.is_nonconforming() && element.order <= 5;
}

template <int dim>
Estimate GoalEstimator<dim>::compute(const EstimatorInput<dim> &input,
                                     const DiffusionData<dim> &data,
                                     std::vector<double> &indicators) const
{
  const DiscreteFunction<dim> &u = input.solution[0];
  const LocalMesh<dim> &mesh = u.mesh;
  if (!goal)
    throw InputError("The estimator 'goal' needs a goal.");
  const GoalFunctional<dim> functional(*goal, data, mesh);
  const std::unique_ptr<FiniteElement<dim>> dual_fe =
      u.kind.simplex && u.kind.order > 1
          ? std::make_unique<FE_CrouzeixRaviart<dim>>(u.kind.order + 2)
          : make_lagrange<dim>(u.kind.simplex, u.kind.order + 1);
  const DiscreteFunction<dim> w =
      solve_dual(functional, ScalarSpace<dim>(mesh, *dual_fe), u.kind.order, input.settings);
  // A test function of the primal problem, plus the lift by which a flux is measured.
  const DiscreteFunction<dim> interpolated =
      joined(cellwise_interpolant(w, u.fe), functional.dual_data);

  WeightedResiduals<dim> residuals(u, w, interpolated, data, functional);
  collectively(mesh.comm,
               [&]
               {
                 residuals.add_cell_terms(indicators);
                 if (w.kind.is_nonconforming())
                   return;
                 residuals.add_interior_terms(indicators);
                 residuals.add_dirichlet_terms(indicators);
               });
  if (w.kind.is_nonconforming())
    residuals.add_discrete_flux_terms(indicators);
  const double error = Utilities::MPI::sum(
                   std::accumulate(indicators.begin(), indicators.end(), 0.), mesh.comm),
               value = functional.value(u);
  return {error, {{"value", value}, {"corrected", value + error}}, {}};
}

template class GoalEstimator<2>;
template class GoalEstimator<3>;
} // namespace crest
