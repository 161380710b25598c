#include <crest/base/dense.h>
#include <crest/base/mpi.h>
#include <crest/base/quadrature.h>
#include <crest/estimators/certified/flux_routing.h>
#include <crest/estimators/certified/residual_bound.h>
#include <crest/solvers/assembly.h>

namespace crest::internal
{
namespace
{
/// In ‖w - c‖ ≤ C h ‖∇w‖ for a function w whose means on all faces vanish. For triangles it is
/// Liu's constant, with c = 0; for tetrahedra that of Payne and Weinberger, with the mean of w for
/// c.
template <int dim>
constexpr double interpolation_constant = dim == 2 ? 0.1893 : 1 / numbers::PI;

/// In ‖w - mean‖²_E ≤ C h² ‖∇w‖² |E| / |K|.
template <int dim>
constexpr double trace_constant = (1 / numbers::PI + 2. / dim) / numbers::PI;

/// The norm of weighted values less their mean.
double deviation(const std::vector<double> &values, const std::vector<double> &weights,
                 double &mean)
{
  mean = std::inner_product(values.begin(), values.end(), weights.begin(), 0.) /
         std::accumulate(weights.begin(), weights.end(), 0.);
  double sum = 0;
  for (unsigned int q = 0; q < values.size(); ++q)
    sum += weights[q] * square(values[q] - mean);
  return std::sqrt(sum);
}

/// The mean of f - bU, and the bound for what deviates from it and from the Neumann values' means.
struct CellResidual
{
  double mean = 0, oscillation = 0;
};

template <int dim>
void integrate_cells(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data,
                     const std::vector<UniformCell<dim>> &cells,
                     std::vector<typename QuadraticBasis<dim>::Values> &loads,
                     std::vector<CellResidual> &residuals)
{
  using Basis = QuadraticBasis<dim>;
  const LocalMesh<dim> &mesh = u.mesh;
  const Coefficients<dim> coefficients(data);
  // The rule of the assembly, so that the discrete solution leaves no algebraic part.
  const Quadrature<dim> rule =
      quadrature_of_degree<dim>(true, std::max(4U, quadrature_degree(mesh, data, 1)));
  std::vector<double> values(rule.size()), weights(rule.size());
  for (unsigned int c = 0; c < mesh.n_cells(); ++c)
  {
    const UniformCell<dim> &cell = cells[c];
    const auto at_vertices = vertex_values(u, c);
    typename UniformCell<dim>::LinearField flux;
    for (unsigned int v = 1; v <= dim; ++v)
      flux[0] += (at_vertices[0] - at_vertices[v]) * cell.gradients[v];
    flux.fill(cell.a * flux[0]);
    loads[c] = cell.against_gradients(flux);
    if (!coefficients.source_varies && cell.b == 0)
    {
      residuals[c].mean = coefficients.source(mesh.vertex(c, 0), mesh.material(c));
      for (unsigned int i = 0; i < Basis::n; ++i)
        loads[c][i] +=
            residuals[c].mean * cell.volume / (dim + 1) * (i <= dim ? 1 : 4. / (dim + 2));
      continue;
    }

    const Simplex<dim> simplex(mesh, c);
    for (unsigned int q = 0; q < rule.size(); ++q)
    {
      const auto hats = Simplex<dim>::barycentric(rule.point(q));
      values[q] = coefficients.source(simplex.point(hats), mesh.material(c)) -
                  cell.b * std::inner_product(hats.begin(), hats.end(), at_vertices.begin(), 0.);
      weights[q] = (dim == 2 ? 2 : 6) * cell.volume * rule.weight(q);
      const auto basis = Basis::at(hats);
      for (unsigned int i = 0; i < Basis::n; ++i)
        loads[c][i] += weights[q] * values[q] * basis[i];
    }
    residuals[c].oscillation = interpolation_constant<dim> * simplex.longest_edge() *
                               deviation(values, weights, residuals[c].mean);
  }
}

template <int dim>
void integrate_neumann_faces(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data,
                             const std::vector<UniformCell<dim>> &cells,
                             std::vector<typename QuadraticBasis<dim>::Values> &loads,
                             std::vector<CellResidual> &residuals)
{
  const FullMatrix<double> nodal = QuadraticBasis<dim>::nodal_values();
  for_each_neumann_load<dim>(mesh, data, *make_lagrange<dim>(true, 2), &nodal, mesh.n_cells(),
                             [&](const unsigned int cell, const std::vector<double> &on_face)
                             {
                               for (unsigned int i = 0; i < on_face.size(); ++i)
                                 loads[cell][i] += on_face[i];
                             });

  const Coefficients<dim> coefficients(data);
  FacePoints<dim> face(mesh, boundary_quadrature_degree(2));
  std::vector<double> values(face.size()), weights(face.size());
  for (const FacePiece &piece : mesh.boundary_faces())
  {
    const unsigned int c = piece.cells[0];
    const types::boundary_id id = mesh.boundary_id(c, piece.face);
    if (data.is_dirichlet(id))
      continue;
    face.reinit(piece);
    for (unsigned int q = 0; q < face.size(); ++q)
    {
      values[q] = coefficients.neumann_value(face.point(q), mesh.material(c), id);
      weights[q] = face.weight(q);
    }
    double mean = 0;
    residuals[c].oscillation += std::sqrt(trace_constant<dim> * face.measure() / cells[c].volume) *
                                mesh.size(c) * deviation(values, weights, mean);
  }
}

/// ‖(x - centre) / dim‖ in the norm of the inverse diffusion.
template <int dim>
double radial_norm(const LocalMesh<dim> &mesh, const unsigned int c, const UniformCell<dim> &cell)
{
  const Tensor<2, dim> inverse = invert(cell.a);
  double sum = 0;
  for (unsigned int v = 1; v <= dim; ++v)
    for (unsigned int w = 0; w < v; ++w)
    {
      const Tensor<1, dim> edge = mesh.vertex(c, v) - mesh.vertex(c, w);
      sum += edge * inverse * edge;
    }
  return std::sqrt(cell.volume * sum / (dim + 2)) / (dim * (dim + 1));
}
} // namespace

template <int dim>
ResidualBound<dim>::ResidualBound(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data,
                                  const std::vector<UniformCell<dim>> &cells)
    : loads(u.mesh.n_cells()), squares(u.mesh.n_owned())
{
  const LocalMesh<dim> &mesh = u.mesh;
  std::vector<CellResidual> residuals(mesh.n_cells());
  collectively(mesh.comm,
               [&]
               {
                 integrate_cells(u, data, cells, loads, residuals);
                 integrate_neumann_faces(mesh, data, cells, loads, residuals);
               });

  // The basis function of a face is 1 - dim λ, with the hat λ of the opposite vertex.
  std::vector<typename RoutedResidual<dim>::FaceValues> on_faces(mesh.n_cells());
  for (unsigned int c = 0; c < mesh.n_cells(); ++c)
    for (unsigned int f = 0; f <= dim; ++f)
      on_faces[c][f] = std::accumulate(loads[c].begin(), loads[c].begin() + dim + 1, 0.) -
                       dim * loads[c][CellShape<dim>::opposite_vertex(f)];
  const RoutedResidual<dim> routed(u, data, cells, on_faces);

  for (unsigned int c = 0; c < mesh.n_owned(); ++c)
  {
    const double mean = residuals[c].mean - routed.absorbed[c] / cells[c].volume;
    squares[c] = routed.squares[c];
    if (mean != 0 || residuals[c].oscillation != 0)
      squares[c] += square(std::abs(mean) * radial_norm(mesh, c, cells[c]) +
                           residuals[c].oscillation / std::sqrt(cells[c].a_min));
    algebraic += routed.squares[c];
  }
}

template struct ResidualBound<2>;
template struct ResidualBound<3>;
} // namespace crest::internal
