#include "workspace.h"

namespace crest::test
{
namespace
{
class Ranks : public Workspace
{
protected:
  void expect_same(const std::string &app, const Settings &settings, const std::vector<int> &ranks)
  {
    const std::vector<std::string> words =
        arguments(Settings{{"Fields", "none"}, {"Maximum dofs", "1500"}} + settings);
    const Result serial = shell(command(app, words));
    for (const int n : ranks)
      EXPECT_TRUE(same_history(serial, shell(command(app, words, n))))
          << n << " ranks, " << testing::PrintToString(settings);
  }
};
} // namespace

// The L-shape has 3 squares or 6 triangles, so 7 ranks leave some without a cell.
TEST_F(Ranks, CrouzeixRaviart)
{
  for (const std::string refinement : {"red-green", "forest"})
    expect_same("crest-diffusion",
                {{"Benchmark", "l-shape"},
                 {"Refinement", refinement},
                 {"Names", "element-3x3, element-6x6, edge, residual, tangential, certified"}},
                {2, 3, 7});
  expect_same("crest-diffusion", {{"Benchmark", "kellogg"}, {"Degree", "3"}}, {3});
}

TEST_F(Ranks, PureNeumannProblem)
{
  for (const std::string element : {"Crouzeix-Raviart", "Han"})
    expect_same("crest-diffusion",
                {{"Element", element},
                 {"Neumann boundaries", "0"},
                 {"Source", "x^2 - 1/3"},
                 {"Goal weight", "y + x"}},
                {3});
}

TEST_F(Ranks, QuadrilateralElements)
{
  expect_same("crest-diffusion",
              {{"Benchmark", "l-shape"}, {"Element", "Han"}, {"Names", "tangential, residual"}},
              {2, 3, 7});
  for (const std::string element : {"Rannacher-Turek", "DSSY"})
    expect_same("crest-diffusion", {{"Benchmark", "slit"}, {"Element", element}}, {3});
}

TEST_F(Ranks, Lagrange)
{
  const Settings lagrange{{"Benchmark", "l-shape"}, {"Element", "Lagrange"}};
  expect_same("crest-diffusion",
              lagrange + Settings{{"Degree", "2"}, {"Names", "bank-weiser, hierarchical-diagonal"}},
              {7});
  expect_same("crest-diffusion", lagrange + Settings{{"Preconditioner", "bpx"}}, {3});
}

TEST_F(Ranks, Stokes)
{
  for (const std::string element : {"Crouzeix-Raviart", "Rannacher-Turek", "mini"})
    expect_same("crest-stokes", {{"Benchmark", "cracked disc"}, {"Element", element}}, {3});
}

TEST_F(Ranks, ThreeDimensions)
{
  expect_same("crest-diffusion",
              {{"Dimension", "3"},
               {"Benchmark", "fichera"},
               {"Names", "residual, tangential, certified"},
               {"Maximum dofs", "4000"}},
              {3});
  expect_same("crest-stokes",
              {{"Dimension", "3"}, {"Benchmark", "smooth"}, {"Names", "residual, residual-l2"}},
              {3});
}
} // namespace crest::test
