#pragma once

#include <crest/mesh/labelled_mesh.h>
#include <crest/problems/benchmarks.h>
#include <crest/problems/expression.h>

#include "keys.h"

namespace crest::app
{
/// What an app makes of its parameters, and the steps of that which both apps take.
template <int dim>
class Setup
{
public:
  Setup(const CommonKeys &keys, const MPI_Comm comm, Warn warn)
      : keys(keys), comm(comm), warn(std::move(warn))
  {
  }

  /// Loads the user's mesh, or else the benchmark's, and decides on cells and refinement.
  void load_mesh(const std::function<void(Triangulation<dim> &)> &benchmark_mesh,
                 unsigned int benchmark_refinements);

  /// The scalar element that the keys name.
  std::shared_ptr<const FiniteElement<dim>> element(unsigned int dssy_variant = 1) const;

  std::optional<unsigned int> quadrature_degree() const;

  /// Refuses those of @p data_keys that are set, if a benchmark is.
  void refuse_with_benchmark(const std::vector<const Parameter *> &data_keys) const;

  std::set<unsigned int> boundaries(const Parameter &key) const
  {
    return key.blame([&] { return coarse.boundaries.ids_of(key.value, "boundary"); });
  }

  /// With one of the given numbers of components.
  Expression<dim> expression(const Parameter &key, const std::set<unsigned int> &n_components,
                             bool is_on_boundary = false) const;

  template <class Value>
  Field<dim, Value> field(const Parameter &key) const
  {
    return is_zero(key) && !std::is_same_v<Value, Tensor<2, dim>>
               ? Field<dim, Value>()
               : expression(key, components_of<Value>()).template field<Value>();
  }

  template <class Value>
  BoundaryField<dim, Value> boundary_field(const Parameter &key) const
  {
    if (is_zero(key))
      return {};
    const Expression<dim> parsed = expression(key, components_of<Value>(), true);
    BoundaryField<dim, Value> result = parsed.template field<Value>();
    for (const auto &entry : coarse.boundaries.by_tag)
      for (const unsigned int id : parsed.uses_boundary() ? entry.second : std::set<unsigned int>())
        result.set(id, parsed.template field<Value>(0, coarse.tag_of(id)));
    return result;
  }

  /// The solution has @p n_components, or only the @p n_differentiated that have a gradient.
  std::vector<ExactFunction<dim>> exact_functions(const Parameter &values,
                                                  const Parameter &gradients,
                                                  unsigned int n_components,
                                                  unsigned int n_differentiated) const;

  ExactSolution<dim> with_singular_points(const std::vector<ExactFunction<dim>> &exact) const
  {
    return {exact, singular_points(coarse.triangulation, exact)};
  }

  /// Those that the keys name, or the default for the elements.
  template <class Data>
  typename EquationWith<dim, Data>::Estimators
  estimators(const std::vector<std::shared_ptr<const FiniteElement<dim>>> &elements,
             const EstimatorOptions<dim> &options) const
  {
    const Pairing pairing{ElementKind::of(*elements[0]),
                          ElementKind::of(*elements.back()),
                          static_cast<unsigned int>(elements.size()),
                          !has_simplices,
                          has_simplices,
                          elements[0]->get_name()};
    std::map<std::string, std::shared_ptr<const Estimator<dim, Data>>> by_name;
    std::vector<std::string> known, names = split(keys.estimators.value, ',');
    for (const auto &entry : catalog<dim, Data>(options))
    {
      by_name[known.emplace_back(entry.estimator->name())] = entry.estimator;
      if (names.empty() && entry.estimator->supports(pairing))
        names = {known.back()};
    }
    typename EquationWith<dim, Data>::Estimators chosen;
    for (const std::string &name : names)
      keys.estimators.blame(
          [&]
          {
            const auto estimator = by_name.at(match_name(name, known, "estimator"));
            estimator->require(pairing);
            if (std::find(chosen.begin(), chosen.end(), estimator) == chosen.end())
              chosen.push_back(estimator);
          });
    return chosen;
  }

  const CommonKeys &keys;
  LabelledMesh<dim> coarse;
  double refinements = 0;
  bool has_simplices = true, is_red_green = false;
  std::unique_ptr<Equation<dim>> equation;

private:
  template <class Value>
  static std::set<unsigned int> components_of()
  {
    if (std::is_same_v<Value, Tensor<2, dim>>)
      return {1, dim * dim};
    return {std::is_same_v<Value, double> ? 1 : dim};
  }

  static bool is_zero(const Parameter &key)
  {
    return key.value.empty() || to_number(key.value) == 0.;
  }

  void choose_cells(bool is_benchmark_mesh);

  MPI_Comm comm;
  Warn warn;
};
} // namespace crest::app
