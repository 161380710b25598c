#include "equations/eigenvalues/bounds/lehmann_goerisch.h"

#include "core/base/dense.h"
#include "core/base/mpi.h"
#include "equations/eigenvalues/bounds/cell_coefficients.h"
#include "equations/eigenvalues/bounds/exact_rules.h"

namespace crest::internal::spectrum
{
namespace
{
/// (x + y)² ≤ of_residual x² + of_error y², where y stems from the error of a coefficient's model.
constexpr double of_residual = 1.1, of_error = 11;

/// The greatest area element of a flat face over the least.
template <int dim>
double area_ratio([[maybe_unused]] const Corners<dim> &face)
{
  if constexpr (dim == 3)
    if (!face.is_simplex)
    {
      Interval areas{unbounded, 0};
      for (unsigned int v = 0; v < 4; ++v)
      {
        const auto &x = face.points;
        const double area = cross_product_3d(x[v ^ 1U] - x[v], x[v ^ 2U] - x[v]).norm();
        areas = hull(areas, {area, area});
      }
      return areas.upper / areas.lower;
    }
  return 1;
}

/// Integrates the products of the residuals σ - a∇u, ∇·σ + (λρ - b) u and σ·n + αu.
template <int dim>
class ResidualIntegrator
{
public:
  ResidualIntegrator(const ModeProblem<dim> &problem, const Solution<dim> &functions,
                     const std::vector<double> &eigenvalues, ModeFluxes<dim> &fluxes,
                     const double shift, LehmannGoerisch &result)
      : problem(problem), functions(functions), eigenvalues(eigenvalues), fluxes(fluxes),
        shift(shift), result(result), mesh(functions[0].mesh), m(eigenvalues.size()),
        coefficients(problem), rules(mesh, 1e-2),
        face(mesh, 2 * (std::max(functions[0].fe.degree + 4, fluxes.degree))), sigma(m),
        divergences(m), u(m), r(m), gradients(m), misfits(m), scaled(m)
  {
  }

  void run()
  {
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
      add_cell(cell);
    const BoundaryConditions<dim> boundary = boundary_conditions(problem.left);
    for (const auto &natural : boundary.faces(mesh, mesh.n_owned(), BoundaryKind::natural))
      add_face(natural);
  }

private:
  void evaluate_fluxes(const CellPoints<dim> &points)
  {
    for (unsigned int k = 0; k < m; ++k)
    {
      sigma[k].resize(points.size());
      divergences[k].resize(points.size());
      fluxes.evaluate(k, points, sigma[k].data(), divergences[k].data());
    }
  }

  template <class Product>
  void add(const unsigned int cell, const Product &product)
  {
    add_products(result.gram, product);
    for (unsigned int k = 0; k < m; ++k)
      result.squares[k][cell] += product(k, k);
  }

  void add_cell(const unsigned int cell)
  {
    coefficients.reinit(corners_in(mesh, cell), mesh.material(cell));
    const unsigned int degree = functions[0].fe.degree + (coefficients.varies ? 3 : 0);
    const CellPoints<dim> &points = rules.reinit(cell, 2 * std::max(degree, fluxes.degree),
                                                 2 * std::max(degree + dim - 1, fluxes.degree + 1));
    evaluate_fluxes(points);
    const Tensor<2, dim> compliance =
        invert((coefficients.a_middle - coefficients.a_radius) / coefficients.a_min) /
        coefficients.a_min;
    const double beta = (coefficients.b.range + shift * coefficients.rho.range).lower;
    Assert(beta > 0, ExcMessage("The shift makes the reaction positive."));
    double a_error = 0;
    for (unsigned int d = 0; d < dim; ++d)
      a_error = std::max(a_error, coefficients.a_error[d][d]);

    for (unsigned int q = 0; q < points.size(); ++q)
    {
      const auto models = coefficients.at(points.point(q));
      for (unsigned int k = 0; k < m; ++k)
      {
        u[k] = points.value(functions[k], q);
        gradients[k] = points.gradient(functions[k], q);
        misfits[k] = sigma[k][q] - models.a * gradients[k];
        scaled[k] = compliance * misfits[k];
        r[k] = divergences[k][q] + (eigenvalues[k] * models.rho - models.b) * u[k];
      }
      const double weight = (1 + rules.error) * points.weight(q),
                   factor = coefficients.has_error ? of_residual : 1;
      add(cell, [&](const unsigned int i, const unsigned int j)
          { return weight * factor * (scaled[i] * misfits[j] + r[i] * r[j] / beta); });
      if (coefficients.has_error)
        add(cell,
            [&](const unsigned int i, const unsigned int j)
            {
              return weight * of_error *
                     (square(a_error) / coefficients.a_min * (gradients[i] * gradients[j]) +
                      2 * u[i] * u[j] / beta *
                          (square(coefficients.b.error) +
                           square(coefficients.rho.error) * eigenvalues[i] * eigenvalues[j]));
            });
    }
  }

  void add_face(const typename BoundaryConditions<dim>::Face &natural)
  {
    coefficients.reinit(corners_in(mesh, natural.cell), natural.material);
    const Corners<dim> corners = corners_in(mesh, natural.cell, natural.piece.face);
    const Enclosed alpha =
        natural.is_robin() ? coefficients.transfer(corners, natural.id) : Enclosed();
    face.reinit(natural.piece);
    evaluate_fluxes(face.side(0));
    for (unsigned int q = 0; q < face.size(); ++q)
    {
      for (unsigned int k = 0; k < m; ++k)
      {
        u[k] = face.side(0).value(functions[k], q);
        r[k] = sigma[k][q] * face.normal(q);
      }
      const double weight = area_ratio(corners) * face.weight(q);
      if (!(alpha.range.lower > 0))
      {
        require_no_outflow(q);
        add(natural.cell, [&](const unsigned int i, const unsigned int j)
            { return weight * alpha.range.upper * u[i] * u[j]; });
        continue;
      }
      for (unsigned int k = 0; k < m; ++k)
        r[k] += coefficients.transfer_at(alpha, face.point(q), natural.id) * u[k];
      add(natural.cell,
          [&](const unsigned int i, const unsigned int j)
          {
            return weight / alpha.range.lower *
                   ((alpha.error > 0 ? of_residual : 1) * r[i] * r[j] +
                    of_error * square(alpha.error) * u[i] * u[j]);
          });
    }
  }

  /// Up to round-off, beside the energy of the mode.
  void require_no_outflow(const unsigned int q)
  {
    for (unsigned int k = 0; k < m; ++k)
      if (!(face.weight(q) * face.diameter() * square(r[k]) / coefficients.a_min <=
            1e-22 * (eigenvalues[k] + shift) * trace(coefficients.a_middle) / coefficients.a_min))
        result.doubt = "a flux passes through a face where the transfer coefficient may vanish";
  }

  const ModeProblem<dim> &problem;
  const Solution<dim> &functions;
  const std::vector<double> &eigenvalues;
  ModeFluxes<dim> &fluxes;
  double shift;
  LehmannGoerisch &result;
  const LocalMesh<dim> &mesh;
  unsigned int m;
  CellCoefficients<dim> coefficients;
  ExactRules<dim> rules;
  FacePoints<dim> face;
  /// By mode and point.
  std::vector<std::vector<Tensor<1, dim>>> sigma;
  std::vector<std::vector<double>> divergences;
  /// By mode, at the present point.
  std::vector<double> u, r;
  std::vector<Tensor<1, dim>> gradients, misfits, scaled;
};
} // namespace

template <int dim>
LehmannGoerisch::LehmannGoerisch(const ModeProblem<dim> &problem, const Solution<dim> &functions,
                                 const std::vector<double> &values, ModeFluxes<dim> &fluxes,
                                 const RitzForms &forms, const double shift)
    : squares(values.size(), std::vector<double>(functions[0].mesh.n_owned())),
      gram(values.size(), values.size()), forms(forms), values(values), shift(shift)
{
  const MPI_Comm comm = functions[0].mesh.comm;
  collectively(
      comm,
      [&] { ResidualIntegrator<dim>(problem, functions, values, fluxes, shift, *this).run(); });
  sum_symmetric(comm, gram);
  doubt = first_text(comm, doubt);
}

std::vector<double> LehmannGoerisch::lower_bounds(const double next) const
{
  // The form F(τ) = τ slope - offset of the manual, for the shifted problem.
  const unsigned int m = values.size();
  const double nu = next + shift;
  DenseMatrix offset(m, m), slope(m, m);
  for (unsigned int i = 0; i < m; ++i)
  {
    const double mass_error = forms.mass_error(i, i),
                 energy_error = forms.energy_error(i, i) + std::abs(shift) * mass_error;
    for (unsigned int j = 0; j < m; ++j)
    {
      const double mass = forms.mass(i, j), energy = forms.energy(i, j) + shift * mass,
                   of_gram = nu / (values[i] + shift) / (values[j] + shift),
                   of_mass = of_gram * (values[i] + values[j] + 2 * shift) - 1;
      offset(i, j) += nu * mass - energy;
      slope(i, j) += of_mass * mass + of_gram * (gram(i, j) - energy);
      // An error in an entry is at most the geometric mean of those on the diagonal.
      offset(i, i) -= nu * mass_error + energy_error;
      slope(i, i) += std::abs(of_mass) * mass_error + std::abs(of_gram) * energy_error;
    }
  }
  std::vector<double> bounds = pencil_values(offset, slope, m).value_or(std::vector<double>());
  if (!(nu > 0) || (!bounds.empty() && !(bounds.back() < nu)))
    return {};
  for (double &bound : bounds)
    bound = std::max(bound, 0.) - shift;
  return bounds;
}

template LehmannGoerisch::LehmannGoerisch(const ModeProblem<2> &, const Solution<2> &,
                                          const std::vector<double> &, ModeFluxes<2> &,
                                          const RitzForms &, double);
template LehmannGoerisch::LehmannGoerisch(const ModeProblem<3> &, const Solution<3> &,
                                          const std::vector<double> &, ModeFluxes<3> &,
                                          const RitzForms &, double);
} // namespace crest::internal::spectrum
