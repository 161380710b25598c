#include "equations/diffusion/bounds/potential/search.h"

#include "core/base/mpi.h"

#include <numeric>
#include <utility>

namespace crest::internal::potential
{
template <int dim>
Effort::Effort(const ContinuousEnergy<dim> &energy)
    : share(std::clamp(1e-8 * energy.basis.n * energy.mesh.n_global_cells, 1e-3, 1e-2)),
      patience(static_cast<unsigned int>(std::min(energy.aspect + 0.5, 0.2 / share))),
      most_steps(static_cast<unsigned int>(0.3 / share))
{
}

template <int dim>
Search<dim>::Search(const ContinuousSpace<dim> &space, const DofVector &unknowns,
                    const unsigned int n_components, const OnCell &diagonal, Apply apply)
    : space(space), n_components(n_components), apply(std::move(apply)), scales(zero())
{
  std::vector<double> local(n_components * space.basis.n);
  for (unsigned int cell = 0; cell < space.mesh.n_owned(); ++cell)
  {
    diagonal(cell, local.data());
    for (unsigned int k = 0; k < n_components; ++k)
      space.add_unsigned(cell, &local[k * space.basis.n], scales[k]);
  }
  for (DofVector &component : scales)
  {
    space.condense(component, ContinuousSpace<dim>::Share::squared_weight);
    std::transform(component.begin(), component.end(), unknowns.begin(), component.begin(),
                   [](const double entry, const double flag)
                   { return entry > 0 ? flag / entry : 0; });
  }
}

template <int dim>
Search<dim>::Search(const ContinuousEnergy<dim> &energy)
    : Search(
          energy.space, energy.unknowns, 1,
          [&energy](const unsigned int cell, double *const entries)
          { energy.diagonal(cell, entries); },
          [&energy](const unsigned int cell, const double *const w, double *const products)
          { energy.apply(cell, w, products); })
{
}

template <int dim>
auto Search<dim>::zero() const -> Vectors
{
  Vectors vectors(n_components);
  for (DofVector &component : vectors)
    component.reinit(space.get_partitioner());
  return vectors;
}

template <int dim>
auto Search<dim>::sum_over_cells(const OnCell &loads) const -> Vectors
{
  Vectors sums = zero();
  std::vector<double> local(n_components * space.basis.n);
  for (unsigned int cell = 0; cell < space.mesh.n_owned(); ++cell)
  {
    loads(cell, local.data());
    for (unsigned int k = 0; k < n_components; ++k)
      space.add(cell, &local[k * space.basis.n], sums[k]);
  }
  for (DofVector &component : sums)
    space.condense(component);
  return sums;
}

template <int dim>
double Search<dim>::multiply(Vectors &x, Vectors &image) const
{
  const unsigned int n = space.basis.n;
  std::vector<double> local(n_components * n), products(local.size());
  for (DofVector &component : x)
    space.complete(component);
  double sum = 0;
  for (unsigned int cell = 0; cell < space.mesh.n_owned(); ++cell)
  {
    for (unsigned int k = 0; k < n_components; ++k)
      space.read(cell, x[k], &local[k * n]);
    apply(cell, local.data(), products.data());
    for (unsigned int k = 0; k < n_components; ++k)
      space.add(cell, &products[k * n], image[k]);
    sum += std::transform_reduce(local.begin(), local.end(), products.begin(), 0.);
  }
  for (unsigned int k = 0; k < n_components; ++k)
  {
    space.release(x[k]);
    space.condense(image[k]);
  }
  return sum;
}

template <int dim>
double Search<dim>::improve(Vectors &x, Vectors &residual, const unsigned int most_steps,
                            const IsEnough &is_enough, const VertexCycle<dim> *const cycle) const
{
  const std::size_t n = space.n_owned();
  // Between two products, `image` holds the preconditioned residual.
  Vectors direction = zero(), image = zero();
  double product = 1, first_product = 0, total = 0, length = 0;
  for (unsigned int step = 0;; ++step)
  {
    double own = 0;
    for (unsigned int k = 0; k < n_components; ++k)
    {
      double *const solution = x[k].begin(), *const rest = residual[k].begin(),
                    *const scaled = image[k].begin();
      const double *const along = direction[k].begin(), *const scale = scales[k].begin();
      for (std::size_t i = 0; i < n; ++i)
      {
        solution[i] += length * along[i];
        rest[i] -= length * scaled[i];
        scaled[i] = scale[i] * rest[i];
        own += scaled[i] * rest[i];
      }
    }
    if (step == most_steps || (step > 0 && is_enough(step, length * product, total)))
      return total;
    if (cycle != nullptr)
    {
      cycle->apply(residual[0], image[0]);
      own = std::transform_reduce(image[0].begin(), image[0].end(), residual[0].begin(), 0.);
    }

    const double earlier = std::exchange(product, Utilities::MPI::sum(own, space.mesh.comm));
    first_product = step == 0 ? product : first_product;
    if (!(product > 1e-20 * first_product))
      return total;
    for (unsigned int k = 0; k < n_components; ++k)
    {
      double *const along = direction[k].begin(), *const scaled = image[k].begin();
      const double kept = step == 0 ? 0 : product / earlier;
      for (std::size_t i = 0; i < n; ++i)
        along[i] = kept * along[i] + std::exchange(scaled[i], 0);
    }
    const double curvature = Utilities::MPI::sum(multiply(direction, image), space.mesh.comm);
    // A direction without energy is round-off.
    if (!(curvature > 1e-12 * product))
      return total;
    length = product / curvature;
    total += length * product;
  }
}

template Effort::Effort(const ContinuousEnergy<2> &);
template Effort::Effort(const ContinuousEnergy<3> &);
template class Search<2>;
template class Search<3>;
} // namespace crest::internal::potential
