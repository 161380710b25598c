#pragma once

#include "core/data/enclosure/region.h"

#include <mutex>

namespace crest::internal
{
/// The polynomials on a reference cell whose products have the means 0 and 1: Legendre's on
/// hypercubes, and Dubiner's on simplices. They are ordered by degree, which is total on simplices
/// and in each variable on hypercubes. The first is the constant 1.
class OrthonormalBasis
{
public:
  /// A rule for the mean with positive weights, exact for degree 2n + 1, and what is known of the
  /// functions up to degree n.
  struct Level
  {
    std::vector<Coordinates> points;
    std::vector<double> weights;
    /// Bounds for each function, and on faces for its derivatives along the edges.
    std::vector<double> sups, slopes;
    /// The same for any combination whose coefficients have the norm one.
    double greatest_sup = 0, greatest_slope = 0;
    /// The values times the weights, function by function. On hypercubes, for one axis.
    std::vector<double> moments;
  };

  static const OrthonormalBasis &of(unsigned int dimension, bool simplex);

  OrthonormalBasis(unsigned int dimension, bool simplex);

  /// The number of functions up to a degree, and the least degree that has @p n.
  unsigned int size(const unsigned int degree) const { return sizes[degree]; }
  unsigned int degree_of(std::size_t n) const;
  unsigned int total_degree(const unsigned int i) const
  {
    return indices[i][0] + indices[i][1] + indices[i][2];
  }

  /// Of the functions up to @p degree.
  void values(const Coordinates &t, unsigned int degree, double *out) const;
  void derivatives(const Coordinates &t, const Coordinates &along, unsigned int degree,
                   double *out) const;

  /// Of a combination of the first @p n functions.
  double value(const double *coefficients, std::size_t n, const Coordinates &t) const;
  double derivative(const double *coefficients, std::size_t n, const Coordinates &t,
                    const Coordinates &along) const;

  const Level &level(unsigned int degree) const;

  /// The coefficients up to @p degree of the function with @p values at the points of that level.
  void project(unsigned int degree, const std::vector<double> &values,
               std::vector<double> &coefficients) const;

  /// The values of a combination at the points of level @p n in a @p part of the reference cell,
  /// which comes from Patch::children().
  std::vector<double> values_on(const Patch &part, unsigned int n,
                                const std::vector<double> &coefficients) const;

  /// The transpose: adds the sum of the products of @p loads with each function to its entry.
  void add_products_on(const Patch &part, unsigned int n, const std::vector<double> &loads,
                       std::vector<double> &sums) const;

  const unsigned int dimension;
  const bool simplex;
  const unsigned int highest_degree;
  /// One edge of the reference cell for each direction that edges have.
  std::vector<Coordinates> edges;

private:
  static constexpr unsigned int most_degrees = 17;

  template <class Number>
  void evaluate(const std::array<Number, 3> &t, unsigned int degree, Number *out) const;
  /// On a hypercube, for each of those points on an @p axis, the factors up to @p degree.
  std::vector<double> factors_on(const Patch &part, unsigned int n, unsigned int axis,
                                 unsigned int degree) const;
  /// Of function @p i in a table with @p n entries on each axis.
  unsigned int place_of(const unsigned int i, const unsigned int n) const
  {
    return indices[i][0] + n * (indices[i][1] + n * indices[i][2]);
  }
  void make_level(unsigned int degree, Level &level) const;
  void bound_on_simplex(unsigned int degree, Level &level) const;

  std::vector<std::array<unsigned int, 3>> indices;
  std::vector<double> scales;
  std::vector<unsigned int> sizes;
  mutable std::array<Level, most_degrees> levels;
  mutable std::array<std::once_flag, most_degrees> is_made;
};
} // namespace crest::internal
