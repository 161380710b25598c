#include "equations/eigenvalues/bounds/lower_form.h"

#include "core/base/mpi.h"
#include "equations/eigenvalues/bounds/counter.h"
#include "equations/eigenvalues/bounds/ritz_forms.h"

#include <numeric>

namespace crest::internal::spectrum
{
template <int dim>
LowerForm<dim>::LowerForm(const ModeProblem<dim> &problem, const Modes<dim> &modes)
    : modes(modes), comm(modes.functions[0].mesh.comm)
{
  const LocalMesh<dim> &mesh = modes.functions[0].mesh;
  collectively(comm,
               [&]
               {
                 CellCoefficients<dim> coefficients(problem);
                 cells.reserve(mesh.n_owned());
                 for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
                 {
                   cells.emplace_back(counting_cell(mesh, cell), problem, coefficients);
                   limit = std::min(limit, cells.back().limit(0.99 * usable_share));
                 }
               });
  limit = Utilities::MPI::min(limit, comm);
}

template <int dim>
double LowerForm<dim>::eigenvalue(const unsigned int k, const double mu) const
{
  // Modes far above hardly matter.
  const unsigned int n = std::min<std::size_t>(modes.functions.size(), k + 8);
  DenseMatrix form(n, n);
  std::vector<Tensor<1, dim + 1>> means(n), images(n);
  for (unsigned int cell = 0; cell < cells.size(); ++cell)
  {
    const auto local = cells[cell].matrix(mu);
    for (unsigned int mode = 0; mode < n; ++mode)
    {
      const double *const u = modes.functions[mode].on(cell);
      for (unsigned int i = 0; i <= dim; ++i)
      {
        means[mode][i] = u[i];
        images[mode][i] = std::inner_product(u, u + dim + 1, &local[i * (dim + 1)], 0.);
      }
    }
    add_products(form,
                 [&](const unsigned int i, const unsigned int j) { return means[i] * images[j]; });
  }
  sum_symmetric(comm, form);
  return symmetric_values(form, n)[k];
}

template <int dim>
double LowerForm<dim>::predict(const unsigned int k, const Interval range) const
{
  double high = std::min(range.upper, limit);
  if (high <= range.lower)
    return range.lower;
  double at_high = eigenvalue(k, high);
  if (at_high >= 0)
    return high;

  // The modes are orthonormal, so the slope is about -1, or steeper.
  double low = std::max(range.lower, high + 1.1 * at_high), at_low = eigenvalue(k, low);
  if (at_low < 0 && low > range.lower)
    at_low = eigenvalue(k, low = range.lower);
  if (at_low <= 0)
    return range.lower;

  // Regula falsi, which halves the value at an end that stays.
  for (unsigned int step = 0; step < 30; ++step)
  {
    const double mu = low + (high - low) * at_low / (at_low - at_high), value = eigenvalue(k, mu);
    if (std::abs(value) <= 2e-3 * (range.upper - mu))
      return mu + std::min(value, 0.);
    (value > 0 ? low : high) = mu;
    (value > 0 ? at_low : at_high) = value;
    (value > 0 ? at_high : at_low) /= 2;
  }
  return low;
}

template <int dim>
void LowerForm<dim>::add_losses(const unsigned int n, std::vector<double> &indicators,
                                std::vector<bool> &is_too_large) const
{
  for (unsigned int cell = 0; cell < cells.size(); ++cell)
  {
    const double most = cells[cell].limit(0.4);
    if (modes.values[n - 1] > most)
      is_too_large[cell] = true;
    for (unsigned int k = 0; k < n; ++k)
      indicators[cell] +=
          cells[cell].loss(std::min(modes.values[k], most), modes.functions[k].on(cell));
  }
}

template class LowerForm<2>;
template class LowerForm<3>;
} // namespace crest::internal::spectrum
