#include "equations/diffusion/estimators/certified/nonconformity.h"

#include "core/base/mpi.h"
#include "equations/diffusion/estimators/certified/descent.h"

namespace crest::internal
{
namespace
{
/// A potential has one component in 2D and three in 3D.
template <int dim>
constexpr unsigned int n_potentials = dim == 2 ? 1 : 3;

/// What component @p k of a potential adds to its curl, from that component's gradient. The map is
/// skew-symmetric.
template <int dim>
Tensor<1, dim> curl(const Tensor<1, dim> &gradient, const unsigned int k)
{
  const unsigned int next = dim == 2 ? 0 : (k + 1) % 3, last = dim == 2 ? 1 : (k + 2) % 3;
  Tensor<1, dim> result;
  result[next] = gradient[last];
  result[last] = -gradient[next];
  return result;
}

template <int dim>
using Potential = typename Descent<dim, n_potentials<dim>>::Local;

/// The integrals of a linear field against the curls of the basis.
template <int dim>
Potential<dim> against_curls(const UniformCell<dim> &cell,
                             const typename UniformCell<dim>::LinearField &field)
{
  Potential<dim> loads;
  for (unsigned int k = 0; k < n_potentials<dim>; ++k)
  {
    typename UniformCell<dim>::LinearField turned;
    for (unsigned int v = 0; v <= dim; ++v)
      turned[v] = -curl(field[v], k);
    loads[k] = cell.against_gradients(turned);
  }
  return loads;
}

template <int dim>
typename UniformCell<dim>::LinearField curl_of(const UniformCell<dim> &cell,
                                               const Potential<dim> &potential)
{
  typename UniformCell<dim>::LinearField field;
  for (unsigned int k = 0; k < n_potentials<dim>; ++k)
  {
    const auto gradient = cell.gradient_of(potential[k]);
    for (unsigned int v = 0; v <= dim; ++v)
      field[v] += curl(gradient[v], k);
  }
  return field;
}

/// The outward component of curls on one face of a cell. It is linear, and is held as its values at
/// the vertices, with zero at the opposite one.
template <int dim>
class NormalCurls
{
public:
  using Linear = typename Simplex<dim>::Barycentric;

  NormalCurls(const UniformCell<dim> &cell, const unsigned int opposite)
      : cell(cell), opposite(opposite)
  {
  }

  Linear of(const Potential<dim> &potential) const
  {
    const auto field = curl_of(cell, potential);
    Linear values{};
    for (unsigned int v = 0; v <= dim; ++v)
      values[v] = v == opposite ? 0 : field[v] * normal();
    return values;
  }

  /// The integrals of a linear function against the hats, over the face.
  Linear moments_of(Linear function) const
  {
    function[opposite] = 0;
    const double sum = std::accumulate(function.begin(), function.end(), 0.);
    for (unsigned int v = 0; v <= dim; ++v)
      function[v] =
          v == opposite ? 0 : cell.area(opposite) * (function[v] + sum) / (dim * (dim + 1));
    return function;
  }

  /// Adds @p factor times the integrals of the function with these moments against those of the
  /// basis.
  void add(const double factor, const Linear &moments, Potential<dim> &loads) const
  {
    // The linear field that has the same moments over the cell.
    const double sum = std::accumulate(moments.begin(), moments.end(), 0.);
    typename UniformCell<dim>::LinearField field;
    for (unsigned int v = 0; v <= dim; ++v)
      field[v] = factor * (dim + 1) * ((dim + 2) * moments[v] - sum) / cell.volume * normal();
    const Potential<dim> added = against_curls(cell, field);
    for (unsigned int k = 0; k < added.size(); ++k)
      for (unsigned int i = 0; i < added[k].size(); ++i)
        loads[k][i] += added[k][i];
  }

private:
  Tensor<1, dim> normal() const
  {
    return -cell.gradients[opposite] / cell.gradients[opposite].norm();
  }

  const UniformCell<dim> &cell;
  unsigned int opposite;
};

/// The integrals of g against the hats on a Dirichlet face, and their error.
template <int dim>
struct DirichletMoments
{
  unsigned int opposite;
  typename Simplex<dim>::Barycentric moments;
  double error;
};

template <int dim>
std::multimap<unsigned int, DirichletMoments<dim>>
dirichlet_moments(const LocalMesh<dim> &mesh, const BoundaryConditions<dim> &boundary,
                  Doubts &doubts)
{
  const auto faces = boundary.faces(mesh, mesh.n_owned(), BoundaryKind::essential);
  survey_faces<dim, double>(mesh, faces);
  FacePoints<dim> points(mesh, boundary_quadrature_degree(1));
  std::multimap<unsigned int, DirichletMoments<dim>> all;
  const auto integrate = [&](const typename BoundaryConditions<dim>::Face &face)
  {
    const DatumFinding finding = finding_on(mesh, face.field(), face.piece);
    doubts.add(finding, face.condition.name);
    DirichletMoments<dim> one{
        CellShape<dim>::opposite_vertex(face.piece.face), {}, finding.error.moments};
    points.reinit(face.piece);
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      const auto hats = Simplex<dim>::barycentric(points.side(0).reference_point(q));
      const Point<dim> p = points.point(q);
      const double load =
          points.weight(q) * (finding.fit ? value_of(*finding.fit, p) : face.value(p));
      for (unsigned int v = 0; v <= dim; ++v)
        one.moments[v] += load * hats[v];
    }
    all.emplace(face.cell, one);
  };
  collectively(mesh.comm,
               [&]
               {
                 for (const auto &face : faces)
                   if (!face.field().is_zero())
                     integrate(face);
               });
  return all;
}

/// The natural boundaries with a face that has no transfer coefficient. No flux may cross them.
template <int dim>
std::set<types::boundary_id> closed_boundaries(const LocalMesh<dim> &mesh,
                                               const BoundaryConditions<dim> &boundary,
                                               const std::vector<UniformCell<dim>> &cells)
{
  std::set<types::boundary_id> ids;
  for (const auto &face : boundary.faces(mesh, mesh.n_owned(), BoundaryKind::natural))
    if (cells[face.cell].transfer(CellShape<dim>::opposite_vertex(face.piece.face)) == 0)
      ids.insert(face.id);
  for (const auto &others :
       Utilities::MPI::all_gather(mesh.comm, std::vector(ids.begin(), ids.end())))
    ids.insert(others.begin(), others.end());
  return ids;
}

/// The products of the curl of a potential with those of the basis: ∫ a⁻¹σ·τ + ∫_R σ·n τ·n / α.
template <int dim>
Potential<dim> curl_products(const UniformCell<dim> &cell, const Potential<dim> &potential)
{
  auto field = curl_of(cell, potential);
  const Tensor<2, dim> inverse = invert(cell.a);
  for (Tensor<1, dim> &value : field)
    value = inverse * value;
  Potential<dim> products = against_curls(cell, field);
  for (unsigned int v = 0; v <= dim && cell.transfers; ++v)
    if (const NormalCurls<dim> face(cell, v); cell.transfer(v) > 0)
      face.add(cell.area(v) / cell.transfer(v), face.moments_of(face.of(potential)), products);
  return products;
}

template <int dim>
Potential<dim> curl_diagonal(const UniformCell<dim> &cell)
{
  Potential<dim> diagonal;
  for (unsigned int k = 0; k < n_potentials<dim>; ++k)
  {
    Tensor<2, dim> turn;
    for (unsigned int d = 0; d < dim; ++d)
      turn[d] = curl<dim>(Point<dim>::unit_vector(d), k);
    diagonal[k] = stiffness_diagonal(cell, turn * invert(cell.a) * transpose(turn));
    for (unsigned int i = 0; i < diagonal[k].size() && cell.transfers; ++i)
    {
      Potential<dim> unit{};
      unit[k][i] = 1;
      diagonal[k][i] = curl_products(cell, unit)[k][i];
    }
  }
  return diagonal;
}
} // namespace

template <int dim>
double nonconformity_from_below(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data,
                                const std::vector<UniformCell<dim>> &cells,
                                const ScalarSpace<dim> &quadratic, const CornerBumps<dim> &corners,
                                const double small_gain, Doubts &doubts)
{
  const LocalMesh<dim> &mesh = u.mesh;
  const BoundaryConditions<dim> boundary = boundary_conditions(data);
  const std::set<types::boundary_id> closed = closed_boundaries(mesh, boundary, cells);
  const Constraints<dim> constraints(quadratic, [&](const types::boundary_id id)
                                     { return closed.count(id) > 0; });
  const Descent<dim, n_potentials<dim>> descent(constraints,
                                                [&](const unsigned int c)
                                                {
                                                  Potential<dim> diagonal = curl_diagonal(cells[c]);
                                                  corners.correct_diagonal(CornerBumps<dim>::curls,
                                                                           c, diagonal[0]);
                                                  return diagonal;
                                                });

  const auto given = dirichlet_moments(mesh, boundary, doubts);
  auto next = given.begin();
  const auto load = [&](const unsigned int c)
  {
    typename QuadraticBasis<dim>::Values linear{};
    const auto at_vertices = vertex_values(u, c);
    std::copy(at_vertices.begin(), at_vertices.end(), linear.begin());
    Potential<dim> loads = against_curls(cells[c], cells[c].gradient_of(linear));
    for (; next != given.end() && next->first == c; ++next)
      NormalCurls<dim>(cells[c], next->second.opposite).add(-1, next->second.moments, loads);
    for (unsigned int v = 0; v <= dim && cells[c].transfers; ++v)
      if (const NormalCurls<dim> face(cells[c], v); cells[c].transfer(v) > 0)
        face.add(-1, face.moments_of(at_vertices), loads);
    return loads;
  };

  const bool is_uncertain =
      on_any_rank(mesh.comm, std::any_of(given.begin(), given.end(),
                                         [](const auto &one) { return one.second.error > 0; }));
  auto potential = descent.zero();
  const double found = descent.solve(
      [&](const unsigned int c, const Potential<dim> &local)
      {
        Potential<dim> products = curl_products(cells[c], local);
        corners.correct(CornerBumps<dim>::curls, c, local[0], products[0]);
        return products;
      },
      descent.sum_over_cells(load), [&](const double gain, double) { return gain <= small_gain; },
      is_uncertain ? &potential : nullptr);
  if (!is_uncertain)
    return found;

  for (const DofVector &component : potential)
    component.update_ghost_values();
  double unknown = 0;
  for (const auto &[c, face] : given)
  {
    const auto flux = NormalCurls<dim>(cells[c], face.opposite).of(descent.on_cell(potential, c));
    const auto [least, most] = std::minmax_element(flux.begin(), flux.end());
    unknown += face.error * std::max(-*least, *most);
  }
  return std::max(found - 2 * Utilities::MPI::sum(unknown, mesh.comm), 0.);
}

template double nonconformity_from_below(const DiscreteFunction<2> &, const DiffusionData<2> &,
                                         const std::vector<UniformCell<2>> &,
                                         const ScalarSpace<2> &, const CornerBumps<2> &, double,
                                         Doubts &);
template double nonconformity_from_below(const DiscreteFunction<3> &, const DiffusionData<3> &,
                                         const std::vector<UniformCell<3>> &,
                                         const ScalarSpace<3> &, const CornerBumps<3> &, double,
                                         Doubts &);
} // namespace crest::internal
