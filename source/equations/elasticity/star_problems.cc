#include "equations/elasticity/local_problems.h"

#include <algorithm>

namespace crest::internal
{
namespace
{
/// The unknowns of a star are Bernstein's polynomials with a factor of its centre. Neighbours share
/// those whose factors belong to the same vertices, so no orientation matters.
template <int dim>
class StarProblems
{
public:
  explicit StarProblems(const ForceBalance<dim> &balance)
      : mesh(balance.mesh), basis(ProductBasis<dim>::bernstein(balance.solution[0].kind.order + 1)),
        equation(balance, balance.solution[0].kind.order + 1),
        faces(balance.conditions.faces(mesh, mesh.n_cells())), stars(mesh.points.size()),
        residuals(mesh.n_cells())
  {
    Assert(mesh.shape.simplex && !mesh.has_hanging_nodes() && !mesh.has_periodic_faces(),
           ExcMessage("Stars need simplices that meet face to face."));
    // The owned cells come first, and the ghosts complete the stars of their vertices.
    for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
      for (unsigned int v = 0; v <= dim; ++v)
        if (auto &star = stars[mesh.vertex_index(cell, v)]; cell < mesh.n_owned() || !star.empty())
          star.push_back({cell, v});
    for (const Face &outer : faces)
      faces_by_cell.emplace(outer.cell, &outer);
  }

  void solve(const ErrorVisitor<dim> &visit)
  {
    std::vector<Tensor<2, dim>> weighted(equation.points.size());
    for (const std::vector<Corner> &star : stars)
    {
      if (star.empty())
        continue;
      gather(star);
      equation.assemble(parts);
      add_supports(star);
      equation.factorize();
      equation.solve();
      for (unsigned int i = 0; i < star.size() && star[i].cell < mesh.n_owned(); ++i)
        equation.visit_error(
            parts[i],
            [&](const CellPoints<dim> &points, const std::vector<Tensor<2, dim>> &gradients)
            {
              for (unsigned int q = 0; q < points.size(); ++q)
                weighted[q] = std::sqrt(mesh.shape.hat(star[i].vertex, points.reference_point(q))) *
                              gradients[q];
              visit(points, weighted);
            });
    }
  }

private:
  using Face = typename ForceBalance<dim>::Face;
  using Part = typename ErrorEquation<dim>::Part;

  /// A cell of a star, and its number of the centre.
  struct Corner
  {
    unsigned int cell, vertex;
  };

  const std::vector<Tensor<1, dim>> &residuals_on(const unsigned int cell)
  {
    if (residuals[cell].empty())
    {
      residuals[cell].resize(basis.size());
      equation.add_cell_residuals(cell, basis, residuals[cell].data());
    }
    return residuals[cell];
  }

  /// Numbers the unknowns, and sums their loads.
  void gather(const std::vector<Corner> &star)
  {
    std::map<std::vector<unsigned int>, unsigned int> numbers_by_vertices;
    std::vector<unsigned int> key;
    parts.clear();
    equation.loads.clear();
    for (const Corner &corner : star)
    {
      parts.push_back({corner.cell, &basis, {}});
      for (unsigned int i = 0; i < basis.size(); ++i)
      {
        key = basis.vertices[i];
        if (std::find(key.begin(), key.end(), corner.vertex) == key.end())
          continue;
        for (unsigned int &v : key)
          v = mesh.vertex_index(corner.cell, v);
        std::sort(key.begin(), key.end());
        const unsigned int unknown =
            numbers_by_vertices.try_emplace(key, equation.loads.size()).first->second;
        equation.loads.resize(numbers_by_vertices.size());
        equation.loads[unknown] += residuals_on(corner.cell)[i];
        parts.back().unknowns.push_back({{i, unknown}});
      }
    }
  }

  void add_supports(const std::vector<Corner> &star)
  {
    struct Wall
    {
      const Part *part;
      const Face *face;
      /// Zero but on a slip face.
      Tensor<1, dim> area;
    };
    std::vector<Wall> walls;
    for (unsigned int i = 0; i < star.size(); ++i)
      for (auto [entry, end] = faces_by_cell.equal_range(star[i].cell); entry != end; ++entry)
        if (const Face &outer = *entry->second;
            CellShape<dim>::opposite_vertex(outer.piece.face) != star[i].vertex)
          walls.push_back({&parts[i], &outer,
                           outer.condition.kind == BoundaryKind::slip ? equation.area_vector(outer)
                                                                      : Tensor<1, dim>()});
    for (const Wall &wall : walls)
    {
      // Slip faces that meet at a kink of less than 37° are parts of one curved wall.
      Tensor<1, dim> across;
      for (const Wall &other : walls)
        if (wall.area * other.area > 0.8 * wall.area.norm() * other.area.norm())
          across += other.area;
      equation.add_support(*wall.part, *wall.face, across);
    }
  }

  const LocalMesh<dim> &mesh;
  const ProductBasis<dim> basis;
  ErrorEquation<dim> equation;
  const std::vector<Face> faces;
  std::multimap<unsigned int, const Face *> faces_by_cell;
  /// By vertex, and empty unless an owned cell has it.
  std::vector<std::vector<Corner>> stars;
  /// By cell, and empty until they are needed.
  std::vector<std::vector<Tensor<1, dim>>> residuals;
  std::vector<Part> parts;
};
} // namespace

template <int dim>
void solve_on_stars(const ForceBalance<dim> &balance, const ErrorVisitor<dim> &visit)
{
  StarProblems<dim>(balance).solve(visit);
}

template void solve_on_stars<2>(const ForceBalance<2> &, const ErrorVisitor<2> &);
template void solve_on_stars<3>(const ForceBalance<3> &, const ErrorVisitor<3> &);
} // namespace crest::internal
