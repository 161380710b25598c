#include <crest/base/dense.h>
#include <crest/base/mpi.h>
#include <crest/estimators/mini.h>
#include <crest/estimators/stokes_stress.h>
#include <crest/fe/fe_mini.h>
#include <crest/solvers/gauss_seidel.h>
#include <crest/solvers/stokes_system.h>

namespace crest
{
using namespace internal;

namespace
{
constexpr unsigned int n_velocity = 6, n_pressure = 3, n_unknowns = 2 * n_velocity + n_pressure;

/// The edge bumps, with the three quartic bubbles or without. The first dofs are the midpoint
/// values.
class ErrorElement : public MomentElement<2>
{
public:
  explicit ErrorElement(const bool with_bubbles) : MomentElement(define(with_bubbles)) {}

  std::unique_ptr<FiniteElement<2>> clone() const override
  {
    return std::make_unique<ErrorElement>(*this);
  }

private:
  static ElementDefinition<2> define(const bool with_bubbles)
  {
    ElementDefinition<2> element{with_bubbles ? "FE_BumpsAndBubbles<2>" : "FE_Bumps<2>",
                                 {true},
                                 with_bubbles ? 4U : 2U,
                                 {0, 1, with_bubbles ? 3U : 0U},
                                 {},
                                 {}};
    for (unsigned int i = 0; i < 3; ++i)
    {
      element.space.push_back(barycentric_product({i, (i + 1) % 3}));
      element.functionals.add_value((element.shape.vertex(i) + element.shape.vertex((i + 1) % 3)) /
                                    2);
    }
    for (unsigned int i = 0; i < 3 && with_bubbles; ++i)
    {
      element.space.push_back(barycentric_product({0, 1, 2, i}));
      element.functionals.add_value(0.4 * element.shape.vertex(i) + 0.6 * element.shape.center());
    }
    return element;
  }
};

/// Sums the squared norms of the errors on the cells.
struct ErrorNorms
{
  /// @p error holds both velocity components, then the pressure over the viscosity.
  double add(const StokesCell<2> &local, const std::array<const double *, 3> &error)
  {
    const auto norm =
        [](const std::vector<double> &matrix, const double *const x, const unsigned int n)
    {
      double sum = 0;
      for (unsigned int k = 0; k < n * n; ++k)
        sum += x[k / n] * matrix[k] * x[k % n];
      return sum;
    };
    const double of_velocity =
        norm(local.stiffness, error[0], n_velocity) + norm(local.stiffness, error[1], n_velocity);
    const double of_pressure = norm(local.mass, error[2], n_pressure);
    parts["velocity"] += of_velocity;
    parts["pressure"] += of_pressure;
    return of_velocity + of_pressure;
  }

  std::map<std::string, double> parts{{"velocity", 0}, {"pressure", 0}};
};

using Unknowns = std::array<double, n_unknowns>;

std::vector<Unknowns> averaged_stress_loads(const Solution<2> &solution,
                                            const FiniteElement<2> &velocity,
                                            const double viscosity)
{
  const LocalMesh<2> &mesh = solution[0].mesh;
  std::vector<Unknowns> loads(mesh.n_cells());
  FacePoints<2> face(mesh, 4);
  for (const FacePiece &piece : mesh.interior_faces())
  {
    face.reinit(piece);
    for (unsigned int q = 0; q < face.size(); ++q)
    {
      const Tensor<1, 2> force = face.weight(q) / 2 *
                                 (normal_stress(face, 0, q, solution, viscosity) +
                                  normal_stress(face, 1, q, solution, viscosity));
      for (unsigned int s = 0; s < 2; ++s)
        for (unsigned int k = 0; k < 2 * n_velocity; ++k)
          loads[piece.cells[s]][k] += (s == 0 ? 1 : -1) * force[k / n_velocity] *
                                      face.side(s).shapes(velocity).value(k % n_velocity, q);
    }
  }
  return loads;
}

std::array<double, n_unknowns * n_unknowns> saddle_point_matrix(const StokesCell<2> &local)
{
  std::array<double, n_unknowns * n_unknowns> matrix{};
  for (unsigned int d = 0; d < 2; ++d)
    for (unsigned int i = 0; i < n_velocity; ++i)
    {
      const unsigned int row = d * n_velocity + i;
      for (unsigned int j = 0; j < n_velocity; ++j)
        matrix[row * n_unknowns + d * n_velocity + j] = local.stiffness[i * n_velocity + j];
      for (unsigned int k = 0; k < n_pressure; ++k)
        matrix[row * n_unknowns + 2 * n_velocity + k] =
            matrix[(2 * n_velocity + k) * n_unknowns + row] =
                local.divergence[k * 2 * n_velocity + row];
    }
  return matrix;
}
} // namespace

Estimate MiniHierarchicalEstimator::compute(const EstimatorInput<2> &input,
                                            const StokesData<2> &data,
                                            std::vector<double> &squares) const
{
  const LocalMesh<2> &mesh = input.solution[0].mesh;
  const ErrorElement velocity_fe(true), pressure_fe(false);
  const Space<2> velocity(mesh, velocity_fe), pressure(mesh, pressure_fe);
  StokesSystem<2> system(velocity, pressure, data, &input.solution, false);
  StokesVector x = system.make_vector();
  SolverSettings settings;
  settings.tolerance = 1e-9;
  system.solve(x, GaussSeidel(*system.laplace.matrix), settings);
  x.block(2) /= data.viscosity;

  const Solution<2> error = system.functions(x);
  const StokesData<2> no_data;
  StokesCell<2> local(mesh, no_data, velocity_fe, pressure_fe);
  ErrorNorms norms;
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    local.reinit(cell, nullptr);
    squares[cell] = norms.add(local, {{error[0].on(cell), error[1].on(cell), error[2].on(cell)}});
  }
  return root_of_sums(mesh.comm, squares, norms.parts);
}

Estimate MiniLocalEstimator::compute(const EstimatorInput<2> &input, const StokesData<2> &data,
                                     std::vector<double> &squares) const
{
  const Solution<2> &solution = input.solution;
  const LocalMesh<2> &mesh = solution[0].mesh;
  const ErrorElement velocity_fe(true), pressure_fe(false);
  ErrorNorms norms;
  collectively(mesh.comm,
               [&]
               {
                 StokesCell<2> local(mesh, data, velocity_fe, pressure_fe);
                 CellPoints<2> midpoints(mesh, Quadrature<2>(pressure_fe.functionals().points));
                 std::vector<Unknowns> errors =
                     averaged_stress_loads(solution, velocity_fe, data.viscosity);
                 for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
                 {
                   local.reinit(cell, &solution);
                   Unknowns &error = errors[cell];
                   for (unsigned int k = 0; k < n_unknowns; ++k)
                     error[k] += local.loads[k];
                   std::array<bool, n_unknowns> is_given{};
                   for (unsigned int e = 0; e < 3; ++e)
                     if (mesh.at_boundary(cell, e) && data.is_dirichlet(mesh.boundary_id(cell, e)))
                     {
                       midpoints.reinit(cell);
                       const Tensor<1, 2> given =
                           checked(data.dirichlet_values.on(mesh.boundary_id(cell, e)),
                                   midpoints.point(e), mesh.material(cell), "Dirichlet values");
                       for (unsigned int d = 0; d < 2; ++d)
                       {
                         is_given[d * n_velocity + e] = true;
                         error[d * n_velocity + e] = given[d] - midpoints.value(solution[d], e);
                       }
                     }
                   solve_dense_with_given(n_unknowns, saddle_point_matrix(local).data(),
                                          error.data(), is_given);
                   squares[cell] = norms.add(
                       local, {{error.data(), &error[n_velocity], &error[2 * n_velocity]}});
                 }
               });
  return root_of_sums(mesh.comm, squares, norms.parts);
}
} // namespace crest
