#include "setup.h"

#include <crest/adapt/capacity.h>
#include <crest/fe/fe_crouzeix_raviart.h>
#include <crest/fe/fe_mini.h>
#include <crest/fe/fe_quadrilateral.h>

#include <deal.II/fe/fe_rannacher_turek.h>

#include <regex>

namespace crest::app
{
namespace
{
/// The first argument of such a geometry gives the cells along each axis, or along all.
void check_subdivisions(const CommonKeys &keys, const int dim, const MPI_Comm comm)
{
  const std::string &arguments = keys.geometry_arguments.value;
  if (lower_case(keys.geometry.value).rfind("subdivided", 0) != 0)
    return;
  const std::vector<std::string> counts = split(arguments.substr(0, arguments.find(':')), ',');
  double n_cells = 1;
  for (const std::string &count : counts)
    n_cells *= std::pow(to_number(count).value_or(1), counts.size() == 1 ? dim : 1);
  keys.geometry_arguments.blame([&] { Capacity(comm, dim, dim + 1, 0.5).require_cells(n_cells); });
}
} // namespace

template <int dim>
void Setup<dim>::load_mesh(const std::function<void(Triangulation<dim> &)> &benchmark_mesh,
                           const unsigned int benchmark_refinements)
{
  refinements = keys.initial_refinements.whole_number(0, 1e9);
  const bool has_file = !keys.file.value.empty(), has_geometry = !keys.geometry.value.empty();
  const bool is_benchmark_mesh = benchmark_mesh && !has_file && !has_geometry;
  if (has_file && has_geometry)
    keys.geometry.refuse("Give a file or a geometry, not both.");
  if (!has_geometry && !keys.geometry_arguments.value.empty())
    keys.geometry_arguments.refuse("There is no Geometry to take them.");

  check_subdivisions(keys, dim, comm);
  if (has_file)
    keys.file.blame([&] { read_mesh(keys.file.file(), comm, coarse, warn); });
  else if (is_benchmark_mesh)
  {
    benchmark_mesh(coarse.triangulation);
    coarse.label_by_ids();
    refinements += benchmark_refinements;
  }
  else
    keys.geometry.blame(
        [&]
        {
          generate_mesh(has_geometry ? keys.geometry.value : "hyper_cube",
                        keys.geometry_arguments.value, coarse);
        });

  for (const std::string &label : split(keys.spherical_boundaries.value, ','))
    keys.spherical_boundaries.blame(
        [&] { make_spherical(coarse.triangulation, coarse.boundaries.ids_of(label, "boundary")); });
  choose_cells(is_benchmark_mesh);
}

template <int dim>
void Setup<dim>::choose_cells(const bool is_benchmark_mesh)
{
  const std::string &name = keys.element.value, &refinement = keys.refinement.value;
  // A benchmark of squares counts as one of triangles, unless the forest is asked for.
  const bool is_simplex_mesh = coarse.triangulation.all_reference_cells_are_simplex() ||
                               (dim == 2 && is_benchmark_mesh && refinement != "forest");
  const bool is_linear = keys.degree.whole_number(0, 100) == 1;
  if (name != "Lagrange")
    has_simplices = name == "Crouzeix-Raviart" || name == "mini";
  else if (keys.cells.value != "automatic")
    has_simplices = keys.cells.value == "simplices";
  else
    has_simplices = refinement == "red-green" || (is_simplex_mesh && is_linear);
  if (keys.cells.value == (has_simplices ? "hypercubes" : "simplices"))
    keys.cells.refuse(concat("The element ", name, " does not live on ", keys.cells.value, "."));

  is_red_green = refinement == "red-green" ||
                 (refinement == "automatic" && dim == 2 && has_simplices && is_simplex_mesh);
  if (is_red_green && (dim == 3 || !has_simplices))
    keys.refinement.refuse(dim == 3 ? "Red-green refinement is for 2D. Use forest."
                                    : "Red-green refinement gives triangles, but the element " +
                                          name + " is on quadrilaterals. Use forest.");
  if (!is_red_green && keys.preconditioner.value == "bpx")
    keys.preconditioner.refuse(
        "BPX needs Refinement = red-green. On the forest use amg or direct.");
  if (is_red_green && !keys.coarsening_fraction.is_default())
    keys.coarsening_fraction.refuse(
        "Red-green refinement does not coarsen. Use Refinement = forest.");
}

template <int dim>
std::shared_ptr<const FiniteElement<dim>> Setup<dim>::element(const unsigned int dssy_variant) const
{
  const std::string &name = keys.element.value;
  const auto degree = static_cast<unsigned int>(
      name == "Lagrange" ? keys.degree.whole_number(1, 6) : keys.degree.whole_number(0, 100));
  if (name == "Crouzeix-Raviart")
    return keys.degree.blame([&] { return std::make_shared<FE_CrouzeixRaviart<dim>>(degree); });
  if (name == "Lagrange")
    return keys.degree.blame([&] { return make_lagrange<dim>(has_simplices, degree); });
  if (degree != 1)
    keys.degree.refuse("The element " + name + " has only degree 1.");
  if constexpr (dim == 2)
  {
    if (name == "Rannacher-Turek")
      return std::make_shared<FE_RannacherTurek<2>>();
    if (name == "Han")
      return std::make_shared<FE_Han>();
    if (name == "DSSY")
      return std::make_shared<FE_DSSY>(dssy_variant);
    return std::make_shared<FE_Mini>();
  }
  keys.element.refuse("The element " + name +
                      " is for 2D. In 3D use Crouzeix-Raviart, or Lagrange for diffusion.");
}

template <int dim>
std::optional<unsigned int> Setup<dim>::quadrature_degree() const
{
  if (keys.quadrature_degree.value.empty())
    return std::nullopt;
  return keys.quadrature_degree.whole_number(1, 40);
}

template <int dim>
void Setup<dim>::refuse_with_benchmark(const std::vector<const Parameter *> &data_keys) const
{
  for (const Parameter *const key : data_keys)
    if (!keys.benchmark.value.empty() && !key->is_default())
      key->refuse("The benchmark '" + keys.benchmark.value +
                  "' defines this itself. Leave out one of the two.");
}

template <int dim>
Expression<dim> Setup<dim>::expression(const Parameter &key,
                                       const std::set<unsigned int> &n_components,
                                       const bool is_on_boundary) const
{
  return key.blame(
      [&]
      {
        Expression<dim> parsed(key.value);
        if (n_components.count(parsed.n_components()) == 0)
          throw InputError(concat("It needs ", join(n_components, " or "),
                                  " components, separated by ';', but has ", parsed.n_components(),
                                  "."));
        if (parsed.uses_boundary() && !is_on_boundary)
          throw InputError("Only boundary values can use 'boundary'.");
        const std::string text = lower_case(key.value);
        const std::regex comparison("\\b(material|boundary)\\s*[=!]=\\s*([0-9]+)");
        for (std::sregex_iterator match(text.begin(), text.end(), comparison), end; match != end;
             ++match)
          ((*match)[1] == "material" ? coarse.materials : coarse.boundaries)
              .ids_of((*match)[2], (*match)[1]);
        return parsed;
      });
}

template <int dim>
std::vector<ExactFunction<dim>>
Setup<dim>::exact_functions(const Parameter &values, const Parameter &gradients,
                            const unsigned int n_components,
                            const unsigned int n_differentiated) const
{
  if (values.value.empty() && !gradients.value.empty())
    gradients.refuse("It needs the Exact solution too.");
  std::vector<ExactFunction<dim>> exact;
  if (values.value.empty())
    return exact;
  const Expression<dim> parsed = expression(values, {n_components, n_differentiated});
  for (unsigned int c = 0; c < parsed.n_components(); ++c)
  {
    exact.push_back({parsed.template field<double>(c), std::nullopt});
    if (c >= n_differentiated)
      exact[c].gradient = Tensor<1, dim>();
    else if (!gradients.value.empty())
      exact[c].gradient = expression(gradients, {dim * n_components, dim * n_differentiated})
                              .template field<Tensor<1, dim>>(dim * c);
  }
  return exact;
}

template class Setup<2>;
template class Setup<3>;
} // namespace crest::app
