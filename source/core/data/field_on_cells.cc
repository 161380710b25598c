#include "core/data/field_on_cells.h"

#include "core/data/checked.h"
#include "core/data/enclosure/formula_datum.h"
#include "core/data/field_data.h"

namespace crest::internal
{
template <int dim>
ProgramOnPoints *FieldOnCells<dim>::formula_for(const CellPoints<dim> &points)
{
  if (!field.datum_source || std::exchange(last_material, points.material()) == points.material())
    return last_formula;
  const auto datum =
      std::dynamic_pointer_cast<const FormulaDatum>(datum_of(field, points.material()));
  constexpr std::size_t most_values = 1U << 18U, most_formulas = 64;
  if (!datum || datum->program.steps.size() * points.size() > most_values)
    return last_formula = nullptr;
  if (formulas.size() > most_formulas)
    formulas.clear();
  Formula &formula = formulas[&datum->program];
  if (!formula.runner)
  {
    formula.owner = datum;
    formula.runner.emplace(datum->program, points.size());
  }
  return last_formula = &*formula.runner;
}

template <int dim>
const double *FieldOnCells<dim>::operator()(const CellPoints<dim> &points)
{
  const unsigned int n = points.size();
  if (ProgramOnPoints *const formula = formula_for(points))
  {
    for (unsigned int q = 0; q < n; ++q)
    {
      const Point<dim> p = points.point(q);
      for (unsigned int d = 0; d < dim; ++d)
        formula->coordinates(d)[q] = p[d];
    }
    const double *const all = formula->run();
    if (std::all_of(all, all + n, [](const double value) { return std::isfinite(value); }))
      return all;
  }
  values.resize(n);
  if (field.variation() != Variation::in_space)
    std::fill(values.begin(), values.end(),
              checked(field, points.point(0), points.material(), name));
  else
    for (unsigned int q = 0; q < n; ++q)
      values[q] = checked(field, points.point(q), points.material(), name);
  return values.data();
}

template class FieldOnCells<2>;
template class FieldOnCells<3>;
} // namespace crest::internal
