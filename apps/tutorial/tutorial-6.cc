// Tutorial 6: proved intervals for the first eigenvalues of two drums that sound alike.
// doc/tutorial-6.md explains it.

#include <crest/adapt/eigenvalue_solver.h>
#include <crest/mesh/red_green_mesh.h>

#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/numerics/data_out.h>

#include <cstdio>
#include <fstream>

using namespace dealii;

// Seven triangles on nine vertices, each listed counterclockwise.
struct Drum
{
  std::string name;
  std::vector<Point<2>> vertices;
  std::vector<std::array<unsigned int, 3>> triangles;
};

void make_coarse_mesh(const Drum &drum, Triangulation<2> &coarse)
{
  std::vector<CellData<2>> cells;
  for (const auto &[a, b, c] : drum.triangles)
    cells.emplace_back().vertices = {a, b, c};
  coarse.create_triangulation(drum.vertices, cells, SubCellData());
}

void listen_to(const Drum &drum)
{
  Triangulation<2> coarse;
  make_coarse_mesh(drum, coarse);
  crest::RedGreenMesh mesh(coarse, MPI_COMM_SELF);

  // The defaults are those of -Δu = λu with u = 0 on the boundary.
  const crest::EigenvalueData<2> data;
  const unsigned int count = 3;
  const double tolerance = 1e-3;
  crest::EigenvalueSolver<2> solver(mesh, data, FE_SimplexP<2>(2), count, tolerance);
  const crest::Outcome outcome = solver.run();
  AssertThrow(outcome.meets_tolerance, ExcMessage(outcome.reason));
  AssertThrow(solver.caveat().empty(), ExcMessage(solver.caveat()));

  DataOut<2> out;
  for (unsigned int k = 0; k < count; ++k)
  {
    // The ends are rounded outward, so that the printed interval is proved too.
    const crest::Eigenvalue &eigenvalue = solver.eigenvalues()[k];
    std::printf("Drum %s: lambda_%u lies in [%.5f, %.5f].\n", drum.name.c_str(), k + 1,
                std::floor(eigenvalue.lower * 1e5) / 1e5, std::ceil(eigenvalue.upper * 1e5) / 1e5);
    out.add_data_vector(solver.dof_handler(), solver.mode(k), "mode_" + std::to_string(k + 1));
  }
  out.build_patches(solver.mapping());
  std::ofstream file("tutorial-6-" + drum.name + ".vtu");
  out.write_vtu(file);
}

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  listen_to({"A",
             {{0, 0}, {2, 0}, {0, 2}, {2, 2}, {4, 2}, {2, 4}, {4, 4}, {6, 4}, {4, 6}},
             {{0, 1, 2}, {1, 3, 2}, {2, 3, 5}, {3, 4, 5}, {4, 6, 5}, {4, 7, 6}, {5, 6, 8}}});
  listen_to({"B",
             {{2, 0}, {0, 2}, {2, 2}, {4, 2}, {0, 4}, {2, 4}, {4, 4}, {6, 4}, {4, 6}},
             {{0, 2, 1}, {1, 2, 4}, {2, 5, 4}, {2, 3, 5}, {3, 6, 5}, {3, 7, 6}, {6, 7, 8}}});
}
