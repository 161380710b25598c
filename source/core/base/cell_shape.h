#pragma once

#include "core/base/compatibility.h"

#include <deal.II/base/point.h>
#include <deal.II/fe/fe.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/reference_cell.h>

#include <array>

namespace crest::internal
{
constexpr unsigned int none = numbers::invalid_unsigned_int;

/// The reference simplex or the reference hypercube, in deal.II's numbering.
template <int dim>
struct CellShape
{
  bool simplex;

  static CellShape of(const FiniteElement<dim> &fe) { return {fe.reference_cell().is_simplex()}; }

  auto reference_cell() const
  {
    return simplex ? ReferenceCells::get_simplex<dim>() : ReferenceCells::get_hypercube<dim>();
  }

  const Mapping<dim> &linear_mapping() const
  {
    return reference_cell().template get_default_linear_mapping<dim>();
  }

  unsigned int n_vertices() const { return simplex ? dim + 1 : 1U << dim; }
  unsigned int n_faces() const { return simplex ? dim + 1 : 2 * dim; }
  unsigned int n_face_vertices() const { return simplex ? dim : 1U << (dim - 1); }

  /// The vertex that lies on coordinate axis @p d.
  unsigned int axis_vertex(const unsigned int d) const { return simplex ? d + 1 : 1U << d; }

  Point<dim> vertex(const unsigned int v) const
  {
    Point<dim> p;
    for (unsigned int d = 0; d < dim; ++d)
      p[d] = (simplex ? v == d + 1 : ((v >> d) & 1U) != 0) ? 1 : 0;
    return p;
  }

  Point<dim> center() const
  {
    Point<dim> p;
    for (unsigned int d = 0; d < dim; ++d)
      p[d] = simplex ? 1. / (dim + 1) : 0.5;
    return p;
  }

  /// The cell's number of vertex @p i of a face in standard orientation.
  unsigned int face_vertex(const unsigned int face, const unsigned int i) const
  {
    // GeometryInfo takes longer for this than the loops over faces for all the rest.
    static constexpr unsigned char hexahedron[6][4] = {{0, 2, 4, 6}, {1, 3, 5, 7}, {0, 4, 1, 5},
                                                       {2, 6, 3, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}},
                                   tetrahedron[4][3] = {{0, 1, 2}, {1, 0, 3}, {0, 2, 3}, {2, 1, 3}};
    if (!simplex)
      return dim == 3 ? hexahedron[face][i] : face < 2 ? face + 2 * i : 2 * (face - 2) + i;
    return dim == 2 ? (face + i) % 3 : tetrahedron[face][i];
  }

  /// The vertex of a simplex that does not lie on @p face.
  static constexpr unsigned int opposite_vertex(const unsigned int face)
  {
    return dim == 2 ? (face + 2) % 3 : 3 - face;
  }

  /// The linear or multilinear function that is one at vertex @p v.
  double hat(const unsigned int v, const Point<dim> &p) const
  {
    return reference_cell().d_linear_shape_function(p, v);
  }

  Tensor<1, dim> hat_gradient(const unsigned int v, const Point<dim> &p) const
  {
    if (!simplex)
      return GeometryInfo<dim>::d_linear_shape_function_gradient(p, v);
    return v == 0 ? Tensor<1, dim>(-(dim + 1.) * center()) : Tensor<1, dim>(vertex(v));
  }

  /// How far @p p lies outside, in reference coordinates; negative inside.
  double distance_outside(const Point<dim> &p) const
  {
    double distance = -1, sum = 0;
    for (unsigned int d = 0; d < dim; ++d)
    {
      sum += p[d];
      distance = std::max({distance, -p[d], (simplex ? sum : p[d]) - 1});
    }
    return distance;
  }
};
} // namespace crest::internal
