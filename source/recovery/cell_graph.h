#pragma once

#include "recovery/regular_cell.h"

#include <deal.II/base/array_view.h>

namespace crest::internal
{
template <int dim>
class LocalMesh;

/// A point or a direction of the space around the mesh. Unused coordinates are zero.
using Ambient = Tensor<1, 3>;

template <int spacedim>
Point<spacedim> point_of(const Ambient &x)
{
  Point<spacedim> p;
  for (unsigned int d = 0; d < spacedim; ++d)
    p[d] = x[d];
  return p;
}

/// The cells of a triangulation by their active index, with their shapes and what lies behind their
/// faces. Unlike a LocalMesh it takes any dimension, surfaces, mixed shapes and any subdomain.
template <int dim>
class CellGraph
{
public:
  /// What a cell is needed for.
  enum class Use : unsigned char
  {
    nothing,
    /// A simplex that touches an estimated one. It is left out if its values are unknown.
    nearby,
    neighbor,
    estimated
  };

  /// The derivatives of a cell's map along the coordinates of the RegularCell.
  using Axes = std::array<Ambient, dim>;

  struct Cell
  {
    Ambient center;
    /// At the centre. On a surface, the inverse is to an orthonormal frame of the tangent plane.
    Axes axes;
    Tensor<2, dim> inverse;
    double volume = 0;
    /// Of a cell that is not affine: its map is the centre plus a combination of these functions.
    const TabulatedBasis<dim> *geometry = nullptr;
    std::size_t first_node = 0;
    types::material_id material = 0;
    bool simplex = false, is_curved = false;
    Use use = Use::nothing;
  };

  /// A face of a cell, or the part that it shares with one smaller neighbour.
  struct Link
  {
    /// It is `none` on the boundary.
    unsigned int neighbor;
    /// The place of the opposite link among those of the neighbour.
    unsigned short opposite;
    /// The places of the FacePart in both cells. Their corners and points match.
    unsigned short own_part, other_part;
    types::boundary_id boundary_id;
    bool is_periodic, is_hanging;
  };

  /// How the coordinates of a cell continue into another one.
  struct Step
  {
    /// From directions in the first cell to those in the other, and back.
    Tensor<2, dim> forward, backward;
    /// The other one's centre.
    Tensor<1, dim> offset;
  };

  /// @param is_estimated By active index. It must be false on artificial cells.
  /// @param mappings By active index. A null pointer stands for the linear mapping.
  template <int spacedim>
  CellGraph(const Triangulation<dim, spacedim> &triangulation,
            const std::vector<bool> &is_estimated,
            const std::function<const Mapping<dim, spacedim> *(unsigned int)> &mappings);

  /// For a mesh that is_simplicial(), by its numbers. The owned cells are estimated.
  template <int spacedim>
  explicit CellGraph(const LocalMesh<spacedim> &mesh);

  ArrayView<const Link> links_of(const unsigned int cell) const
  {
    return {links.data() + first_link[cell], first_link[cell + 1] - first_link[cell]};
  }

  Step step(unsigned int cell, const Link &link) const;

  /// The images of the points of a rule, as offsets from the centre. Without a @p part, the rule is
  /// the cell's.
  void map_points(const Cell &cell, const FacePart<dim> *part, unsigned int order,
                  std::vector<Ambient> &offsets) const;

  /// The inverse Jacobian at the centre. On a surface it is to a frame on the @p part that both
  /// cells share, of which one must be the @p second. Its last axis leaves the first cell.
  Tensor<2, dim> central_inverse(const Cell &cell, const FacePart<dim> &part,
                                 const bool second) const
  {
    return n_coordinates == dim ? cell.inverse : invert(flatten(cell.axes, part.axes, second));
  }

  /// The same at the points of the rule on a @p part; on an affine cell, only once.
  void invert_on(const Cell &cell, const FacePart<dim> &part, unsigned int order, bool second,
                 std::vector<Tensor<2, dim>> &inverses) const;

  /// Takes an offset from the centre to the coordinates that are affine and agree with those of the
  /// RegularCell near the centre.
  Tensor<2, 3> to_straight_coordinates(const Cell &cell) const;

  const unsigned int n_coordinates;
  std::vector<Cell> cells;
  std::vector<FacePart<dim>> parts;
  std::vector<Link> links;

private:
  template <int, int>
  friend class FaceMatcher;
  template <int, int>
  friend class ShapeReader;

  /// @p positions are those of the nodes of @p geometry, which is linear unless the cell is curved.
  void set_shape(Cell &cell, const TabulatedBasis<dim> &geometry,
                 const std::vector<Ambient> &positions);

  /// The Jacobian. On a surface it is to the frame made from the images of the @p directions.
  Tensor<2, dim> flatten(const Axes &axes, const Tensor<2, dim> &directions, bool second) const;

  const TabulatedBasis<dim> &linear_basis(const bool simplex) const
  {
    return *geometries[simplex ? 1 : 0];
  }

  std::vector<std::size_t> first_link;
  /// The linear ones of the cube and of the simplex come first.
  std::vector<std::unique_ptr<TabulatedBasis<dim>>> geometries;
  /// For each cell, coordinate by coordinate.
  std::vector<double> nodes;
  mutable std::vector<double> work;
};

/// Whether @p difference is no more than the round-off of points with this squared norm.
inline bool is_round_off(const Ambient &difference, const double squared_size)
{
  constexpr double tolerance = 16 * std::numeric_limits<double>::epsilon();
  return difference.norm_square() <= tolerance * tolerance * squared_size;
}
} // namespace crest::internal
