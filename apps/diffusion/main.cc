#include "../common/app.h"

namespace crest::app
{
namespace
{
class DiffusionApp : public App
{
public:
  explicit DiffusionApp(Parameters &prm)
      : App(prm, {diffusion_benchmark_names,
                  {"Crouzeix-Raviart", "Lagrange", "Rannacher-Turek", "Han", "DSSY"},
                  describe_estimators<DiffusionData<2>>()})
  {
  }

  void set_up(Setup<2> &setup) const override { set_up_in(setup); }
  void set_up(Setup<3> &setup) const override { set_up_in(setup); }

private:
  template <int dim>
  void set_up_in(Setup<dim> &setup) const
  {
    setup.refuse_with_benchmark({&diffusion, &convection, &reaction, &source, &dirichlet_values,
                                 &neumann_boundaries, &neumann_values, &exact_solution,
                                 &exact_gradient});
    DiffusionBenchmark<dim> problem;
    if (!keys.benchmark.value.empty())
      problem =
          keys.benchmark.blame([&] { return diffusion_benchmark<dim>(keys.benchmark.value); });
    setup.load_mesh(problem.make_mesh, problem.refinements);
    if (keys.benchmark.value.empty())
      read_problem(setup, problem);
    problem.data.supg = stabilization.value == "SUPG";
    problem.data.quadrature_degree = setup.quadrature_degree();

    const std::shared_ptr<const Goal<dim>> goal = read_goal(setup);
    const std::vector<std::shared_ptr<const FiniteElement<dim>>> elements{
        setup.element(dssy_variant.value == "1" ? 1 : 2)};
    const auto estimators = setup.template estimators<DiffusionData<dim>>(
        elements, {averaging.value == "plain" ? Averaging::plain : Averaging::weighted, goal});
    for (const auto &estimator : estimators)
      if (estimator->name() == "goal" && !goal)
        keys.estimators.refuse("The estimator 'goal' needs one of Goal weight, Goal materials, "
                               "Goal point and Goal flux boundaries in the subsection Problem.");

    auto equation = std::make_unique<DiffusionEquation<dim>>(
        problem.data, setup.with_singular_points(problem.exact), estimators);
    equation->elements = elements;
    equation->goal = goal;
    if (!exact_goal.value.empty())
      equation->exact_goal = exact_goal.number(-1e300, 1e300);
    setup.equation = std::move(equation);
  }

  template <int dim>
  void read_problem(const Setup<dim> &setup, DiffusionBenchmark<dim> &problem) const
  {
    DiffusionData<dim> &data = problem.data;
    data.diffusion = setup.template field<Tensor<2, dim>>(diffusion);
    data.convection = setup.template field<Tensor<1, dim>>(convection);
    data.reaction = setup.template field<double>(reaction);
    data.source = setup.template field<double>(source);
    data.dirichlet_values = setup.template boundary_field<double>(dirichlet_values);
    data.neumann_boundaries = setup.boundaries(neumann_boundaries);
    data.neumann_values = setup.template boundary_field<double>(neumann_values);
    problem.exact = setup.exact_functions(exact_solution, exact_gradient, 1, 1);
  }

  template <int dim>
  std::shared_ptr<const Goal<dim>> read_goal(const Setup<dim> &setup) const
  {
    const Parameter *chosen = nullptr;
    for (const Parameter *const key : {&goal_weight, &goal_materials, &goal_point, &goal_flux})
      if (!key->value.empty() && std::exchange(chosen, key) != nullptr)
        key->refuse("A run has one goal, and another is given already.");

    if (chosen == &goal_weight)
      return std::make_shared<WeightedIntegral<dim>>(setup.template field<double>(goal_weight));
    if (chosen == &goal_materials)
      return std::make_shared<MaterialMean<dim>>(goal_materials.blame(
          [&] { return setup.coarse.materials.ids_of(goal_materials.value, "material"); }));
    if (chosen == &goal_flux)
      return std::make_shared<BoundaryFlux<dim>>(setup.boundaries(goal_flux));
    if (chosen == nullptr)
      return nullptr;
    if constexpr (dim == 2)
    {
      const Point<2> center(setup.template field<Tensor<1, 2>>(goal_point)({}, 0));
      const double radius = goal_radius.number(0, 1e300);
      return goal_radius.blame([&] { return std::make_shared<PointValue>(center, radius); });
    }
    goal_point.refuse("A point value is for 2D. In 3D use a Goal weight, or Goal materials.");
  }

  Parameters &prm = keys.prm;
  Parameter diffusion = prm.get("Problem/Diffusion", "1",
                                "a: a scalar, or a symmetric tensor row by row. Expressions may "
                                "use x, y, z, pi and material, and ';' separates components.");
  Parameter convection = prm.get("Problem/Convection", "", "c: a vector.");
  Parameter reaction = prm.get("Problem/Reaction", "0", "b, which may be negative.");
  Parameter source = prm.get("Problem/Source", "0", "f.");
  Parameter dirichlet_values = prm.get("Problem/Dirichlet values", "0",
                                       "u on every boundary that is not Neumann. Boundary values "
                                       "may also use the variable boundary.");
  Parameter neumann_boundaries = prm.get("Problem/Neumann boundaries", "",
                                         "Ids or Gmsh physical names, separated by commas. With no "
                                         "other boundary and no reaction, u has mean zero.");
  Parameter neumann_values =
      prm.get("Problem/Neumann values", "0", "The outward flux a grad u . n.");
  Parameter exact_solution = prm.get("Problem/Exact solution", "", "For the error columns.");
  Parameter exact_gradient =
      prm.get("Problem/Exact gradient", "", "Differenced from the solution if empty.");
  Parameter goal_weight =
      prm.get("Problem/Goal weight", "", "A goal: the integral of this weight times u.");
  Parameter goal_materials = prm.get("Problem/Goal materials", "",
                                     "Or the mean of u over these materials, by id or name.");
  Parameter goal_point =
      prm.get("Problem/Goal point", "",
              "Or, in 2D, the mean of u over a small disc about this point, given as x; y.");
  Parameter goal_radius = prm.get("Problem/Goal radius", "0.01", "Of that disc.");
  Parameter goal_flux = prm.get("Problem/Goal flux boundaries", "",
                                "Or the outward flux through these Dirichlet boundaries.");
  Parameter exact_goal = prm.get("Problem/Exact goal value", "", "For the column error_goal.");
  Parameter dssy_variant = prm.choose("Discretization/DSSY variant", {"1", "2"},
                                      "With a polynomial of degree 4, or of degree 6.");
  Parameter stabilization =
      prm.choose("Discretization/Stabilization", {"none", "SUPG"}, "For dominant convection.");
  Parameter averaging = prm.choose("Estimators/Averaging", {"weighted", "plain"},
                                   "How the element and edge estimators combine neighbours: by "
                                   "their diffusion, or as in the paper.");
};
} // namespace
} // namespace crest::app

int main(int argc, char **argv)
{
  using namespace crest::app;
  return run_program({"crest-diffusion", "-div(a grad u) + c . grad u + b u = f",
                      [](Parameters &prm) { return std::make_unique<DiffusionApp>(prm); }},
                     argc, argv);
}
