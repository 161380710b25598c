#include "core/mesh/triangle_hierarchy.h"

#include "core/mesh/coarse_mesh.h"

namespace crest::internal
{
TriangleHierarchy::TriangleHierarchy(const Triangulation<2> &coarse)
    : points(coarse.get_vertices()), origins(points.size(), {{{none, none}}, 0})
{
  check_coarse_mesh(coarse);
  geometry.copy_triangulation(coarse);
  copy_manifolds(coarse, geometry);

  std::map<std::pair<unsigned int, unsigned int>, unsigned int> edge_between;
  const auto edge_of = [&](const unsigned int a, const unsigned int b)
  {
    const auto [place, is_new] = edge_between.emplace(std::minmax(a, b), edges.size());
    return is_new ? add_edge(a, b) : place->second;
  };
  for (const auto &cell : coarse.active_cell_iterators())
  {
    for (const auto &face : cell->face_iterators())
    {
      Edge &edge = edges[edge_of(face->vertex_index(0), face->vertex_index(1))];
      edge.boundary = face->boundary_id();
      edge.manifold = face->manifold_id();
    }
    const auto add = [&](const unsigned int i, const unsigned int j, const unsigned int k)
    {
      const unsigned int a = cell->vertex_index(i), b = cell->vertex_index(j),
                         c = cell->vertex_index(k);
      leaves.push_back(triangles.size());
      add_triangle({{a, b, c}}, {{edge_of(a, b), edge_of(b, c), edge_of(c, a)}},
                   cell->material_id());
    };
    if (cell->n_vertices() == 3)
      add(0, 1, 2);
    else if (cuts_along_first_diagonal(
                 {{cell->vertex(0), cell->vertex(1), cell->vertex(2), cell->vertex(3)}}))
    {
      add(0, 1, 3);
      add(0, 3, 2);
    }
    else
    {
      add(0, 1, 2);
      add(1, 3, 2);
    }
  }
}

unsigned int TriangleHierarchy::add_edge(const unsigned int from, const unsigned int to,
                                         const types::manifold_id manifold)
{
  edges.push_back({{{from, to}}, none, numbers::internal_face_boundary_id, manifold});
  return edges.size() - 1;
}

void TriangleHierarchy::add_triangle(const std::array<unsigned int, 3> &vertices,
                                     const std::array<unsigned int, 3> &sides,
                                     const types::material_id material)
{
  for (const unsigned int side : sides)
    edges[side].triangles[edges[side].triangles[0] == none ? 0 : 1] = triangles.size();
  triangles.push_back({vertices, sides, material});
}

void TriangleHierarchy::split(const unsigned int edge, std::vector<unsigned int> &to_check)
{
  const Edge old = edges[edge];
  if (old.first_child != none)
    return;
  const auto [a, b] = old.vertices;
  const unsigned int middle = points.size();
  points.push_back(
      old.manifold == numbers::flat_manifold_id
          ? Point<2>(0.5 * (points[a] + points[b]))
          : geometry.get_manifold(old.manifold).get_intermediate_point(points[a], points[b], 0.5));
  origins.push_back({old.vertices, 1 + std::max(origins[a].level, origins[b].level)});
  edges[edge].first_child = edges.size();
  edges.push_back({{{a, middle}}, edge, old.boundary, old.manifold});
  edges.push_back({{{middle, b}}, edge, old.boundary, old.manifold});

  for (const unsigned int touched : {edge, old.parent})
    for (unsigned int side = 0; side < 2 && touched != none; ++side)
      if (edges[touched].triangles[side] != none)
        to_check.push_back(edges[touched].triangles[side]);
}

void TriangleHierarchy::make_red(const unsigned int triangle, std::vector<unsigned int> &to_check)
{
  const Triangle old = triangles[triangle];
  std::array<unsigned int, 3> middle{}, inner{};
  for (unsigned int i = 0; i < 3; ++i)
  {
    split(old.edges[i], to_check);
    middle[i] = midpoint(old.edges[i]);
  }
  // Edges inside follow no manifold: they would bend a mesh that is graded toward its centre.
  for (unsigned int i = 0; i < 3; ++i)
    inner[i] = add_edge(middle[i], middle[(i + 2) % 3]);
  const auto half = [&](const unsigned int edge, const unsigned int vertex)
  { return edges[edge].first_child + (edges[edge].vertices[0] == vertex ? 0 : 1); };

  triangles[triangle].first_child = triangles.size();
  for (unsigned int i = 0; i < 3; ++i)
  {
    const unsigned int corner = old.vertices[i], before = (i + 2) % 3;
    to_check.push_back(triangles.size());
    add_triangle({{corner, middle[i], middle[before]}},
                 {{half(old.edges[i], corner), inner[i], half(old.edges[before], corner)}},
                 old.material);
  }
  add_triangle(middle, {{inner[1], inner[2], inner[0]}}, old.material);
}

bool TriangleHierarchy::breaks_rule(const Triangle &triangle) const
{
  unsigned int n_split = 0;
  for (const unsigned int side : triangle.edges)
    if (const unsigned int child = edges[side].first_child; child != none)
      n_split += edges[child].first_child == none && edges[child + 1].first_child == none ? 1 : 2;
  return n_split > 1;
}

unsigned int TriangleHierarchy::split_edge(const Triangle &triangle) const
{
  for (unsigned int i = 0; i < 3; ++i)
    if (edges[triangle.edges[i]].first_child != none)
      return i;
  return none;
}

void TriangleHierarchy::collect_leaves(const unsigned int triangle,
                                       std::vector<unsigned int> &found) const
{
  const unsigned int first = triangles[triangle].first_child;
  if (first == none)
    found.push_back(triangle);
  for (unsigned int child = 0; child < 4 && first != none; ++child)
    collect_leaves(first + child, found);
}

std::vector<unsigned int> TriangleHierarchy::refine(const std::vector<unsigned int> &places)
{
  const std::size_t n_before = triangles.size();
  std::vector<unsigned int> to_check;
  for (const unsigned int place : places)
    make_red(leaves[place], to_check);
  while (!to_check.empty())
  {
    const unsigned int triangle = to_check.back();
    to_check.pop_back();
    if (triangles[triangle].first_child == none && breaks_rule(triangles[triangle]))
      make_red(triangle, to_check);
  }

  std::vector<unsigned int> new_leaves, old_places;
  new_leaves.reserve(leaves.size() + (triangles.size() - n_before) / 4 * 3);
  old_places.reserve(new_leaves.capacity());
  for (unsigned int place = 0; place < leaves.size(); ++place)
  {
    collect_leaves(leaves[place], new_leaves);
    old_places.resize(new_leaves.size(), place);
  }
  leaves = std::move(new_leaves);
  return old_places;
}
} // namespace crest::internal
