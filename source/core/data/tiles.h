#pragma once

#include "core/data/enclosure/projection.h"
#include "core/data/field_data.h"
#include "core/mesh/local_mesh.h"

#include <unordered_map>

namespace crest::internal
{
/// A straight cell as simplices. A simplex keeps the order of its vertices.
template <int dim>
std::vector<Tile> tiles_of(const LocalMesh<dim> &mesh, unsigned int cell);

/// The same for one of its faces.
template <int dim>
std::vector<Tile> tiles_of(const LocalMesh<dim> &mesh, unsigned int cell, unsigned int face);

/// A rule of degree five or seven for tiles with two to four corners.
const TileRule &tile_rule(unsigned int n_corners, unsigned int degree = 5);

/// The values at the current points of a CellPoints or a FacePoints.
template <class Points>
std::vector<WeightedValue> standard_values(const Datum &datum, const Points &points)
{
  std::vector<WeightedValue> values;
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    const Coordinates point = coordinates_of(points.point(q));
    values.push_back({point, points.weight(q), datum.value(point, {})});
  }
  return values;
}

/// How often a datum may be enclosed for one cell or face. Coarse meshes can afford more.
template <int dim>
unsigned int enclosure_budget(const LocalMesh<dim> &mesh)
{
  const double n_cells = mesh.n_global_cells;
  return static_cast<unsigned int>(std::clamp(2e5 / n_cells, 200., 2e4));
}

/// Bounds on cells, at almost no cost for each. They come from boxes of a dyadic grid that hold
/// dozens of cells, so they do not depend on how the mesh is partitioned.
template <int dim>
class BoxedBounds
{
public:
  explicit BoxedBounds(const LocalMesh<dim> &mesh) : mesh(mesh) {}

  /// The range and the terms, which hold at every point inside the cell. All data that is asked for
  /// must outlive this object.
  Jet on(unsigned int cell, const Datum &datum);

private:
  /// The exponent of the side, the position, and the datum.
  using Key = std::array<std::int64_t, dim + 2>;

  struct Hash
  {
    std::size_t operator()(const Key &key) const;
  };

  const LocalMesh<dim> &mesh;
  std::unordered_map<Key, Jet, Hash> boxes;
};
} // namespace crest::internal
