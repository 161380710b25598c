#include "equations/eigenvalues/bounds/counting_mesh.h"

#include "core/base/mpi.h"
#include "core/mesh/forest_closure.h"
#include "core/mesh/simplex_mesh.h"
#include "core/space/scalar_space.h"

#include <numeric>
#include <unordered_map>

namespace crest::internal::spectrum
{
namespace
{
/// A vertex of a child: the midpoint of two vertices of its parent, which may be the same.
using Midpoint = std::array<unsigned int, 2>;

template <int dim>
std::vector<std::array<Midpoint, dim + 1>> children_of(const CountingCell<dim> &parent)
{
  std::vector<std::array<Midpoint, dim + 1>> children(dim + 1);
  for (unsigned int corner = 0; corner <= dim; ++corner)
    for (unsigned int v = 0; v <= dim; ++v)
      children[corner][v] = {{corner, v}};
  if constexpr (dim == 2)
    children.push_back({{{{0, 1}}, {{1, 2}}, {{2, 0}}}});
  else
  {
    // The octahedron in the middle is cut along its shortest diagonal, from (0, a) to (b, c).
    const auto &x = parent.vertices;
    const auto length = [&](const unsigned int a)
    { return ((x[0] - x[a % 3 + 1]) + (x[a] - x[(a + 1) % 3 + 1])).norm_square(); };
    unsigned int a = 1;
    for (unsigned int other = 2; other <= 3; ++other)
      a = length(other) < length(a) ? other : a;
    const unsigned int b = a % 3 + 1, c = b % 3 + 1;
    const std::array<Midpoint, 4> around{{{{0, b}}, {{0, c}}, {{a, c}}, {{a, b}}}};
    for (unsigned int i = 0; i < 4; ++i)
      children.push_back({{{{0, a}}, {{b, c}}, around[i], around[(i + 1) % 4]}});
  }
  return children;
}

/// The boundary id of a face of a child.
template <int dim>
types::boundary_id inherited_boundary(const CountingCell<dim> &parent,
                                      const std::array<Midpoint, dim + 1> &child,
                                      const unsigned int face)
{
  unsigned int touched = 0;
  for (unsigned int v = 0; v <= dim; ++v)
    if (v != CellShape<dim>::opposite_vertex(face))
      touched |= 1U << child[v][0] | 1U << child[v][1];
  for (unsigned int f = 0; f <= dim; ++f)
    if ((touched >> CellShape<dim>::opposite_vertex(f) & 1U) == 0)
      return parent.boundaries[f];
  return numbers::internal_face_boundary_id;
}
} // namespace

template <int dim>
CountingCell<dim> counting_cell(const LocalMesh<dim> &mesh, const unsigned int cell)
{
  CountingCell<dim> result{};
  for (unsigned int i = 0; i <= dim; ++i)
  {
    result.vertices[i] = mesh.vertex(cell, i);
    result.boundaries[i] =
        mesh.at_boundary(cell, i) ? mesh.boundary_id(cell, i) : numbers::internal_face_boundary_id;
  }
  result.material = mesh.material(cell);
  return result;
}

template <int dim>
CountingMesh<dim>::CountingMesh(const LocalMesh<dim> &mesh) : comm(mesh.comm)
{
  if (mesh.shape.simplex)
  {
    gather(mesh);
    return;
  }
  std::vector<unsigned int> first_cells;
  SimplexMesh<dim> simplices(mesh.triangulation(), comm);
  simplices.defer_triangulation();
  simplices.fill(close_forest(mesh.triangulation(), first_cells));
  gather(LocalMesh<dim>(simplices));
}

template <int dim>
void CountingMesh<dim>::gather(const LocalMesh<dim> &simplices)
{
  Assert(simplices.is_simplicial(),
         ExcMessage("The count needs simplices that meet face to face."));
  const auto hats = make_lagrange<dim>(true, 1);
  const ScalarSpace<dim> space(simplices, *hats);
  n_vertices = space.n_global();
  n_cells = count_all(comm, simplices.n_owned());
  cells.reserve(simplices.n_owned());
  for (unsigned int cell = 0; cell < simplices.n_owned(); ++cell)
  {
    cells.push_back(counting_cell(simplices, cell));
    for (unsigned int v = 0; v <= dim; ++v)
      cells.back().numbers[v] = space.partitioner->local_to_global(space.dofs(cell)[v]);
  }
  if (n_ranks(comm) == 1)
    return;

  const int size = static_cast<int>(cells.size() * sizeof(CountingCell<dim>));
  std::vector<int> sizes(n_ranks(comm)), offsets(sizes.size());
  MPI_Gather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, 0, comm);
  std::partial_sum(sizes.begin(), sizes.end() - 1, offsets.begin() + 1);
  std::vector<CountingCell<dim>> all(my_rank(comm) == 0 ? n_cells : 0);
  MPI_Gatherv(cells.data(), size, MPI_BYTE, all.data(), sizes.data(), offsets.data(), MPI_BYTE, 0,
              comm);
  cells = std::move(all);
}

template <int dim>
void CountingMesh<dim>::refine()
{
  std::unordered_map<std::uint64_t, std::uint64_t> midpoints;
  const auto number_of = [&](const std::uint64_t a, const std::uint64_t b)
  {
    if (a == b)
      return a;
    const std::uint64_t next = n_vertices + midpoints.size();
    return midpoints.try_emplace(std::min(a, b) * n_vertices + std::max(a, b), next).first->second;
  };
  std::vector<CountingCell<dim>> fine;
  fine.reserve(cells.size() << dim);
  for (const CountingCell<dim> &parent : cells)
    for (const auto &child : children_of(parent))
    {
      CountingCell<dim> &cell = fine.emplace_back(parent);
      for (unsigned int i = 0; i <= dim; ++i)
      {
        const auto [a, b] = child[i];
        cell.vertices[i] = (parent.vertices[a] + parent.vertices[b]) / 2;
        cell.numbers[i] = number_of(parent.numbers[a], parent.numbers[b]);
        cell.boundaries[i] = inherited_boundary<dim>(parent, child, i);
      }
    }
  cells = std::move(fine);
  n_cells <<= dim;
  n_vertices += midpoints.size();
}

template CountingCell<2> counting_cell(const LocalMesh<2> &, unsigned int);
template CountingCell<3> counting_cell(const LocalMesh<3> &, unsigned int);
template class CountingMesh<2>;
template class CountingMesh<3>;
} // namespace crest::internal::spectrum
