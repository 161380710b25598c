#include "core/data/survey.h"

#include "core/base/dense.h"
#include "core/base/mpi.h"
#include "core/base/quadrature.h"
#include "core/data/quadrature_degree.h"
#include "core/data/stand_in/on_mesh.h"
#include "core/data/tiles.h"
#include "core/space/face_points.h"

#include <numeric>

namespace crest::internal
{
namespace
{
/// The share of a datum that its moments may be off by. It falls like the error of linear elements,
/// and stays so far below it that the bounds widen by a percent at most.
template <int dim>
double moment_share(const LocalMesh<dim> &mesh)
{
  return 0.015 * std::pow(mesh.n_global_cells, -1. / dim);
}

template <int dim>
DataSurveys &surveys_of(const LocalMesh<dim> &mesh)
{
  if (!mesh.surveys)
    mesh.surveys = std::make_shared<DataSurveys>();
  return *mesh.surveys;
}

/// A feature may have no low moments, as the Laplacian of a narrow bump has none.
bool hides_a_peak(const std::vector<WeightedValue> &values,
                  const std::vector<WeightedValue> &standard, const Quadratic &seen)
{
  return largest_gap(values, seen) >
         std::max(range_of(values).radius() / 2, 3 * largest_gap(standard, seen));
}

/// Compares the values of the standard rule with those of a verified one.
DatumFinding examine(const Datum &datum, const std::vector<Tile> &tiles,
                     const std::vector<WeightedValue> &standard, const MomentGoal &goal,
                     const bool may_replace = true)
{
  DatumFinding finding;
  const VerifiedRule verified(datum, tiles, tile_rule(tiles[0].n_corners), goal);
  finding.unbounded_at = verified.unbounded_at;
  if (finding.unbounded_at)
    return finding;

  const Quadratic right(tiles[0], verified.values), seen(tiles[0], standard);
  double mass = 0, rest_mass = 0, measure = 0, shift = 0;
  for (const auto &[point, weight, value] : verified.values)
  {
    mass += weight * std::abs(value);
    rest_mass += weight * std::abs(value - right(point));
  }
  for (const WeightedValue &one : standard)
  {
    measure += one.weight;
    shift += one.weight * square(right(one.point) - seen(one.point));
  }
  const double missed = std::sqrt(measure * shift), rest = distance_by_rule(verified.values, right),
               allowed = std::max({goal.floor, goal.share * mass, 1e-13 * mass});

  finding.error = verified.error;
  const bool differs = !(missed <= std::max(allowed, rest_mass / 2)),
             is_replaced = may_replace &&
                           (verified.is_rough || (differs && !(missed <= verified.error.moments)));
  if (is_replaced)
  {
    finding.fit = right;
    finding.error.beside = std::hypot(finding.error.beside, rest);
  }
  else
  {
    const double rest_seen = std::min(distance_by_rule(standard, seen), rest);
    finding.error.moments += missed;
    finding.error.beside =
        std::hypot(finding.error.beside, std::sqrt((rest - rest_seen) * (rest + rest_seen)));
    finding.error.on_top += std::sqrt(shift);
  }
  if (is_replaced || differs || verified.error.moments > std::max(allowed, mass / 4) ||
      (rest_mass > allowed && hides_a_peak(verified.values, standard, seen)))
    finding.unresolved = finding.error.norm_bound(0);
  return finding;
}

template <int dim>
CellPoints<dim> standard_points(const LocalMesh<dim> &mesh, const unsigned int degree)
{
  return {mesh, quadrature_of_degree<dim>(mesh.shape.simplex, std::max(degree, 5U))};
}

template <int dim, class Value>
class CellSurveyor
{
public:
  CellSurveyor(const LocalMesh<dim> &mesh, const Field<dim, Value> &field,
               const unsigned int component, const unsigned int degree)
      : mesh(mesh), data(field, component), boxes(mesh),
        points(standard_points(mesh, degree)), goal{moment_share(mesh), 0, enclosure_budget(mesh)},
        measures(mesh.n_cells()), masses(mesh.n_cells())
  {
  }

  CellFindings run()
  {
    collectively(mesh.comm, [&] { weigh_cells(); });
    const double mass = std::accumulate(masses.begin(), masses.begin() + mesh.n_owned(), 0.);
    goal.floor = goal.share * Utilities::MPI::sum(mass, mesh.comm) / mesh.n_global_cells;

    CellFindings findings{std::vector<QuadratureError>(mesh.n_cells()),
                          std::vector<bool>(mesh.n_cells()),
                          {},
                          {},
                          goal};
    collectively(mesh.comm,
                 [&]
                 {
                   for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
                     look_at(cell, findings);
                 });
    return findings;
  }

private:
  void weigh_cells()
  {
    CellPoints<dim> center(mesh, Quadrature<dim>(mesh.shape.center()));
    const double reference = !mesh.shape.simplex ? 1 : dim == 2 ? 0.5 : 1. / 6;
    for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
      if (const Datum &datum = data(mesh.material(cell)); !datum.is_constant())
      {
        center.reinit(cell);
        measures[cell] = reference * center.volume_element(0);
        const double value = datum.value(coordinates_of(center.point(0)), {});
        masses[cell] = std::isfinite(value) ? measures[cell] * std::abs(value) : 0;
      }
  }

  bool is_sharp(const Jet &jet, const unsigned int cell) const
  {
    return goal.error(jet, measures[cell]) <= std::max(goal.floor, goal.share * masses[cell]);
  }

  /// For an enclosed datum. Each step is several times dearer than the one before.
  DatumFinding examine_cell(const Datum &datum, const unsigned int cell, CellFindings &findings)
  {
    const LocalBounds bounds = datum.enclose(patch_of(mesh, cell));
    if (!bounds.has_exceptions && (is_sharp(bounds, cell) || is_tame(bounds)))
    {
      if (!is_sharp(bounds, cell))
        findings.unsharp.push_back(cell);
      DatumFinding finding;
      finding.error = QuadratureError::of(bounds, measures[cell]);
      return finding;
    }
    points.reinit(cell);
    const std::vector<Tile> tiles = tiles_of(mesh, cell);
    const std::vector<WeightedValue> standard = standard_values(datum, points);
    if (bounds.is_smooth())
    {
      const DatumFinding rough =
          examine(datum, tiles, standard, {goal.share, goal.floor, goal.budget, true}, false);
      if (!rough.unbounded_at && rough.unresolved == 0)
      {
        findings.unsharp.push_back(cell);
        return rough;
      }
    }
    return examine(datum, tiles, standard, goal);
  }

  void look_at(const unsigned int cell, CellFindings &findings)
  {
    const Datum &datum = data(mesh.material(cell));
    if (datum.is_constant())
      return;
    DatumFinding finding;
    if (const Jet in_box = boxes.on(cell, datum); is_sharp(in_box, cell))
      finding.error = QuadratureError::of(in_box, measures[cell]);
    else if (datum.is_enclosed())
      finding = examine_cell(datum, cell, findings);
    else
      finding.is_sampled = true;
    findings.errors[cell] = finding.error;
    findings.is_notable[cell] =
        finding.is_sampled || finding.unbounded_at || finding.fit || finding.unresolved > 0;
    if (findings.is_notable[cell])
      findings.notable.emplace(cell, finding);
  }

  const LocalMesh<dim> &mesh;
  DatumByMaterial<dim, Value> data;
  BoxedBounds<dim> boxes;
  CellPoints<dim> points;
  MomentGoal goal;
  std::vector<double> measures, masses;
};

template <int dim>
DatumFinding examine_face(const Datum &datum, const LocalMesh<dim> &mesh, const FacePiece &piece,
                          FacePoints<dim> &points, const double accuracy)
{
  DatumFinding finding;
  finding.is_sampled = !datum.is_enclosed();
  if (datum.is_constant() || finding.is_sampled)
    return finding;
  const std::vector<Tile> tiles = tiles_of(mesh, piece.cells[0], piece.face);
  const MomentGoal goal{0, accuracy * tiles[0].measure(), enclosure_budget(mesh)};
  // A face may lie on a switch, where round-off in the standard points decides it at random.
  if (const LocalBounds bounds = datum.enclose(tiles[0]);
      tiles.size() == 1 && bounds.decisions.empty() && goal.error(bounds, 1) <= accuracy)
  {
    finding.error = QuadratureError::of(bounds, tiles[0].measure());
    return finding;
  }
  points.reinit(piece);
  return examine(datum, tiles, standard_values(datum, points), goal);
}
} // namespace

template <int dim, class Value>
void survey_cells(const LocalMesh<dim> &mesh, const Field<dim, Value> &field,
                  const unsigned int degree)
{
  if (!field.datum_source || !mesh.has_linear_mapping || findings_of(mesh, field) != nullptr)
    return;
  std::vector<CellFindings> findings;
  for (unsigned int component = 0; component < n_components_of<Value>(); ++component)
    findings.push_back(CellSurveyor<dim, Value>(mesh, field, component, degree).run());
  surveys_of(mesh).cells.emplace(field.datum_source, std::move(findings));
}

template <int dim>
void survey_cells_sharply(const LocalMesh<dim> &mesh, const Field<dim> &field,
                          const unsigned int degree)
{
  survey_cells(mesh, field, degree);
  if (findings_of(mesh, field) == nullptr)
    return;
  CellFindings &findings = mesh.surveys->cells.at(field.datum_source)[0];
  collectively(mesh.comm,
               [&]
               {
                 DatumByMaterial<dim, double> data(field);
                 CellPoints<dim> points = standard_points(mesh, degree);
                 for (const unsigned int cell : std::exchange(findings.unsharp, {}))
                 {
                   const Datum &datum = data(mesh.material(cell));
                   points.reinit(cell);
                   const DatumFinding finding =
                       examine(datum, tiles_of(mesh, cell), standard_values(datum, points),
                               findings.goal, false);
                   if (!finding.unbounded_at)
                     findings.errors[cell] = finding.error;
                 }
               });
}

template <int dim, class Value>
Interval sampled_range(const LocalMesh<dim> &mesh,
                       const std::vector<typename BoundaryConditions<dim, Value>::Face> &faces)
{
  Interval range{unbounded, -unbounded};
  collectively(mesh.comm,
               [&]
               {
                 for (const auto &face : faces)
                 {
                   const Tile tile = tiles_of(mesh, face.cell, face.piece.face)[0];
                   Value value =
                       face.bound(face.field())(point_at<dim>(tile.center()), face.material);
                   for (unsigned int k = 0; k < n_components_of<Value>(); ++k)
                     if (const double one = component_of(value, k); std::isfinite(one))
                       range = hull(range, {one, one});
                 }
               });
  range = {Utilities::MPI::min(range.lower, mesh.comm),
           Utilities::MPI::max(range.upper, mesh.comm)};
  return range.is_bounded() ? range : Interval();
}

template <int dim, class Value>
void survey_faces(const LocalMesh<dim> &mesh,
                  const std::vector<typename BoundaryConditions<dim, Value>::Face> &faces)
{
  const auto is_enclosed = [](const auto &face) { return face.field().datum_source != nullptr; };
  if (!mesh.has_linear_mapping ||
      !on_any_rank(mesh.comm, std::any_of(faces.begin(), faces.end(), is_enclosed)))
    return;
  // The moments of Dirichlet values meet a flux of the size of the error, so their own error must
  // fall like its square. A constant offset, as in a temperature, must not count.
  const Interval range = sampled_range<dim, Value>(mesh, faces);
  const double accuracy =
      std::max(120 * std::pow(moment_share(mesh), 2) * range.radius(), 1e-14 * range.largest());
  FacePoints<dim> points(mesh, boundary_quadrature_degree(1));
  collectively(mesh.comm,
               [&]
               {
                 for (const auto &face : faces)
                   if (is_enclosed(face) && findings_of(mesh, face.field(), face.piece) == nullptr)
                   {
                     std::vector<DatumFinding> findings;
                     for (unsigned int k = 0; k < n_components_of<Value>(); ++k)
                       findings.push_back(examine_face(*datum_of(face.field(), face.material, k),
                                                       mesh, face.piece, points, accuracy));
                     surveys_of(mesh).faces.emplace(
                         std::tuple(face.field().datum_source, face.cell, face.piece.face),
                         std::move(findings));
                   }
               });
}

template <int dim, class Value>
void survey_natural_faces(const LocalMesh<dim> &mesh,
                          const BoundaryConditions<dim, Value> &conditions)
{
  // The values of the two kinds have different units.
  std::array<std::vector<typename BoundaryConditions<dim, Value>::Face>, 2> kinds;
  for (const auto &face : conditions.faces(mesh, mesh.n_cells(), BoundaryKind::natural))
    kinds[face.is_robin() ? 1 : 0].push_back(face);
  for (const auto &faces : kinds)
    survey_faces<dim, Value>(mesh, faces);
}

template <int dim>
const Quadratic *fit_of(const LocalMesh<dim> &mesh, const Field<dim> &field,
                        const unsigned int cell)
{
  const std::vector<CellFindings> *const findings = findings_of(mesh, field);
  const DatumFinding *const finding =
      findings != nullptr ? (*findings)[0].notable_on(cell) : nullptr;
  return finding != nullptr && finding->fit ? &*finding->fit : nullptr;
}

template <int dim>
const Quadratic *fit_of(const LocalMesh<dim> &mesh, const Field<dim> &field, const FacePiece &face)
{
  const std::vector<DatumFinding> *const findings = findings_of(mesh, field, face);
  return findings != nullptr && (*findings)[0].fit ? &*(*findings)[0].fit : nullptr;
}

template <int dim>
double value_of(const Quadratic &fit, const Point<dim> &p)
{
  return fit(coordinates_of(p));
}

template const Quadratic *fit_of(const LocalMesh<2> &, const Field<2> &, unsigned int);
template const Quadratic *fit_of(const LocalMesh<3> &, const Field<3> &, unsigned int);
template const Quadratic *fit_of(const LocalMesh<2> &, const Field<2> &, const FacePiece &);
template const Quadratic *fit_of(const LocalMesh<3> &, const Field<3> &, const FacePiece &);
template void survey_cells_sharply(const LocalMesh<2> &, const Field<2> &, unsigned int);
template void survey_cells_sharply(const LocalMesh<3> &, const Field<3> &, unsigned int);
template double value_of(const Quadratic &, const Point<2> &);
template double value_of(const Quadratic &, const Point<3> &);

#define CREST_INSTANTIATE(dim, ...)                                                                \
  template void survey_cells(const LocalMesh<dim> &, const Field<dim, __VA_ARGS__> &,              \
                             unsigned int);                                                        \
  template void survey_natural_faces(const LocalMesh<dim> &,                                       \
                                     const BoundaryConditions<dim, __VA_ARGS__> &);                \
  template Interval sampled_range<dim, __VA_ARGS__>(                                               \
      const LocalMesh<dim> &, const std::vector<BoundaryConditions<dim, __VA_ARGS__>::Face> &);    \
  template void survey_faces<dim, __VA_ARGS__>(                                                    \
      const LocalMesh<dim> &, const std::vector<BoundaryConditions<dim, __VA_ARGS__>::Face> &)
CREST_INSTANTIATE(2, double);
CREST_INSTANTIATE(3, double);
CREST_INSTANTIATE(2, Tensor<1, 2>);
CREST_INSTANTIATE(3, Tensor<1, 3>);
#undef CREST_INSTANTIATE
} // namespace crest::internal
