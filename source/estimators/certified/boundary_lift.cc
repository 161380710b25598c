#include <crest/base/dense.h>
#include <crest/base/mpi.h>
#include <crest/base/quadrature.h>
#include <crest/estimators/certified/boundary_lift.h>
#include <crest/mesh/coarse_mesh.h>

namespace crest::internal
{
namespace
{
/// On one cell: the sum over its Dirichlet edges and faces of t² δ(λ / t). Here t is the sum of the
/// hats λ of the entity's vertices, and δ is what the interpolant and the entity's edges leave of
/// g.
template <int dim>
class CellLift
{
public:
  using Barycentric = typename Simplex<dim>::Barycentric;
  using Given = std::function<double(const Point<dim> &)>;

  explicit CellLift(const Simplex<dim> &simplex) : simplex(simplex) {}

  /// Bit v of @p vertices tells whether the entity holds vertex v. Edges come before faces.
  void add(const unsigned int vertices, const Given &g)
  {
    Entity entity{vertices, g, {}};
    for (unsigned int v = 0; v <= dim; ++v)
      entity.interpolant[v] = entity.holds(v) ? g(simplex.vertices[v]) : 0;
    for (unsigned int e = 0; e < QuadraticBasis<dim>::n_bumps; ++e)
      if (const auto &[a, b] = QuadraticBasis<dim>::ends[e]; entity.holds(a) && entity.holds(b))
        entity.interpolant[dim + 1 + e] = g((simplex.vertices[a] + simplex.vertices[b]) / 2) -
                                          (entity.interpolant[a] + entity.interpolant[b]) / 2;
    entities.push_back(entity);
  }

  double norm(const UniformCell<dim> &cell, const Quadrature<dim> &rule) const
  {
    double sum = 0;
    for (unsigned int q = 0; q < rule.size(); ++q)
    {
      constexpr double step = 1e-5;
      Tensor<1, dim> gradient;
      for (unsigned int d = 0; d < dim; ++d)
      {
        const Point<dim> shift = step * Point<dim>::unit_vector(d);
        gradient += (value(rule.point(q) + shift) - value(Point<dim>(rule.point(q) - shift))) /
                    (2 * step) * cell.gradients[d + 1];
      }
      sum += rule.weight(q) * (gradient * cell.a * gradient +
                               (cell.b > 0 ? cell.b * square(value(rule.point(q))) : 0));
    }
    return std::sqrt((dim == 2 ? 2 : 6) * cell.volume * sum);
  }

private:
  struct Entity
  {
    unsigned int vertices;
    Given g;
    typename QuadraticBasis<dim>::Values interpolant;

    bool holds(const unsigned int v) const { return (vertices >> v & 1U) != 0; }
  };

  double value(const Point<dim> &reference) const
  {
    double sum = 0;
    for (const Entity &entity : entities)
      sum += extension<true>(entity, Simplex<dim>::barycentric(reference));
    return sum;
  }

  template <bool may_have_edges>
  double extension(const Entity &entity, Barycentric hats) const
  {
    double t = 0;
    for (unsigned int v = 0; v <= dim; ++v)
      t += hats[v] = entity.holds(v) ? hats[v] : 0;
    for (double &hat : hats)
      hat /= t;
    const auto basis = QuadraticBasis<dim>::at(hats);
    double rest = entity.g(simplex.point(hats)) -
                  std::inner_product(basis.begin(), basis.end(), entity.interpolant.begin(), 0.);
    if constexpr (may_have_edges)
      for (const Entity &edge : entities)
        if (&edge != &entity && (edge.vertices & ~entity.vertices) == 0)
          rest -= extension<false>(edge, hats);
    return t * t * rest;
  }

  Simplex<dim> simplex;
  std::vector<Entity> entities;
};
} // namespace

template <int dim>
std::vector<double> boundary_lift_norms(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data,
                                        const std::vector<UniformCell<dim>> &cells)
{
  const Coefficients<dim> coefficients(data);
  const auto given_on = [&](const unsigned int cell, const unsigned int face)
  {
    return [&coefficients, material = mesh.material(cell), id = mesh.boundary_id(cell, face)](
               const Point<dim> &p) { return coefficients.dirichlet_value(p, material, id); };
  };
  const auto varies_on = [&](const unsigned int cell, const unsigned int face)
  {
    const types::boundary_id id = mesh.boundary_id(cell, face);
    return data.is_dirichlet(id) && data.dirichlet_values.on(id).variation() == Variation::in_space;
  };

  // In 3D a cell may touch the boundary with an edge alone.
  std::map<std::pair<unsigned int, unsigned int>, const FacePiece *> edges;
  std::vector<bool> is_on_edge(mesh.points.size());
  for (const FacePiece &piece : mesh.boundary_faces())
    for (unsigned int i = 0; i < dim && varies_on(piece.cells[0], piece.face); ++i)
    {
      const auto vertex = [&](const unsigned int k)
      { return mesh.vertex_index(piece.cells[0], mesh.shape.face_vertex(piece.face, k % dim)); };
      const unsigned int a = vertex(i), b = vertex(i + 1);
      edges.emplace(std::minmax(a, b), &piece);
      is_on_edge[a] = true;
    }

  const Quadrature<dim> rule = quadrature_of_degree<dim>(
      true, dim == 2 ? 9 : std::min(9U, quadrature_degree(mesh, data.quadrature_degree, 1, true)));
  std::vector<double> norms(mesh.n_owned());
  for (unsigned int c = 0; c < mesh.n_owned(); ++c)
  {
    std::optional<CellLift<dim>> lift;
    for (unsigned int e = 0; e < QuadraticBasis<dim>::n_bumps; ++e)
    {
      const auto &[v, w] = QuadraticBasis<dim>::ends[e];
      const unsigned int a = mesh.vertex_index(c, v), b = mesh.vertex_index(c, w);
      const auto found =
          is_on_edge[a] && is_on_edge[b] ? edges.find(std::minmax(a, b)) : edges.end();
      if (found == edges.end())
        continue;
      if (!lift)
        lift.emplace(Simplex<dim>(mesh, c));
      lift->add(1U << v | 1U << w, given_on(found->second->cells[0], found->second->face));
    }
    for (unsigned int f = 0; f <= dim && dim == 3 && lift; ++f)
      if (mesh.at_boundary(c, f) && varies_on(c, f))
        lift->add(15U ^ 1U << CellShape<dim>::opposite_vertex(f), given_on(c, f));
    if (lift)
      norms[c] = lift->norm(cells[c], rule);
  }
  return norms;
}

template <int dim>
std::string boundary_caveat(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data,
                            const std::vector<double> &average)
{
  const Coefficients<dim> coefficients(data);
  bool curved = false;
  double largest = 0, jump = 0;
  for (const FacePiece &piece : mesh.boundary_faces())
  {
    const unsigned int cell = piece.cells[0];
    const auto face = mesh.iterator(cell)->face(piece.face);
    curved = curved || is_curved(face);
    for (unsigned int v = 0;
         v < dim && cell < mesh.n_owned() && data.is_dirichlet(face->boundary_id()); ++v)
    {
      const double value =
          coefficients.dirichlet_value(face->vertex(v), mesh.material(cell), face->boundary_id());
      largest = std::max({largest, std::abs(value),
                          std::abs(coefficients.dirichlet_value(face->center(), mesh.material(cell),
                                                                face->boundary_id()))});
      jump = std::max(jump, std::abs(value - average[face->vertex_index(v)]));
    }
  }
  if (on_any_rank(mesh.comm, curved))
    return "not certified: the boundary is curved, and the bounds hold only for the problem on the "
           "mesh's polygon";
  if (on_any_rank(mesh.comm, jump > 1e-9 * Utilities::MPI::max(largest, mesh.comm) + 1e-14))
    return "not certified: the Dirichlet values jump where two boundaries meet, so the solution "
           "has infinite energy";
  return "";
}

template std::vector<double> boundary_lift_norms(const LocalMesh<2> &, const DiffusionData<2> &,
                                                 const std::vector<UniformCell<2>> &);
template std::vector<double> boundary_lift_norms(const LocalMesh<3> &, const DiffusionData<3> &,
                                                 const std::vector<UniformCell<3>> &);
template std::string boundary_caveat(const LocalMesh<2> &, const DiffusionData<2> &,
                                     const std::vector<double> &);
template std::string boundary_caveat(const LocalMesh<3> &, const DiffusionData<3> &,
                                     const std::vector<double> &);
} // namespace crest::internal
