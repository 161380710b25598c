#include <crest/base/exceptions.h>
#include <crest/mesh/red_green_mesh.h>

#include "core/base/mpi.h"
#include "core/mesh/cell_records.h"
#include "core/mesh/coarse_mesh.h"
#include "core/mesh/simplex_mesh.h"
#include "core/mesh/triangle_hierarchy.h"

#include <numeric>

namespace crest
{
using namespace internal;

namespace
{
/// Gives each rank the records in its range of global numbers. Rank r holds those from `held[r]`.
void fetch_records(CellRecords &records, const std::vector<unsigned int> &held,
                   const std::vector<CellRecords::Range> &wanted, const MPI_Comm comm)
{
  const unsigned int rank = my_rank(comm), size = n_ranks(comm);
  if (size == 1)
    return;
  std::vector<int> send_counts(size), send_starts(size), counts(size), starts(size);
  const auto overlap = [&](const unsigned int holder, const unsigned int taker,
                           const unsigned int origin, int &start, int &count)
  {
    const unsigned int begin = std::max(held[holder], wanted[taker][0]),
                       end = std::min(held[holder + 1], wanted[taker][1]);
    if (begin >= end)
      return;
    start = static_cast<int>((begin - origin) * records.length);
    count = static_cast<int>((end - begin) * records.length);
  };
  for (unsigned int other = 0; other < size; ++other)
  {
    overlap(rank, other, held[rank], send_starts[other], send_counts[other]);
    overlap(other, rank, wanted[rank][0], starts[other], counts[other]);
  }
  std::vector<double> received(std::size_t{wanted[rank][1] - wanted[rank][0]} * records.length);
  MPI_Alltoallv(records.values.data(), send_counts.data(), send_starts.data(), MPI_DOUBLE,
                received.data(), counts.data(), starts.data(), MPI_DOUBLE, comm);
  records.values = std::move(received);
}

/// deal.II's all_gather() would serialize and compress the lists.
std::vector<unsigned int> joined_over_ranks(std::vector<unsigned int> own, const MPI_Comm comm)
{
  if (n_ranks(comm) == 1)
    return own;
  const int count = static_cast<int>(own.size());
  std::vector<int> counts(n_ranks(comm)), starts(counts.size() + 1);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<unsigned int> all(starts.back());
  MPI_Allgatherv(own.data(), count, MPI_UNSIGNED, all.data(), counts.data(), starts.data(),
                 MPI_UNSIGNED, comm);
  return all;
}
} // namespace

RedGreenMesh::RedGreenMesh(const Triangulation<2> &coarse, const MPI_Comm comm)
    : comm(program_runs_mpi() ? comm : MPI_COMM_SELF),
      tree(std::make_unique<TriangleHierarchy>(coarse))
{
  derived = std::make_shared<SimplexMesh<2>>(tree->geometry, this->comm);
  derive();
}

RedGreenMesh::~RedGreenMesh() = default;

const Triangulation<2> &RedGreenMesh::triangulation() const
{
  return derived->triangulation();
}

std::vector<bool> RedGreenMesh::find_finest_cells() const
{
  std::vector<bool> is_finest;
  const SimplexList<2> &list = derived->list();
  const unsigned int rank = my_rank(comm);
  for (unsigned int s = 0; s < derived->size(); ++s)
    if (derived->owner(s) == rank)
      is_finest.push_back(is_too_short_to_split(list.points[list.vertices[s][0]],
                                                list.points[list.vertices[s][1]]));
  return is_finest;
}

unsigned int RedGreenMesh::first_leaf_of(const unsigned int rank) const
{
  return std::uint64_t{rank} * tree->leaves.size() / n_ranks(comm);
}

std::vector<unsigned int> RedGreenMesh::first_cells_of_ranks() const
{
  std::vector<unsigned int> first;
  for (unsigned int rank = 0; rank <= n_ranks(comm); ++rank)
    first.push_back(first_cell[first_leaf_of(rank)]);
  return first;
}

auto RedGreenMesh::cells_of(const unsigned int place) const
    -> std::pair<unsigned int, std::array<Corners, 2>>
{
  const auto &leaf = tree->triangles[tree->leaves[place]];
  const Corners &v = leaf.vertices;
  const unsigned int edge = tree->split_edge(leaf);
  if (edge == none)
    return {1, {{v, v}}};
  // Each half keeps the numbering of the leaf, with one end of the edge moved to its middle.
  std::array<Corners, 2> halves{{v, v}};
  halves[0][(edge + 1) % 3] = halves[1][edge] = tree->midpoint(leaf.edges[edge]);
  return {2, halves};
}

void RedGreenMesh::derive()
{
  derived->clear();
  parents.reset();
  const unsigned int rank = my_rank(comm), size = n_ranks(comm);
  std::vector<bool> on_owned(tree->points.size(), size == 1);
  for (unsigned int place = first_leaf_of(rank), end = first_leaf_of(rank + 1);
       size > 1 && place < end; ++place)
    for (const Corners &corners : cells_of(place).second)
      for (const unsigned int v : corners)
        on_owned[v] = true;

  // A leaf has up to two cells.
  if (tree->leaves.size() > std::numeric_limits<int>::max() / 2)
    throw InputError("A RedGreenMesh numbers its cells with 32 bits. Use a ForestMesh.");
  SimplexList<2> list;
  list.points = tree->points;
  list.reserve(tree->leaves.size() / size * 5 / 4);
  for (unsigned int v = 0; v < tree->origins.size(); ++v)
    if (on_owned[v] && tree->origins[v].level > 0)
      list.parents.set(v, {tree->origins[v].parents.data(), 2});
  first_cell.assign(1, 0);
  for (unsigned int owner = 0; owner < size; ++owner)
    for (unsigned int place = first_leaf_of(owner), end = first_leaf_of(owner + 1); place < end;
         ++place)
    {
      const auto &leaf = tree->triangles[tree->leaves[place]];
      const auto [n, cells] = cells_of(place);
      for (unsigned int i = 0; i < n; ++i)
      {
        const Corners &corners = cells[i];
        if (!on_owned[corners[0]] && !on_owned[corners[1]] && !on_owned[corners[2]])
          continue;
        for (unsigned int f = 0; f < 3; ++f)
          if (const auto &edge = tree->edges[leaf.edges[f]];
              edge.boundary != numbers::internal_face_boundary_id &&
              corners[f] == leaf.vertices[f] && corners[(f + 1) % 3] == leaf.vertices[(f + 1) % 3])
            list.boundary_faces.push_back(
                {static_cast<unsigned int>(list.vertices.size()), f, edge.boundary, edge.manifold});
        list.add(corners, leaf.material, first_cell.back() + i, owner);
      }
      first_cell.push_back(first_cell.back() + n);
    }
  parents = std::make_shared<VertexParents>(derived->fill(std::move(list)));
}

std::vector<unsigned int> RedGreenMesh::vertex_numbers() const
{
  const SimplexList<2> &list = derived->list();
  std::vector<unsigned int> result(list.points.size(), none);
  unsigned int place = 0;
  for (unsigned int s = 0; s < derived->size(); ++s)
  {
    const unsigned int number = derived->number(s);
    while (first_cell[place + 1] <= number)
      ++place;
    const Corners corners = cells_of(place).second[number - first_cell[place]];
    for (unsigned int v = 0; v < 3; ++v)
      result[list.vertices[s][v]] = corners[v];
  }
  return result;
}

void RedGreenMesh::refine_global(const unsigned int times)
{
  for (unsigned int round = 0; round < times; ++round)
  {
    std::vector<unsigned int> all(tree->leaves.size());
    std::iota(all.begin(), all.end(), 0);
    tree->refine(all);
  }
  if (times > 0)
    derive();
}

std::uint64_t RedGreenMesh::refine_carrying(CellRecords *const records)
{
  const unsigned int rank = my_rank(comm);
  std::vector<unsigned int> flagged;
  unsigned int place = first_leaf_of(rank), number = first_cell[place], n_refused = 0;
  const std::vector<Mark> marks = derived->marks();
  const std::vector<bool> is_finest = find_finest_cells();
  for (unsigned int cell = 0; cell < marks.size(); ++cell)
  {
    place += number++ == first_cell[place + 1] ? 1 : 0;
    if (marks[cell] != Mark::refine || (!flagged.empty() && flagged.back() == place))
      continue;
    if (is_finest[cell])
      ++n_refused;
    else
      flagged.push_back(place);
  }

  const std::vector<unsigned int> held = first_cells_of_ranks(), old_first = first_cell,
                                  old_place =
                                      tree->refine(joined_over_ranks(std::move(flagged), comm));
  derive();
  if (records != nullptr)
  {
    std::vector<CellRecords::Range> wanted(n_ranks(comm));
    for (unsigned int other = 0; other < wanted.size(); ++other)
      if (const unsigned int begin = first_leaf_of(other), end = first_leaf_of(other + 1);
          begin < end)
        wanted[other] = {{old_first[old_place[begin]], old_first[old_place[end - 1] + 1]}};
    fetch_records(*records, held, wanted, comm);
    records->ranges.clear();
    for (unsigned int leaf = first_leaf_of(rank), end = first_leaf_of(rank + 1); leaf < end; ++leaf)
      records->ranges.insert(records->ranges.end(), first_cell[leaf + 1] - first_cell[leaf],
                             {{old_first[old_place[leaf]] - wanted[rank][0],
                               old_first[old_place[leaf] + 1] - wanted[rank][0]}});
  }
  return count_all(comm, n_refused);
}
} // namespace crest
