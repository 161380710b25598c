// Sets KellyErrorEstimator beside Bank's estimators on the same adapted meshes, as a Markdown table
// of effectivities from 1,000 dofs on, and of seconds on the last mesh.

#include <crest/adapt/marking.h>
#include <crest/estimators/bank.h>
#include <crest/mesh/forest_mesh.h>

#include "equations/diffusion/benchmarks/benchmarks.h"
#include "equations/diffusion/diffusion_solver.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/numerics/error_estimator.h>

#include <iomanip>
#include <iostream>

using namespace crest;
using namespace crest::internal;

namespace
{
struct Record
{
  void add(const std::function<double()> &estimate, const double error)
  {
    const double start = MPI_Wtime(), effectivity = estimate() / error;
    seconds = MPI_Wtime() - start;
    least = std::min(least, effectivity);
    greatest = std::max(greatest, effectivity);
  }

  double least = std::numeric_limits<double>::max(), greatest = 0, seconds = 0;
};

void compare(const std::string &name, const unsigned int degree, const double n_dofs)
{
  const DiffusionBenchmark<2> problem = diffusion_benchmark<2>(name);
  Triangulation<2> coarse;
  problem.make_mesh(coarse);
  const std::vector<Point<2>> singular = singular_points(coarse, problem.exact);
  ForestMesh<2> forest(coarse, MPI_COMM_SELF, Cells::hypercubes);
  forest.refine_global(3);
  const FE_Q<2> fe(degree);

  std::array<Record, 3> records;
  for (double size = 0; size < n_dofs; forest.execute_refinement())
  {
    const LocalMesh<2> mesh(CellShape<2>{false}.linear_mapping(), forest.triangulation(), {false});
    const ScalarSpace<2> space(mesh, fe);
    DofVector x = space.make_vector();
    solve_diffusion(space, problem.data, x, {});
    const double error = std::sqrt(
        squared_errors(space.function(x), problem.exact[0], energy_weights(problem.data), singular)
            .energy);
    size = space.n_global();

    Vector<float> indicators(mesh.n_cells());
    const auto kelly = [&]
    {
      KellyErrorEstimator<2>::estimate(space.dof_handler, QGauss<1>(degree + 1), {}, x, indicators);
      return indicators.l2_norm();
    };
    const auto ours = [&](const DiffusionEstimator<2> &estimator) {
      return estimator.estimate(mesh.mapping, space.dof_handler, x, problem.data, indicators).value;
    };
    if (size >= 1000)
    {
      records[0].add(kelly, error);
      records[2].add([&] { return ours(HierarchicalEstimator<2>()); }, error);
      records[1].add([&] { return ours(BankWeiserEstimator<2>()); }, error);
    }
    else
      ours(BankWeiserEstimator<2>());
    mark_cells(mesh.triangulation(), indicators);
  }

  std::cout << std::fixed << std::setprecision(2) << "| " << name << " | Q" << degree;
  for (const Record &record : records)
    std::cout << " | " << record.least << "–" << record.greatest << " | " << record.seconds;
  std::cout << " |" << std::endl;
}
} // namespace

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  std::cout << "| problem | element | Kelly | s | `bank-weiser` | s | `hierarchical` | s "
               "|\n|---|---|---|---|---|---|---|---|\n";
  for (const std::string name : {"smooth", "l-shape", "octagon"})
    for (const unsigned int degree : {1, 2})
      compare(name, degree, to_number(argc > 1 ? argv[1] : "").value_or(5e4));
}
