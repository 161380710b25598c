#include <crest/estimators/bank.h>
#include <crest/fe/fe_crouzeix_raviart.h>
#include <crest/fe/fe_quadrilateral.h>

#include "core/algebra/condensed_solver.h"
#include "core/algebra/krylov.h"
#include "core/algebra/refinement_levels.h"
#include "core/base/packed_matrix.h"
#include "core/mesh/vertex_parents.h"
#include "support/problems.h"

#include <Epetra_Vector.h>

namespace crest::test
{
namespace
{
template <int dim>
std::unique_ptr<AdaptiveMesh<dim>> uneven_forest(const unsigned int refinements, const Cells cells,
                                                 const double stretch = 1)
{
  Triangulation<dim> coarse = cube<dim>(2, false);
  GridTools::transform(
      [stretch](Point<dim> p)
      {
        p[0] *= stretch;
        return p;
      },
      coarse);
  auto mesh = std::make_unique<ForestMesh<dim>>(coarse, MPI_COMM_WORLD, cells);
  mesh->refine_global(refinements);
  refine_randomly(*mesh, 2, 1, cells == Cells::simplices && dim == 3 ? 0.03 : 0.15);
  return mesh;
}

std::unique_ptr<AdaptiveMesh<2>> uneven_red_green(const unsigned int refinements)
{
  auto mesh = std::make_unique<RedGreenMesh>(cube<2>(2, true), MPI_COMM_WORLD);
  mesh->refine_global(refinements);
  refine_randomly(*mesh, 2, 1, 0.1);
  return mesh;
}

/// A problem's matrix on one of our meshes.
template <int dim>
struct Assembled
{
  Assembled(const AdaptiveMesh<dim> &adaptive, const FiniteElement<dim> &fe,
            const DiffusionData<dim> &data, const Numbering numbering = Numbering::by_dof_handler)
      : mesh(linear_mapping(fe), adaptive.triangulation(), CellShape<dim>::of(fe)),
        space(mesh, fe, numbering), constraints(make_constraints(space, data)),
        matrix(assemble<dim>(constraints, data, {}).matrix)
  {
  }

  /// It is zero in the constrained dofs.
  DofVector random_vector(const unsigned int seed) const
  {
    DofVector x = space.make_vector();
    for (unsigned int i = 0; i < space.n_owned(); ++i)
      x.local_element(i) = noise(Point<2>(space.partitioner->local_to_global(i), 0), seed) - 0.5;
    constraints.set_zero(x);
    return x;
  }

  LocalMesh<dim> mesh;
  ScalarSpace<dim> space;
  Constraints<dim> constraints;
  std::unique_ptr<Matrix> matrix;
};

/// The matrix gives the energy of the function that the constraints make of a vector.
template <int dim>
void expect_energy(const AdaptiveMesh<dim> &mesh, const FiniteElement<dim> &fe,
                   const Numbering numbering = Numbering::by_dof_handler)
{
  DiffusionData<dim> data;
  data.diffusion = anisotropic<dim>();
  data.reaction = 7.;
  data.neumann_boundaries = {1, 2};
  const Assembled<dim> problem(mesh, fe, data, numbering);
  DofVector x = problem.random_vector(1), image = x;
  problem.matrix->vmult(image, x);
  const double by_matrix = image * x;
  const Epetra_CrsMatrix &view = problem.matrix->epetra();
  Epetra_Vector given(view.RowMap()), product(view.RowMap());
  std::copy(x.begin(), x.end(), given.Values());
  view.Multiply(false, given, product);
  for (int row = 0; row < product.MyLength(); ++row)
    EXPECT_NEAR(product[row], image.local_element(row), 1e-14 * by_matrix);
  problem.constraints.distribute(x);
  EXPECT_NEAR(by_matrix / squared_norms(problem.space.function(x), energy_weights(data)).energy, 1,
              1e-12)
      << fe.get_name();
  EXPECT_EQ(problem.space.n_global(), ScalarSpace<dim>(problem.mesh, fe).n_global());
}

template <int dim>
void expect_parents(const AdaptiveMesh<dim> &mesh)
{
  const std::vector<Point<dim>> &points = mesh.triangulation().get_vertices();
  double n_vertices = 0, n_children = 0;
  for (const auto &cell : mesh.triangulation().active_cell_iterators())
    for (unsigned int v = 0; v < cell->n_vertices() && cell->is_locally_owned(); ++v, ++n_vertices)
      if (const auto parents = mesh.vertex_parents()->of(cell->vertex_index(v)); parents.size() > 0)
      {
        Point<dim> mean;
        for (const unsigned int parent : parents)
          mean += points[parent] / static_cast<double>(parents.size());
        EXPECT_LT(mean.distance(cell->vertex(v)), 1e-14);
        ++n_children;
      }
  EXPECT_GT(Utilities::MPI::sum(n_children, MPI_COMM_WORLD),
            0.75 * Utilities::MPI::sum(n_vertices, MPI_COMM_WORLD));
}

/// The steps of CG to a residual of 1e-8. It also checks that the cycle is symmetric.
template <int dim>
unsigned int steps_with_levels(const AdaptiveMesh<dim> &mesh, const DiffusionData<dim> &data = {},
                               const bool knows_parents = true)
{
  const auto fe = make_lagrange<dim>(!mesh.triangulation().all_reference_cells_are_hyper_cube(), 1);
  Assembled<dim> problem(mesh, *fe, data, Numbering::direct);
  if (knows_parents)
    problem.mesh.vertex_parents = mesh.vertex_parents();
  EXPECT_GT(problem.space.n_global(), 5000U);
  const auto cycle =
      make_levels_over_amg(problem.constraints, *problem.matrix, energy_weights(data));
  const DofVector a = problem.random_vector(1), b = problem.random_vector(2);
  DofVector of_a = a, of_b = b, x = problem.space.make_vector();
  cycle->vmult(of_a, a);
  cycle->vmult(of_b, b);
  EXPECT_NEAR(of_a * b, of_b * a, 1e-10 * (of_a * a));
  SolverSettings settings;
  settings.tolerance = 1e-8;
  return conjugate_gradients(*problem.matrix, *cycle, x, a, settings);
}

/// Returns the steps of CG with and without condensation.
template <int dim>
std::array<unsigned int, 2> expect_condensed_solution(const Triangulation<dim> &triangulation,
                                                      const unsigned int degree)
{
  DiffusionData<dim> data;
  data.diffusion = anisotropic<dim>();
  data.reaction = [](const Point<dim> &p) { return 30 * p[0] * p[0]; };
  data.source = [](const Point<dim> &p) { return std::exp(p[1]); };
  data.dirichlet_values = [](const Point<dim> &p) { return p[0]; };
  data.neumann_boundaries = {1};
  const auto fe = make_lagrange<dim>(false, degree);
  const LocalMesh<dim> mesh(linear_mapping(*fe), triangulation, {false});
  const ScalarSpace<dim> space(mesh, *fe);
  EXPECT_TRUE(CondensedSolver<dim>::pays(space));
  const Constraints<dim> constraints = make_constraints(space, data);
  const DofVector lift = dirichlet_lift(constraints, data);
  const System<dim> system = assemble<dim>(constraints, data, {Form::as_given, nullptr, &lift});
  const CondensedSolver<dim> solver(system, energy_of(data), {});

  DofVector x = space.make_vector(), plain = x, residual = x;
  const unsigned int steps = solver.solve(x, {}, 200).value_or(200);
  system.matrix->residual(residual, system.rhs, x);
  EXPECT_LE(residual.l2_norm(), 2e-12 * system.rhs.l2_norm());
  // It serves as a preconditioner too.
  EXPECT_LE(conjugate_gradients(*system.matrix, solver, plain, system.rhs, {}), steps + 3);
  plain = 0;
  const Preconditioner<dim> whole(system, energy_of(data), {});
  return {{steps, conjugate_gradients(*system.matrix, *whole.inverse, plain, system.rhs, {})}};
}
} // namespace

TEST(Algebra, CondensationSolvesTheWholeSystemInFewerSteps)
{
  const auto squares = uneven_forest<2>(2, Cells::hypercubes);
  for (const unsigned int degree : {3, 6})
  {
    const auto [condensed, plain] = expect_condensed_solution(squares->triangulation(), degree);
    EXPECT_LT(condensed, plain);
  }
  expect_condensed_solution(uneven_forest<3>(0, Cells::hypercubes)->triangulation(), 4);
  // With one cell and no colours, the complement is empty.
  Triangulation<2> one;
  GridGenerator::hyper_cube(one);
  expect_condensed_solution(ForestMesh<2>(one, MPI_COMM_WORLD, Cells::hypercubes).triangulation(),
                            4);
}

TEST(Algebra, APackedMatrixOfAnySizeGivesThePlainProduct)
{
  for (unsigned int rows = 0; rows < 38; ++rows)
  {
    SmallMatrix matrix(rows, 5), x(5, 1);
    for (unsigned int k = 0; k < matrix.entries.size(); ++k)
      matrix.entries[k] = std::floor(100 * noise(Point<2>(k, rows), 0));
    x.entries = {3, -1, 4, 0, 0};
    const PackedMatrix packed(matrix);
    // The last entry must stay.
    std::vector<double> y(rows + 1, 9), expected = (matrix * x).entries;
    expected.push_back(9);
    packed.apply(x[0], y.data(), 3);
    packed.add(-2, x[0], y.data());
    EXPECT_EQ(y, expected);
    std::fill(y.begin(), y.end(), 9);
    packed.apply_first_columns(3, std::array<double, 5>{{3, -1, 4, 1, 1}}.data(), y.data());
    EXPECT_EQ(y, expected);
  }
}

TEST(Algebra, TheMatrixGivesTheEnergyWithHangingNodesAndAnyNumbering)
{
  const auto squares = uneven_forest<2>(1, Cells::hypercubes);
  for (const unsigned int degree : {1, 4})
    expect_energy(*squares, *make_lagrange<2>(false, degree));
  expect_energy(*squares, FE_Han());
  const auto cubes = uneven_forest<3>(0, Cells::hypercubes);
  for (const unsigned int degree : {1, 2})
    expect_energy(*cubes, *make_lagrange<3>(false, degree));

  expect_energy(*uneven_red_green(1), FE_CrouzeixRaviart<2>(3));
  expect_energy(*uneven_red_green(1), *make_lagrange<2>(true, 1), Numbering::direct);
  expect_energy(*uneven_forest<3>(0, Cells::simplices), *make_lagrange<3>(true, 1),
                Numbering::direct);
}

TEST(Algebra, MostVerticesAreTheMeansOfTheirParents)
{
  expect_parents(*uneven_red_green(3));
  for (const Cells cells : {Cells::simplices, Cells::hypercubes})
  {
    expect_parents(*uneven_forest<2>(3, cells));
    expect_parents(*uneven_forest<3>(2, cells));
  }
}

TEST(Algebra, TheLevelsOfRefinementKeepTheStepsFew)
{
  EXPECT_LE(steps_with_levels(*uneven_red_green(5)), 15U);
  for (const Cells cells : {Cells::simplices, Cells::hypercubes})
  {
    EXPECT_LE(steps_with_levels(*uneven_forest<2>(5, cells)), 15U);
    EXPECT_LE(steps_with_levels(*uneven_forest<3>(3, cells)), 18U);
  }
}

TEST(Algebra, StretchedCellsAndHiddenWallsAreLeftToAmg)
{
  const auto stretched = uneven_forest<2>(5, Cells::simplices, 50);
  EXPECT_LE(steps_with_levels(*stretched), steps_with_levels(*stretched, {}, false) + 2);
  DiffusionData<2> wall;
  wall.diffusion = [](const Point<2> &p) { return std::abs(p.norm() - 0.6) < 0.02 ? 1e-6 : 1; };
  const auto regular = uneven_red_green(5);
  EXPECT_LE(steps_with_levels(*regular, wall), steps_with_levels(*regular, wall, false) + 2);
}

TEST(Algebra, SimilarCellsShareALocalProblemWithoutChangingIt)
{
  const auto mesh = uneven_forest<3>(1, Cells::hypercubes, 3);
  const auto fe = make_lagrange<3>(false, 2);
  DiffusionData<3> constant;
  constant.diffusion = anisotropic<3>();
  constant.source = 1.;
  for (const double speed : {0., 2.})
  {
    constant.convection = Tensor<1, 3>({speed, 0, -speed});
    constant.reaction = speed;
    // A function counts as varying, and so takes quadrature and a solve on each cell.
    DiffusionData<3> varying = constant;
    varying.diffusion = [a = anisotropic<3>()](const Point<3> &) { return a; };
    varying.quadrature_degree = 6;
    Solved<3> solved(mesh->triangulation(), *fe, constant);
    const double shared = solved.estimate(BankWeiserEstimator<3>()).value;
    solved.data = varying;
    EXPECT_NEAR(solved.estimate(BankWeiserEstimator<3>()).value / shared, 1, 1e-10);
  }
}
} // namespace crest::test
