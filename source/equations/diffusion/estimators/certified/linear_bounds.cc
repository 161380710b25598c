#include "equations/diffusion/estimators/certified/linear_bounds.h"

#include "core/base/dense.h"
#include "core/base/mpi.h"
#include "equations/diffusion/assembly.h"
#include "equations/diffusion/bounds/hypotheses.h"
#include "equations/diffusion/estimators/certified/boundary_lift.h"
#include "equations/diffusion/estimators/certified/descent.h"
#include "equations/diffusion/estimators/certified/nonconformity.h"
#include "equations/diffusion/estimators/certified/residual_bound.h"
#include "equations/diffusion/estimators/vertex_average.h"

namespace crest::internal
{
namespace
{
/// The descents end once a step changes the squared bounds by less than a share of them. The
/// thorough one serves only where the quick one leaves a wider interval than this ratio.
constexpr double quick_share = 0.005, thorough_share = 1e-4, wide_ratio = 1.4;

/// The coefficients of a continuous quadratic function near U that interpolates the Dirichlet
/// values.
template <int dim>
DofVector first_reconstruction(const Constraints<dim> &constraints,
                               const DirichletFaces<dim> &given, const std::vector<double> &average)
{
  const ScalarSpace<dim> &space = constraints.space;
  const LocalMesh<dim> &mesh = space.mesh;
  DofVector result = space.make_vector();
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    for (unsigned int i = 0; i < space.n; ++i)
      if (const unsigned int dof = space.dofs(cell)[i]; dof < space.n_owned() && i <= dim)
        result.local_element(dof) = average[mesh.vertex_index(cell, i)];
      else if (dof < space.n_owned() && constraints.is_constrained(dof))
      {
        const auto &[v, w] = QuadraticBasis<dim>::ends[i - dim - 1];
        result.local_element(dof) = given.bump(
            std::minmax(mesh.vertex_index(cell, v), mesh.vertex_index(cell, w)), average);
      }
  return result;
}

template <class Values>
double dot(const Values &a, const Values &b)
{
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
}

template <int dim>
typename Descent<dim, 1>::Local energy_diagonal(const UniformCell<dim> &cell)
{
  auto diagonal = stiffness_diagonal(cell, cell.a);
  for (unsigned int i = 0; i < diagonal.size() && (cell.b > 0 || cell.transfers); ++i)
  {
    diagonal[i] += cell.b * cell.volume * UniformCell<dim>::mass()[i][i];
    for (unsigned int v = 0; v <= dim; ++v)
      diagonal[i] += cell.transfer(v) * UniformCell<dim>::face_mass(v)[i][i];
  }
  return {{diagonal}};
}

/// The two parts of the error that continuous quadratic functions measure.
template <int dim>
class QuadraticBounds
{
public:
  using Local = typename Descent<dim, 1>::Local;

  QuadraticBounds(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data,
                  const std::vector<UniformCell<dim>> &cells, const ScalarSpace<dim> &quadratic,
                  const CornerBumps<dim> &corners, const double small_share)
      : u(u), mesh(u.mesh), data(data), cells(cells), corners(corners), small_share(small_share),
        constraints(make_constraints(quadratic, data)),
        descent(constraints,
                [&](const unsigned int c)
                {
                  Local diagonal = energy_diagonal(cells[c]);
                  corners.correct_diagonal(CornerBumps<dim>::energy, c, diagonal[0]);
                  return diagonal;
                })
  {
  }

  /// Adds the squared distance to a continuous function with the Dirichlet values.
  void add_distance(std::vector<double> &squares, Doubts &doubts) const
  {
    const DirichletFaces<dim> given(mesh, boundary_conditions(data));
    std::vector<double> average;
    collectively(mesh.comm,
                 [&]
                 {
                   average = averaged();
                   given.check_continuity(average, doubts);
                 });
    std::array<DofVector, 1> s{{first_reconstruction(constraints, given, average)}};
    approach(s, std::accumulate(squares.begin(), squares.end(), 0.));

    s[0].update_ghost_values();
    std::vector<double> lifts;
    collectively(mesh.comm,
                 [&]
                 {
                   lifts = boundary_lift_norms<dim>(
                       given, cells, [&](const unsigned int c) { return descent.on_cell(s, c)[0]; },
                       doubts);
                 });
    for (unsigned int c = 0; c < mesh.n_owned(); ++c)
    {
      const auto gap = gap_on(s, c);
      squares[c] += square(std::sqrt(std::max(dot(gap, products_on(c, gap)), 0.)) + lifts[c]);
    }
  }

  /// A lower bound for the squared dual norm of the residual, from one good test function.
  double residual_from_below(const ResidualBound<dim> &residual, const double small_gain) const
  {
    auto v = descent.zero();
    const double found = descent.solve(
        // The loads are those of the quadratic basis, at singular vertices too.
        [&](const unsigned int c, const Local &function)
        { return Local{{cells[c].energy_products(function[0])}}; },
        descent.sum_over_cells([&](const unsigned int c) { return Local{{residual.loads[c]}}; }),
        [&](const double gain, double) { return gain <= small_gain; },
        residual.is_uncertain ? &v : nullptr);
    if (!residual.is_uncertain)
      return found;

    v[0].update_ghost_values();
    double unknown = 0;
    for (unsigned int c = 0; c < mesh.n_owned(); ++c)
    {
      // The hats sum to one, and the bumps to at most 2 dim / (dim + 1).
      std::array<double, 2> largest{};
      const auto local = descent.on_cell(v, c)[0];
      for (unsigned int i = 0; i < local.size(); ++i)
        largest[i <= dim ? 0 : 1] = std::max(largest[i <= dim ? 0 : 1], std::abs(local[i]));
      unknown += residual.unknown[c] * (largest[0] + 2. * dim / (dim + 1) * largest[1]);
    }
    return std::max(found - 2 * Utilities::MPI::sum(unknown, mesh.comm), 0.);
  }

private:
  typename QuadraticBasis<dim>::Values
  products_on(const unsigned int c, const typename QuadraticBasis<dim>::Values &function) const
  {
    auto products = cells[c].energy_products(function);
    corners.correct(CornerBumps<dim>::energy, c, function, products);
    return products;
  }

  std::vector<double> averaged() const
  {
    std::vector<double> weights(cells.size());
    std::transform(cells.begin(), cells.end(), weights.begin(),
                   [](const UniformCell<dim> &cell)
                   {
                     double weight = trace(cell.a);
                     for (unsigned int v = 0; v <= dim && cell.transfers; ++v)
                       weight += cell.transfer(v) / (cell.volume * cell.gradients[v].norm_square());
                     return weight;
                   });
    return vertex_average(u, weights, Coefficients<dim>(data));
  }

  /// U - s.
  typename QuadraticBasis<dim>::Values gap_on(const std::array<DofVector, 1> &s,
                                              const unsigned int c) const
  {
    auto gap = descent.on_cell(s, c)[0];
    const auto at_vertices = vertex_values(u, c);
    for (unsigned int i = 0; i < gap.size(); ++i)
      gap[i] = (i <= dim ? at_vertices[i] : 0) - gap[i];
    return gap;
  }

  /// Moves @p s toward U. @p bound is this rank's part of the rest of the squared upper bound.
  void approach(std::array<DofVector, 1> &s, double bound) const
  {
    s[0].update_ghost_values();
    const auto pull = descent.sum_over_cells(
        [&](const unsigned int c)
        {
          const auto gap = gap_on(s, c), against = products_on(c, gap);
          bound += dot(gap, against);
          return Local{{against}};
        });
    s[0].zero_out_ghost_values();
    bound = Utilities::MPI::sum(bound, mesh.comm);
    descent.solve([&](const unsigned int c, const Local &function)
                  { return Local{{products_on(c, function[0])}}; },
                  pull,
                  [&](const double gain, const double total)
                  { return gain <= small_share * (bound - total); },
                  &s);
  }

  const DiscreteFunction<dim> &u;
  const LocalMesh<dim> &mesh;
  const DiffusionData<dim> &data;
  const std::vector<UniformCell<dim>> &cells;
  const CornerBumps<dim> &corners;
  const double small_share;
  const Constraints<dim> constraints;
  const Descent<dim, 1> descent;
};
} // namespace

template <int dim>
Estimate linear_bounds(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data,
                       std::vector<double> &squares)
{
  const LocalMesh<dim> &mesh = u.mesh;
  Doubts doubts(dim);
  check_geometry(mesh, doubts);
  const std::vector<UniformCell<dim>> cells = uniform_cells(mesh, data, doubts);
  const ResidualBound<dim> residual(u, data, cells, doubts);
  const auto fe = make_lagrange<dim>(true, 2);
  const ScalarSpace<dim> quadratic(mesh, *fe);

  const auto bounds_with = [&](const CornerBumps<dim> &corners, const double small_share)
  {
    const QuadraticBounds<dim> bounds(u, data, cells, quadratic, corners, small_share);
    squares = residual.squares;
    bounds.add_distance(squares, doubts);
    Estimate estimate = root_of_sums(mesh.comm, squares, {{"algebraic", residual.algebraic}});

    const double small_gain = small_share * square(estimate.value),
                 from_residual = bounds.residual_from_below(residual, small_gain),
                 from_distance = nonconformity_from_below(u, data, cells, quadratic, corners,
                                                          small_gain, doubts);
    // Only round-off can make the lower bound the greater one.
    estimate.parts["lower"] = std::min(std::sqrt(from_residual + from_distance), estimate.value);
    return estimate;
  };
  Estimate estimate = bounds_with({}, quick_share);
  if (estimate.value > wide_ratio * estimate.parts["lower"])
    estimate = bounds_with({quadratic, cells}, thorough_share);
  estimate.caveat = doubts.caveat(mesh.comm);
  return estimate;
}

template Estimate linear_bounds(const DiscreteFunction<2> &, const DiffusionData<2> &,
                                std::vector<double> &);
template Estimate linear_bounds(const DiscreteFunction<3> &, const DiffusionData<3> &,
                                std::vector<double> &);
} // namespace crest::internal
