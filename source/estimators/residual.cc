#include <crest/base/dense.h>
#include <crest/base/mpi.h>
#include <crest/base/quadrature.h>
#include <crest/estimators/residual.h>
#include <crest/problems/coefficients.h>
#include <crest/space/simplex.h>

namespace crest
{
using namespace internal;

namespace
{
/// The weights that keep a jump of the diffusion from harming the estimate.
struct Spectrum
{
  double least, greatest;

  double normal_weight(const Spectrum &other) const { return 2 / (least + other.least); }
  double tangential_weight(const Spectrum &other) const
  {
    return 2 * greatest * other.greatest / (greatest + other.greatest);
  }
};

template <int dim>
class ResidualTerms
{
public:
  ResidualTerms(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data,
                const bool with_normal_jumps, std::vector<double> &squares)
      : u(u), mesh(u.mesh), coefficients(data), with_normal_jumps(with_normal_jumps),
        squares(squares), sizes(mesh.n_owned())
  {
  }

  Estimate estimate()
  {
    collectively(mesh.comm,
                 [&]
                 {
                   for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
                     sizes[cell] = mesh.size(cell);
                   add_cell_terms();
                   if (mesh.is_simplicial() && u.kind.is_linear_crouzeix_raviart() &&
                       coefficients.data.diffusion.variation() != Variation::in_space)
                     add_constant_jumps();
                   else
                     add_jumps();
                   add_boundary_terms();
                 });
    return root_of_sums(
        mesh.comm, squares,
        {{"cell", from_cells}, {"normal", from_normal}, {"tangential", from_tangential}});
  }

private:
  void add_to_face_terms(const unsigned int cell, const double normal, const double tangential)
  {
    if (cell >= mesh.n_owned())
      return;
    from_normal += sizes[cell] * normal;
    from_tangential += sizes[cell] * tangential;
    squares[cell] += sizes[cell] * (normal + tangential);
  }

  void add_cell_terms()
  {
    const DiffusionData<dim> &data = coefficients.data;
    const bool is_linear = u.kind.is_linear_simplex() && mesh.has_linear_mapping;
    const bool only_source = is_linear && !coefficients.operator_varies &&
                             data.convection.is_zero() && data.reaction.is_zero();
    if (only_source && data.source.is_zero())
      return;
    const unsigned int degree =
        only_source && !coefficients.source_varies ? 0 : quadrature_degree(mesh, data, u.fe.degree);
    CellPoints<dim> points(mesh, quadrature_of_degree<dim>(mesh.shape.simplex, degree),
                           is_linear ? Derivatives::first : Derivatives::second);
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    {
      points.reinit(cell);
      for (unsigned int q = 0; q < points.size(); ++q)
      {
        const Point<dim> x = points.point(q);
        coefficients.read_operator(x, points.material());
        double residual = coefficients.source(x, points.material());
        if (!only_source)
          residual += (coefficients.diffusion_divergence(x, points.material(), 1e-5 * sizes[cell]) -
                       coefficients.c) *
                          points.gradient(u, q) -
                      coefficients.b * points.value(u, q);
        if (!is_linear)
          residual += scalar_product(coefficients.a, points.hessian(u, q));
        squares[cell] += points.weight(q) * square(sizes[cell] * residual) / coefficients.a_min;
      }
      from_cells += squares[cell];
    }
  }

  void add_constant_jumps()
  {
    struct State
    {
      Tensor<1, dim> gradient, flux;
      Spectrum spectrum;
    };
    std::vector<State> states;
    states.reserve(mesh.n_cells());
    for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
    {
      const Simplex<dim> simplex(mesh, cell);
      const Tensor<1, dim> gradient = simplex.gradient_of(vertex_values(u, cell));
      coefficients.read_operator(simplex.center(), mesh.material(cell));
      states.push_back(
          {gradient, coefficients.a * gradient, {coefficients.a_min, coefficients.a_max}});

      for (unsigned int f = 0; f <= dim; ++f)
        if (const unsigned int neighbor = mesh.neighbor(cell, f); neighbor < cell)
        {
          const State &own = states[cell], &other = states[neighbor];
          const Tensor<1, dim> area = simplex.area(f), jump = own.gradient - other.gradient;
          const double measure = area.norm(), inverse = 1 / measure;
          const double normal = with_normal_jumps
                                    ? square((own.flux - other.flux) * area) * inverse *
                                          own.spectrum.normal_weight(other.spectrum)
                                    : 0;
          const double tangential = (jump - (jump * area) * square(inverse) * area).norm_square() *
                                    measure * own.spectrum.tangential_weight(other.spectrum);
          add_to_face_terms(cell, normal / 2, tangential / 2);
          add_to_face_terms(neighbor, normal / 2, tangential / 2);
        }
    }
  }

  /// Reads the gradients, normal fluxes and spectra on one side of a face.
  void read_side(const FacePoints<dim> &face, const unsigned int s)
  {
    Side &side = sides[s];
    side.gradients.resize(face.size());
    side.fluxes.resize(face.size());
    side.spectra.resize(face.size());
    for (unsigned int q = 0; q < face.size(); ++q)
    {
      if (q == 0 || coefficients.operator_varies)
        coefficients.read_operator(face.side(s).point_inside(q), face.side(s).material());
      side.gradients[q] = face.side(s).gradient(u, q);
      side.fluxes[q] = face.normal(q) * coefficients.a * side.gradients[q];
      side.spectra[q] = {coefficients.a_min, coefficients.a_max};
    }
  }

  /// The weighted squared norm of one side's flux, less its projection onto the face's moments.
  double unseen_flux(const FacePoints<dim> &face, const unsigned int s,
                     const unsigned int n_moments)
  {
    std::vector<double> &rest = sides[s].fluxes;
    for (unsigned int j = 0; j < n_moments; ++j)
    {
      const auto polynomial = [&](const unsigned int q)
      { return j == 0 ? 1 : legendre(j, face.parameter(q)[0]); };
      double moment = 0;
      for (unsigned int q = 0; q < face.size(); ++q)
        moment += face.weight(q) * polynomial(q) * rest[q] / face.measure();
      for (unsigned int q = 0; q < face.size(); ++q)
        rest[q] -= moment * polynomial(q);
    }
    double sum = 0;
    for (unsigned int q = 0; q < face.size(); ++q)
      sum += face.weight(q) * square(rest[q]) / sides[s].spectra[q].least;
    return sum;
  }

  bool has_unseen_flux() const
  {
    return !with_normal_jumps && (!mesh.shape.simplex || !mesh.has_linear_mapping ||
                                  coefficients.data.diffusion.variation() == Variation::in_space);
  }

  void add_jumps()
  {
    FacePoints<dim> face(mesh, 2 * u.fe.degree + (coefficients.operator_varies ? 2 : 0) -
                                   (mesh.shape.simplex ? 2 : 0));
    for (const FacePiece &piece : mesh.interior_faces())
    {
      face.reinit(piece);
      read_side(face, 0);
      read_side(face, 1);
      double normal = 0, tangential = 0;
      for (unsigned int q = 0; q < face.size(); ++q)
      {
        const Spectrum &first = sides[0].spectra[q], &second = sides[1].spectra[q];
        if (with_normal_jumps)
          normal += face.weight(q) * square(sides[0].fluxes[q] - sides[1].fluxes[q]) *
                    first.normal_weight(second);
        tangential +=
            face.weight(q) *
            face.tangential(sides[0].gradients[q] - sides[1].gradients[q], q).norm_square() *
            first.tangential_weight(second);
      }
      for (unsigned int s = 0; s < 2; ++s)
        add_to_face_terms(piece.cells[s],
                          (has_unseen_flux() ? unseen_flux(face, s, u.kind.order) : normal) / 2,
                          tangential / 2);
    }
  }

  void add_boundary_terms()
  {
    FacePoints<dim> face(mesh, boundary_quadrature_degree(u.fe.degree));
    std::vector<double> given(face.size());
    for (const FacePiece &piece : mesh.boundary_faces())
    {
      const unsigned int cell = piece.cells[0];
      if (cell >= mesh.n_owned())
        continue;
      face.reinit(piece);
      read_side(face, 0);
      const types::boundary_id id = mesh.boundary_id(cell, piece.face);
      if (!coefficients.data.is_dirichlet(id))
      {
        for (unsigned int q = 0; q < face.size(); ++q)
          sides[0].fluxes[q] -= coefficients.neumann_value(face.point(q), mesh.material(cell), id);
        add_to_face_terms(cell, unseen_flux(face, 0, with_normal_jumps ? 0 : u.kind.order), 0);
        continue;
      }
      for (unsigned int q = 0; q < face.size(); ++q)
        given[q] = coefficients.dirichlet_value(face.point(q), mesh.material(cell), id);
      double tangential = 0;
      for (unsigned int q = 0; q < face.size(); ++q)
        tangential +=
            face.weight(q) * sides[0].spectra[q].greatest *
            (face.tangential(sides[0].gradients[q], q) - face.tangential_derivative(given, q))
                .norm_square();
      add_to_face_terms(cell, has_unseen_flux() ? unseen_flux(face, 0, u.kind.order) / 2 : 0,
                        tangential);
    }
  }

  struct Side
  {
    std::vector<Tensor<1, dim>> gradients;
    std::vector<double> fluxes;
    std::vector<Spectrum> spectra;
  };

  const DiscreteFunction<dim> &u;
  const LocalMesh<dim> &mesh;
  Coefficients<dim> coefficients;
  bool with_normal_jumps;
  std::vector<double> &squares;
  std::vector<double> sizes;
  std::array<Side, 2> sides;
  double from_cells = 0, from_normal = 0, from_tangential = 0;
};
} // namespace

template <int dim>
Estimate ResidualEstimator<dim>::compute(const EstimatorInput<dim> &input,
                                         const DiffusionData<dim> &data,
                                         std::vector<double> &squares) const
{
  return ResidualTerms<dim>(input.solution[0], data, true, squares).estimate();
}

template <int dim>
Estimate TangentialEstimator<dim>::compute(const EstimatorInput<dim> &input,
                                           const DiffusionData<dim> &data,
                                           std::vector<double> &squares) const
{
  return ResidualTerms<dim>(input.solution[0], data, false, squares).estimate();
}

template class ResidualEstimator<2>;
template class ResidualEstimator<3>;
template class TangentialEstimator<2>;
template class TangentialEstimator<3>;
} // namespace crest
