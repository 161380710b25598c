#include "equations/diffusion/bounds/potential/part_numbering.h"

#include <crest/base/exceptions.h>

#include "core/base/mpi.h"
#include "core/mesh/ghost_exchange.h"
#include "core/space/discrete_function.h"

#include <map>
#include <tuple>
#include <utility>

namespace crest::internal::potential
{
namespace
{
/// An order of the points on which all ranks agree. The oblique axis keeps round-off from deciding.
template <int dim>
bool comes_earlier(const Point<dim> &a, const Point<dim> &b)
{
  const auto key = [](const Point<dim> &p) {
    return std::tuple(p[0] + numbers::E * p[1] + numbers::PI * p[dim - 1], p[0], p[1], p[dim - 1]);
  };
  return key(a) < key(b);
}
} // namespace

template <int dim>
PartNumbering<dim>::PartNumbering(const LocalMesh<dim> &mesh, const HierarchicalBasis<dim> &basis)
    : mesh(mesh), basis(basis), n_shared(basis.parts.size() - 1), first_face_id(mesh.points.size()),
      first_edge_id(first_face_id + mesh.n_face_ids())
{
  identify_parts();
  if (mesh.has_hanging_nodes())
    collectively(mesh.comm, [&] { find_hanging_parts(); });
  const unsigned int n_owned = number_own_parts();
  if (n_ranks(mesh.comm) > 1)
    number_foreign_parts(n_owned);
  else
    partitioner = std::make_shared<Utilities::MPI::Partitioner>(n_owned);
}

template <int dim>
unsigned int PartNumbering<dim>::find_edge(const unsigned int start, const unsigned int end) const
{
  unsigned int edge = first_edges[start];
  while (edge != none && edges[edge].end != end)
    edge = edges[edge].next;
  return edge;
}

template <int dim>
void PartNumbering<dim>::identify_parts()
{
  ids.reserve(std::size_t{n_shared} * mesh.n_cells());
  first_edges.assign(dim == 3 ? mesh.points.size() : 0, none);
  for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
    for (unsigned int k = 0; k < n_shared; ++k)
      if (const Part &part = basis.parts[k]; part.dimension == 0)
        ids.push_back(mesh.vertex_index(cell, k));
      else if (part.face != none)
        ids.push_back(first_face_id + mesh.face_id(cell, part.face));
      else
      {
        const unsigned int a = mesh.vertex_index(cell, part.vertices[0]),
                           b = mesh.vertex_index(cell, part.vertices[1]), start = std::min(a, b);
        unsigned int edge = find_edge(start, std::max(a, b));
        if (edge == none)
        {
          edge = edges.size();
          edges.push_back({std::max(a, b), std::exchange(first_edges[start], edge)});
        }
        ids.push_back(first_edge_id + edge);
      }
  first_dofs.assign(first_edge_id + edges.size(), none);
  hangs.resize(first_dofs.size());
}

template <int dim>
unsigned int PartNumbering<dim>::id_in_parent(const CellIterator<dim> &parent,
                                              const Part &part) const
{
  if (part.face != none)
    return first_face_id + parent->face_index(part.face);
  const unsigned int a = parent->vertex_index(part.vertices[0]);
  if (part.dimension == 0)
    return a;
  const unsigned int b = parent->vertex_index(part.vertices[1]),
                     edge = find_edge(std::min(a, b), std::max(a, b));
  return edge == none ? none : first_edge_id + edge;
}

template <int dim>
void PartNumbering<dim>::find_hanging_parts()
{
  if (mesh.shape.simplex)
    throw InputError("The error cannot be certified on simplices with hanging nodes. RedGreenMesh "
                     "and ForestMesh give meshes without them.");
  std::vector<bool> is_active(first_dofs.size());
  for (const unsigned int id : ids)
    is_active[id] = true;

  // A child's part lies inside the part of the parent that joins it with the child's own corner.
  std::vector<unsigned int> around;
  for (unsigned int child = 0; child < 1U << dim; ++child)
    for (unsigned int k = 0; k < n_shared; ++k)
    {
      unsigned int axes = 0, bits = 0;
      for (const unsigned int v : basis.parts[k].vertices)
        axes |= v ^ child;
      for (unsigned int v = 0; v < 1U << dim; ++v)
        bits |= ((v ^ child) & ~axes) == 0 ? 1U << v : 0;
      around.push_back(basis.part_with(bits));
    }

  std::pair<int, int> last_parent{-1, -1};
  std::vector<bool> is_coarse(n_shared + 1);
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    const CellIterator<dim> iterator = mesh.iterator(cell);
    if (iterator->level() == 0)
      continue;
    const CellIterator<dim> parent = iterator->parent();
    if (parent->n_children() != 1U << dim)
      throw InputError("The error cannot be certified with hanging nodes on a mesh that has been "
                       "refined anisotropically.");
    if (const std::pair here(parent->level(), parent->index());
        std::exchange(last_parent, here) != here)
      for (unsigned int k = 1U << dim; k < n_shared; ++k)
      {
        const unsigned int id = id_in_parent(parent, basis.parts[k]);
        is_coarse[k] = id != none && is_active[id];
      }
    unsigned int child = 0;
    while (parent->child_index(child) != iterator->index())
      ++child;
    for (unsigned int k = 0; k < n_shared; ++k)
      if (const unsigned int id = ids[std::size_t{n_shared} * cell + k];
          is_coarse[around[child * n_shared + k]] && !hangs[id])
      {
        hangs[id] = true;
        hanging_parts.push_back({cell, child, k, around[child * n_shared + k]});
      }
  }
}

template <int dim>
unsigned int PartNumbering<dim>::number_own_parts()
{
  const unsigned int rank = my_rank(mesh.comm);
  std::vector<bool> is_foreign(first_dofs.size());
  for (unsigned int cell = mesh.n_owned(); cell < mesh.n_cells(); ++cell)
    if (mesh.owner(cell) < rank)
      for (unsigned int k = 0; k < n_shared; ++k)
        is_foreign[ids[std::size_t{n_shared} * cell + k]] = true;

  std::uint64_t count = 0;
  first_interior_dofs.reserve(mesh.n_owned());
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    for (unsigned int k = 0; k < n_shared; ++k)
      if (const unsigned int id = ids[std::size_t{n_shared} * cell + k];
          first_dofs[id] == none && (!is_foreign[id] || hangs[id]))
      {
        first_dofs[id] = count;
        count += basis.parts[k].functions.size();
      }
    first_interior_dofs.push_back(count);
    count += basis.parts.back().functions.size();
  }
  if (on_any_rank(mesh.comm, count >= none / 2) ||
      count_all(mesh.comm, count) >= numbers::invalid_dof_index)
    throw InputError("The certified bounds need more dofs than the indices can number. Use more "
                     "ranks, and configure deal.II with 64-bit indices.");
  return count;
}

template <int dim>
void PartNumbering<dim>::number_foreign_parts(const unsigned int n_owned)
{
  constexpr std::uint64_t unknown = -1;
  const std::uint64_t offset = count_before(mesh.comm, n_owned);
  std::vector<std::uint64_t> global(first_dofs.size(), unknown);
  for (unsigned int id = 0; id < global.size(); ++id)
    if (first_dofs[id] != none && !hangs[id])
      global[id] = offset + first_dofs[id];
  // After one round each rank knows its own cells, and after two its ghosts.
  const GhostExchange<dim> exchange(mesh);
  for (unsigned int round = 0; round < (mesh.has_hanging_nodes() ? 2U : 1U); ++round)
    exchange.template run<std::uint64_t>(
        n_shared,
        [&](const unsigned int cell, std::uint64_t *const firsts)
        {
          for (unsigned int k = 0; k < n_shared; ++k)
            firsts[k] = global[ids[std::size_t{n_shared} * cell + k]];
        },
        [&](const unsigned int cell, const std::uint64_t *const firsts)
        {
          for (unsigned int k = 0; k < n_shared; ++k)
            if (firsts[k] != unknown)
              global[ids[std::size_t{n_shared} * cell + k]] = firsts[k];
        });

  std::map<unsigned int, unsigned int> needed;
  const auto need = [&](const unsigned int id, const Part &part)
  {
    if (first_dofs[id] == none && !part.functions.empty())
      needed.emplace(id, part.functions.size());
  };
  for (std::size_t i = 0; i < std::size_t{n_shared} * mesh.n_owned(); ++i)
    need(ids[i], basis.parts[i % n_shared]);
  for (const HangingPart &hanging : hanging_parts)
    for (const Part &part : basis.parts)
      if (basis.parts[hanging.part_of_parent].holds(part))
        need(id_in_parent(mesh.iterator(hanging.cell)->parent(), part), part);

  std::vector<types::global_dof_index> foreign;
  for (const auto &[id, count] : needed)
  {
    Assert(global[id] != unknown, ExcInternalError());
    for (unsigned int j = 0; j < count; ++j)
      foreign.push_back(global[id] + j);
  }
  IndexSet owned(count_all(mesh.comm, n_owned));
  owned.add_range(offset, offset + n_owned);
  partitioner = std::make_shared<Utilities::MPI::Partitioner>(
      owned, index_set_of(foreign, owned.size()), mesh.comm);
  for (const auto &entry : needed)
    first_dofs[entry.first] = partitioner->global_to_local(global[entry.first]);
}

template <int dim>
void PartNumbering<dim>::place(const Part &part, const unsigned int first_dof,
                               const Vertices &vertices, unsigned int *const dofs,
                               signed char *const signs) const
{
  const bool has_orientation = part.functions.size() > 1 && part.dimension < dim;
  std::array<unsigned int, 4> ranks{};
  for (unsigned int i = 1; has_orientation && i < part.vertices.size(); ++i)
    for (unsigned int j = 0; j < i; ++j)
      ++ranks[comes_earlier(mesh.points[vertices[part.vertices[i]]],
                            mesh.points[vertices[part.vertices[j]]])
                  ? j
                  : i];
  for (unsigned int j = 0; j < part.functions.size(); ++j)
  {
    const auto [place, sign] = has_orientation ? basis.placement(part, j, ranks)
                                               : typename HierarchicalBasis<dim>::Placement{j, 1};
    dofs[part.functions[j]] = first_dof + place;
    signs[part.functions[j]] = sign > 0 ? 1 : -1;
  }
}

template <int dim>
void PartNumbering<dim>::dofs_of_cell(const unsigned int cell, unsigned int *const dofs,
                                      signed char *const signs) const
{
  Vertices vertices{};
  for (unsigned int v = 0; v < mesh.shape.n_vertices(); ++v)
    vertices[v] = mesh.vertex_index(cell, v);
  for (unsigned int k = 0; k <= n_shared; ++k)
  {
    const Part &part = basis.parts[k];
    const unsigned int first = k < n_shared ? first_dofs[ids[std::size_t{n_shared} * cell + k]]
                                            : first_interior_dofs[cell];
    if (part.functions.size() == 1)
    {
      dofs[part.functions[0]] = first;
      signs[part.functions[0]] = 1;
    }
    else
      place(part, first, vertices, dofs, signs);
  }
}

template <int dim>
void PartNumbering<dim>::dofs_of_parent(const HangingPart &hanging, unsigned int *const dofs,
                                        signed char *const signs) const
{
  const CellIterator<dim> parent = mesh.iterator(hanging.cell)->parent();
  Vertices vertices{};
  for (unsigned int v = 0; v < vertices.size(); ++v)
    vertices[v] = parent->vertex_index(v);
  for (const Part &part : basis.parts)
    if (basis.parts[hanging.part_of_parent].holds(part))
    {
      const unsigned int id = id_in_parent(parent, part);
      Assert(!hangs[id], ExcMessage("No part hangs on one that hangs itself."));
      place(part, first_dofs[id], vertices, dofs, signs);
    }
}

template class PartNumbering<2>;
template class PartNumbering<3>;
} // namespace crest::internal::potential
