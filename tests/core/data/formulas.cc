#include <crest/base/exceptions.h>

#include "core/data/expression/parser.h"
#include "core/data/expression/program_on_points.h"
#include "support/random_formula.h"

#include <deal.II/base/function_parser.h>
#include <deal.II/base/point.h>

#include <gtest/gtest.h>

namespace crest::test
{
namespace
{
double formula_at(const std::string &text, const double x,
                  const internal::NamedConstants &constants = {})
{
  return internal::parse_formula(text, 3, constants).program({{x, 0, 0}});
}

testing::AssertionResult formula_is_refused(const std::string &text, const std::string &words,
                                            const internal::NamedConstants &constants = {})
{
  try
  {
    internal::parse_formula(text, 2, constants);
  }
  catch (const InputError &error)
  {
    if (std::string(error.what()).find(words) != std::string::npos)
      return testing::AssertionSuccess();
    return testing::AssertionFailure() << error.what();
  }
  return testing::AssertionFailure() << "It was accepted.";
}

#ifdef DEAL_II_WITH_MUPARSER
TEST(Formulas, MeanWhatTheyMeanToFunctionParser)
{
  RandomFormulas random(1);
  unsigned int n_compared = 0;
  for (unsigned int trial = 0; trial < 1500; ++trial)
  {
    const std::string text = random.formula(1 + trial % 3);
    // Not every deal.II has erf.
    if (text.find("erf(") != std::string::npos || text.find("erf (") != std::string::npos)
      continue;
    const internal::Program ours = internal::parse_formula(text, 3).program;
    dealii::FunctionParser<3> theirs;
    theirs.initialize("x,y,z", text, {{"pi", dealii::numbers::PI}});
    for (unsigned int k = 0; k < 4; ++k)
    {
      const internal::Coordinates p{
          {random.uniform(-2, 2), random.uniform(-2, 2), random.uniform(-2, 2)}};
      // deal.II rounds by a cast to int, which is undefined for NaN and for large numbers.
      internal::Program part = ours;
      bool is_tame = true;
      for (part.result = 0; part.result <= ours.result; ++part.result)
        is_tame = is_tame && std::abs(part(p)) < 1e4;
      if (!is_tame)
        continue;
      const double expected = theirs.value({p[0], p[1], p[2]});
      EXPECT_NEAR(ours(p), expected, 1e-9 * (1 + std::abs(expected))) << text;
      ++n_compared;
    }
  }
  EXPECT_GT(n_compared, 3000U);
}
#endif

TEST(Formulas, GiveTheSameValuesOnManyPointsAtOnce)
{
  RandomFormulas random(2);
  constexpr unsigned int n = 40;
  for (unsigned int trial = 0; trial < 600; ++trial)
  {
    const std::string text = random.formula(trial % 4);
    const internal::Program program = internal::parse_formula(text, 3).program;
    internal::ProgramOnPoints at_once(program, n);
    for (unsigned int round = 0; round < 4; ++round)
    {
      // Coordinates recur, as on cells that follow the axes.
      std::vector<internal::Coordinates> points(n);
      for (unsigned int q = 0; q < n; ++q)
        for (unsigned int d = 0; d < 3; ++d)
          at_once.coordinates(d)[q] = points[q][d] =
              d == 0 ? random.uniform(-2, 2) : std::floor(random.uniform(-4, 4)) / 3;
      const double *const values = at_once.run();
      for (unsigned int q = 0; q < n; ++q)
        ASSERT_TRUE(values[q] == program(points[q]) ||
                    (std::isnan(values[q]) && std::isnan(program(points[q]))))
            << text;
    }
  }
}

TEST(Formulas, FollowTheUsualPrecedence)
{
  EXPECT_EQ(formula_at("-x^2", 3), -9);
  EXPECT_EQ(formula_at("2^x^2", 3), 512);
  EXPECT_EQ(formula_at("2**-X*4", 1), 2);
  EXPECT_EQ(formula_at("8/-x/2", 2), -2);
  EXPECT_EQ(formula_at("x > 0 || x > 5 && x > 6", 1), 1);
  EXPECT_EQ(formula_at("x < 1 ? 10 : x < 2 ? 20 : 30", 1.5), 20);
  EXPECT_EQ(formula_at("x < 1 == 0", 2), 1);
  EXPECT_EQ(formula_at("int(x) + 10*rint(x)", -1.5), -12);
  EXPECT_EQ(formula_at("if(x, 1, 2) + (x ? 10 : 20)", 0.4), 12);
}

TEST(Formulas, ReadConditionsAsTheyAreMeant)
{
  for (const char *const text :
       {"0.25 < x < 0.5", "0.5 >= x > 0.25", "x>0.25&&x<0.5", "0 < 0.25 < x <= 0.5",
        "x\xC2\xA0> 0.25 &\xE2\x80\xAFx \xE2\x88\x92 0.5 < 0"})
    for (const double x : {0.1, 0.3, 0.7})
      EXPECT_EQ(formula_at(text, x), x == 0.3 ? 1 : 0) << text;
  EXPECT_EQ(formula_at("heated && x > 0", 1, {{"heated", 1}}), 1);
  for (const char *const text : {"material == 10 || 30", "material == 2 | 1", "x == (1 || 2)",
                                 "material != 3 && 1", "0 || material == 1"})
    EXPECT_TRUE(formula_is_refused(text, "a number and no condition")) << text;
  for (const char *const text : {"0 < x > 1", "x == y == 1", "x < 1 == y < 1"})
    EXPECT_TRUE(formula_is_refused(text, "no chain")) << text;
}

TEST(Formulas, KnowNamedConstantsAndTheIdsTheyCompare)
{
  const internal::NamedConstants names{{"Copper", 7}, {"outside air", 4}, {"floor", 2}};
  const auto formula = internal::parse_formula(
      "material == COPPER ? 400 : 3 != material && boundary == outside_air ? floor(floor + x) : 0",
      2, names);
  EXPECT_EQ(formula.materials, (std::set<double>{3, 7}));
  EXPECT_EQ(formula.boundaries, std::set<double>{4});
  EXPECT_FALSE(formula.program.specialized(7, 4).varies_in_space());
  EXPECT_EQ(formula.program.specialized(7, 4)({}), 400);
  EXPECT_EQ(formula.program.specialized(1, 4)({{1.5, 0, 0}}), 3);
  EXPECT_TRUE(formula_is_refused("2*coper", "character 3: The name 'coper' is unknown", names));
  EXPECT_TRUE(formula_is_refused("2*coper", "copper, floor, outside_air", names));
  EXPECT_TRUE(formula_is_refused("a", "more than one", {{"a", 1}, {"A", 2}}));
}

TEST(Formulas, NameTheFaultAndItsPlace)
{
  for (const auto &[text, words] : std::vector<std::pair<std::string, std::string>>{
           {"0,5", "decimal comma"},
           {"sin(0,5)", "decimal comma"},
           {"x = 1", "single '='"},
           {"2x", "character 2: An operator is missing"},
           {"(x + 1", "its end: A ')' is missing"},
           {"x ? 1", "A ':' is missing"},
           {"rand()", "random"},
           {"sine(x)", "'sine' is unknown"},
           {"1e999", "too large"},
           {"x % 2", "'%' has no meaning"},
           {std::string(5000, '(') + "x", "nested"},
           {std::string(5000, '-') + "x", "nested"},
           {"x" + std::string(200000, ' '), "longer"}})
    EXPECT_TRUE(formula_is_refused(text, words)) << text.substr(0, 20);
}

TEST(Formulas, MayListManyCases)
{
  std::string text;
  for (unsigned int k = 1; k <= 1000; ++k)
    text += "x < " + std::to_string(k) + " ? " + std::to_string(k * k) + " : ";
  EXPECT_EQ(formula_at(text + "0", 899.5), 900 * 900);
}
} // namespace
} // namespace crest::test
