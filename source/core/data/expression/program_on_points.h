#pragma once

#include "core/data/expression/program.h"

namespace crest::internal
{
/// Runs a program on many points at once, with the same results as point by point.
///
/// It remembers recent values of each elementary function. On cells that follow the axes, a factor
/// such as sin(x) is then computed once for a whole plane of points.
class ProgramOnPoints
{
public:
  /// The program must outlive it.
  ProgramOnPoints(const Program &program, unsigned int n_points);

  /// Coordinate @p d of all points, for the caller to set. It starts as zero.
  double *coordinates(const unsigned int d) { return of_step(d); }

  /// The values, which hold until the next call.
  const double *run();

private:
  struct Remembered
  {
    std::uint64_t argument;
    double value;
  };

  double *of_step(const unsigned int step) { return &values[std::size_t{step} * n]; }
  void run_elementary(unsigned int step);

  const Program &program;
  unsigned int n;
  std::vector<double> values;
  /// By step.
  std::vector<std::vector<Remembered>> memories;
};
} // namespace crest::internal
