#include <crest/problems/benchmarks.h>

namespace crest::internal::benchmarks
{
/// u = exp(-1000 r²) about the centre of the unit square.
DiffusionBenchmark<2> peak()
{
  constexpr double sharpness = 1000;
  const Point<2> center(0.5, 0.5);
  const auto u = [=](const Point<2> &p)
  { return std::exp(-sharpness * p.distance_square(center)); };
  DiffusionBenchmark<2> problem;
  problem.make_mesh = unit_cube<2>;
  // On a coarser mesh the quadrature would miss the peak.
  problem.refinements = 4;
  problem.data.source = [=](const Point<2> &p)
  { return 4 * sharpness * (1 - sharpness * p.distance_square(center)) * u(p); };
  problem.exact = {{u, [=](const Point<2> &p) { return -2 * sharpness * u(p) * (p - center); }}};
  return problem;
}
} // namespace crest::internal::benchmarks
