#include "support/elements.h"

#include <crest/fe/fe_mini.h>

#include "core/fe/dof_functionals.h"
#include "support/problems.h"
#include "support/user_program.h"

#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/numerics/data_out.h>

namespace crest::test
{
TEST(Elements, AreUnisolvent)
{
  Elements elements = nonconforming_elements();
  elements.push_back(std::make_shared<FE_Mini>());
  for (const auto &fe : elements)
  {
    const DofFunctionals<2> dofs = functionals_of(*fe);
    EXPECT_EQ(dofs.terms.size(), fe->n_dofs_per_cell());
    for (unsigned int i = 0; i < fe->n_dofs_per_cell(); ++i)
      for (unsigned int j = 0; j < fe->n_dofs_per_cell(); ++j)
        EXPECT_NEAR(
            dofs.apply(i, [&](const unsigned int q) { return fe->shape_value(j, dofs.points[q]); }),
            i == j ? 1 : 0, 1e-11)
            << fe->get_name();
  }
}

TEST(Elements, HypercubesNumberTheVerticesOfTheirFacesAsDealIIDoes)
{
  for (unsigned int k = 0; k < 8; ++k)
    EXPECT_EQ(CellShape<2>{false}.face_vertex(k / 2, k % 2),
              GeometryInfo<2>::face_to_cell_vertices(k / 2, k % 2));
  for (unsigned int k = 0; k < 24; ++k)
    EXPECT_EQ(CellShape<3>{false}.face_vertex(k / 4, k % 4),
              GeometryInfo<3>::face_to_cell_vertices(k / 4, k % 4));
}

TEST(Elements, RefuseOtherDegreesWithTheReason)
{
  EXPECT_PRED2(contains, refusal([] { return FE_CrouzeixRaviart<2>(2).degree; }),
               "linearly dependent");
  EXPECT_PRED2(contains, refusal([] { return FE_CrouzeixRaviart<2>(9).degree; }), "1, 3, 5 and 7");
  EXPECT_PRED2(contains, refusal([] { return FE_CrouzeixRaviart<3>(3).degree; }), "tetrahedra 1");
  EXPECT_PRED2(contains, refusal([] { return FE_DSSY(3).degree; }), "variants 1 and 2");
}

template <int dim>
void check_with_deal_ii()
{
  const Triangulation<dim> mesh = cube<dim>(2, true, 0.2);
  const FESystem<dim> fe(FE_CrouzeixRaviart<dim>(), dim);
  const Mapping<dim> &mapping = linear_mapping(fe);
  DoFHandler<dim> dof_handler(mesh);
  dof_handler.distribute_dofs(fe);
  EXPECT_EQ(dof_handler.n_dofs(), dim * mesh.n_active_faces());

  const Functions::IdentityFunction<dim> position;
  Vector<double> x(dof_handler.n_dofs());
  VectorTools::interpolate(mapping, dof_handler, position, x);

  // The flux of x through the boundary of the unit cube is dim, and so is its divergence.
  FEFaceValues<dim> face(mapping, fe, QGaussSimplex<dim - 1>(2),
                         update_values | update_gradients | update_normal_vectors |
                             update_JxW_values);
  std::vector<Tensor<1, dim>> values(face.n_quadrature_points);
  std::vector<double> divergences(values.size());
  double flux = 0;
  for (const auto &cell : dof_handler.active_cell_iterators())
    for (const unsigned int f : cell->face_indices())
    {
      face.reinit(cell, f);
      face[FEValuesExtractors::Vector(0)].get_function_values(x, values);
      face[FEValuesExtractors::Vector(0)].get_function_divergences(x, divergences);
      EXPECT_NEAR(divergences[0], dim, 1e-12);
      for (const unsigned int q : face.quadrature_point_indices())
        flux += values[q] * face.normal_vector(q) * face.JxW(q);
    }
  EXPECT_NEAR(flux, dim, 1e-12);

  std::map<types::global_dof_index, double> given;
  VectorTools::interpolate_boundary_values(mapping, dof_handler, 1, position, given);
  EXPECT_EQ(given.size(), dim == 2 ? 4 : 24);
  for (const auto &[dof, value] : given)
    EXPECT_NEAR(x[dof], value, 1e-14);

  DataOut<dim> out;
  out.add_data_vector(dof_handler, x, "x");
  out.build_patches(mapping);
  EXPECT_EQ(out.get_patches().size(), mesh.n_active_cells());
  for (const auto &patch : out.get_patches())
    for (unsigned int v = 0; v <= dim; ++v)
      EXPECT_NEAR(patch.data(1, v), patch.vertices[v][1], 1e-6);
}

TEST(Elements, CrouzeixRaviartWorksInDealII)
{
  check_with_deal_ii<2>();
  if (has_systems_on_tetrahedra)
    check_with_deal_ii<3>();
}

TEST(Elements, ReproducePolynomialsOnDistortedRenumberedTriangles)
{
  for (const auto &fe : triangle_elements())
  {
    RedGreenMesh mesh(shuffled(cube<2>(3, true, 0.25), fe->degree), MPI_COMM_WORLD);
    refine_randomly(mesh, 2, fe->degree);
    const Polynomial<2> u(fe->degree, 1);
    UserProgram<2> program(mesh.triangulation(), *fe);
    program.interpolate(u);
    EXPECT_LT(program.error(u), 1e-10) << fe->get_name();
    program.solve(u);
    EXPECT_LT(program.error(u), 1e-10) << fe->get_name();
    EXPECT_LT(Solved<2>(mesh.triangulation(), *fe, problem_for(u)).error(u.exact()), 1e-9)
        << fe->get_name();
  }
}

TEST(Elements, ReproduceLinearFunctionsWithHangingNodesOnParallelograms)
{
  const Polynomial<2> u(1, 2);
  for (const auto &fe : quadrilateral_elements())
    for (unsigned int seed = 0; seed < 3; ++seed)
    {
      parallel::distributed::Triangulation<2> mesh(MPI_COMM_WORLD);
      mesh.copy_triangulation(parallelograms(3));
      refine_randomly(mesh, 4, seed);
      EXPECT_TRUE(mesh.has_hanging_nodes());
      UserProgram<2> program(mesh, *fe);
      program.solve(u);
      EXPECT_LT(program.error(u), 1e-11) << fe->get_name();
      EXPECT_LT(Solved<2>(mesh, *fe, problem_for(u)).error(u.exact()), 1e-10) << fe->get_name();
    }
}

TEST(Elements, ReproducePolynomialsWithHangingNodesOnTriangles)
{
  for (const unsigned int degree : {1, 3, 5})
  {
    Triangulation<2> mesh = shuffled(cube<2>(3, true, 0.25), degree);
    refine_randomly(mesh, 3, degree);
    const FE_CrouzeixRaviart<2> fe(degree);
    const Polynomial<2> u(degree, 3);
    UserProgram<2> program(mesh, fe);
    program.solve(u);
    EXPECT_LT(program.error(u), 1e-10) << degree;
    EXPECT_LT(Solved<2>(mesh, fe, problem_for(u)).error(u.exact()), 1e-9) << degree;
  }
}

TEST(Elements, ReproduceLinearFunctionsOnTetrahedra)
{
  const Polynomial<3> u(1, 4);
  const FE_CrouzeixRaviart<3> fe;
  for (const bool simplex : {false, true})
  {
    ForestMesh<3> mesh(cube<3>(2, simplex, 0.1), MPI_COMM_WORLD);
    refine_randomly(mesh, simplex ? 1 : 2, 1, 0.02);
    EXPECT_LT(Solved<3>(mesh.triangulation(), fe, problem_for(u)).error(u.exact()), 1e-10);
  }
}

TEST(Elements, StopDealIIFromMakingAWrongSpace)
{
  Elements elements = quadrilateral_elements();
  elements[0] = std::make_shared<FE_CrouzeixRaviart<2>>();
  for (const auto &scalar : elements)
    for (const auto &fe : Elements{scalar, std::make_shared<FESystem<2>>(*scalar, 2)})
    {
      Triangulation<2> mesh = cube<2>(2, fe->reference_cell().is_simplex());
      mesh.begin_active()->set_refine_flag();
      mesh.execute_coarsening_and_refinement();
      DoFHandler<2> dof_handler(mesh);
      dof_handler.distribute_dofs(*fe);
      AffineConstraints<double> constraints;
      EXPECT_PRED2(
          contains,
          refusal([&] { DoFTools::make_hanging_node_constraints(dof_handler, constraints); }),
          "Use crest::make_hanging_node_constraints")
          << fe->get_name();
    }
}
} // namespace crest::test
