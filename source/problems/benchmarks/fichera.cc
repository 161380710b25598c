#include <crest/problems/benchmarks.h>

#include <deal.II/grid/grid_generator.h>

namespace crest::internal::benchmarks
{
/// (-1, 1)³ less one octant, with u = √r about the re-entrant corner.
DiffusionBenchmark<3> fichera()
{
  DiffusionBenchmark<3> problem;
  problem.make_mesh = [](Triangulation<3> &mesh) { GridGenerator::hyper_L(mesh); };
  problem.data.source = [](const Point<3> &p) { return -0.75 / (p.norm() * std::sqrt(p.norm())); };
  problem.exact = {{[](const Point<3> &p) { return std::sqrt(p.norm()); },
                    [](const Point<3> &p) { return 0.5 / (p.norm() * std::sqrt(p.norm())) * p; }}};
  return problem;
}
} // namespace crest::internal::benchmarks
