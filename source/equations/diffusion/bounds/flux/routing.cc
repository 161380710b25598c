#include "equations/diffusion/bounds/flux/routing.h"

#include "core/algebra/trilinos_inverses.h"
#include "core/base/mpi.h"
#include "core/space/bodies.h"

#include <numeric>

namespace crest::internal::equilibration
{
namespace
{
constexpr double unreached = std::numeric_limits<double>::max();

/// The share of the energy that a drained flow may have without a solve, and after one.
constexpr double tolerated_share = 1e-2, solved_share = 1e-4;
} // namespace

template <int dim>
template <class Visit>
void Routing<dim>::for_each_conductor(const Visit &visit) const
{
  for (const Link &link : space.links)
    if (conductances[link.dof] > 0)
      for (unsigned int end = 0; end < 2; ++end)
        if (link.cells[end] < mesh.n_owned())
          visit(link.cells[end], link.cells[1 - end], link.dof, end == 0 ? 1. : -1.);
}

template <int dim>
Routing<dim>::Routing(const FaceSpace<dim> &space, const DofVector &conductances)
    : space(space), mesh(space.mesh), conductances(conductances.begin())
{
  std::vector<double> levels(mesh.n_cells(), unreached);
  std::vector<std::size_t> starts(mesh.n_cells() + 2);
  order.reserve(mesh.n_owned());
  for (const Link &link : space.links)
    if (link.cells[1] != none)
      for (const unsigned int cell : link.cells)
        ++starts[cell + 2];
    else if (const unsigned int cell = link.cells[0];
             cell < mesh.n_owned() && this->conductances[link.dof] > 0 && levels[cell] != 0)
    {
      levels[cell] = 0;
      order.push_back(cell);
    }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<unsigned int> neighbors(starts.back());
  for (const Link &link : space.links)
    for (unsigned int end = 0; end < 2 && link.cells[1] != none; ++end)
      neighbors[starts[link.cells[end] + 1]++] = link.cells[1 - end];

  spread(starts, neighbors, levels);
  if (on_any_rank(mesh.comm, order.size() < mesh.n_owned()))
  {
    choose_roots(levels);
    spread(starts, neighbors, levels);
  }
  find_outlets(levels);
}

template <int dim>
void Routing<dim>::spread(const std::vector<std::size_t> &starts,
                          const std::vector<unsigned int> &neighbors, std::vector<double> &levels)
{
  while (on_any_rank(mesh.comm, order.size() > level_starts.back()))
  {
    const unsigned int first = level_starts.back(), end = order.size();
    const double level = level_starts.size() - 1;
    level_starts.push_back(end);
    space.exchange.update(levels);
    const auto reach_from = [&](const unsigned int cell)
    {
      for (std::size_t i = starts[cell]; i < starts[cell + 1]; ++i)
        if (const unsigned int next = neighbors[i];
            next < mesh.n_owned() && levels[next] == unreached)
        {
          levels[next] = level + 1;
          order.push_back(next);
        }
    };
    for (unsigned int i = first; i < end; ++i)
      reach_from(order[i]);
    for (unsigned int ghost = mesh.n_owned(); ghost < mesh.n_cells(); ++ghost)
      if (levels[ghost] == level)
        reach_from(ghost);
  }
}

template <int dim>
void Routing<dim>::choose_roots(std::vector<double> &levels)
{
  const Bodies<dim> bodies(mesh);
  body_count = bodies.size();
  loose_bodies.assign(mesh.n_owned(), none);
  for (unsigned int c = 0; c < mesh.n_owned(); ++c)
    if (levels[c] == unreached)
    {
      loose_bodies[c] = bodies.of(c);
      root_cells.push_back(c);
    }
  // The root is the first cell by the coordinates of its centre.
  for (unsigned int d = 0; d < dim; ++d)
  {
    const auto coordinate = [&](const unsigned int c)
    {
      double sum = 0;
      for (unsigned int v = 0; v < mesh.shape.n_vertices(); ++v)
        sum += mesh.vertex(c, v)[d];
      return sum;
    };
    std::vector<double> mine(body_count, unreached), least(body_count);
    for (const unsigned int c : root_cells)
      mine[bodies.of(c)] = std::min(mine[bodies.of(c)], coordinate(c));
    Utilities::MPI::min(mine, mesh.comm, least);
    root_cells.erase(std::remove_if(root_cells.begin(), root_cells.end(),
                                    [&](const unsigned int c)
                                    { return coordinate(c) > least[bodies.of(c)]; }),
                     root_cells.end());
  }
  for (const unsigned int c : root_cells)
  {
    levels[c] = level_starts.size() - 1;
    order.push_back(c);
  }
}

template <int dim>
void Routing<dim>::find_outlets(const std::vector<double> &levels)
{
  const auto for_each_outlet = [&](const auto &visit)
  {
    for_each_conductor(
        [&](const unsigned int cell, const unsigned int other, const unsigned int dof,
            const double sign)
        {
          if (other == none || levels[other] < levels[cell])
            visit(cell, Outlet{dof, other, -sign * conductances[dof]});
        });
  };
  outlet_starts.resize(mesh.n_owned() + 2);
  for_each_outlet([&](const unsigned int cell, const Outlet &) { ++outlet_starts[cell + 2]; });
  std::partial_sum(outlet_starts.begin(), outlet_starts.end(), outlet_starts.begin());
  outlets.resize(outlet_starts.back());
  for_each_outlet([&](const unsigned int cell, const Outlet &outlet)
                  { outlets[outlet_starts[cell + 1]++] = outlet; });
  for (unsigned int c = 0; c < mesh.n_owned(); ++c)
  {
    double sum = 0;
    for (std::size_t i = outlet_starts[c]; i < outlet_starts[c + 1]; ++i)
      sum += std::abs(outlets[i].share);
    for (std::size_t i = outlet_starts[c]; i < outlet_starts[c + 1]; ++i)
      outlets[i].share /= sum;
  }
}

template <int dim>
void Routing<dim>::drain(std::vector<double> defects, DofVector &flow) const
{
  defects.resize(mesh.n_cells());
  flow = 0;
  for (unsigned int level = level_starts.size() - 1; level-- > 0;)
  {
    for (unsigned int k = level_starts[level]; k < level_starts[level + 1]; ++k)
    {
      const unsigned int cell = order[k];
      for (std::size_t i = outlet_starts[cell]; i < outlet_starts[cell + 1]; ++i)
      {
        const Outlet &outlet = outlets[i];
        flow.begin()[outlet.dof] = outlet.share * defects[cell];
        if (outlet.cell != none)
          defects[outlet.cell] += std::abs(outlet.share) * defects[cell];
      }
    }
    space.exchange.collect(defects);
  }
  flow.compress(VectorOperation::add);
}

template <int dim>
double Routing<dim>::energy_of(const DofVector &flow) const
{
  double energy = 0;
  for (const Link &link : space.links)
    if (link.cells[0] < mesh.n_owned() && conductances[link.dof] > 0)
      energy += flow.begin()[link.dof] * flow.begin()[link.dof] / conductances[link.dof];
  return Utilities::MPI::sum(energy, mesh.comm);
}

template <int dim>
void Routing<dim>::make_multigrid() const
{
  const CellExchange<dim> &exchange = space.exchange;
  std::vector<double> diagonal(mesh.n_owned());
  for_each_conductor([&](const unsigned int cell, unsigned int, const unsigned int dof, double)
                     { diagonal[cell] += conductances[dof]; });
  for (const unsigned int root : root_cells)
    diagonal[root] = diagonal[root] > 0 ? 2 * diagonal[root] : 1;

  std::vector<std::tuple<unsigned int, int, double>> entries;
  for (unsigned int c = 0; c < mesh.n_owned(); ++c)
    entries.emplace_back(exchange.row(c), exchange.row(c), diagonal[c]);
  for_each_conductor(
      [&](const unsigned int cell, const unsigned int other, const unsigned int dof, double)
      {
        if (other != none)
          entries.emplace_back(exchange.row(cell), exchange.row(other), -conductances[dof]);
      });
  std::sort(entries.begin(), entries.end());
  const IndexSet &ghosts = exchange.partitioner->ghost_indices();
  CompressedRows rows;
  RowSum sum(mesh.n_owned() + ghosts.n_elements());
  for (auto entry = entries.begin(); entry != entries.end(); sum.move_to(rows))
    for (const unsigned int row = std::get<0>(*entry);
         entry != entries.end() && std::get<0>(*entry) == row; ++entry)
      sum.add(std::get<1>(*entry), std::get<2>(*entry));
  matrix = std::make_unique<Matrix>(
      std::move(rows), std::vector<types::global_dof_index>(ghosts.begin(), ghosts.end()),
      mesh.comm);
  DofVector ones(exchange.partitioner);
  ones = 1;
  multigrid = make_amg(*matrix, ones);
}

template <int dim>
void Routing<dim>::solve(const std::vector<double> &defects, const double rest,
                         DofVector &flow) const
{
  if (!multigrid)
    make_multigrid();
  const CellExchange<dim> &exchange = space.exchange;
  DofVector potential(exchange.partitioner), residual(potential), step(potential),
      direction(potential), image(potential);
  for (unsigned int c = 0; c < mesh.n_owned(); ++c)
    residual.local_element(exchange.row(c)) = -defects[c];

  // Conjugate gradients, which end when what is left can be drained cheaply.
  std::vector<double> left(mesh.n_owned());
  double last_product = 1, energy = 0;
  for (unsigned int n_steps = 1; n_steps <= 100; ++n_steps)
  {
    multigrid->vmult(step, residual);
    const double product = step * residual;
    direction.sadd(product / last_product, step);
    matrix->vmult(image, direction);
    const double length = product / (direction * image);
    if (!(length > 0 && std::isfinite(length)))
      break;
    potential.add(length, direction);
    residual.add(-length, image);
    energy += length * product;
    last_product = product;
    for (unsigned int c = 0; c < mesh.n_owned(); ++c)
      left[c] = residual.local_element(exchange.row(c));
    drain(left, flow);
    if (energy_of(flow) <= solved_share * (rest + energy))
      break;
  }

  std::vector<double> values(mesh.n_cells());
  for (unsigned int c = 0; c < mesh.n_owned(); ++c)
    values[c] = potential.local_element(exchange.row(c));
  exchange.update(values);
  DofVector solved = space.make_vector();
  for (const Link &link : space.links)
    if (link.cells[0] < mesh.n_owned())
      solved.local_element(link.dof) =
          conductances[link.dof] *
          (values[link.cells[0]] - (link.cells[1] == none ? 0 : values[link.cells[1]]));
  solved.update_ghost_values();
  left = defects;
  space.add_outflows(solved, left);
  solved.zero_out_ghost_values();
  drain(left, flow);
  flow += solved;
}

template <int dim>
double Routing<dim>::cancel(const std::vector<double> &defects, const double rest,
                            DofVector &fluxes) const
{
  DofVector flow = space.make_vector();
  drain(defects, flow);
  double energy = energy_of(flow);
  if (energy > tolerated_share * rest)
  {
    solve(defects, rest, flow);
    energy = energy_of(flow);
  }
  fluxes.zero_out_ghost_values();
  fluxes += flow;
  return energy;
}

template class Routing<2>;
template class Routing<3>;
} // namespace crest::internal::equilibration
