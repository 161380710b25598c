#include <crest/problems/benchmarks.h>

namespace crest::internal::benchmarks
{
/// u = atan(100 (r - 0.7)) on the unit square, with r measured from (-0.05, -0.05).
DiffusionBenchmark<2> wave_front()
{
  constexpr double steepness = 100;
  const Point<2> center(-0.05, -0.05);
  const auto argument = [=](const Point<2> &p) { return steepness * (p.distance(center) - 0.7); };
  const auto slope = [=](const Point<2> &p) { return steepness / (1 + argument(p) * argument(p)); };
  DiffusionBenchmark<2> problem;
  problem.make_mesh = unit_cube<2>;
  // On a coarser mesh the quadrature would miss the front.
  problem.refinements = 4;
  problem.data.source = [=](const Point<2> &p)
  { return slope(p) * (2 * argument(p) * slope(p) - 1 / p.distance(center)); };
  problem.exact = {{[=](const Point<2> &p) { return std::atan(argument(p)); },
                    [=](const Point<2> &p)
                    { return slope(p) / p.distance(center) * (p - center); }}};
  return problem;
}
} // namespace crest::internal::benchmarks
