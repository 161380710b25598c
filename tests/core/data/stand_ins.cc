#include "core/data/enclosure/formula_datum.h"
#include "core/data/expression/parser.h"
#include "core/data/stand_in/fitter.h"
#include "support/random_formula.h"

#include <gtest/gtest.h>

namespace crest::test
{
namespace
{
using namespace internal;

struct Shape
{
  unsigned int dimension;
  bool simplex;
};

constexpr std::array<Shape, 5> all_shapes{
    {{1, false}, {2, true}, {2, false}, {3, true}, {3, false}}};

/// Every corner moves by up to @p distortion of the size.
Patch random_patch(RandomFormulas &random, const Shape shape, const double size,
                   const double distortion)
{
  Patch::Corners corners = Patch::reference(shape.dimension, shape.simplex).corners;
  for (unsigned int d = 0; d < 3; ++d)
  {
    const double origin = random.uniform(-1, 1.5);
    for (Coordinates &corner : corners)
      corner[d] = origin + size * (corner[d] + random.uniform(-distortion, distortion));
  }
  return {shape.dimension, shape.simplex, corners};
}

/// The remainders as a fine rule sees them.
Remainder seen_remainder(const Datum &datum, const Patch &patch, const Fit &fit)
{
  const OrthonormalBasis &basis = OrthonormalBasis::of(patch.dimension, patch.simplex);
  const OrthonormalBasis::Level &level = basis.level(patch.dimension == 3 ? 4 : 8);
  const auto gap = [&](const Coordinates &t)
  {
    return datum.value(patch.point(t), {}) -
           basis.value(fit.coefficients.data(), fit.coefficients.size(), t);
  };
  Remainder seen{0, 0, 0, 0, 0, {unbounded, -unbounded}};
  for (const Patch &part : Patch::reference(patch.dimension, patch.simplex).children())
    for (unsigned int q = 0; q < level.points.size(); ++q)
    {
      const Coordinates t = part.point(level.points[q]);
      const double weight = level.weights[q] * patch.density(t) * part.density({}) /
                            (!patch.simplex         ? 1
                             : patch.dimension == 2 ? 2
                                                    : 6);
      const double value = datum.value(patch.point(t), {}), rest = gap(t);
      seen.norm = std::hypot(seen.norm, std::sqrt(weight) * rest);
      seen.integral += weight * rest;
      seen.moments += weight * rest * t[0] * (1 - t[0]) * 4;
      seen.sup = std::max(seen.sup, std::abs(rest));
      seen.range = hull(seen.range, {value, value});
      for (unsigned int e = 0; e < basis.edges.size() && patch.dimension < 3; ++e)
        seen.slope =
            std::max(seen.slope, std::abs(gap(moved(t, 1e-5, basis.edges[e])) - rest) / 1e-5);
    }
  return seen;
}

TEST(StandIns, TheBasesAreOrthonormal)
{
  for (const auto [dimension, simplex] : all_shapes)
  {
    const OrthonormalBasis &basis = OrthonormalBasis::of(dimension, simplex);
    for (const unsigned int degree : {0, 2, 4, 6})
    {
      std::vector<double> given(basis.size(degree)), values, found;
      for (unsigned int i = 0; i < given.size(); ++i)
        given[i] = std::sin(i + 1.);
      for (const Coordinates &t : basis.level(degree).points)
        values.push_back(basis.value(given.data(), given.size(), t));
      basis.project(degree, values, found);
      for (unsigned int i = 0; i < given.size(); ++i)
        ASSERT_NEAR(found[i], given[i], 1e-11) << dimension << simplex << degree;
    }
  }
}

TEST(StandIns, ABasisIsEvaluatedAndTestedOnPartsOfItsCell)
{
  for (const auto [dimension, simplex] : all_shapes)
  {
    const OrthonormalBasis &basis = OrthonormalBasis::of(dimension, simplex);
    const Patch part = Patch::reference(dimension, simplex).children()[1].children().back();
    for (const unsigned int n : {1, 3, 5})
    {
      std::vector<double> given(basis.size(3)), sums(given.size(), 1), expected = sums, loads,
                                                                       all(given.size());
      for (unsigned int i = 0; i < given.size(); ++i)
        given[i] = std::sin(i + 1.);
      const std::vector<double> values = basis.values_on(part, n, given);
      ASSERT_EQ(values.size(), basis.level(n).points.size());
      for (unsigned int q = 0; q < values.size(); ++q)
      {
        const Coordinates t = part.point(basis.level(n).points[q]);
        EXPECT_NEAR(values[q], basis.value(given.data(), given.size(), t), 1e-12);
        loads.push_back(std::cos(q));
        basis.values(t, 3, all.data());
        for (unsigned int i = 0; i < all.size(); ++i)
          expected[i] += loads[q] * all[i];
      }
      basis.add_products_on(part, n, loads, sums);
      for (unsigned int i = 0; i < sums.size(); ++i)
        EXPECT_NEAR(sums[i], expected[i], 1e-11);
    }
  }
}

TEST(StandIns, TaylorTermsBoundTheCoefficientsOfKnownSeries)
{
  // At a single point of a short segment the bounds are the coefficients themselves.
  const auto terms_of = [](const std::string &text, const double x)
  {
    const FormulaDatum datum(parse_formula(text, 3).program);
    const Region region({{x, 0, 0}}, {{1e-6, 0, 0}});
    return datum.taylor_terms(region, datum.enclose(region));
  };
  const std::vector<std::tuple<std::string, double, unsigned int, double>> known{
      {"exp(2*x)", 0, 10, 1024 / 3628800.},
      {"1/(1 - x)", 0.5, 20, 2097152},
      {"tan(x)", 0, 9, 62 / 2835.},
      {"log(x)", 0.5, 12, 4096 / 12.},
      {"atan(x)", 0, 11, 1 / 11.},
      {"sqrt(x)", 1, 6, 21 / 1024.},
      {"x^7", 3, 7, 1},
      {"erf(x)", 0, 7, 2 / std::sqrt(M_PI) / 42},
      {"atan2(x, 1)", 0, 11, 1 / 11.},
      {"2^x", 0, 6, std::pow(std::log(2), 6) / 720}};
  for (const auto &[text, x, order, coefficient] : known)
  {
    const double ratio = terms_of(text, x)[order] / std::pow(1e-6, order) / coefficient;
    EXPECT_GE(ratio, 1 - 1e-12) << text;
    EXPECT_LE(ratio, 1.001) << text;
  }
  EXPECT_EQ(terms_of("x^7 * (1 + x)", 3)[9], 0);
}

TEST(StandIns, RemaindersHoldForRandomFormulas)
{
  unsigned int n_checked = 0, n_rough = 0;
  for (unsigned int seed = 0; seed < 900; ++seed)
  {
    RandomFormulas random(seed);
    const std::string text = random.formula(2 + seed % 2);
    const FormulaDatum datum(parse_formula(text, 3).program.specialized(0, 0));
    const Shape shape = all_shapes[seed % 5];
    const auto role = static_cast<DatumRole>(seed % (shape.dimension < 3 ? 3 : 2));
    const Patch patch = random_patch(random, shape, std::pow(10, random.uniform(-1.5, 0.2)),
                                     seed % 7 < 3 ? 0 : 0.15);
    Fitter fitter(OrthonormalBasis::of(shape.dimension, shape.simplex),
                  {role, 1 + seed / 5 % 4, std::pow(10, random.uniform(-8, -1)), 0, 40});
    const LocalBounds bounds = datum.enclose(patch);
    const Fit &fit = fitter(datum, patch);
    if (fit.unbounded_at || bounds.may_be_undefined)
      continue;
    ++n_checked;
    n_rough += bounds.is_smooth() ? 0 : 1;
    const Remainder seen = seen_remainder(datum, patch, fit), &proved = fit.remainder;
    const double noise = 1e-12 * (1 + seen.range.largest());
    SCOPED_TRACE(text + ", seed " + std::to_string(seed));
    EXPECT_LE(seen.sup, proved.sup + noise);
    EXPECT_GE(seen.range.lower, proved.range.lower - noise);
    EXPECT_LE(seen.range.upper, proved.range.upper + noise);
    if (role == DatumRole::trace && bounds.is_continuous)
    {
      EXPECT_LE(seen.slope, proved.slope + 1e5 * noise);
    }
    // The fine rule itself is good only for data that it resolves.
    if (bounds.is_smooth() && bounds.terms[3] < 0.01 * bounds.terms[0])
    {
      EXPECT_LE(seen.norm, 1.000001 * proved.norm + noise);
      EXPECT_LE(std::abs(seen.integral), proved.integral + 1e-6 * proved.norm + noise);
      EXPECT_LE(std::abs(seen.moments), proved.moments + 1e-6 * proved.norm + noise);
    }
  }
  EXPECT_GT(n_checked, 500);
  EXPECT_GT(n_rough, 30);
}

TEST(StandIns, RemaindersKeepTheOrderAndVanishForPolynomials)
{
  const FormulaDatum wave(parse_formula("sin(3*x + y) * exp(x*z)", 3).program),
      quintic(parse_formula("x^2*y^3 - z + 7", 3).program);
  for (const Shape shape : all_shapes)
  {
    Fitter fitter(OrthonormalBasis::of(shape.dimension, shape.simplex),
                  {DatumRole::load, 5, 1e-15, 0, 1});
    RandomFormulas random(1);
    const Patch patch = random_patch(random, shape, 0.1, 0.1);
    EXPECT_EQ(fitter(quintic, patch).remainder.norm, 0);
    const Fit &fit = fitter(wave, patch);
    EXPECT_LE(fit.remainder.norm, 3 * seen_remainder(wave, patch, fit).norm);
  }
}

TEST(StandIns, TheIntegralOfACutLoadIsEnclosed)
{
  const FormulaDatum disc(parse_formula("(x - 0.5)^2 + (y - 0.45)^2 < 0.09 ? 1 : 0", 3).program);
  const Patch trapezoid(2, false, {{{{0, 0, 0}}, {{1, 0.1, 0}}, {{0.1, 1, 0}}, {{1.2, 1.3, 0}}}});
  const OrthonormalBasis &basis = OrthonormalBasis::of(2, false);
  Fitter fitter(basis, {DatumRole::load, 3, 0, 1e-9, 20000});
  const Fit &fit = fitter(disc, trapezoid);
  double integral = 0;
  const OrthonormalBasis::Level &level = basis.level(3);
  for (unsigned int q = 0; q < level.points.size(); ++q)
    integral += level.weights[q] * trapezoid.density(level.points[q]) *
                basis.value(fit.coefficients.data(), fit.coefficients.size(), level.points[q]);
  EXPECT_NEAR(integral, 0.09 * M_PI, fit.remainder.integral);
  EXPECT_LT(fit.remainder.integral, 1e-4);
}
} // namespace
} // namespace crest::test
