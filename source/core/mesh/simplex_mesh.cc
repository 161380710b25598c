#include "core/mesh/simplex_mesh.h"

#include <crest/base/exceptions.h>

#include "core/base/mpi.h"
#include "core/base/text.h"
#include "core/mesh/coarse_mesh.h"
#include "core/mesh/local_mesh.h"

#include <deal.II/distributed/fully_distributed_tria.h>

namespace crest::internal
{
namespace
{
/// From a TriangulationDescription, deal.II would copy and sort a record for each cell twice, only
/// to learn its owner. That takes longer than all the rest.
template <int dim>
class DistributedSimplices : public parallel::fullydistributed::Triangulation<dim>
{
public:
  explicit DistributedSimplices(const MPI_Comm comm)
      : parallel::fullydistributed::Triangulation<dim>(comm)
  {
  }

  void fill(const std::vector<Point<dim>> &points, const std::vector<CellData<dim>> &cells,
            const std::vector<types::subdomain_id> &owners,
            std::vector<types::coarse_cell_id> numbers)
  {
    ids = std::move(numbers);
    // The parent class takes its cells only from a description.
    // NOLINTNEXTLINE(bugprone-parent-virtual-call)
    dealii::Triangulation<dim>::create_triangulation(points, cells, {});
    for (const auto &cell : this->active_cell_iterators())
    {
      cell->set_subdomain_id(owners[cell->index()]);
      cell->set_level_subdomain_id(numbers::artificial_subdomain_id);
    }
    parallel::TriangulationBase<dim>::update_number_cache(); // NOLINT(bugprone-parent-virtual-call)
    this->number_cache.number_of_global_coarse_cells = this->number_cache.n_global_active_cells;
  }

private:
  unsigned int coarse_cell_id_to_coarse_cell_index(const types::coarse_cell_id id) const override
  {
    return std::lower_bound(ids.begin(), ids.end(), id) - ids.begin();
  }

  types::coarse_cell_id coarse_cell_index_to_coarse_cell_id(const unsigned int index) const override
  {
    return ids[index];
  }

  std::vector<types::coarse_cell_id> ids;
};

template <int dim>
void check_orientation(const SimplexList<dim> &list)
{
  for (std::size_t s = 0; s < list.vertices.size(); ++s)
    if (!(list.jacobian(s) > 0))
      throw InputError(
          concat("Refinement turned the cell at (", list.points[list.vertices[s][0]],
                 ") inside out. The coarse cell there is too distorted, or too large for its "
                 "curved boundary. Use a finer coarse mesh; initial refinements may be enough."));
}
} // namespace

template <int dim>
SimplexMesh<dim>::SimplexMesh(const Triangulation<dim> &with_manifolds, const MPI_Comm comm)
    : with_manifolds(with_manifolds), comm(n_ranks(comm) > 1 ? comm : MPI_COMM_SELF)
{
  if (n_ranks(comm) > 1)
    whole = std::make_unique<DistributedSimplices<dim>>(comm);
}

template <int dim>
void SimplexMesh<dim>::clear()
{
  kept = {};
  own_marks = {};
  local.reset();
  if (whole && whole->n_levels() > 0)
    whole->clear();
}

template <int dim>
VertexParents SimplexMesh<dim>::fill(SimplexList<dim> given)
{
  clear();
  collectively(comm, [&] { check_orientation(given); });

  const unsigned int rank = my_rank(comm);
  const bool is_parallel = n_ranks(comm) > 1;
  std::vector<bool> on_owned(given.points.size(), !is_parallel);
  for (unsigned int s = 0; s < given.vertices.size() && is_parallel; ++s)
    for (const unsigned int v : given.vertices[s])
      if (given.owners[s] == rank)
        on_owned[v] = true;

  kept.points.reserve(given.points.size());
  kept.vertices.reserve(given.vertices.size());
  kept.materials.reserve(given.vertices.size());
  std::vector<unsigned int> new_vertex(given.points.size(), none);
  auto face = given.boundary_faces.begin();
  for (unsigned int s = 0; s < given.vertices.size(); ++s)
  {
    auto corners = given.vertices[s];
    if (std::none_of(corners.begin(), corners.end(),
                     [&](const unsigned int v) { return on_owned[v]; }))
      continue;
    for (; face != given.boundary_faces.end() && face->simplex <= s; ++face)
      if (face->simplex == s)
        kept.boundary_faces.push_back({size(), face->face, face->id, face->manifold});
    for (unsigned int &v : corners)
    {
      if (new_vertex[v] == none)
      {
        new_vertex[v] = kept.points.size();
        kept.points.push_back(given.points[v]);
      }
      v = new_vertex[v];
    }
    kept.vertices.push_back(corners);
    kept.materials.push_back(given.materials[s]);
    if (is_parallel)
    {
      kept.owners.push_back(given.owners[s]);
      kept.numbers.push_back(given.numbers[s]);
    }
  }
  own_marks.assign(std::count(given.owners.begin(), given.owners.end(), rank), Mark::keep);
  n_global = static_cast<types::global_cell_index>(count_all(comm, own_marks.size()));
  VertexParents parents = given.parents.renumbered(new_vertex);

  // deal.II needs much memory to connect the cells.
  given = {};
  if (whole)
    connect(*whole);
  return parents;
}

template <int dim>
auto SimplexMesh<dim>::on_boundary(const unsigned int s, const unsigned int face) const -> const
    typename SimplexList<dim>::BoundaryFace *
{
  const auto end = kept.boundary_faces.end();
  for (auto one = std::partition_point(kept.boundary_faces.begin(), end,
                                       [s](const auto &any) { return any.simplex < s; });
       one != end && one->simplex == s; ++one)
    if (one->face == face)
      return &*one;
  return nullptr;
}

template <int dim>
void SimplexMesh<dim>::connect(Triangulation<dim> &result) const
{
  std::vector<Point<dim>> points = kept.points;
  std::vector<types::subdomain_id> owners = kept.owners;
  std::vector<types::coarse_cell_id> ids = kept.numbers;
  std::vector<CellData<dim>> cells(std::max(size(), 1U), CellData<dim>(dim + 1));
  for (unsigned int s = 0; s < size(); ++s)
  {
    std::copy(kept.vertices[s].begin(), kept.vertices[s].end(), cells[s].vertices.begin());
    cells[s].material_id = kept.materials[s];
  }
  // A triangulation cannot be empty, and deal.II's own stand-in would be a hypercube.
  if (size() == 0)
  {
    for (unsigned int v = 0; v <= dim; ++v)
    {
      points.push_back(CellShape<dim>{true}.vertex(v));
      cells[0].vertices[v] = v;
    }
    owners.push_back(numbers::artificial_subdomain_id);
    ids.push_back(0);
  }

  if (auto *const distributed = dynamic_cast<DistributedSimplices<dim> *>(&result))
    distributed->fill(points, cells, owners, std::move(ids));
  else
    result.create_triangulation(points, cells, {});
  const unsigned int rank = my_rank(comm);
  for (unsigned int s = 0; s < owners.size(); ++s)
    for (unsigned int f = 0; f <= dim && owners[s] != rank; ++f)
      if (const auto face = CellIterator<dim>(&result, 0, s)->face(f); face->at_boundary())
        face->set_boundary_id(cut_face_id);

  copy_manifolds(with_manifolds, result);
  for (const auto &[simplex, f, id, manifold] : kept.boundary_faces)
  {
    const auto face = CellIterator<dim>(&result, 0, simplex)->face(f);
    face->set_boundary_id(id);
    if (manifold != numbers::flat_manifold_id)
      face->set_all_manifold_ids(manifold);
  }
}

template <int dim>
const Triangulation<dim> &SimplexMesh<dim>::triangulation() const
{
  const std::lock_guard<std::mutex> lock(making);
  if (!whole)
  {
    whole = n_ranks(comm) == 1 ? std::make_unique<Triangulation<dim>>()
                               : std::make_unique<DistributedSimplices<dim>>(comm);
    connect(*whole);
  }
  return *whole;
}

template <int dim>
const Triangulation<dim> &SimplexMesh<dim>::local_triangulation() const
{
  if (whole || n_ranks(comm) == 1)
    return triangulation();
  if (!local)
  {
    local = std::make_unique<Triangulation<dim>>();
    connect(*local);
  }
  return *local;
}

template <int dim>
void SimplexMesh<dim>::set_marks(const std::vector<Mark> &marks)
{
  AssertDimension(marks.size(), own_marks.size());
  if (whole)
    set_flags(*whole, marks);
  else
    own_marks = marks;
}

template <int dim>
std::vector<Mark> SimplexMesh<dim>::marks() const
{
  return whole ? read_flags(*whole) : own_marks;
}

template class SimplexMesh<2>;
template class SimplexMesh<3>;
} // namespace crest::internal
