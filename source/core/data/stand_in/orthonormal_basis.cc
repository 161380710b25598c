#include "core/data/stand_in/orthonormal_basis.h"

#include "core/base/quadrature.h"

#include <complex>
#include <numeric>

namespace crest::internal
{
namespace
{
/// s^n P_n(u / s) for n up to @p degree, with Jacobi's polynomials for the weight (1 - x)^α.
template <class Number>
void scaled_jacobi(const double alpha, const Number u, const Number s, const unsigned int degree,
                   Number *const out)
{
  out[0] = 1;
  if (degree > 0)
    out[1] = 0.5 * ((alpha + 2) * u + alpha * s);
  for (unsigned int n = 2; n <= degree; ++n)
  {
    const double c = 2 * n + alpha, scale = 1 / (2 * n * (n + alpha) * (c - 2));
    out[n] = scale * (c - 1) * (c * (c - 2) * u + alpha * alpha * s) * out[n - 1] -
             scale * 2 * (n + alpha - 1) * (n - 1) * c * s * s * out[n - 2];
  }
}

/// The same for α = 0 and s = 1, which needs no division at run time.
template <class Number, std::size_t size>
void legendre_up_to(const Number u, const unsigned int degree, std::array<Number, size> &out)
{
  out[0] = 1;
  out[1] = u;
#pragma GCC unroll 16
  for (unsigned int n = 2; n < size; ++n)
    if (n <= degree)
      out[n] = (2. * n - 1) / n * u * out[n - 1] - (n - 1.) / n * out[n - 2];
}

template <int k>
void fill_mean_rule(const bool simplex, const unsigned int degree, OrthonormalBasis::Level &level)
{
  const Quadrature<k> rule = quadrature_of_degree<k>(simplex, degree);
  for (unsigned int q = 0; q < rule.size(); ++q)
  {
    Coordinates point{};
    for (unsigned int d = 0; d < k; ++d)
      point[d] = rule.point(q)[d];
    level.points.push_back(point);
    level.weights.push_back((!simplex ? 1 : k == 3 ? 6 : k) * rule.weight(q));
  }
}

/// Multiplies the fastest axis of a table by `entry(i, j)`, of @p n_to rows and @p n_from columns,
/// and makes it the slowest.
template <class Entry>
void transform_axis(const unsigned int n_to, const unsigned int n_from, const Entry &entry,
                    std::vector<double> &table)
{
  thread_local std::vector<double> result;
  const unsigned int n_rows = table.size() / n_from;
  result.resize(std::size_t{n_to} * n_rows);
  for (unsigned int row = 0; row < n_rows; ++row)
    for (unsigned int i = 0; i < n_to; ++i)
    {
      double sum = 0;
      for (unsigned int j = 0; j < n_from; ++j)
        sum += table[row * n_from + j] * entry(i, j);
      result[i * n_rows + row] = sum;
    }
  table.swap(result);
}

double root_of_squares(const std::vector<double> &numbers)
{
  return std::sqrt(std::inner_product(numbers.begin(), numbers.end(), numbers.begin(), 0.));
}
} // namespace

const OrthonormalBasis &OrthonormalBasis::of(const unsigned int dimension, const bool simplex)
{
  static const OrthonormalBasis segment(1, false), square(2, false), cube(3, false),
      triangle(2, true), tetrahedron(3, true);
  if (dimension == 1)
    return segment;
  return dimension == 2 ? (simplex ? triangle : square) : (simplex ? tetrahedron : cube);
}

OrthonormalBasis::OrthonormalBasis(const unsigned int dimension, const bool simplex)
    : dimension(dimension), simplex(simplex), highest_degree(dimension < 3 ? most_degrees - 1 : 10)
{
  for (unsigned int n = 0; n <= highest_degree; ++n)
  {
    for (unsigned int k = 0; k <= (dimension > 2 ? n : 0); ++k)
      for (unsigned int j = 0; j <= (dimension > 1 ? n : 0); ++j)
        for (unsigned int i = 0; i <= n; ++i)
          if ((simplex ? i + j + k : std::max({i, j, k})) == n)
            indices.push_back({{i, j, k}});
    sizes.push_back(indices.size());
  }
  for (const auto &index : indices)
  {
    double inverse_square = 1;
    for (unsigned int d = 0, sum = 0; d < dimension; ++d)
    {
      sum += index[d];
      inverse_square *= simplex ? (2. * sum + d + 1) / (d + 1) : 2. * index[d] + 1;
    }
    scales.push_back(std::sqrt(inverse_square));
  }
  for (unsigned int d = 0; d < dimension; ++d)
    edges.emplace_back()[d] = 1;
  for (unsigned int d = 1; d < dimension && simplex; ++d)
    for (unsigned int e = 0; e < d; ++e)
      edges.push_back(difference(edges[d], edges[e]));
}

unsigned int OrthonormalBasis::degree_of(const std::size_t n) const
{
  return std::lower_bound(sizes.begin(), sizes.end(), n) - sizes.begin();
}

template <class Number>
void OrthonormalBasis::evaluate(const std::array<Number, 3> &t, const unsigned int degree,
                                Number *const out) const
{
  const unsigned int n = size(degree);
  if (!simplex)
  {
    std::array<std::array<Number, most_degrees>, 3> on_axis;
    for (unsigned int d = 0; d < 3; ++d)
      legendre_up_to<Number>(2. * t[d] - 1., d < dimension ? degree : 0, on_axis[d]);
    for (unsigned int i = 0; i < n; ++i)
      out[i] = scales[i] * on_axis[0][indices[i][0]] * on_axis[1][indices[i][1]] *
               on_axis[2][indices[i][2]];
    return;
  }

  // By axis, then by the sum of the indices before it.
  thread_local std::array<std::array<std::array<Number, most_degrees>, most_degrees>, 3> factors;
  Number side = 1;
  for (unsigned int d = dimension; d-- > 0;)
  {
    for (unsigned int sum = 0; sum <= (d > 0 ? degree : 0); ++sum)
      scaled_jacobi<Number>(2 * sum + d, 2. * t[d] - side, side, degree - sum,
                            factors[d][sum].data());
    side -= t[d];
  }
  for (unsigned int i = 0; i < n; ++i)
  {
    const auto [a, b, c] = indices[i];
    const Number in_plane = scales[i] * factors[0][0][a] * factors[1][a][b];
    out[i] = dimension == 3 ? in_plane * factors[2][a + b][c] : in_plane;
  }
}

void OrthonormalBasis::values(const Coordinates &t, const unsigned int degree,
                              double *const out) const
{
  evaluate(t, degree, out);
}

void OrthonormalBasis::derivatives(const Coordinates &t, const Coordinates &along,
                                   const unsigned int degree, double *const out) const
{
  // A tiny imaginary step gives the derivative of a polynomial without cancellation.
  constexpr double step = 1e-20;
  std::array<std::complex<double>, 3> shifted;
  for (unsigned int d = 0; d < 3; ++d)
    shifted[d] = {t[d], step * along[d]};
  thread_local std::vector<std::complex<double>> all;
  all.resize(size(degree));
  evaluate(shifted, degree, all.data());
  for (unsigned int i = 0; i < all.size(); ++i)
    out[i] = all[i].imag() / step;
}

double OrthonormalBasis::value(const double *const coefficients, const std::size_t n,
                               const Coordinates &t) const
{
  thread_local std::vector<double> all;
  all.resize(size(degree_of(n)));
  values(t, degree_of(n), all.data());
  return std::inner_product(coefficients, coefficients + n, all.begin(), 0.);
}

double OrthonormalBasis::derivative(const double *const coefficients, const std::size_t n,
                                    const Coordinates &t, const Coordinates &along) const
{
  thread_local std::vector<double> all;
  all.resize(size(degree_of(n)));
  derivatives(t, along, degree_of(n), all.data());
  return std::inner_product(coefficients, coefficients + n, all.begin(), 0.);
}

auto OrthonormalBasis::level(const unsigned int degree) const -> const Level &
{
  AssertIndexRange(degree, highest_degree + 1);
  std::call_once(is_made[degree], [&] { make_level(degree, levels[degree]); });
  return levels[degree];
}

void OrthonormalBasis::make_level(const unsigned int degree, Level &level) const
{
  (dimension == 1   ? fill_mean_rule<1>
   : dimension == 2 ? fill_mean_rule<2>
                    : fill_mean_rule<3>)(simplex, 2 * degree + 1, level);
  const unsigned int n = size(degree), n_points = level.points.size();
  if (simplex || dimension == 1)
  {
    level.moments.resize(n * n_points);
    std::vector<double> all(n);
    for (unsigned int q = 0; q < n_points; ++q)
    {
      values(level.points[q], degree, all.data());
      for (unsigned int i = 0; i < n; ++i)
        level.moments[i * n_points + q] = level.weights[q] * all[i];
    }
  }
  else
    level.moments = of(1, false).level(degree).moments;

  if (simplex)
    bound_on_simplex(degree, level);
  else
    for (unsigned int i = 0; i < n; ++i)
    {
      const double most = *std::max_element(indices[i].begin(), indices[i].end());
      level.sups.push_back(scales[i]);
      level.slopes.push_back(scales[i] * most * (most + 1));
    }
  level.greatest_sup = root_of_squares(level.sups);
  level.greatest_slope = root_of_squares(level.slopes);
}

/// Collapsed onto the simplex, a hypercube sees polynomials of degree n in each variable. By Ehlich
/// and Zeller, those exceed their values at m + 1 Chebyshev points by at most 1 / cos(πn / 2m).
void OrthonormalBasis::bound_on_simplex(const unsigned int degree, Level &level) const
{
  const unsigned int m = 2 * degree + 1, n = size(degree);
  const double factor = std::pow(1 / std::cos(numbers::PI * degree / (2 * m)), dimension);
  level.sups.assign(n, 0);
  level.slopes.assign(n, 0);
  std::vector<double> all(n);
  const auto raise = [&](std::vector<double> &bounds)
  {
    for (unsigned int i = 0; i < n; ++i)
      bounds[i] = std::max(bounds[i], factor * std::abs(all[i]));
  };
  for (unsigned int code = 0; code < (m + 1) * (m + 1) * (dimension == 3 ? m + 1 : 1); ++code)
  {
    Coordinates t{};
    double rest = 1;
    for (unsigned int d = 0, digits = code; d < dimension; ++d, digits /= m + 1)
      rest -= t[d] = rest * (1 - std::cos(numbers::PI * (digits % (m + 1)) / m)) / 2;
    values(t, degree, all.data());
    raise(level.sups);
    for (unsigned int e = 0; e < edges.size() && dimension < 3; ++e)
    {
      derivatives(t, edges[e], degree, all.data());
      raise(level.slopes);
    }
  }
}

void OrthonormalBasis::project(const unsigned int degree, const std::vector<double> &at_points,
                               std::vector<double> &coefficients) const
{
  // Less one of them, so that a large constant leaves no round-off in the other coefficients.
  const std::vector<double> &moments = level(degree).moments;
  thread_local std::vector<double> from;
  from = at_points;
  for (double &one : from)
    one -= at_points[0];
  coefficients.resize(size(degree));
  if (simplex)
    for (unsigned int i = 0; i < coefficients.size(); ++i)
      coefficients[i] = std::inner_product(from.begin(), from.end(), &moments[i * from.size()], 0.);
  else
  {
    const unsigned int n = degree + 1;
    for (unsigned int d = 0; d < dimension; ++d)
      transform_axis(
          n, n, [&](const unsigned int i, const unsigned int q) { return moments[i * n + q]; },
          from);
    for (unsigned int i = 0; i < coefficients.size(); ++i)
      coefficients[i] = from[place_of(i, n)];
  }
  coefficients[0] += at_points[0];
}

std::vector<double> OrthonormalBasis::factors_on(const Patch &part, const unsigned int n,
                                                 const unsigned int axis,
                                                 const unsigned int degree) const
{
  const double start = part.corners[0][axis], length = part.corners[1U << axis][axis] - start;
  std::vector<double> factors(std::size_t{n + 1} * (degree + 1));
  for (std::size_t q = 0; q <= n; ++q)
    of(1, false).values({{start + length * level(n).points[q][0]}}, degree,
                        &factors[q * (degree + 1)]);
  return factors;
}

std::vector<double> OrthonormalBasis::values_on(const Patch &part, const unsigned int n,
                                                const std::vector<double> &coefficients) const
{
  std::vector<double> table;
  if (simplex)
  {
    for (const Coordinates &point : level(n).points)
      table.push_back(value(coefficients.data(), coefficients.size(), part.point(point)));
    return table;
  }
  const unsigned int degree = degree_of(coefficients.size()), m = degree + 1;
  table.resize(size(degree));
  for (unsigned int i = 0; i < coefficients.size(); ++i)
    table[place_of(i, m)] = coefficients[i];
  for (unsigned int d = 0; d < dimension; ++d)
  {
    const std::vector<double> factors = factors_on(part, n, d, degree);
    transform_axis(
        n + 1, m, [&](const unsigned int q, const unsigned int i) { return factors[q * m + i]; },
        table);
  }
  return table;
}

void OrthonormalBasis::add_products_on(const Patch &part, const unsigned int n,
                                       const std::vector<double> &loads,
                                       std::vector<double> &sums) const
{
  const unsigned int degree = degree_of(sums.size()), m = degree + 1;
  if (simplex)
  {
    std::vector<double> all(size(degree));
    for (unsigned int q = 0; q < loads.size(); ++q)
    {
      values(part.point(level(n).points[q]), degree, all.data());
      for (unsigned int i = 0; i < sums.size(); ++i)
        sums[i] += loads[q] * all[i];
    }
    return;
  }
  std::vector<double> table = loads;
  for (unsigned int d = 0; d < dimension; ++d)
  {
    const std::vector<double> factors = factors_on(part, n, d, degree);
    transform_axis(
        m, n + 1, [&](const unsigned int i, const unsigned int q) { return factors[q * m + i]; },
        table);
  }
  for (unsigned int i = 0; i < sums.size(); ++i)
    sums[i] += table[place_of(i, m)];
}
} // namespace crest::internal
