#include "core/data/exact_error.h"

#include "core/base/dense.h"
#include "core/base/mpi.h"
#include "core/base/quadrature.h"
#include "core/data/checked.h"
#include "core/space/cell_points.h"

namespace crest::internal
{
namespace
{
/// @p reach is the distance from @p p within which the function is smooth.
template <int dim>
Tensor<1, dim> gradient_at(const ExactFunction<dim> &exact, const Point<dim> &p,
                           const types::material_id material, const double reach)
{
  if (exact.gradient)
    return (*exact.gradient)(p, material);
  Tensor<1, dim> gradient;
  for (unsigned int d = 0; d < dim; ++d)
  {
    Point<dim> ahead = p, behind = p;
    const double step = std::max(1e-5 * reach, 1e-14 * std::abs(p[d]));
    ahead[d] += step;
    behind[d] -= step;
    gradient[d] =
        (exact.value(ahead, material) - exact.value(behind, material)) / (ahead[d] - behind[d]);
  }
  return gradient;
}
} // namespace

template <int dim>
std::vector<Point<dim>> singular_points(const Triangulation<dim> &coarse,
                                        const std::vector<ExactFunction<dim>> &exact)
{
  std::vector<Point<dim>> found;
  std::vector<bool> is_found(coarse.n_vertices());
  for (const auto &cell : coarse.active_cell_iterators())
    for (const unsigned int v : cell->vertex_indices())
      for (const ExactFunction<dim> &component : exact)
      {
        const Tensor<1, dim> inward = cell->center() - cell->vertex(v);
        const auto slope = [&](const double t)
        {
          return gradient_at(component, cell->vertex(v) + t * inward, cell->material_id(),
                             1e3 * t * inward.norm())
              .norm();
        };
        // Far from the origin, round-off sets a limit to how near the differences can come.
        const double near = std::clamp(1e-13 * cell->vertex(v).norm() / inward.norm(), 1e-7, 1e-3),
                     far = std::clamp(1e4 * near, 1e-3, 0.1);
        if (!is_found[cell->vertex_index(v)] && slope(near) > 1.2 * slope(far) &&
            slope(std::sqrt(near * far)) > 1.1 * slope(far))
        {
          is_found[cell->vertex_index(v)] = true;
          found.push_back(cell->vertex(v));
        }
      }
  // So many are noise in the differences of a function that is nearly constant.
  if (found.size() > 64)
    found.clear();
  return found;
}

template <int dim>
SquaredErrors squared_errors(const DiscreteFunction<dim> &u, const ExactFunction<dim> &exact,
                             const NormWeightsAt<dim> &norm,
                             const std::vector<Point<dim>> &singular)
{
  const LocalMesh<dim> &mesh = u.mesh;
  const bool is_small = mesh.n_global_cells <= (dim == 2 ? 10000 : 1000);
  const unsigned int fine_degree = 2 * u.fe.degree + (dim == 2 ? 12 : 6);
  CellPoints<dim> plain(
      mesh,
      quadrature_of_degree<dim>(mesh.shape.simplex, is_small ? fine_degree : 2 * u.fe.degree + 3));
  CellPoints<dim> fine(mesh, quadrature_of_degree<dim>(mesh.shape.simplex, fine_degree));
  std::map<unsigned int, CellPoints<dim>> graded;

  // The energy, and the moments 0 to 2 of the error. The first value is taken off all, lest a large
  // mean drown the rest.
  std::array<double, 4> sums{};
  std::optional<double> shift;
  const auto integrate =
      [&](CellPoints<dim> &points, const unsigned int cell, const std::optional<Point<dim>> &corner)
  {
    points.reinit(cell);
    const double size = mesh.size(cell);
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      const Point<dim> x = points.point(q);
      const double reach = corner ? x.distance(*corner) : size;
      if (corner && reach < 1e-13 * corner->norm())
        continue;
      const NormWeights<dim> weights = norm(x, points.material());
      const double error =
          checked(exact.value, x, points.material(), "exact solution") - points.value(u, q);
      const Tensor<1, dim> slope =
          gradient_at(exact, x, points.material(), reach) - points.gradient(u, q);
      if (!std::isfinite(slope.norm_square()))
        refuse_datum("exact gradient", "is not finite", concat(x), points.material());
      shift = shift.value_or(error);
      const double weight = points.weight(q);
      sums[0] += weight * (slope * weights.gradient * slope + weights.value * square(error));
      sums[1] += weight;
      sums[2] += weight * (error - *shift);
      sums[3] += weight * square(error - *shift);
    }
  };

  collectively(
      mesh.comm,
      [&]
      {
        for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
        {
          unsigned int nearest = 0;
          double distance = std::numeric_limits<double>::max();
          for (const Point<dim> &point : singular)
            for (unsigned int v = 0; v < mesh.shape.n_vertices(); ++v)
              if (const double here = point.distance_square(mesh.vertex(cell, v)); here < distance)
                std::tie(distance, nearest) = std::pair(here, v);
          const double relative = distance / square(mesh.size(cell));
          if (relative > 1e-16)
            integrate(relative < 4 ? fine : plain, cell, std::nullopt);
          else
          {
            if (graded.count(nearest) == 0)
              graded.try_emplace(nearest, mesh, graded_quadrature(mesh.shape, nearest, fine_degree),
                                 Derivatives::first, nearest);
            integrate(graded.at(nearest), cell, mesh.vertex(cell, nearest));
          }
        }
      });

  const double own_shift = shift.value_or(0);
  std::array<double, 2> totals{{sums[1], sums[2] + own_shift * sums[1]}};
  sum_in_place(mesh.comm, totals);
  const auto spread_about = [&](const double value)
  { return sums[3] + 2 * (own_shift - value) * sums[2] + square(own_shift - value) * sums[1]; };
  std::array<double, 3> errors{{sums[0], spread_about(0), spread_about(totals[1] / totals[0])}};
  sum_in_place(mesh.comm, errors);
  return {errors[0], std::max(errors[1], 0.), std::max(errors[2], 0.)};
}

template <int dim>
SquaredErrors squared_norms(const DiscreteFunction<dim> &u, const NormWeightsAt<dim> &norm)
{
  const LocalMesh<dim> &mesh = u.mesh;
  CellPoints<dim> points(mesh, quadrature_of_degree<dim>(mesh.shape.simplex, 2 * u.fe.degree));
  double energy = 0, l2 = 0, integral = 0, volume = 0;
  collectively(mesh.comm,
               [&]
               {
                 for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
                   for (unsigned int q = 0; q < points.size(); ++q)
                   {
                     points.reinit(cell);
                     const NormWeights<dim> weights = norm(points.point(q), points.material());
                     const double value = points.value(u, q);
                     const Tensor<1, dim> slope = points.gradient(u, q);
                     energy += points.weight(q) *
                               (slope * weights.gradient * slope + weights.value * square(value));
                     l2 += points.weight(q) * square(value);
                     integral += points.weight(q) * value;
                     volume += points.weight(q);
                   }
               });
  std::array<double, 4> sums{{energy, l2, integral, volume}};
  sum_in_place(mesh.comm, sums);
  return {sums[0], sums[1], std::max(sums[1] - square(sums[2]) / sums[3], 0.)};
}

template SquaredErrors squared_norms(const DiscreteFunction<2> &, const NormWeightsAt<2> &);
template SquaredErrors squared_norms(const DiscreteFunction<3> &, const NormWeightsAt<3> &);
template std::vector<Point<2>> singular_points(const Triangulation<2> &,
                                               const std::vector<ExactFunction<2>> &);
template std::vector<Point<3>> singular_points(const Triangulation<3> &,
                                               const std::vector<ExactFunction<3>> &);
template SquaredErrors squared_errors(const DiscreteFunction<2> &, const ExactFunction<2> &,
                                      const NormWeightsAt<2> &, const std::vector<Point<2>> &);
template SquaredErrors squared_errors(const DiscreteFunction<3> &, const ExactFunction<3> &,
                                      const NormWeightsAt<3> &, const std::vector<Point<3>> &);
} // namespace crest::internal
