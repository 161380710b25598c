#include "equations/diffusion/cell_form.h"

#include "core/base/dense.h"
#include "core/base/quadrature.h"

namespace crest::internal
{
namespace
{
template <int dim>
WeakFormTerms<dim> in_form(WeakFormTerms<dim> terms, const Form form)
{
  if (form == Form::energy)
  {
    terms.diffusion = 0.5 * (terms.diffusion + transpose(terms.diffusion));
    terms.transport = terms.convection = Tensor<1, dim>();
    terms.reaction = std::max(terms.reaction, 0.);
  }
  return terms;
}

void transpose_in_place(const unsigned int n, double *const matrix)
{
  for (unsigned int i = 0; i < n; ++i)
    for (unsigned int j = 0; j < i; ++j)
      std::swap(matrix[i * n + j], matrix[j * n + i]);
}

template <int dim>
Tensor<1, dim> gradient_in(const std::vector<double> &field, const unsigned int q)
{
  Tensor<1, dim> gradient;
  for (unsigned int d = 0; d < dim; ++d)
    gradient[d] = field[q * (dim + 1) + 1 + d];
  return gradient;
}

template <int dim>
void put_in(double *const field, const unsigned int q, const double value,
            const Tensor<1, dim> &gradient)
{
  field[q * (dim + 1)] = value;
  for (unsigned int d = 0; d < dim; ++d)
    field[q * (dim + 1) + 1 + d] = gradient[d];
}
} // namespace

template <int dim>
CellForm<dim>::CellForm(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data,
                        const unsigned int order, const unsigned int degree)
    : points(mesh,
             quadrature_of_degree<dim>(mesh.shape.simplex, quadrature_degree(mesh, data, degree)),
             data.supg ? Derivatives::second : Derivatives::first),
      coefficients(data), order(order), source(data.source, "source"),
      is_uniform(!coefficients.operator_varies && !data.weak_form), terms(points.size()),
      streamlines(points.size()), divergences(points.size()), strong_residuals(points.size()),
      field(points.size() * (dim + 1))
{
}

template <int dim>
void CellForm<dim>::note_operator(const WeakFormTerms<dim> &here)
{
  is_symmetric = is_symmetric && here.convection.norm_square() == 0;
  has_reaction = has_reaction || here.reaction != 0;
  has_negative_reaction = has_negative_reaction || here.reaction < 0;
}

template <int dim>
void CellForm<dim>::read_weak_form(const DiscreteFunction<dim> *const u)
{
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    const Point<dim> x = points.point(q);
    const WeakFormTerms<dim> &here = terms[q] = coefficients.data.weak_form(
        x, points.material(), u != nullptr ? field[q * (dim + 1)] : 0,
        u != nullptr ? points.to_real(gradient_in<dim>(field, q), q) : Tensor<1, dim>());
    if (!std::isfinite(here.source + here.flux.norm_square() + here.diffusion.norm_square() +
                       here.reaction + here.convection.norm_square() +
                       here.transport.norm_square()))
      refuse_datum("weak form", "is not finite", concat(x), points.material());
    is_symmetric = is_symmetric && here.transport == here.convection &&
                   here.diffusion == transpose(here.diffusion);
    note_operator(here);
  }
}

template <int dim>
void CellForm<dim>::read_operator()
{
  for (unsigned int q = 0; q < (is_uniform ? 1 : points.size()); ++q)
  {
    coefficients.read_operator(points.point(q), points.material());
    terms[q].diffusion = coefficients.a;
    terms[q].convection = coefficients.c;
    terms[q].reaction = coefficients.b;
    note_operator(terms[q]);
  }
}

template <int dim>
void CellForm<dim>::read_residual(const DiscreteFunction<dim> *const u)
{
  const Quadratic *const fit = coefficients.source_varies
                                   ? fit_of(points.mesh, coefficients.data.source, points.cell())
                                   : nullptr;
  const double *const sources = fit == nullptr ? source(points) : nullptr;
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    WeakFormTerms<dim> &here = terms[q];
    here.source = fit == nullptr ? sources[q] : value_of(*fit, points.point(q));
    here.flux = Tensor<1, dim>();
    if (u == nullptr)
      continue;
    const WeakFormTerms<dim> &given = operator_at(q);
    const Tensor<1, dim> gradient = points.to_real(gradient_in<dim>(field, q), q);
    here.flux = given.diffusion * gradient;
    here.source = here.source - given.convection * gradient - given.reaction * field[q * (dim + 1)];
  }
}

template <int dim>
void CellForm<dim>::reinit(const unsigned int cell, const DiscreteFunction<dim> *const u)
{
  points.reinit(cell);
  has_no_residual =
      u == nullptr && is_uniform && !stabilizes() && coefficients.data.source.is_zero();
  has_flux = u != nullptr || coefficients.data.weak_form || stabilizes();
  if (u != nullptr)
    points.shapes(u->fe).evaluation().apply(u->on(cell), field.data());
  if (coefficients.data.weak_form)
    return read_weak_form(u);
  read_operator();
  if (!has_no_residual)
    read_residual(u);
  if (stabilizes())
    stabilize(u);
}

template <int dim>
void CellForm<dim>::stabilize(const DiscreteFunction<dim> *const u)
{
  const LocalMesh<dim> &mesh = points.mesh;
  Point<dim> center;
  for (unsigned int v = 0; v < mesh.shape.n_vertices(); ++v)
    center += mesh.vertex(points.cell(), v) / mesh.shape.n_vertices();
  coefficients.read_operator(center, points.material());
  const double h = mesh.size(points.cell()) / order, speed = coefficients.c.norm();
  const double peclet = speed * h / (2 * coefficients.a_min);
  const double delta = peclet < 1e-3 ? h * h / (12 * coefficients.a_min)
                                     : h / (2 * speed) * (1 / std::tanh(peclet) - 1 / peclet);
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    streamlines[q] = delta * operator_at(q).convection;
    divergences[q] =
        coefficients.diffusion_divergence(points.point(q), points.material(), 1e-5 * h);
    strong_residuals[q] = terms[q].source;
    if (u != nullptr)
      strong_residuals[q] += scalar_product(operator_at(q).diffusion, points.hessian(*u, q)) +
                             divergences[q] * points.gradient(*u, q);
  }
}

template <int dim>
const PackedMatrix &CellForm<dim>::products_of(const Shapes<dim> &basis)
{
  PackedMatrix &known = products[&basis];
  if (!known.empty())
    return known;
  const unsigned int n = basis.n;
  SmallMatrix tests(n * (dim + 1), points.size()), integrals(n * n, Factors().size());
  for (unsigned int row = 0; row < tests.rows; ++row)
    for (unsigned int q = 0; q < points.size(); ++q)
      tests[row][q] = points.reference_weight(q) * basis.field(row % n, q, row / n);
  const PackedMatrix testing(tests);
  std::vector<double> trial(points.size()), sums(tests.rows);
  for (unsigned int j = 0; j < n; ++j)
    for (unsigned int l = 0; l <= dim; ++l)
    {
      for (unsigned int q = 0; q < points.size(); ++q)
        trial[q] = basis.field(j, q, l);
      testing.apply(trial.data(), sums.data());
      for (unsigned int i = 0; i < n; ++i)
      {
        integrals[i * n + j][dim * dim + l] = sums[i];
        for (unsigned int d = 0; d < dim && l > 0; ++d)
          integrals[i * n + j][d * dim + l - 1] = sums[(d + 1) * n + i];
      }
    }
  return known = PackedMatrix(integrals);
}

template <int dim>
auto CellForm<dim>::factors(const Form form) const -> std::optional<Factors>
{
  if (!is_uniform || !points.is_affine() || stabilizes())
    return std::nullopt;
  const Tensor<2, dim> &inverse = points.inverse_jacobian(0);
  const double volume = points.volume_element(0);
  Factors result{};
  for (unsigned int d = 0; d < dim; ++d)
  {
    const Tensor<1, dim> flux = volume * (inverse[d] * terms[0].diffusion);
    for (unsigned int e = 0; e < dim; ++e)
      result[d * dim + e] = flux * inverse[e];
    if (form != Form::energy)
      result[dim * dim + 1 + d] = volume * (inverse[d] * terms[0].convection);
  }
  result[dim * dim] =
      volume * (form == Form::energy ? std::max(terms[0].reaction, 0.) : terms[0].reaction);
  return result;
}

template <int dim>
void CellForm<dim>::matrix(const Shapes<dim> &basis, const Form form, double *const matrix)
{
  const unsigned int n = basis.n;
  if (const std::optional<Factors> known = factors(form))
    products_of(basis).apply_first_columns(
        is_symmetric ? dim * dim + (has_reaction ? 1 : 0) : known->size(), known->data(), matrix);
  else
    matrix_by_quadrature(basis, form, matrix);

  if (form == Form::transposed)
    transpose_in_place(n, matrix);
}

template <int dim>
void CellForm<dim>::matrix_by_quadrature(const Shapes<dim> &basis, const Form form,
                                         double *const matrix)
{
  const unsigned int n = basis.n;
  trial_fields.resize(n * field.size());
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    const WeakFormTerms<dim> here = in_form(operator_at(q), form);
    for (unsigned int j = 0; j < n; ++j)
    {
      const Tensor<1, dim> gradient = points.to_real(basis.gradient(j, q), q);
      Tensor<1, dim> flux = here.diffusion * gradient + here.transport * basis.value(j, q);
      const double source = here.convection * gradient + here.reaction * basis.value(j, q);
      if (stabilizes() && form != Form::energy)
        flux += streamlines[q] *
                (source - divergences[q] * gradient -
                 scalar_product(here.diffusion, points.to_real(basis.hessians[q * n + j],
                                                               basis.gradient(j, q), q)));
      put_in(&trial_fields[j * field.size()], q, points.weight(q) * source,
             points.inverse_jacobian(q) * (points.weight(q) * flux));
    }
  }
  for (unsigned int j = 0; j < n; ++j)
    basis.integration().apply(&trial_fields[j * field.size()], matrix + j * n);
  transpose_in_place(n, matrix);
}

template <int dim>
void CellForm<dim>::residual(const Shapes<dim> &basis, double *const loads) const
{
  if (has_no_residual)
  {
    std::fill_n(loads, basis.n, 0.);
    return;
  }
  for (unsigned int q = 0; q < points.size(); ++q)
    if (const double weight = points.weight(q); has_flux)
      put_in(field.data(), q, weight * terms[q].source,
             points.inverse_jacobian(q) * (-weight * (terms[q].flux + stabilizing_flux(q))));
    else
      field[q] = weight * terms[q].source;
  (has_flux ? basis.integration() : basis.integration_of_values()).apply(field.data(), loads);
}

template <int dim>
double CellForm<dim>::energy(const Shapes<dim> &basis, const double *const function) const
{
  basis.evaluation().apply(function, field.data());
  double sum = 0;
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    const Tensor<1, dim> gradient = points.to_real(gradient_in<dim>(field, q), q);
    sum +=
        points.weight(q) * (gradient * operator_at(q).diffusion * gradient +
                            std::max(operator_at(q).reaction, 0.) * square(field[q * (dim + 1)]));
  }
  return sum;
}

template <int dim>
Tensor<1, dim> CellForm<dim>::flux(const CellPoints<dim> &side, const DiscreteFunction<dim> &u,
                                   const unsigned int q)
{
  if (coefficients.data.weak_form)
    return coefficients.data
        .weak_form(side.point_inside(q), side.material(), side.value(u, q), side.gradient(u, q))
        .flux;
  if (q == 0 || !is_uniform)
    coefficients.read_operator(side.point_inside(q), side.material());
  return coefficients.a * side.gradient(u, q);
}

template class CellForm<2>;
template class CellForm<3>;
} // namespace crest::internal
