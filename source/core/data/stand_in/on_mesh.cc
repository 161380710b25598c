#include "core/data/stand_in/on_mesh.h"

#include "core/base/mpi.h"
#include "core/data/tiles.h"

namespace crest::internal
{
namespace
{
/// Taylor's terms on cells, from boxes of a dyadic grid that hold a dozen of them or more.
class BoxedTerms
{
public:
  const PartBounds &on(const Patch &patch, const Datum &datum)
  {
    std::array<Interval, 3> extent;
    double radius = 0;
    for (unsigned int d = 0; d < patch.dimension; ++d)
    {
      extent[d] = {unbounded, -unbounded};
      for (unsigned int v = 0; v < patch.n_corners(); ++v)
        extent[d] = hull(extent[d], {patch.corners[v][d], patch.corners[v][d]});
      radius = std::max(radius, extent[d].radius());
    }

    // The side is 8 to 16 radii. The boxes overlap, so one holds every cell whose middle it holds.
    const double side = std::ldexp(1., std::ilogb(radius) + 4), reach = side / 2 + side / 8;
    Key key{&datum, side, {}};
    Coordinates half_widths{};
    for (unsigned int d = 0; d < patch.dimension; ++d)
    {
      std::get<2>(key)[d] = (std::floor(extent[d].middle() / side) + 0.5) * side;
      half_widths[d] = reach;
    }
    if (last == nullptr || last->first != key)
    {
      const auto [place, is_new] = boxes.try_emplace(key);
      if (is_new)
      {
        const Region region(std::get<2>(key), half_widths);
        LocalBounds bounds = datum.enclose(region);
        if (bounds.has_exceptions || bounds.may_be_undefined)
          bounds = {Jet::rough(Interval::entire(), 0), {}, false, {}};
        place->second = {bounds, datum.taylor_terms(region, bounds)};
      }
      last = &*place;
      scaled.bounds = last->second.bounds;
    }
    double scale = 1;
    for (unsigned int k = 0; k < scaled.terms.size(); ++k, scale *= radius / reach)
      scaled.terms[k] = scale * last->second.terms[k];
    return scaled;
  }

private:
  using Key = std::tuple<const Datum *, double, Coordinates>;

  std::map<Key, PartBounds> boxes;
  const std::pair<const Key, PartBounds> *last = nullptr;
  PartBounds scaled;
};

/// A small part of what interpolation of this order leaves of a function with one wave across the
/// domain. It decides only how sharp the remainders are.
template <int dim>
double negligible_share(const LocalMesh<dim> &mesh, const unsigned int order)
{
  const double h = std::pow(mesh.n_global_cells, -1. / dim);
  double share = 0.01;
  for (unsigned int j = 1; j <= order; ++j)
    share *= h / j;
  return std::max(share, 1e-16);
}

/// The mean size of the values at the centres, and their range.
template <int dim>
std::pair<double, Interval> sampled_sizes(const LocalMesh<dim> &mesh, const unsigned int n,
                                          const std::function<StandInItem(unsigned int)> &item)
{
  std::array<double, 2> sums{};
  Interval range{unbounded, -unbounded};
  const auto add = [&](const StandInItem &one)
  {
    const Patch patch = patch_of(mesh, one.cell, one.face);
    const double middle = patch.simplex ? 1. / patch.n_corners() : 0.5;
    const Coordinates t{{middle, middle, middle}};
    if (const double value = one.datum->value(patch.point(t), {}); std::isfinite(value))
    {
      const double weight = patch.density(t);
      sums[0] += weight * std::abs(value);
      sums[1] += weight;
      range = hull(range, {value, value});
    }
  };
  collectively(mesh.comm,
               [&]
               {
                 for (unsigned int i = 0; i < n; ++i)
                   if (const StandInItem one = item(i); one.datum != nullptr &&
                                                        one.cell < mesh.n_owned() &&
                                                        !one.datum->is_constant())
                     add(one);
               });
  sum_in_place(mesh.comm, sums);
  range = {Utilities::MPI::min(range.lower, mesh.comm),
           Utilities::MPI::max(range.upper, mesh.comm)};
  return sums[1] > 0 ? std::pair(sums[0] / sums[1], range) : std::pair(0., Interval());
}
} // namespace

template <int dim>
Patch patch_of(const LocalMesh<dim> &mesh, const unsigned int cell, const unsigned int face)
{
  const CellShape<dim> shape = mesh.shape;
  Patch::Corners corners{};
  for (unsigned int v = 0; v < (face == none ? shape.n_vertices() : shape.n_face_vertices()); ++v)
    corners[v] = coordinates_of(mesh.vertex(cell, face == none ? v : shape.face_vertex(face, v)));
  const unsigned int dimension = face == none ? dim : dim - 1;
  return {dimension, shape.simplex && dimension > 1, corners};
}

template <int dim>
StandInResult make_stand_ins(const LocalMesh<dim> &mesh, const unsigned int n, const bool on_faces,
                             const std::function<StandInItem(unsigned int)> &item,
                             const StandInRequest &request)
{
  // Faces are few, and on them a constant offset, as in a temperature, must not count.
  const double share = negligible_share(mesh, request.order) * (on_faces ? 1e-4 : 1);
  FitGoal goal{request.role, request.degree, share, 0,
               request.budget.value_or(enclosure_budget(mesh))};
  if (request.role != DatumRole::coefficient)
  {
    const auto [size, range] = sampled_sizes(mesh, n, item);
    goal.floor = share * (on_faces ? range.radius() : size);
    goal.share = on_faces ? 0 : share;
  }

  StandInResult result;
  const OrthonormalBasis &basis =
      OrthonormalBasis::of(on_faces ? dim - 1 : dim, mesh.shape.simplex);
  result.stand_ins.basis = &basis;
  Fitter fitter(basis, goal);
  BoxedTerms boxes;

  // With a pole anywhere nothing is proved, and one rule then gives a better estimate than many
  // parts.
  const auto look_for_pole = [&](const StandInItem &one)
  {
    if (one.datum == nullptr || one.datum->is_constant() || !one.datum->is_enclosed() ||
        one.cell >= mesh.n_owned())
      return;
    const Patch patch = patch_of(mesh, one.cell, one.face);
    if (on_faces || !boxes.on(patch, *one.datum).bounds.range.is_bounded())
      result.unbounded_at = fitter.find_pole(*one.datum, patch);
  };
  collectively(mesh.comm,
               [&]
               {
                 for (unsigned int i = 0; i < n && !result.unbounded_at; ++i)
                   look_for_pole(item(i));
               });
  fitter.only_estimates = on_any_rank(mesh.comm, result.unbounded_at.has_value());

  std::vector<double> constant(1);
  const auto add = [&](const StandInItem &one)
  {
    if (one.datum == nullptr || one.datum->is_constant())
    {
      constant[0] = one.datum == nullptr ? 0 : one.datum->value({}, {});
      if (!std::isfinite(constant[0]))
      {
        constant[0] = 0;
        result.unbounded_at = coordinates_of(mesh.vertex(one.cell, 0));
      }
      return result.stand_ins.append(constant, {0, 0, 0, 0, 0, {constant[0], constant[0]}});
    }
    const Patch patch = patch_of(mesh, one.cell, one.face);
    const Fit &fit = fitter(*one.datum, patch, on_faces ? nullptr : &boxes.on(patch, *one.datum));
    result.stand_ins.append(fit.coefficients, fit.remainder);
    result.is_sampled = result.is_sampled || !one.datum->is_enclosed();
    if (!result.unbounded_at && one.cell < mesh.n_owned())
      result.unbounded_at = fit.unbounded_at;
  };
  collectively(mesh.comm,
               [&]
               {
                 for (unsigned int i = 0; i < n; ++i)
                   add(item(i));
               });
  return result;
}

#define CREST_INSTANTIATE(dim)                                                                     \
  template Patch patch_of(const LocalMesh<dim> &, unsigned int, unsigned int);                     \
  template StandInResult make_stand_ins(const LocalMesh<dim> &, unsigned int, bool,                \
                                        const std::function<StandInItem(unsigned int)> &,          \
                                        const StandInRequest &)
CREST_INSTANTIATE(2);
CREST_INSTANTIATE(3);
#undef CREST_INSTANTIATE
} // namespace crest::internal
