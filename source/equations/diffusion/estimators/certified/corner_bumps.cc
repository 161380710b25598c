#include "equations/diffusion/estimators/certified/corner_bumps.h"

#include "core/base/mpi.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/lac/lapack_full_matrix.h>

namespace crest::internal
{
namespace
{
/// The function t^power φ(y) on a triangle with the vertices z, i and j, where λ_i = t (1 - y) and
/// λ_j = t y. The profile φ is quadratic, and given by its monomial coefficients.
struct ConeTerm
{
  double value(const double y) const { return profile[0] + y * (profile[1] + y * profile[2]); }

  /// The gradient over t^(power - 1).
  Tensor<1, 2> gradient(const UniformCell<2> &cell, const unsigned int z, const double y) const
  {
    const Tensor<1, 2> outward = -cell.gradients[z];
    return power * value(y) * outward +
           (profile[1] + 2 * y * profile[2]) * (cell.gradients[(z + 2) % 3] - y * outward);
  }

  double power;
  std::array<double, 3> profile;
};

const QGauss<1> &profile_rule()
{
  static const QGauss<1> rule(3);
  return rule;
}

/// The integrals of ∇v·a∇w and of v w over a triangle, whose measure is 2 |K| t dt dy.
std::array<double, 2> cone_products(const UniformCell<2> &cell, const unsigned int z,
                                    const ConeTerm &v, const ConeTerm &w)
{
  std::array<double, 2> sums{};
  const double power = v.power + w.power;
  for (unsigned int q = 0; q < profile_rule().size(); ++q)
  {
    const double y = profile_rule().point(q)[0],
                 weight = 2 * cell.volume * profile_rule().weight(q);
    if (power > 0)
      sums[0] += weight / power * (v.gradient(cell, z, y) * cell.a * w.gradient(cell, z, y));
    sums[1] += weight / (power + 2) * v.value(y) * w.value(y);
  }
  return sums;
}

/// The hats and bumps as sums of cone terms. The exponent two gives the quadratic basis.
std::array<std::vector<ConeTerm>, 6> cone_basis(const unsigned int z, const double exponent)
{
  const double c = 2. / 3 / (1 / (1 + exponent) - 0.5);
  // Edge e runs from vertex e to the next.
  const unsigned int i = (z + 1) % 3, j = (z + 2) % 3;
  std::array<std::vector<ConeTerm>, 6> basis;
  basis[z] = {{0, {{1, 0, 0}}}, {1, {{-1, 0, 0}}}};
  basis[i] = {{1, {{1, -1, 0}}}};
  basis[j] = {{1, {{0, 1, 0}}}};
  basis[3 + z] = {{exponent, {{c, -c, 0}}}, {1, {{-c, c, 0}}}};
  basis[3 + i] = {{2, {{0, 4, -4}}}};
  basis[3 + j] = {{exponent, {{0, c, 0}}}, {1, {{0, -c, 0}}}};
  return basis;
}

/// Adds @p sign times the products of that basis, in the order of CornerBumps::Form.
template <class Changes>
void add_cone_products(const UniformCell<2> &cell, const unsigned int z, const double exponent,
                       const double sign, Changes &changes)
{
  const auto basis = cone_basis(z, exponent);
  for (unsigned int k = 0; k < basis.size(); ++k)
    for (unsigned int l = 0; l < basis.size(); ++l)
      for (const ConeTerm &v : basis[k])
        for (const ConeTerm &w : basis[l])
        {
          const std::array<double, 2> products = cone_products(cell, z, v, w);
          changes[0][k][l] += sign * (products[0] + cell.b * products[1]);
          // In the plane, a⁻¹ turned by a right angle is a over its determinant.
          changes[1][k][l] += sign * products[0] / determinant(cell.a);
        }
}

/// The cells around a vertex, each with its number of that vertex.
using VertexStar = std::vector<std::pair<unsigned int, unsigned int>>;

/// The least exponent γ of a singular function t^γ φ at an interior vertex. Its square is the least
/// positive ratio of the angular energy of φ to the radial one.
double singular_exponent(const LocalMesh<2> &mesh, const std::vector<UniformCell<2>> &cells,
                         const VertexStar &star)
{
  std::map<unsigned int, unsigned int> rim;
  for (const auto &[c, z] : star)
    for (const unsigned int step : {1U, 2U})
      rim.emplace(mesh.vertex_index(c, (z + step) % 3), rim.size());

  LAPACKFullMatrix<double> angular(rim.size()), radial(rim.size());
  const std::array<ConeTerm, 2> hats{{{0, {{1, -1, 0}}}, {0, {{0, 1, 0}}}}};
  for (const auto &[c, z] : star)
    for (unsigned int q = 0; q < profile_rule().size(); ++q)
      for (unsigned int k = 0; k < 2; ++k)
        for (unsigned int l = 0; l < 2; ++l)
        {
          const UniformCell<2> &cell = cells[c];
          const double y = profile_rule().point(q)[0],
                       weight = cell.volume * profile_rule().weight(q);
          const unsigned int row = rim.at(mesh.vertex_index(c, (z + 1 + k) % 3)),
                             column = rim.at(mesh.vertex_index(c, (z + 1 + l) % 3));
          angular(row, column) +=
              weight * (hats[k].gradient(cell, z, y) * cell.a * hats[l].gradient(cell, z, y));
          radial(row, column) += weight * hats[k].value(y) * hats[l].value(y) *
                                 (cell.gradients[z] * cell.a * cell.gradients[z]);
        }
  std::vector<Vector<double>> no_vectors;
  angular.compute_generalized_eigenvalues_symmetric(radial, no_vectors);
  // Below this, the round-off in the products would pass 1e-10 of a singular function's energy.
  constexpr double least_exponent = 1e-3;
  return std::sqrt(std::max(angular.eigenvalue(1).real(), least_exponent * least_exponent));
}

/// At the dof of each interior vertex where the diffusion jumps, 1 - γ if that is positive.
DofVector singular_strengths(const ScalarSpace<2> &quadratic,
                             const std::vector<UniformCell<2>> &cells)
{
  const LocalMesh<2> &mesh = quadratic.mesh;
  std::vector<double> first(mesh.points.size());
  std::vector<bool> jumps(mesh.points.size());
  for (unsigned int c = 0; c < mesh.n_cells(); ++c)
    for (unsigned int v = 0; v < 3; ++v)
      if (const unsigned int vertex = mesh.vertex_index(c, v); first[vertex] == 0)
        first[vertex] = trace(cells[c].a);
      else if (first[vertex] != trace(cells[c].a))
        jumps[vertex] = true;
  for (const FacePiece &piece : mesh.boundary_faces())
    for (unsigned int i = 0; i < 2; ++i)
      jumps[mesh.vertex_index(piece.cells[0], mesh.shape.face_vertex(piece.face, i))] = false;

  std::map<unsigned int, VertexStar> stars;
  for (unsigned int c = 0; c < mesh.n_cells(); ++c)
    for (unsigned int v = 0; v < 3; ++v)
      if (jumps[mesh.vertex_index(c, v)] && quadratic.dofs(c)[v] < quadratic.n_owned())
        stars[quadratic.dofs(c)[v]].emplace_back(c, v);

  DofVector strengths = quadratic.make_vector();
  collectively(mesh.comm,
               [&]
               {
                 for (const auto &[dof, star] : stars)
                   strengths.local_element(dof) =
                       std::max(1 - singular_exponent(mesh, cells, star), 0.);
               });
  strengths.update_ghost_values();
  return strengths;
}
} // namespace

template <int dim>
CornerBumps<dim>::CornerBumps([[maybe_unused]] const ScalarSpace<dim> &quadratic,
                              [[maybe_unused]] const std::vector<UniformCell<dim>> &cells)
{
  if constexpr (dim == 2)
  {
    const LocalMesh<dim> &mesh = quadratic.mesh;
    const DofVector strengths = singular_strengths(quadratic, cells);
    const auto strength = [&](const unsigned int c, const unsigned int v)
    { return strengths.local_element(quadratic.dofs(c)[v % 3]); };

    // A cell can have one such vertex, so each must be stronger than its neighbours. The margin
    // keeps round-off from deciding between equals.
    std::vector<bool> is_passed_over(mesh.points.size());
    for (unsigned int c = 0; c < mesh.n_cells(); ++c)
      for (unsigned int v = 0; v < 3; ++v)
        if (strength(c, v) < 1e-6 + std::max({0.4, strength(c, v + 1), strength(c, v + 2)}))
          is_passed_over[mesh.vertex_index(c, v)] = true;

    is_changed.resize(mesh.n_owned());
    for (unsigned int c = 0; c < mesh.n_owned(); ++c)
      for (unsigned int z = 0; z < 3; ++z)
        if (!is_passed_over[mesh.vertex_index(c, z)])
        {
          Assert(!is_changed[c], ExcMessage("A cell has two singular vertices."));
          is_changed[c] = true;
          add_cone_products(cells[c], z, 1 - strength(c, z), 1, changes[c]);
          add_cone_products(cells[c], z, 2, -1, changes[c]);
        }
  }
}

template class CornerBumps<2>;
template class CornerBumps<3>;
} // namespace crest::internal
