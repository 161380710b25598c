#include "../common/app.h"

namespace crest::app
{
namespace
{
class StokesApp : public App
{
public:
  explicit StokesApp(Parameters &prm)
      : App(prm, {stokes_benchmark_names,
                  {"Crouzeix-Raviart", "Rannacher-Turek", "mini"},
                  describe_estimators<StokesData<2>>()})
  {
  }

  void set_up(Setup<2> &setup) const override { set_up_in(setup); }
  void set_up(Setup<3> &setup) const override { set_up_in(setup); }

private:
  template <int dim>
  void set_up_in(Setup<dim> &setup) const
  {
    setup.refuse_with_benchmark({&source, &dirichlet_values, &outflow_boundaries,
                                 &neumann_boundaries, &exact_solution, &exact_gradient});
    const Field<dim> nu = setup.template field<double>(viscosity);
    if (nu.variation() != Variation::constant || !(nu({}, 0) > 0) || !std::isfinite(nu({}, 0)))
      viscosity.refuse("It must be a positive constant.");
    if (keys.degree.whole_number(0, 100) != 1)
      keys.degree.refuse("The pairs for Stokes have only degree 1.");
    if (!setup.template boundary_field<Tensor<1, dim>>(neumann_values).on(0).is_zero())
      neumann_values.refuse("The stress on an outflow boundary is zero.");

    StokesBenchmark<dim> problem;
    if (!keys.benchmark.value.empty())
      problem = keys.benchmark.blame(
          [&] { return stokes_benchmark<dim>(keys.benchmark.value, nu({}, 0)); });
    setup.load_mesh(problem.make_mesh, problem.refinements);
    if (keys.benchmark.value.empty())
    {
      problem.data.viscosity = nu({}, 0);
      problem.data.source = setup.template field<Tensor<1, dim>>(source);
      problem.data.dirichlet_values =
          setup.template boundary_field<Tensor<1, dim>>(dirichlet_values);
      problem.data.outflow_boundaries = setup.boundaries(outflow_boundaries);
      problem.data.outflow_boundaries.merge(setup.boundaries(neumann_boundaries));
      problem.exact = setup.exact_functions(exact_solution, exact_gradient, dim + 1, dim);
    }
    problem.data.quadrature_degree = setup.quadrature_degree();

    std::vector<std::shared_ptr<const FiniteElement<dim>>> elements(dim, setup.element());
    elements.push_back(
        make_lagrange<dim>(setup.has_simplices, keys.element.value == "mini" ? 1 : 0));
    auto equation = std::make_unique<StokesEquation<dim>>(
        problem.data, setup.with_singular_points(problem.exact),
        setup.template estimators<StokesData<dim>>(elements, {}));
    equation->elements = elements;
    equation->pressure_robust = pressure_robust.flag();
    if (equation->pressure_robust && keys.element.value != "Crouzeix-Raviart")
      pressure_robust.refuse("It needs the Crouzeix-Raviart element.");
    setup.equation = std::move(equation);
  }

  Parameters &prm = keys.prm;
  Parameter viscosity =
      prm.get("Problem/Viscosity", "1", "A positive constant. The benchmarks take it too.");
  Parameter source = prm.get("Problem/Source", "0",
                             "f: a vector, or 0. Expressions may use x, y, z, pi and material, and "
                             "';' separates components.");
  Parameter dirichlet_values = prm.get(
      "Problem/Dirichlet values", "0",
      "The velocity on every boundary that is no outflow. It may also use the variable boundary.");
  Parameter outflow_boundaries =
      prm.get("Problem/Outflow boundaries", "",
              "Ids or Gmsh physical names, separated by commas, where viscosity du/dn - p n = 0. "
              "Without any, the pressure has mean zero.");
  Parameter neumann_boundaries =
      prm.get("Problem/Neumann boundaries", "", "Another name for Outflow boundaries.");
  Parameter neumann_values =
      prm.get("Problem/Neumann values", "0", "The stress there, which must be 0.");
  Parameter exact_solution =
      prm.get("Problem/Exact solution", "", "The velocity components, then the pressure.");
  Parameter exact_gradient =
      prm.get("Problem/Exact gradient", "",
              "Of the velocity, row by row. Differenced from the solution if empty.");
  Parameter pressure_robust =
      prm.get("Discretization/Pressure robust", "false",
              "Whether f is tested with Raviart-Thomas interpolants, so that a gradient in f does "
              "not change the Crouzeix-Raviart velocity.");
  Parameter averaging = prm.choose("Estimators/Averaging", {"weighted", "plain"},
                                   "They are the same here, since the viscosity is constant.");
};
} // namespace
} // namespace crest::app

int main(int argc, char **argv)
{
  using namespace crest::app;
  return run_program({"crest-stokes", "-viscosity laplace u + grad p = f, div u = 0",
                      [](Parameters &prm) { return std::make_unique<StokesApp>(prm); }},
                     argc, argv);
}
