#include "core/data/mistakes.h"

#include "core/base/mpi.h"
#include "core/fe/dof_functionals.h"
#include "core/space/face_points.h"

namespace crest::internal
{
namespace
{
/// The worst of some findings, on all ranks.
struct Finding
{
  template <class Describe>
  void note(const double new_size, const Describe &describe)
  {
    if (new_size <= size)
      return;
    size = new_size;
    text = describe();
  }

  std::string agree(const MPI_Comm comm) const { return text_of_greatest(comm, size, text); }

  double size = 0;
  std::string text = {};
};

template <int dim>
double greatest_coefficient(const DiscreteFunction<dim> &u)
{
  double greatest = 0;
  for (const double coefficient : u.coefficients)
    greatest = std::max(greatest, std::abs(coefficient));
  return Utilities::MPI::max(greatest, u.mesh.comm);
}

template <class Value>
double component_of(const Value &value, [[maybe_unused]] const unsigned int component)
{
  if constexpr (std::is_same_v<Value, double>)
    return value;
  else
    return value[component];
}

/// Compares a function with boundary values in each way in which programs impose them: by the dofs
/// that are values or means, and at the centres of the faces.
template <int dim>
struct BoundaryProbes
{
  explicit BoundaryProbes(const FiniteElement<dim> &fe) : functionals(functionals_of(fe))
  {
    const auto shape = CellShape<dim>::of(fe);
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
    {
      Point<dim> center;
      for (unsigned int i = 0; i < shape.n_face_vertices(); ++i)
        center += shape.vertex(shape.face_vertex(f, i)) / shape.n_face_vertices();
      functionals.add_value(center);
    }
    on_face.resize(shape.n_faces());
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      for (const unsigned int i : functionals.dofs_on_face(shape, f))
        if (functionals.apply(i, [](unsigned int) { return 1.; }) > 0.5)
          on_face[f].push_back(i);
  }

  DofFunctionals<dim> functionals;
  std::vector<std::vector<unsigned int>> on_face;
};
} // namespace

template <int dim>
std::string find_open_hanging_nodes(const Solution<dim> &solution)
{
  const LocalMesh<dim> &mesh = solution[0].mesh;
  if (!mesh.has_hanging_nodes())
    return "";
  Finding finding;
  for (const DiscreteFunction<dim> &u : solution)
  {
    if (u.fe.n_dofs_per_face() == 0 || u.kind.family == Family::other)
      continue;
    // In each of our spaces the jump has mean zero over the whole face of the larger cell.
    std::map<std::pair<unsigned int, unsigned int>, double> mean_jumps;
    FacePoints<dim> face(mesh, u.fe.degree);
    for (const FacePiece &piece : mesh.hanging_faces())
      if (piece.cells[1] < mesh.n_owned())
      {
        face.reinit(piece);
        double &jump = mean_jumps[{piece.cells[1], piece.other_face}];
        for (unsigned int q = 0; q < face.size(); ++q)
          jump += face.side(0).reference_weight(q) *
                  (face.side(0).value(u, q) - face.side(1).value(u, q));
      }
    // Well above the round-off of a vector of floats.
    const double negligible = 1e-5 * greatest_coefficient(u);
    for (const auto &entry : mean_jumps)
      if (std::abs(entry.second) > negligible)
        finding.note(std::abs(entry.second) / negligible,
                     [&]
                     {
                       return concat("doubtful: the solution jumps at the hanging node near (",
                                     mesh.center(entry.first.first, entry.first.second),
                                     "). Call constraints.distribute() on it first");
                     });
  }
  return finding.agree(mesh.comm);
}

template <int dim>
std::string find_open_seams(const Solution<dim> &solution)
{
  const LocalMesh<dim> &mesh = solution[0].mesh;
  Finding finding;
  bool has_seams = false;
  for (const DiscreteFunction<dim> &u : solution)
  {
    if (u.kind.family != Family::lagrange || (u.orders.empty() && !mesh.has_periodic_faces()))
      continue;
    has_seams = true;
    const double negligible = 1e-5 * greatest_coefficient(u);
    FacePoints<dim> face(mesh, 2 * u.fe.degree);
    for (const FacePiece &piece : u.orders.empty() ? mesh.periodic_faces() : mesh.interior_faces())
    {
      if (!piece.is_periodic && u.order_on(piece.cells[0]) == u.order_on(piece.cells[1]))
        continue;
      face.reinit(piece);
      // The components of a vector mix where the face is turned.
      bool is_turned = false;
      for (unsigned int d = 0; d < dim && solution.size() > 1; ++d)
        is_turned = is_turned || face.turned(1, Point<dim>::unit_vector(d), 0)[d] < 1 - 1e-12;
      for (unsigned int q = 0; q < face.size() && !is_turned; ++q)
        if (const double jump = std::abs(face.side(0).value(u, q) - face.side(1).value(u, q));
            jump > negligible)
          finding.note(jump / negligible,
                       [&]
                       {
                         return concat("doubtful: the solution jumps ",
                                       piece.is_periodic ? "across the periodic face"
                                                         : "between two degrees",
                                       " near (", face.point(q),
                                       "). Constrain it there, and call constraints.distribute()");
                       });
    }
  }
  return has_seams ? finding.agree(mesh.comm) : "";
}

template <int dim, class Value>
std::string find_unknown_boundaries(const LocalMesh<dim> &mesh,
                                    const BoundaryConditions<dim, Value> &conditions)
{
  if (conditions.by_id().empty())
    return "";
  std::set<types::boundary_id> present;
  for (const auto &face : conditions.faces(mesh, mesh.n_owned()))
    present.insert(face.id);
  std::vector<types::boundary_id> unknown;
  for (const auto &entry : conditions.by_id())
    if (!on_any_rank(mesh.comm, present.count(entry.first) > 0))
      unknown.push_back(entry.first);
  return unknown.empty()
             ? ""
             : concat("doubtful: the data names the boundary id ", join(unknown),
                      ", which no face of the mesh has. Correct the id, or set it on the faces");
}

template <int dim, class Value>
std::string find_missed_boundary_values(const Solution<dim> &solution,
                                        const BoundaryConditions<dim, Value> &conditions,
                                        const bool only_gross)
{
  const LocalMesh<dim> &mesh = solution[0].mesh;
  if (solution[0].kind.family == Family::other)
    return "";
  constexpr unsigned int n_components = std::is_same_v<Value, double> ? 1 : dim;
  double scale = 0;
  for (unsigned int c = 0; c < n_components; ++c)
    scale = std::max(scale, greatest_coefficient(solution[c]));
  const BoundaryProbes<dim> probes(solution[0].fe);
  CellPoints<dim> points(mesh,
                         Quadrature<dim>(probes.functionals.points,
                                         std::vector<double>(probes.functionals.points.size())));
  Finding finding;
  const auto examine = [&](const auto &face, const unsigned int c)
  {
    // The least miss counts, since a dof at a corner may have taken another boundary's value.
    double miss = std::numeric_limits<double>::max(), held = 0, given = 0;
    bool is_unset = true;
    for (const unsigned int i : probes.on_face[face.piece.face])
    {
      held = probes.functionals.apply(i, [&](const unsigned int q)
                                      { return points.value(solution[c], q); });
      given = probes.functionals.apply(i, [&](const unsigned int q)
                                       { return component_of(face.value(points.point(q)), c); });
      miss = std::min(miss, std::abs(held - given));
      is_unset = is_unset && (i >= solution[c].n || solution[c].on(face.cell)[i] == 0);
    }
    // A projection of the values, or a weak condition, misses them a little by design.
    const bool is_suspect = !only_gross && (is_unset || face.field().is_zero());
    if (miss > (is_suspect ? 1e-3 : 0.1) * scale)
      finding.note(miss,
                   [&]
                   {
                     return concat(
                         "doubtful: on boundary ", face.id, " the solution is ", held, " at (",
                         mesh.center(face.cell, face.piece.face), "), where the ",
                         face.condition.name, " are ", given,
                         ". Set dirichlet_values, name the boundary as another kind, or call "
                         "constraints.distribute() on the solution");
                   });
  };
  collectively(mesh.comm,
               [&]
               {
                 for (const auto &face :
                      conditions.faces(mesh, mesh.n_owned(), BoundaryKind::essential))
                 {
                   points.reinit(face.cell);
                   for (unsigned int c = 0; c < n_components; ++c)
                     examine(face, c);
                 }
               });
  return finding.agree(mesh.comm);
}

#define CREST_INSTANTIATE(dim, ...)                                                                \
  template std::string find_unknown_boundaries(const LocalMesh<dim> &,                             \
                                               const BoundaryConditions<dim, __VA_ARGS__> &);      \
  template std::string find_missed_boundary_values(                                                \
      const Solution<dim> &, const BoundaryConditions<dim, __VA_ARGS__> &, bool)
CREST_INSTANTIATE(2, double);
CREST_INSTANTIATE(3, double);
CREST_INSTANTIATE(2, Tensor<1, 2>);
CREST_INSTANTIATE(3, Tensor<1, 3>);
#undef CREST_INSTANTIATE
template std::string find_open_seams(const Solution<2> &);
template std::string find_open_seams(const Solution<3> &);
template std::string find_open_hanging_nodes(const Solution<2> &);
template std::string find_open_hanging_nodes(const Solution<3> &);
} // namespace crest::internal
