#include <crest/base/dense.h>
#include <crest/estimators/certified.h>
#include <crest/estimators/certified/boundary_lift.h>
#include <crest/estimators/certified/descent.h>
#include <crest/estimators/certified/nonconformity.h>
#include <crest/estimators/certified/residual_bound.h>
#include <crest/estimators/vertex_average.h>
#include <crest/solvers/assembly.h>

namespace crest
{
using namespace internal;

namespace
{
/// The descents end once a step changes the squared bounds by less than this share.
constexpr double small_share = 0.005;

/// The coefficients of a continuous quadratic function near U that interpolates the Dirichlet
/// values.
template <int dim>
DofVector first_reconstruction(const Constraints<dim> &constraints, const DiffusionData<dim> &data,
                               const std::vector<double> &average)
{
  const Space<dim> &space = constraints.space;
  const LocalMesh<dim> &mesh = space.mesh;
  const DofVector given = dirichlet_lift(constraints, data);
  DofVector result = space.make_vector();
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    for (unsigned int i = 0; i < space.n; ++i)
      if (const unsigned int dof = space.dofs(cell)[i]; dof < space.n_owned() && i <= dim)
        result.local_element(dof) = average[mesh.vertex_index(cell, i)];
      else if (dof < space.n_owned() && constraints.is_constrained(dof))
      {
        const auto &[v, w] = QuadraticBasis<dim>::ends[i - dim - 1];
        result.local_element(dof) =
            given.local_element(dof) -
            (average[mesh.vertex_index(cell, v)] + average[mesh.vertex_index(cell, w)]) / 2;
      }
  return result;
}

template <class Values>
double dot(const Values &a, const Values &b)
{
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
}
} // namespace

template <int dim>
Estimate CertifiedEstimator<dim>::compute(const EstimatorInput<dim> &input,
                                          const DiffusionData<dim> &data,
                                          std::vector<double> &squares) const
{
  using Local = typename Descent<dim, 1>::Local;
  const DiscreteFunction<dim> &u = input.solution[0];
  const LocalMesh<dim> &mesh = u.mesh;
  const std::vector<UniformCell<dim>> cells = uniform_cells(mesh, data);
  const ResidualBound<dim> residual(u, data, cells);

  std::vector<double> average, lift_norms;
  collectively(mesh.comm,
               [&]
               {
                 std::vector<double> weights(cells.size());
                 std::transform(cells.begin(), cells.end(), weights.begin(),
                                [](const UniformCell<dim> &cell) { return trace(cell.a); });
                 average = vertex_average(u, weights, Coefficients<dim>(data));
                 lift_norms = boundary_lift_norms(mesh, data, cells);
               });

  const auto fe = make_lagrange<dim>(true, 2);
  const Space<dim> quadratic(mesh, *fe);
  const Constraints<dim> constraints = make_constraints(quadratic, data);
  const Descent<dim, 1> descent(
      constraints,
      [&](const unsigned int c)
      {
        Local diagonal{{stiffness_diagonal(cells[c], cells[c].a)}};
        for (unsigned int i = 0; i < diagonal[0].size() && cells[c].b > 0; ++i)
          diagonal[0][i] += cells[c].b * cells[c].volume * UniformCell<dim>::mass()[i][i];
        return diagonal;
      });
  const auto apply = [&](const unsigned int c, const Local &function)
  { return Local{{cells[c].energy_products(function[0])}}; };

  // The upper bound: the residual's, and the distance to a continuous reconstruction.
  std::array<DofVector, 1> reconstruction{{first_reconstruction(constraints, data, average)}};
  const auto gap_on = [&](const unsigned int c)
  {
    auto gap = descent.on_cell(reconstruction, c)[0];
    const auto at_vertices = vertex_values(u, c);
    for (unsigned int i = 0; i < gap.size(); ++i)
      gap[i] = (i <= dim ? at_vertices[i] : 0) - gap[i];
    return gap;
  };
  double first_bound = 0;
  reconstruction[0].update_ghost_values();
  const auto pull = descent.sum_over_cells(
      [&](const unsigned int c)
      {
        const auto gap = gap_on(c), products = cells[c].energy_products(gap);
        first_bound += residual.squares[c] + dot(gap, products);
        return Local{{products}};
      });
  reconstruction[0].zero_out_ghost_values();
  first_bound = Utilities::MPI::sum(first_bound, mesh.comm);
  descent.solve(
      apply, pull,
      [&](const double gain, const double total)
      { return gain <= small_share * (first_bound - total); },
      &reconstruction);

  reconstruction[0].update_ghost_values();
  for (unsigned int c = 0; c < mesh.n_owned(); ++c)
  {
    const auto gap = gap_on(c);
    squares[c] =
        residual.squares[c] +
        square(std::sqrt(std::max(dot(gap, cells[c].energy_products(gap)), 0.)) + lift_norms[c]);
  }
  Estimate estimate = root_of_sums(mesh.comm, squares, {{"algebraic", residual.algebraic}});

  // The lower bound: both parts of the error, each against one good test function.
  const double small_gain = small_share * square(estimate.value);
  const double from_residual = descent.solve(
      apply,
      descent.sum_over_cells([&](const unsigned int c) { return Local{{residual.loads[c]}}; }),
      [&](const double gain, double) { return gain <= small_gain; });
  estimate.parts["lower"] =
      std::sqrt(from_residual + nonconformity_from_below(u, data, cells, quadratic, small_gain));
  estimate.caveat = boundary_caveat(mesh, data, average);
  return estimate;
}

template class CertifiedEstimator<2>;
template class CertifiedEstimator<3>;
} // namespace crest
