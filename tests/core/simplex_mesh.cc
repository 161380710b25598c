#include "core/mesh/simplex_mesh.h"

#include <crest/fe/fe_crouzeix_raviart.h>

#include "core/space/scalar_space.h"
#include "recovery/recovered_solution.h"
#include "support/meshes.h"

#include <deal.II/fe/fe_simplex_p.h>

namespace crest::test
{
namespace
{
/// Refines a mesh without its triangulation, and a twin by the flags of that.
template <int dim>
struct TwinMeshes
{
  template <class Make>
  TwinMeshes(const Make &make, const unsigned int rounds) : listed(make()), connected(make())
  {
    listed->simplices()->defer_triangulation();
    for (unsigned int round = 0; round < rounds; ++round)
    {
      std::vector<Mark> marks;
      {
        const LocalMesh<dim> cells(*listed->simplices());
        for (unsigned int cell = 0; cell < cells.n_owned(); ++cell)
          marks.push_back(noise(cells.center(cell), round) < 0.1 ? Mark::refine : Mark::keep);
      }
      listed->simplices()->set_marks(marks);
      listed->execute_refinement();
      flag_randomly(connected->triangulation(), round, 0.1);
      connected->execute_refinement();
    }
  }

  std::unique_ptr<AdaptiveMesh<dim>> listed, connected;
};

template <int dim>
void expect_same_cells(const LocalMesh<dim> &ours, const LocalMesh<dim> &theirs)
{
  ASSERT_EQ(ours.n_global_cells, theirs.n_global_cells);
  ASSERT_EQ(ours.n_owned(), theirs.n_owned());
  ASSERT_EQ(ours.n_cells(), theirs.n_cells());
  EXPECT_EQ(ours.boundary_faces().size(), theirs.boundary_faces().size());
  std::map<unsigned int, unsigned int> face_ids;
  std::set<unsigned int> distinct_ids;
  for (unsigned int cell = 0; cell < ours.n_cells(); ++cell)
  {
    EXPECT_EQ(ours.material(cell), theirs.material(cell));
    EXPECT_EQ(ours.owner(cell), theirs.owner(cell));
    EXPECT_EQ(ours.id(cell), theirs.id(cell));
    for (unsigned int f = 0; f <= dim; ++f)
    {
      EXPECT_EQ(ours.vertex(cell, f), theirs.vertex(cell, f));
      ASSERT_EQ(ours.neighbor(cell, f), theirs.neighbor(cell, f));
      EXPECT_TRUE(ours.neighbor(cell, f) == none ||
                  ours.neighbor_face(cell, f) == theirs.neighbor_face(cell, f));
      EXPECT_EQ(ours.at_boundary(cell, f), theirs.at_boundary(cell, f));
      EXPECT_EQ(ours.boundary_id(cell, f), theirs.boundary_id(cell, f));
      EXPECT_EQ(ours.curved_manifold(cell, f) == nullptr,
                theirs.curved_manifold(cell, f) == nullptr);
      EXPECT_LT(ours.center(cell, f).distance(theirs.iterator(cell)->face(f)->center()), 1e-14);
      const unsigned int id = ours.face_id(cell, f);
      EXPECT_EQ(face_ids.emplace(theirs.face_id(cell, f), id).first->second, id);
      distinct_ids.insert(id);
    }
  }
  EXPECT_EQ(distinct_ids.size(), face_ids.size());
}

/// The means of random values over the cells of each dof tell which cells share it.
template <int dim>
void expect_same_space(const LocalMesh<dim> &ours, const LocalMesh<dim> &theirs,
                       const FiniteElement<dim> &fe)
{
  std::vector<std::vector<double>> functions, squares;
  std::vector<unsigned int> sizes;
  for (const LocalMesh<dim> *const mesh : {&ours, &theirs})
  {
    const ScalarSpace<dim> space(*mesh, fe);
    DiscreteFunction<dim> broken(*mesh, fe);
    for (unsigned int cell = 0; cell < mesh->n_owned(); ++cell)
      for (unsigned int i = 0; i < broken.n; ++i)
        broken.on(cell)[i] = noise(mesh->center(cell), i);
    const Solution<dim> joined{space.function(space.average(broken))};
    sizes.push_back(space.n_owned());
    functions.push_back(joined[0].coefficients);
    add_recovered_errors<dim>(joined, 1, {}, squares.emplace_back(mesh->n_owned()));
  }
  EXPECT_EQ(sizes[0], sizes[1]);
  for (std::size_t i = 0; i < functions[0].size(); ++i)
    EXPECT_NEAR(functions[0][i], functions[1][i], 1e-14) << fe.get_name();
  for (std::size_t cell = 0; cell < squares[0].size(); ++cell)
    EXPECT_NEAR(squares[0][cell], squares[1][cell], 1e-8 * squares[1][cell]) << fe.get_name();
}

template <int dim, class Make>
void expect_same_twins(const Make &make, const unsigned int rounds)
{
  const TwinMeshes<dim> twins(make, rounds);
  const CellShape<dim> shape{true};
  const LocalMesh<dim> ours(*twins.listed->simplices()),
      theirs(shape.linear_mapping(), twins.connected->triangulation(), shape);
  expect_same_cells(ours, theirs);
  expect_same_space(ours, theirs, FE_CrouzeixRaviart<dim>(1));
  expect_same_space(ours, theirs, FE_SimplexP<dim>(1));

  // One rank alone may ask for iterators.
  for (unsigned int cell = 0; cell < ours.n_cells() && my_rank(MPI_COMM_WORLD) == 0; ++cell)
    EXPECT_EQ(ours.iterator(cell)->center(), theirs.iterator(cell)->center());
  expect_same_space(ours, theirs, FE_SimplexP<dim>(2));
  expect_same_cells(LocalMesh<dim>(shape.linear_mapping(), ours.triangulation(), shape), theirs);
}

template <int dim>
Triangulation<dim> curved_ball()
{
  Triangulation<dim> coarse;
  GridGenerator::hyper_ball(coarse);
  return coarse;
}
} // namespace

TEST(Simplices, AgreeWithTheirTriangulationIn2D)
{
  for (const unsigned int n : {1, 4})
    expect_same_twins<2>(
        [&] { return std::make_unique<RedGreenMesh>(cube<2>(n, true, 0.2), MPI_COMM_WORLD); },
        n - 1);
  expect_same_twins<2>(
      [] { return std::make_unique<ForestMesh<2>>(curved_ball<2>(), MPI_COMM_WORLD); }, 6);
}

TEST(Simplices, AgreeWithTheirTriangulationIn3D)
{
  for (const unsigned int n : {1, 2})
    expect_same_twins<3>(
        [&] { return std::make_unique<ForestMesh<3>>(cube<3>(n, false, 0.1), MPI_COMM_WORLD); },
        2 * n - 2);
  expect_same_twins<3>(
      [] { return std::make_unique<ForestMesh<3>>(curved_ball<3>(), MPI_COMM_WORLD); }, 1);
}

TEST(Simplices, KeepATriangulationUpToDateThatOneRankHolds)
{
  RedGreenMesh mesh(cube<2>(2, true), MPI_COMM_WORLD);
  const Triangulation<2> *const held =
      my_rank(MPI_COMM_WORLD) == 0 ? &mesh.triangulation() : nullptr;
  mesh.refine_global(2);
  EXPECT_TRUE(held == nullptr || held->n_global_active_cells() == 128);
}
} // namespace crest::test
