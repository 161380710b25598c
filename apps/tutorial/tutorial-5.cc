// Tutorial 5: a goal of your own. The solution has a sharp peak in one corner of the unit square,
// but what matters is a weighted mean of the slope ∂u/∂x in the opposite corner.

#include <crest/adapt/marking.h>
#include <crest/estimators/goal_estimator.h>
#include <crest/estimators/hoppe_wohlmuth.h>
#include <crest/fe/fe_crouzeix_raviart.h>
#include <crest/fe/interpolation.h>
#include <crest/mesh/red_green_mesh.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/numerics/data_out.h>

#include <cstdio>
#include <fstream>

using namespace dealii;

// u = x² + y³ + exp(-300 |x - top|²).
const Point<2> top(0.2, 0.2);
double peak(const Point<2> &p)
{
  return std::exp(-300 * p.distance_square(top));
}
double exact(const Point<2> &p)
{
  return p[0] * p[0] + p[1] * p[1] * p[1] + peak(p);
}
double source(const Point<2> &p)
{
  return -2 - 6 * p[1] + 1200 * (1 - 300 * p.distance_square(top)) * peak(p);
}

// J(u) is the mean of ∂u/∂x with a Gaussian weight about (¾, ¾), which gives 3/2 to ten digits.
class Slope : public crest::Goal<2>
{
public:
  Weights in_cell(const Point<2> &p, types::material_id) const override
  {
    const double weight = 400 / numbers::PI * std::exp(-400 * p.distance_square({0.75, 0.75}));
    return {0, Point<2>(weight, 0)};
  }
};
constexpr double exact_slope = 1.5, tolerance = 1e-4;

Vector<double> solve(const Mapping<2> &mapping, const DoFHandler<2> &dof_handler)
{
  AffineConstraints<double> constraints;
  crest::interpolate_boundary_values(mapping, dof_handler, 0,
                                     ScalarFunctionFromFunctionObject<2>(exact), constraints);
  constraints.close();

  DynamicSparsityPattern entries(dof_handler.n_dofs());
  DoFTools::make_sparsity_pattern(dof_handler, entries, constraints);
  SparsityPattern pattern;
  pattern.copy_from(entries);
  SparseMatrix<double> matrix(pattern);
  Vector<double> solution(dof_handler.n_dofs());

  FEValues<2> values(mapping, dof_handler.get_fe(), QWitherdenVincentSimplex<2>(5),
                     update_values | update_gradients | update_quadrature_points |
                         update_JxW_values);
  std::vector<types::global_dof_index> indices(3);
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    FullMatrix<double> cell_matrix(3);
    Vector<double> cell_rhs(3);
    values.reinit(cell);
    for (const unsigned int q : values.quadrature_point_indices())
      for (const unsigned int i : values.dof_indices())
      {
        cell_rhs(i) +=
            source(values.quadrature_point(q)) * values.shape_value(i, q) * values.JxW(q);
        for (const unsigned int j : values.dof_indices())
          cell_matrix(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
      }
    cell->get_dof_indices(indices);
    constraints.distribute_local_to_global(cell_matrix, cell_rhs, indices, matrix, solution);
  }

  SparseDirectUMFPACK().solve(matrix, solution);
  constraints.distribute(solution);
  return solution;
}

// Refines for the goal or for the energy, until the error in the goal is below the tolerance in two
// cycles running: once may be a lucky change of sign.
void run(const std::string &driver)
{
  Triangulation<2> coarse;
  GridGenerator::subdivided_hyper_cube(coarse, 16);
  crest::RedGreenMesh mesh(coarse, MPI_COMM_SELF);
  const crest::FE_CrouzeixRaviart<2> fe;
  const MappingFE<2> mapping(FE_SimplexP<2>(1));
  crest::DiffusionData<2> data;
  data.source = source;
  data.dirichlet_values = exact;
  const crest::GoalEstimator<2> estimator(std::make_shared<Slope>());

  for (unsigned int n_good = 0;; mesh.execute_refinement())
  {
    DoFHandler<2> dof_handler(mesh.triangulation());
    dof_handler.distribute_dofs(fe);
    const Vector<double> solution = solve(mapping, dof_handler);

    Vector<float> indicators;
    const crest::Estimate estimate =
        estimator.estimate(mapping, dof_handler, solution, data, indicators);
    const double error = exact_slope - estimate.parts.at("value");
    std::printf("%s %zu %.3e %.3e\n", driver.c_str(), std::size_t{dof_handler.n_dofs()}, error,
                estimate.value);

    n_good = std::abs(error) < tolerance ? n_good + 1 : 0;
    if (n_good == 2)
    {
      DataOut<2> out;
      out.add_data_vector(dof_handler, solution, "solution");
      out.build_patches(mapping);
      std::ofstream file("tutorial-5-" + driver + ".vtu");
      out.write_vtu(file);
      return;
    }
    if (driver == "energy")
      crest::Element3x3Estimator().estimate(mapping, dof_handler, solution, data, indicators);
    crest::mark_cells(mesh.triangulation(), indicators);
  }
}

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  std::puts("driver dofs error estimate");
  run("goal");
  run("energy");
}
