#pragma once

#include <crest/base/compatibility.h>
#include <crest/base/exceptions.h>
#include <crest/base/text.h>

#include <deal.II/base/function.h>
#include <deal.II/base/symmetric_tensor.h>

#include <functional>
#include <map>

namespace crest
{
/// On what a Field depends. The less that is, the less often it is evaluated.
enum class Variation
{
  constant,
  by_material,
  in_space
};

/// A coefficient or a datum, whose Value is `double`, `Tensor<1, dim>` or `Tensor<2, dim>`. In
/// place of a `Tensor<2, dim>`, a number stands for that multiple of the identity.
template <int dim, class Value = double>
class Field
{
  template <class T>
  static constexpr bool is_value = std::is_constructible_v<Value, T> ||
                                   (std::is_arithmetic_v<T> &&
                                    std::is_same_v<Value, Tensor<2, dim>>);

public:
  Field() = default;

  template <class T, std::enable_if_t<is_value<T>, int> = 0>
  Field(const T &value) : constant(convert(value))
  {
  }

  template <class T>
  Field(const std::map<types::material_id, T> &by_material)
      : Field(
            [by_material](const Point<dim> &, const types::material_id material)
            {
              const auto found = by_material.find(material);
              if (found == by_material.end())
                throw InputError(
                    internal::concat("The data has no value for material ", material, "."));
              return found->second;
            },
            Variation::by_material)
  {
  }

  /// From `callable(point, material)`.
  template <
      class Callable,
      std::enable_if_t<std::is_invocable_v<Callable, Point<dim>, types::material_id>, int> = 0>
  Field(Callable callable, const Variation variation = Variation::in_space)
      : kind(variation), evaluate([callable](const Point<dim> &p, const types::material_id material)
                                  { return convert(callable(p, material)); })
  {
    if (kind == Variation::constant)
      constant = evaluate({}, 0);
  }

  /// From `callable(point)`.
  template <class Callable, std::enable_if_t<std::is_invocable_v<Callable, Point<dim>>, long> = 0>
  Field(Callable callable)
      : Field([callable](const Point<dim> &p, types::material_id) { return callable(p); })
  {
  }

  /// Keeps a reference to @p function. A tensor's components go row by row. A vector takes the
  /// first components, so a function of velocity and pressure will do.
  Field(const Function<dim> &function)
      : Field([&function](const Point<dim> &p, types::material_id) { return read(function, p); },
              dynamic_cast<const Functions::ConstantFunction<dim> *>(&function) != nullptr
                  ? Variation::constant
                  : Variation::in_space)
  {
  }
  Field(const Function<dim> &&) = delete;

  Value operator()(const Point<dim> &p, const types::material_id material) const
  {
    return kind == Variation::constant ? constant : evaluate(p, material);
  }

  Variation variation() const { return kind; }
  bool is_zero() const { return kind == Variation::constant && constant == Value(); }

private:
  template <class T>
  static Value convert(const T &value)
  {
    if constexpr (std::is_arithmetic_v<T> && std::is_same_v<Value, Tensor<2, dim>>)
    {
      Value multiple;
      for (unsigned int d = 0; d < dim; ++d)
        multiple[d][d] = value;
      return multiple;
    }
    else
      return value;
  }

  static Value read(const Function<dim> &function, const Point<dim> &p)
  {
    if constexpr (!std::is_same_v<Value, Tensor<1, dim>>)
      if (function.n_components == 1)
        return convert(function.value(p));
    if constexpr (!std::is_same_v<Value, double>)
      if (function.n_components >= Value::n_independent_components)
      {
        Vector<double> components(function.n_components);
        function.vector_value(p, components);
        Value value;
        for (unsigned int i = 0; i < Value::n_independent_components; ++i)
          value[Value::unrolled_to_component_indices(i)] = components[i];
        return value;
      }
    throw InputError(internal::concat("A Function with ", function.n_components,
                                      " components does not fit this datum."));
  }

  Variation kind = Variation::constant;
  Value constant{};
  std::function<Value(const Point<dim> &, types::material_id)> evaluate;
};

/// A Field for the whole boundary, and others for some parts of it.
template <int dim, class Value = double>
class BoundaryField
{
public:
  BoundaryField() = default;

  template <class T, std::enable_if_t<std::is_constructible_v<Field<dim, Value>, T>, int> = 0>
  BoundaryField(T &&field) : everywhere(std::forward<T>(field))
  {
  }

  void set(const types::boundary_id id, const Field<dim, Value> &field) { by_id[id] = field; }

  const Field<dim, Value> &on(const types::boundary_id id) const
  {
    const auto found = by_id.find(id);
    return found == by_id.end() ? everywhere : found->second;
  }

private:
  Field<dim, Value> everywhere;
  std::map<types::boundary_id, Field<dim, Value>> by_id;
};

namespace internal
{
[[noreturn]] void refuse_datum(const std::string &name, const std::string &fault,
                               const std::string &place, types::material_id material);

/// The value of a field, or an InputError with its name and the place if that is not finite.
template <int dim, class Value>
Value checked(const Field<dim, Value> &field, const Point<dim> &p,
              const types::material_id material, const char *const name)
{
  const Value value = field(p, material);
  double size = 0;
  if constexpr (std::is_same_v<Value, double>)
    size = value;
  else
    size = value.norm_square();
  if (!std::isfinite(size))
    refuse_datum(name, "is not finite", concat(p), material);
  return value;
}
} // namespace internal
} // namespace crest
