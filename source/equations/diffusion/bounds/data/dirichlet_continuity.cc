#include "equations/diffusion/bounds/data/dirichlet_continuity.h"

#include "core/base/mpi.h"
#include "core/data/enclosure/continuity.h"
#include "core/data/stand_in/on_mesh.h"

#include <deal.II/grid/tria_accessor.h>

namespace crest::internal
{
namespace
{
template <int dim>
class DirichletContinuity
{
public:
  DirichletContinuity(const LocalMesh<dim> &mesh, const Interval &range)
      : mesh(mesh), size(range.largest()), tolerance(1e-12 * range.radius() + 1e-14 * size),
        check(tolerance)
  {
  }

  void add(const DirichletDatum &face)
  {
    const Patch patch = patch_of(mesh, face.cell, face.face);
    const std::vector<Tile> tiles = patch.tiles();
    const bool is_whole =
        tiles.size() == 1 || face.bounds.is_continuous || !face.datum->is_enclosed();
    if (!is_whole && !patch.density_degree())
      return note(tiles[0].center(), true);
    for (const Tile &tile : tiles)
    {
      sides.push_back(
          {&face, tile, is_whole ? face.bounds : face.datum->enclose(tile, face.bounds.decisions)});
      if (face.datum->is_enclosed() && face.cell < mesh.n_owned())
        note(check.inside(*face.datum, tile, sides.back().bounds), true);
      for (unsigned int i = 0; i < tile.n_corners; ++i)
        check_corner(sides.back(), tile.corners[i]);
    }
    if constexpr (dim == 3)
    {
      if (mesh.shape.simplex)
      {
        for (unsigned int i = 0; i < 3; ++i)
          edges[std::minmax({vertex_at(face, patch.corners[i]),
                             vertex_at(face, patch.corners[(i + 1) % 3])})]
              .push_back(sides.size() - 1);
        return;
      }
      const auto own = mesh.iterator(face.cell)->face(face.face);
      for (unsigned int l = 0; l < own->n_lines(); ++l)
        for (std::size_t side = sides.size() - tiles.size(); side < sides.size(); ++side)
          if (const auto line = own->line(l);
              holds(sides[side].tile, line->vertex(0)) && holds(sides[side].tile, line->vertex(1)))
            enter(line, side);
      if (!is_whole)
        edges[{vertex_at(face, patch.corners[0]), vertex_at(face, patch.corners[3])}] = {
            sides.size() - 2, sides.size() - 1};
    }
  }

  void check_edges()
  {
    for (const auto &[ends, around] : edges)
      for (unsigned int j = 1; j < around.size() && !jump; ++j)
        for (unsigned int i = 0; i < j; ++i)
          if (const Side &a = sides[around[i]], &b = sides[around[j]];
              std::min(a.face->cell, b.face->cell) < mesh.n_owned() &&
              a.face->datum->is_enclosed() && b.face->datum->is_enclosed())
            note(check.across({2,
                               {{coordinates_of(mesh.points[ends.first]),
                                 coordinates_of(mesh.points[ends.second])}}},
                              {*a.face->datum, a.bounds.decisions},
                              {*b.face->datum, b.bounds.decisions}),
                 false);
  }

  std::optional<DirichletJump> jump;

private:
  struct Side
  {
    const DirichletDatum *face;
    Tile tile;
    LocalBounds bounds;
  };

  static bool holds(const Tile &tile, const Point<dim> &p)
  {
    return std::count(tile.corners.begin(), tile.corners.begin() + tile.n_corners,
                      coordinates_of(p)) > 0;
  }

  /// At a hanging node, faces meet along the halves of an edge.
  template <class Line>
  void enter(const Line &line, const std::size_t side)
  {
    if (line->has_children())
      for (unsigned int child = 0; child < 2; ++child)
        enter(line->child(child), side);
    else
      edges[std::minmax<unsigned int>({line->vertex_index(0), line->vertex_index(1)})].push_back(
          side);
  }

  /// Both lips of a slit have their own vertices, so those are told apart by their index.
  unsigned int vertex_at(const DirichletDatum &face, const Coordinates &corner) const
  {
    for (unsigned int i = 0;; ++i)
      if (const unsigned int v = mesh.shape.face_vertex(face.face, i);
          coordinates_of(mesh.vertex(face.cell, v)) == corner)
        return mesh.vertex_index(face.cell, v);
  }

  void check_corner(const Side &side, const Coordinates &corner)
  {
    const Datum &datum = *side.face->datum;
    const double own = datum.value(corner, side.face->bounds.decisions);
    const double first = at_vertices.emplace(vertex_at(*side.face, corner), own).first->second;
    const double allowed =
        datum.is_enclosed() ? 2 * (tolerance + noise_margin * side.bounds.noise) : 1e-9 * size;
    if (!(std::abs(own - first) <= allowed))
      note(corner, false);
    else if (datum.is_enclosed() && !datum.is_constant())
      note(check.at(corner, datum, side.tile, side.bounds, first), false);
  }

  void note(const ContinuityCheck::Failure &failure, const bool is_inside_face)
  {
    if (failure && !jump)
      jump = {*failure, is_inside_face};
  }

  const LocalMesh<dim> &mesh;
  const double size, tolerance;
  ContinuityCheck check;
  std::vector<Side> sides;
  std::map<unsigned int, double> at_vertices;
  std::map<std::pair<unsigned int, unsigned int>, std::vector<std::size_t>> edges;
};
} // namespace

template <int dim>
std::optional<DirichletJump> find_dirichlet_jump(const LocalMesh<dim> &mesh,
                                                 const std::vector<DirichletDatum> &faces)
{
  Interval range{unbounded, -unbounded};
  const auto widen = [&](const DirichletDatum &face)
  {
    const Patch patch = patch_of(mesh, face.cell, face.face);
    for (unsigned int v = 0; v <= patch.n_corners(); ++v)
      if (const double value =
              face.datum->value(v < patch.n_corners() ? patch.corners[v] : Region(patch).center,
                                face.bounds.decisions);
          std::isfinite(value))
        range = hull(range, {value, value});
  };
  collectively(mesh.comm,
               [&]
               {
                 for (const DirichletDatum &face : faces)
                   if (face.datum)
                     widen(face);
               });
  range = {Utilities::MPI::min(range.lower, mesh.comm),
           Utilities::MPI::max(range.upper, mesh.comm)};
  if (!range.is_bounded())
    range = {};
  DirichletContinuity<dim> continuity(mesh, range);
  collectively(mesh.comm,
               [&]
               {
                 for (const DirichletDatum &face : faces)
                   if (face.datum && !continuity.jump)
                     continuity.add(face);
                 continuity.check_edges();
               });
  return continuity.jump;
}

template std::optional<DirichletJump> find_dirichlet_jump(const LocalMesh<2> &,
                                                          const std::vector<DirichletDatum> &);
template std::optional<DirichletJump> find_dirichlet_jump(const LocalMesh<3> &,
                                                          const std::vector<DirichletDatum> &);
} // namespace crest::internal
