#include <crest/base/mpi.h>
#include <crest/problems/expression.h>

#include <deal.II/base/function_parser.h>

#include <iostream>
#include <regex>

namespace crest::internal
{
namespace
{
bool mentions(const std::string &text, const std::string &names)
{
  return std::regex_search(text, std::regex("(^|[^A-Za-z0-9_])(" + names + ")($|[^A-Za-z0-9_])"));
}

/// muparser takes these without a word, and computes something else than was meant.
void refuse_traps(const std::string &text)
{
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i)
  {
    depth += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
    if (text[i] == ',' && depth == 0)
      throw InputError("'" + text +
                       "' has a comma outside a function's arguments. Write a decimal point in "
                       "place of a decimal comma, and ';' between components.");
  }
  if (std::regex_search(text, std::regex("(^|[^<>!=])=($|[^=])")))
    throw InputError("'" + text + "' has a single '='. Compare with '=='.");
  if (mentions(text, "rand|rand_seed"))
    throw InputError("'" + text + "' is random, so it defines no function.");
  if (text.empty())
    throw InputError("A component is empty.");
}

/// FunctionParser prints its errors as well as throwing them.
class SilencedErrors
{
public:
  SilencedErrors() : original(std::cerr.rdbuf(captured.rdbuf())) {}
  SilencedErrors(const SilencedErrors &) = delete;
  SilencedErrors &operator=(const SilencedErrors &) = delete;
  ~SilencedErrors() { std::cerr.rdbuf(original); }

private:
  std::ostringstream captured;
  std::streambuf *original;
};
} // namespace

/// One parser for each material and boundary, which enter as constants.
template <int dim>
struct Expression<dim>::Formula
{
  const FunctionParser<dim> &parser(const types::material_id material,
                                    const types::boundary_id boundary)
  {
    auto &known = parsers[{material, boundary}];
    if (!known)
    {
      known = std::make_unique<FunctionParser<dim>>();
      std::map<std::string, double> constants{
          {"pi", numbers::PI}, {"material", material}, {"boundary", boundary}};
      if (dim == 2)
        constants["z"] = 0;
      known->initialize(FunctionParser<dim>::default_variable_names(), text, constants);
    }
    return *known;
  }

  std::string text;
  Variation variation;
  std::map<std::pair<types::material_id, types::boundary_id>, std::unique_ptr<FunctionParser<dim>>>
      parsers;
};

template <int dim>
Expression<dim>::Expression(const std::string &text)
{
  for (const std::string &part : split(text, ';'))
  {
    refuse_traps(part);
    const std::string clean = lower_case(replace_all(replace_all(part, "**", "^"), "\t", " "));
    has_boundary = has_boundary || mentions(clean, "boundary");
    const Variation variation = mentions(clean, "x|y|z")      ? Variation::in_space
                                : mentions(clean, "material") ? Variation::by_material
                                                              : Variation::constant;
    formulas.push_back(std::make_shared<Formula>(Formula{clean, variation, {}}));
    try
    {
      const SilencedErrors silenced;
      formulas.back()->parser(0, 0).value(Point<dim>());
    }
    catch (const std::exception &error)
    {
      const std::string reason =
          std::regex_replace(message_of(error), std::regex(".*The parser said: "), "");
      throw InputError(concat("'", part, "' is no valid expression: ", reason,
                              std::regex_search(part, std::regex("[0-9],[0-9]"))
                                  ? " Write a decimal point in place of a decimal comma."
                                  : ""));
    }
  }
}

template <int dim>
template <class Value>
Field<dim, Value> Expression<dim>::field(const unsigned int first,
                                         const types::boundary_id boundary) const
{
  const auto make = [&](auto result, const unsigned int n)
  {
    const std::vector<std::shared_ptr<Formula>> used(formulas.begin() + first,
                                                     formulas.begin() + first + n);
    Variation variation = Variation::constant;
    for (const auto &formula : used)
      variation = std::max(variation, formula->variation);
    using Result = decltype(result);
    return Field<dim, Value>(
        [used, boundary](const Point<dim> &p, const types::material_id material)
        {
          Result value{};
          for (unsigned int i = 0; i < used.size(); ++i)
            if constexpr (std::is_same_v<Result, double>)
              value = used[i]->parser(material, boundary).value(p);
            else
              value[Result::unrolled_to_component_indices(i)] =
                  used[i]->parser(material, boundary).value(p);
          return value;
        },
        variation);
  };
  if constexpr (std::is_same_v<Value, double>)
    return make(0., 1);
  else if constexpr (Value::rank == 1)
    return make(Value(), dim);
  else
    return n_components() == 1 ? make(0., 1) : make(Value(), dim * dim);
}

template class Expression<2>;
template class Expression<3>;
template Field<2> Expression<2>::field(unsigned int, types::boundary_id) const;
template Field<3> Expression<3>::field(unsigned int, types::boundary_id) const;
template Field<2, Tensor<1, 2>> Expression<2>::field(unsigned int, types::boundary_id) const;
template Field<3, Tensor<1, 3>> Expression<3>::field(unsigned int, types::boundary_id) const;
template Field<2, Tensor<2, 2>> Expression<2>::field(unsigned int, types::boundary_id) const;
template Field<3, Tensor<2, 3>> Expression<3>::field(unsigned int, types::boundary_id) const;
} // namespace crest::internal
