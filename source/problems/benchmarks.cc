#include <crest/problems/benchmarks.h>

namespace crest::internal
{
namespace
{
template <class Maker>
using List = std::vector<std::pair<std::string, Maker *>>;

template <int dim>
List<DiffusionBenchmark<dim>()> diffusion_list()
{
  using namespace benchmarks;
  if constexpr (dim == 2)
    return {{"octagon", octagon},
            {"interior layers", interior_layers},
            {"l-shape", l_shape},
            {"kellogg", kellogg},
            {"smooth", smooth<2>},
            {"peak", peak},
            {"wave front", wave_front},
            {"slit", slit},
            {"boundary layer", boundary_layer},
            {"helmholtz", helmholtz}};
  else
    return {{"fichera", fichera}, {"smooth", smooth<3>}};
}

template <int dim>
List<StokesBenchmark<dim>(double)> stokes_list()
{
  using namespace benchmarks;
  if constexpr (dim == 2)
    return {{"smooth", smooth_flow}, {"cracked disc", cracked_disc}};
  else
    return {{"smooth", beltrami_flow}};
}

template <class Maker>
std::vector<std::string> names_in(const List<Maker> &list)
{
  std::vector<std::string> names;
  for (const auto &entry : list)
    names.push_back(entry.first);
  return names;
}

template <class Maker>
Maker *find_in(const List<Maker> &list, const std::string &name)
{
  return std::map(list.begin(), list.end()).at(match_name(name, names_in(list), "benchmark"));
}
} // namespace

std::vector<std::string> diffusion_benchmark_names(const int dim)
{
  return dim == 2 ? names_in(diffusion_list<2>()) : names_in(diffusion_list<3>());
}

std::vector<std::string> stokes_benchmark_names(const int dim)
{
  return dim == 2 ? names_in(stokes_list<2>()) : names_in(stokes_list<3>());
}

template <int dim>
DiffusionBenchmark<dim> diffusion_benchmark(const std::string &name)
{
  DiffusionBenchmark<dim> benchmark = find_in(diffusion_list<dim>(), name)();
  benchmark.data.dirichlet_values = benchmark.exact[0].value;
  return benchmark;
}

template <int dim>
StokesBenchmark<dim> stokes_benchmark(const std::string &name, const double viscosity)
{
  StokesBenchmark<dim> benchmark = find_in(stokes_list<dim>(), name)(viscosity);
  benchmark.data.viscosity = viscosity;
  benchmark.data.dirichlet_values =
      [exact = benchmark.exact](const Point<dim> &p, const types::material_id material)
  {
    Tensor<1, dim> velocity;
    for (unsigned int d = 0; d < dim; ++d)
      velocity[d] = exact[d].value(p, material);
    return velocity;
  };
  return benchmark;
}

template DiffusionBenchmark<2> diffusion_benchmark(const std::string &);
template DiffusionBenchmark<3> diffusion_benchmark(const std::string &);
template StokesBenchmark<2> stokes_benchmark(const std::string &, double);
template StokesBenchmark<3> stokes_benchmark(const std::string &, double);
} // namespace crest::internal
