#pragma once

#include <crest/problems/field.h>

#include "core/data/expression/program_on_points.h"
#include "core/space/cell_points.h"

namespace crest::internal
{
/// Reads a scalar field at all points of a cell. A formula is several times quicker that way.
template <int dim>
class FieldOnCells
{
public:
  /// The field must outlive it. Errors call it by that @p name.
  FieldOnCells(const Field<dim> &field, const char *const name) : field(field), name(name) {}

  /// All calls must have the same number of points. The values hold until the next one. Throws if
  /// one is not finite.
  const double *operator()(const CellPoints<dim> &points);

private:
  struct Formula
  {
    /// It keeps the program alive.
    std::shared_ptr<const void> owner;
    std::optional<ProgramOnPoints> runner;
  };

  ProgramOnPoints *formula_for(const CellPoints<dim> &points);

  const Field<dim> &field;
  const char *name;
  /// By program, since there may be a material for each cell.
  std::map<const Program *, Formula> formulas;
  types::material_id last_material = numbers::invalid_material_id;
  ProgramOnPoints *last_formula = nullptr;
  std::vector<double> values;
};
} // namespace crest::internal
