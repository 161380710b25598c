#include <crest/estimators/certified.h>
#include <crest/fe/fe_crouzeix_raviart.h>

#include "problems.h"

namespace crest::test
{
namespace
{
/// (x - ½) p(x) / a + c, with a polynomial p. It is continuous at x = ½, and so is its flux,
/// whatever the jump of a there.
template <int dim>
class AcrossInterface : public Function<dim>
{
public:
  AcrossInterface(const unsigned int degree, const unsigned int seed, const double left)
      : p(degree, seed), left(left)
  {
  }

  double value(const Point<dim> &x, unsigned int = 0) const override
  {
    return weight(x) * (x[0] - 0.5) * p.value(x) + 0.25;
  }

  Tensor<1, dim> gradient(const Point<dim> &x, unsigned int = 0) const override
  {
    return weight(x) * ((x[0] - 0.5) * p.gradient(x) + p.value(x) * Point<dim>::unit_vector(0));
  }

  SymmetricTensor<2, dim> hessian(const Point<dim> &x, unsigned int = 0) const override
  {
    return weight(x) * ((x[0] - 0.5) * p.hessian(x) +
                        2 * symmetrize(outer_product(p.gradient(x), Point<dim>::unit_vector(0))));
  }

private:
  double weight(const Point<dim> &x) const { return x[0] < 0.5 ? 1 / left : 1; }

  Polynomial<dim> p;
  double left;
};

template <int dim>
std::unique_ptr<AdaptiveMesh<dim>> random_mesh(const unsigned int n, std::mt19937 &random)
{
  const unsigned int seed = random() % 1000;
  const bool simplex = random() % 2 == 0 && (dim == 2 || n == 1);
  const Triangulation<dim> coarse =
      cube<dim>(n, simplex, (dim == 2 ? 0.12 : 0.06) * static_cast<double>(random() % 3), seed);
  std::unique_ptr<AdaptiveMesh<dim>> mesh =
      std::make_unique<ForestMesh<dim>>(coarse, MPI_COMM_WORLD);
  if constexpr (dim == 2)
    if (random() % 2 == 0)
      mesh = std::make_unique<RedGreenMesh>(coarse, MPI_COMM_WORLD);
  refine_randomly(*mesh, random() % (dim == 2 ? 3 : 2), seed, dim == 2 ? 0.2 : 0.02);
  return mesh;
}

template <int dim>
void check_bounds(const unsigned int seed)
{
  std::mt19937 random(seed);
  const bool has_interface = random() % 3 > 0;
  const auto mesh = random_mesh<dim>(has_interface ? 2 : 1, random);
  const double contrast = has_interface ? std::pow(10., static_cast<double>(random() % 13) - 6) : 1;
  const Tensor<2, dim> a =
      random() % 2 == 0 ? anisotropic<dim>(seed) : unit_symmetric_tensor<dim>();
  const std::array<double, 4> reactions{{0, 0, 1, 1e3}};

  DiffusionData<dim> data;
  data.diffusion = std::map<types::material_id, Tensor<2, dim>>{{0, a}, {1, contrast * a}};
  data.reaction = std::map<types::material_id, double>{{0, reactions[random() % 4]},
                                                       {1, reactions[random() % 4]}};
  for (unsigned int side = 0, kind = random() % 4; side < 2 * dim; ++side)
    if (kind == 0 || (kind > 1 && random() % 3 == 0))
      data.neumann_boundaries.insert(side);
  const AcrossInterface<dim> u(1 + random() % (dim == 2 ? 4 : 3), seed, contrast);

  // Some solves stop early, and some results are no solution at all.
  const unsigned int fate = random() % 4;
  SolverSettings settings;
  settings.tolerance = fate == 1 ? 0.3 : 1e-9;
  const FE_CrouzeixRaviart<dim> fe;
  Solved<dim> solved(mesh->triangulation(), fe, problem_for(u, data), settings);
  for (unsigned int i = 0; i < solved.space.n_owned() && fate == 0; ++i)
    solved.x.local_element(i) += std::pow(0.1, seed % 3) * (noise(Point<2>(i, 0), seed) - 0.3);

  const double error = solved.error({u, [&](const Point<dim> &p) { return u.gradient(p); }});
  const Estimate bounds = solved.estimate(CertifiedEstimator<dim>());
  EXPECT_EQ(bounds.caveat, "") << "seed " << seed;
  EXPECT_LE(bounds.parts.at("lower"), error * (1 + 1e-9)) << "seed " << seed;
  EXPECT_GE(bounds.value, error * (1 - 1e-9)) << "seed " << seed;
  EXPECT_GT(bounds.parts.at("lower"), 0) << "seed " << seed;
}
} // namespace

TEST(Certified, BoundsHoldForRandomProblemsIn2D)
{
  for (unsigned int seed = 0; seed < 400; ++seed)
    check_bounds<2>(seed);
}

TEST(Certified, BoundsHoldForRandomProblemsIn3D)
{
  for (unsigned int seed = 0; seed < 120; ++seed)
    check_bounds<3>(seed);
}

TEST(Certified, BoundsTheAlgebraicError)
{
  const RedGreenMesh mesh(cube<2>(8, true, 0.2), MPI_COMM_WORLD);
  const Polynomial<2> u(2, 1, true);
  const FE_CrouzeixRaviart<2> fe;
  Solved<2> solved(mesh.triangulation(), fe, problem_for(u));
  const Estimate converged = solved.estimate(CertifiedEstimator<2>());
  EXPECT_LT(converged.parts.at("algebraic"), 1e-9 * converged.value);

  const double discrete_norm = solved.error({0., Tensor<1, 2>()});
  solved.x *= 0.5;
  const double bound = solved.estimate(CertifiedEstimator<2>()).parts.at("algebraic");
  EXPECT_GE(bound, 0.5 * discrete_norm);
  EXPECT_LT(bound, 5 * discrete_norm);
}

TEST(Certified, NamesTheHypothesisThatFails)
{
  const RedGreenMesh mesh(cube<2>(4, true), MPI_COMM_WORLD);
  const FE_CrouzeixRaviart<2> fe;
  const auto attempt = [&](const DiffusionData<2> &data)
  {
    return refusal(
        [&]
        { return Solved<2>(mesh.triangulation(), fe, data).estimate(CertifiedEstimator<2>()); });
  };
  std::array<DiffusionData<2>, 4> data;
  data[0].diffusion = [](const Point<2> &p) { return 1 + p[0]; };
  EXPECT_PRED2(contains, attempt(data[0]), "a diffusion that is constant in each cell");
  data[1].convection = Point<2>(1, 0);
  EXPECT_PRED2(contains, attempt(data[1]), "without convection");
  data[2].reaction = -1.;
  EXPECT_PRED2(contains, attempt(data[2]), "a reaction that is not negative");
  data[3].dirichlet_values.set(3, 1.);
  EXPECT_PRED2(
      contains,
      Solved<2>(mesh.triangulation(), fe, data[3]).estimate(CertifiedEstimator<2>()).caveat,
      "Dirichlet values jump");

  Triangulation<2> disc;
  GridGenerator::hyper_ball(disc);
  const RedGreenMesh curved(disc, MPI_COMM_WORLD);
  EXPECT_PRED2(contains,
               Solved<2>(curved.triangulation(), fe, {}).estimate(CertifiedEstimator<2>()).caveat,
               "the boundary is curved");
}
} // namespace crest::test
