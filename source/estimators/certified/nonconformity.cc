#include <crest/estimators/certified/descent.h>
#include <crest/estimators/certified/nonconformity.h>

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

/// -∫ g curl φ·n over the Dirichlet faces of each cell.
template <int dim>
std::map<unsigned int, Potential<dim>> boundary_loads(const Space<dim> &quadratic,
                                                      const DiffusionData<dim> &data)
{
  const LocalMesh<dim> &mesh = quadratic.mesh;
  const Coefficients<dim> coefficients(data);
  const FullMatrix<double> nodal = QuadraticBasis<dim>::nodal_values();
  FacePoints<dim> face(mesh, boundary_quadrature_degree(1));
  std::map<unsigned int, Potential<dim>> loads;
  for (const FacePiece &piece : mesh.boundary_faces())
  {
    const unsigned int cell = piece.cells[0];
    const types::boundary_id id = mesh.boundary_id(cell, piece.face);
    if (cell >= mesh.n_owned() || !data.is_dirichlet(id) || data.dirichlet_values.on(id).is_zero())
      continue;
    face.reinit(piece);
    const Shapes<dim> &basis = face.side(0).shapes(quadratic.fe, &nodal);
    Potential<dim> &on_cell = loads[cell];
    for (unsigned int q = 0; q < face.size(); ++q)
    {
      const Tensor<1, dim> weight =
          face.weight(q) * coefficients.dirichlet_value(face.point(q), mesh.material(cell), id) *
          face.normal(q);
      for (unsigned int k = 0; k < n_potentials<dim>; ++k)
        for (unsigned int i = 0; i < basis.n; ++i)
          on_cell[k][i] -= weight * curl(face.side(0).to_real(basis.gradient(i, q), q), k);
    }
  }
  return loads;
}
} // namespace

template <int dim>
double nonconformity_from_below(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data,
                                const std::vector<UniformCell<dim>> &cells,
                                const Space<dim> &quadratic, const double small_gain)
{
  constexpr unsigned int n = n_potentials<dim>;
  const Constraints<dim> on_neumann(quadratic, [&](const types::boundary_id id)
                                    { return !data.is_dirichlet(id); });
  const Descent<dim, n> descent(on_neumann,
                                [&](const unsigned int c)
                                {
                                  Potential<dim> diagonal;
                                  for (unsigned int k = 0; k < n; ++k)
                                  {
                                    Tensor<2, dim> turn;
                                    for (unsigned int d = 0; d < dim; ++d)
                                      turn[d] = curl<dim>(Point<dim>::unit_vector(d), k);
                                    diagonal[k] = stiffness_diagonal(
                                        cells[c], turn * invert(cells[c].a) * transpose(turn));
                                  }
                                  return diagonal;
                                });

  std::map<unsigned int, Potential<dim>> from_boundary;
  collectively(u.mesh.comm, [&] { from_boundary = boundary_loads(quadratic, data); });
  auto next = from_boundary.begin();
  const auto load = [&](const unsigned int c)
  {
    typename QuadraticBasis<dim>::Values linear{};
    const auto at_vertices = vertex_values(u, c);
    std::copy(at_vertices.begin(), at_vertices.end(), linear.begin());
    Potential<dim> loads = against_curls(cells[c], cells[c].gradient_of(linear));
    if (next != from_boundary.end() && next->first == c)
    {
      for (unsigned int k = 0; k < n; ++k)
        for (unsigned int i = 0; i < loads[k].size(); ++i)
          loads[k][i] += next->second[k][i];
      ++next;
    }
    return loads;
  };

  const auto apply = [&](const unsigned int c, const Potential<dim> &potential)
  {
    typename UniformCell<dim>::LinearField field;
    for (unsigned int k = 0; k < n; ++k)
    {
      const auto gradient = cells[c].gradient_of(potential[k]);
      for (unsigned int v = 0; v <= dim; ++v)
        field[v] += curl(gradient[v], k);
    }
    const Tensor<2, dim> inverse = invert(cells[c].a);
    for (Tensor<1, dim> &value : field)
      value = inverse * value;
    return against_curls(cells[c], field);
  };
  return descent.solve(apply, descent.sum_over_cells(load),
                       [&](const double gain, double) { return gain <= small_gain; });
}

template double nonconformity_from_below(const DiscreteFunction<2> &, const DiffusionData<2> &,
                                         const std::vector<UniformCell<2>> &, const Space<2> &,
                                         double);
template double nonconformity_from_below(const DiscreteFunction<3> &, const DiffusionData<3> &,
                                         const std::vector<UniformCell<3>> &, const Space<3> &,
                                         double);
} // namespace crest::internal
