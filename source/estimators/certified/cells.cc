#include <crest/base/mpi.h>
#include <crest/base/quadrature.h>
#include <crest/estimators/certified/cells.h>

namespace crest::internal
{
template <int dim>
std::vector<UniformCell<dim>> uniform_cells(const LocalMesh<dim> &mesh,
                                            const DiffusionData<dim> &data)
{
  std::vector<UniformCell<dim>> cells;
  cells.reserve(mesh.n_cells());
  Coefficients<dim> coefficients(data);
  const Quadrature<dim> samples = quadrature_of_degree<dim>(true, quadrature_degree(mesh, data, 1));
  collectively(
      mesh.comm,
      [&]
      {
        for (unsigned int c = 0; c < mesh.n_cells(); ++c)
        {
          const Simplex<dim> simplex(mesh, c);
          const auto require = [&](const bool holds, const char *const hypothesis)
          {
            if (!holds)
              throw InputError(concat("The error cannot be certified: the bounds need ", hypothesis,
                                      ". That fails in the cell at (", simplex.center(), ")."));
          };
          coefficients.read_operator(simplex.center(), mesh.material(c));
          cells.push_back({simplex.gradients, simplex.volume, coefficients.a, coefficients.a_min,
                           coefficients.b});
          for (unsigned int q = 0; q < (coefficients.operator_varies ? samples.size() : 1); ++q)
          {
            if (coefficients.operator_varies)
              coefficients.read_operator(simplex.point(Simplex<dim>::barycentric(samples.point(q))),
                                         mesh.material(c));
            require(coefficients.c.norm_square() == 0, "a problem without convection");
            require(coefficients.b >= 0, "a reaction that is not negative");
            require((coefficients.a - cells[c].a).norm_square() <= 1e-28 * cells[c].a.norm_square(),
                    "a diffusion that is constant in each cell");
            require(std::abs(coefficients.b - cells[c].b) <= 1e-14 * cells[c].b,
                    "a reaction that is constant in each cell");
          }
        }
      });
  return cells;
}

template std::vector<UniformCell<2>> uniform_cells(const LocalMesh<2> &, const DiffusionData<2> &);
template std::vector<UniformCell<3>> uniform_cells(const LocalMesh<3> &, const DiffusionData<3> &);
} // namespace crest::internal
