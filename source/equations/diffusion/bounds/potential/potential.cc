#include "equations/diffusion/bounds/potential/potential.h"

#include "core/base/dense.h"
#include "core/base/mpi.h"
#include "core/base/text.h"
#include "core/fe/element_definition.h"
#include "core/mesh/ghost_exchange.h"
#include "equations/diffusion/bounds/potential/reconstruction.h"
#include "equations/diffusion/bounds/potential/residual_loads.h"

#include <deal.II/fe/fe_dgq.h>

namespace crest::internal
{
namespace
{
/// The discontinuous Lagrange element of any degree on simplices.
template <int dim>
class BrokenSimplexElement : public MomentElement<dim>
{
public:
  explicit BrokenSimplexElement(const potential::HierarchicalBasis<dim> &basis)
      : MomentElement<dim>(definition(basis))
  {
  }

  std::unique_ptr<FiniteElement<dim>> clone() const override
  {
    return std::make_unique<BrokenSimplexElement>(*this);
  }

private:
  static ElementDefinition<dim> definition(const potential::HierarchicalBasis<dim> &basis)
  {
    ElementDefinition<dim> element{concat("BrokenSimplexElement<", dim, ">(", basis.degree, ")"),
                                   basis.shape,
                                   basis.degree,
                                   std::vector<unsigned int>(dim + 1),
                                   MonomialBasis<dim>::complete_space(basis.degree),
                                   {}};
    element.dofs_per_object[dim] = basis.n;
    for (const Point<dim> &node : basis.nodes)
      element.functionals.add_value(node);
    return element;
  }
};
} // namespace

template <int dim>
Potential<dim>::Potential(const VerifiedData<dim> &data, const unsigned int degree)
    : energy(std::make_unique<potential::ContinuousEnergy<dim>>(data, degree))
{
}

template <int dim>
Potential<dim>::~Potential() = default;

template <int dim>
unsigned int Potential<dim>::degree_for(const DiscreteFunction<dim> &u)
{
  // One degree more than the element's finds the error of a smooth solution. On a small mesh the
  // solution is not yet resolved, and a second one costs little.
  const double size =
      std::pow(u.kind.order + 2., dim) / (u.kind.simplex ? dim : 1) * u.mesh.n_global_cells;
  return std::max(u.fe.degree, u.kind.order + (size < 3e4 ? 2 : 1));
}

template <int dim>
Reconstruction Potential<dim>::reconstruct(const DiscreteFunction<dim> &u,
                                           const VerifiedData<dim> &data, const double rest) const
{
  return potential::reconstruction_of<dim>({energy->space, u}, *energy, data, rest);
}

template <int dim>
LowerBounds Potential<dim>::lower_bounds(const DiscreteFunction<dim> &u,
                                         const VerifiedData<dim> &data, const Reconstruction &s,
                                         const double residual, const double algebraic) const
{
  const potential::BrokenFunction<dim> broken(energy->space, u);
  potential::ResidualLoads<dim> loads(broken, *energy, data);
  const potential::Tested smooth = test_residual(loads, residual, algebraic),
                          thin = test_layers(loads),
                          &better = thin.net() > smooth.net() ? thin : smooth,
                          distance = test_distance(broken, *energy, s, square(better.net()));
  return {better.value, better.slack, distance.value, distance.slack};
}

template <int dim>
const FiniteElement<dim> &Potential<dim>::element() const
{
  if (!fe && energy->basis.shape.simplex)
    fe = std::make_unique<BrokenSimplexElement<dim>>(energy->basis);
  else if (!fe)
    fe = std::make_unique<FE_DGQ<dim>>(energy->basis.degree);
  return *fe;
}

template <int dim>
DiscreteFunction<dim> Potential<dim>::function(const Reconstruction &s) const
{
  const LocalMesh<dim> &mesh = energy->mesh;
  DiscreteFunction<dim> result(mesh, element());
  result.kind = {Family::other, energy->basis.degree, mesh.shape.simplex};
  const std::vector<Point<dim>> &nodes =
      mesh.shape.simplex ? energy->basis.nodes : element().get_unit_support_points();
  const potential::HierarchicalValues<dim> at_nodes(
      energy->basis, Quadrature<dim>(nodes, std::vector<double>(nodes.size())));
  const DofVector dofs = energy->space.completed(s.dofs);
  std::vector<double> local(result.n), values;
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    energy->space.read(cell, dofs, local.data());
    at_nodes.evaluate(local.data(), values, false);
    std::copy(values.begin(), values.end(), result.on(cell));
  }
  if (n_ranks(mesh.comm) > 1)
    GhostExchange<dim>(mesh).template run<double>(
        result.n,
        [&](const unsigned int cell, double *const numbers)
        { std::copy_n(result.on(cell), result.n, numbers); },
        [&](const unsigned int cell, const double *const numbers)
        { std::copy_n(numbers, result.n, result.on(cell)); });
  return result;
}

template class Potential<2>;
template class Potential<3>;
} // namespace crest::internal
