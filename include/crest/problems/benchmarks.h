#pragma once

#include <crest/problems/exact_error.h>
#include <crest/problems/stokes_data.h>

namespace crest::internal
{
/// A named problem. Its Dirichlet values are those of its exact solution.
template <int dim, class Data>
struct Benchmark
{
  std::function<void(Triangulation<dim> &)> make_mesh;
  /// Of that mesh, to reach what counts as level 0.
  unsigned int refinements = 0;
  Data data;
  std::vector<ExactFunction<dim>> exact;
};

template <int dim>
using DiffusionBenchmark = Benchmark<dim, DiffusionData<dim>>;
template <int dim>
using StokesBenchmark = Benchmark<dim, StokesData<dim>>;

std::vector<std::string> diffusion_benchmark_names(int dim);
std::vector<std::string> stokes_benchmark_names(int dim);

template <int dim>
DiffusionBenchmark<dim> diffusion_benchmark(const std::string &name);
template <int dim>
StokesBenchmark<dim> stokes_benchmark(const std::string &name, double viscosity);

namespace benchmarks
{
DiffusionBenchmark<2> octagon(), interior_layers(), l_shape(), kellogg(), peak(), wave_front(),
    slit(), boundary_layer(), helmholtz();
DiffusionBenchmark<3> fichera();
template <int dim>
DiffusionBenchmark<dim> smooth();

StokesBenchmark<2> smooth_flow(double viscosity), cracked_disc(double viscosity);
StokesBenchmark<3> beltrami_flow(double viscosity);

template <int dim>
void unit_cube(Triangulation<dim> &triangulation);

/// The first @p n quadrants of (-1, 1)², each a square with vertex 0 at the origin and its number
/// as its material. Four of them are joined along the positive x-axis only if @p closed.
void quadrants(Triangulation<2> &triangulation, unsigned int n, bool closed);

/// Triangles from the origin to the unit circle, each with its number as its material.
void fan(Triangulation<2> &triangulation, unsigned int n, double first_angle, bool closed);

/// In [0, 2π).
inline double angle_of(const Point<2> &p)
{
  const double angle = std::atan2(p[1], p[0]);
  return angle < 0 ? angle + 2 * numbers::PI : angle;
}

/// r^α sin(αθ + phase), which is harmonic, at a point with the angle θ.
inline double corner_value(const Point<2> &p, const double angle, const double alpha,
                           const double phase = 0)
{
  return std::pow(p.norm_square(), alpha / 2) * std::sin(alpha * angle + phase);
}

inline Tensor<1, 2> corner_gradient(const Point<2> &p, const double angle, const double alpha,
                                    const double phase = 0)
{
  const double turned = (alpha - 1) * angle + phase;
  return alpha * std::pow(p.norm_square(), (alpha - 1) / 2) *
         Point<2>(std::sin(turned), std::cos(turned));
}
} // namespace benchmarks
} // namespace crest::internal
