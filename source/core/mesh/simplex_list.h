#pragma once

#include "core/mesh/vertex_parents.h"

#include <deal.II/grid/tria.h>

namespace crest::internal
{
/// The conforming simplices that one rank derives from the leaves that it knows.
template <int dim>
struct SimplexList
{
  struct BoundaryFace
  {
    unsigned int simplex, face;
    types::boundary_id id;
    types::manifold_id manifold;
  };

  std::vector<Point<dim>> points;
  VertexParents parents;
  /// In the order of their global numbers.
  std::vector<std::array<unsigned int, dim + 1>> vertices;
  std::vector<types::material_id> materials;
  std::vector<types::coarse_cell_id> numbers;
  std::vector<types::subdomain_id> owners;
  /// In the order of their simplices.
  std::vector<BoundaryFace> boundary_faces;

  void reserve(const std::size_t n_simplices)
  {
    vertices.reserve(n_simplices);
    materials.reserve(n_simplices);
    numbers.reserve(n_simplices);
    owners.reserve(n_simplices);
  }

  void add(const std::array<unsigned int, dim + 1> &corners, const types::material_id material,
           const types::coarse_cell_id number, const types::subdomain_id owner)
  {
    vertices.push_back(corners);
    materials.push_back(material);
    numbers.push_back(number);
    owners.push_back(owner);
  }

  /// The determinant of a simplex's map, which is positive unless it is inside out.
  double jacobian(const std::size_t simplex) const
  {
    Tensor<2, dim> frame;
    for (unsigned int d = 0; d < dim; ++d)
      frame[d] = points[vertices[simplex][d + 1]] - points[vertices[simplex][0]];
    return determinant(frame);
  }
};
} // namespace crest::internal
