#pragma once

#include <crest/problems/field.h>

namespace crest::internal
{
/// Formulas in x, y, z, pi, material and boundary, one for each component.
template <int dim>
class Expression
{
public:
  /// Throws an InputError unless @p text is such formulas, separated by semicolons.
  explicit Expression(const std::string &text);

  unsigned int n_components() const { return formulas.size(); }
  bool uses_boundary() const { return has_boundary; }

  /// The components from @p first on. One component can stand for a multiple of the identity.
  template <class Value>
  Field<dim, Value> field(unsigned int first = 0, types::boundary_id boundary = 0) const;

private:
  struct Formula;
  std::vector<std::shared_ptr<Formula>> formulas;
  bool has_boundary = false;
};
} // namespace crest::internal
