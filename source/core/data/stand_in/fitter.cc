#include "core/data/stand_in/fitter.h"

#include <queue>

namespace crest::internal
{
namespace
{
/// Σ |c_i| bounds_i from entry @p start on.
double weighted_tail(const std::vector<double> &c, const std::vector<double> &bounds,
                     const std::size_t start)
{
  double sum = 0;
  for (std::size_t i = start; i < c.size(); ++i)
    sum += std::abs(c[i]) * bounds[i];
  return sum;
}

/// The order of the least of Taylor's remainders for polynomials up to degree n.
unsigned int best_order(const TaylorTerms &terms, const unsigned int n)
{
  const auto end = terms.begin() + std::min<std::size_t>(n + 2, terms.size());
  return std::min_element(terms.begin() + 1, end) - terms.begin();
}

/// The range of the derivative along an edge of a patch and its parallels.
Interval slope_along(const Jet &jet, const Patch &place, const Coordinates &edge)
{
  Interval range{unbounded, -unbounded};
  for (unsigned int i = 0; i < place.n_corners(); ++i)
    for (unsigned int j = 0; j < place.n_corners(); ++j)
    {
      const Coordinates step = difference(place.corners[j], place.corners[i]);
      if (inner(step, edge) > 0.99 * length_of(step) * length_of(edge))
        range = hull(range, jet.slopes[j] + -jet.slopes[i]);
    }
  return range;
}
} // namespace

double PartBounds::distance(const unsigned int n) const
{
  return std::min(bounds.range.radius(), terms[best_order(terms, n)]);
}

Fitter::Fitter(const OrthonormalBasis &basis, const FitGoal &given)
    : basis(basis), goal{given.role, std::min(given.degree, basis.highest_degree), given.share,
                         given.floor, given.budget},
      highest_degree(std::min(goal.degree + (basis.dimension < 3 ? 6 : 4), basis.highest_degree)),
      unit(Patch::reference(basis.dimension, basis.simplex))
{
}

auto Fitter::part_at(const Patch &place, const unsigned int depth, const Decisions &known) const
    -> Part
{
  const Region region(depth == 0 ? *patch : patch->image_of(place));
  LocalBounds bounds = datum->enclose(region, known);
  const TaylorTerms terms = datum->taylor_terms(region, bounds);
  return {{std::move(bounds), terms}, place, depth};
}

bool Fitter::has_no_bound(const PartBounds &part) const
{
  bool is_open = !part.bounds.range.is_bounded();
  for (unsigned int v = 0; v < unit.n_corners() && goal.role == DatumRole::trace; ++v)
    is_open = is_open || !part.bounds.slopes[v].is_bounded();
  return is_open;
}

std::optional<Coordinates> Fitter::find_pole(const Datum &of, const Patch &on)
{
  datum = &of;
  patch = &on;
  tolerated = 0;
  const Part whole = part_at(unit, 0, {});
  if (of.is_enclosed() && has_no_bound(whole))
    for (const Part &part : divide(whole))
      if (part.is_open && part.depth >= 12)
        return Region(on.image_of(part.place)).center;
  return std::nullopt;
}

double Fitter::aim(const PartBounds &part) const
{
  const Interval &range = part.bounds.range;
  return !range.is_bounded() ? 0
                             : std::max({goal.floor, tolerated, goal.share * range.smallest(),
                                         1e-16 * range.largest()});
}

double Fitter::error(const PartBounds &part, const unsigned int n) const
{
  // That the range is narrow says nothing of the slope.
  return goal.role == DatumRole::trace ? part.terms[best_order(part.terms, n)] : part.distance(n);
}

bool Fitter::is_resolved(const PartBounds &part) const
{
  return error(part, highest_degree) <= aim(part);
}

unsigned int Fitter::degree_for(const PartBounds &part, const unsigned int least) const
{
  const double enough = std::max(aim(part), error(part, highest_degree));
  unsigned int n = least;
  while (n < highest_degree && error(part, n) > (n < goal.degree ? 1e-3 * aim(part) : enough))
    ++n;
  return n;
}

void Fitter::sample(const Patch *const place, const Decisions &decisions, const unsigned int n,
                    std::vector<double> &at_points)
{
  const std::vector<Coordinates> &points = basis.level(n).points;
  at_points.resize(points.size());
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    const Coordinates point = patch->point(place != nullptr ? place->point(points[q]) : points[q]);
    at_points[q] = datum->value(point, decisions);
    if (!std::isfinite(at_points[q]))
    {
      at_points[q] = 0;
      result.unbounded_at = point;
    }
  }
}

/// For f less the first @p n_kept functions of its projection of degree @p n, as means over the
/// reference cell. The polynomial that was taken off f before has the degree `goal.degree` at most.
Remainder Fitter::smooth_remainder(const PartBounds &part, const unsigned int n,
                                   const std::size_t n_kept, const std::vector<double> &c) const
{
  const OrthonormalBasis::Level &level = basis.level(n);
  const double rest = part.distance(n);
  double tail = 0;
  for (std::size_t i = n_kept; i < c.size(); ++i)
    tail += c[i] * c[i];
  Remainder remainder;
  remainder.norm = std::sqrt(tail) + 2 * rest;
  remainder.sup = weighted_tail(c, level.sups, n_kept) + (1 + level.greatest_sup) * rest;
  if (goal.role == DatumRole::trace)
  {
    // An edge is the difference of two offsets from the centre.
    const unsigned int k = best_order(part.terms, n);
    remainder.slope =
        weighted_tail(c, level.slopes, n_kept) + (2 * k + level.greatest_slope) * part.terms[k];
  }
  const auto by_rule = [&](const unsigned int of_test)
  {
    const unsigned int degree = of_test + density_degree.value_or(basis.highest_degree + 1);
    return degree <= std::min(n, goal.degree) ? 2 * part.distance(2 * n + 1 - degree) : unbounded;
  };
  remainder.integral = by_rule(0);
  remainder.moments = by_rule(2);
  remainder.range = part.bounds.range;
  return remainder;
}

/// An estimate of the root mean square of what the polynomial leaves.
double Fitter::sampled_tail(const PartBounds &whole)
{
  const unsigned int n = std::min(goal.degree + 2, highest_degree);
  std::vector<double> c;
  sample(nullptr, whole.bounds.decisions, n, values);
  basis.project(n, values, c);
  double tail = 0;
  for (std::size_t i = basis.size(goal.degree); i < c.size(); ++i)
    tail += c[i] * c[i];
  return std::sqrt(tail);
}

void Fitter::fit_whole(const PartBounds &whole)
{
  const unsigned int n = degree_for(whole, 0), n_kept = basis.size(std::min(n, goal.degree));
  sample(nullptr, whole.bounds.decisions, n, values);
  basis.project(n, values, result.coefficients);
  result.remainder = smooth_remainder(whole, n, n_kept, result.coefficients);
  result.coefficients.resize(n_kept);
}

auto Fitter::divide(Part whole) const -> std::vector<Part>
{
  // No subdivision helps a coefficient or a trace across a switch.
  const bool has_switch = !whole.bounds.is_smooth() && whole.bounds.range.is_bounded();
  const unsigned int budget =
      has_switch && goal.role != DatumRole::load ? goal.budget / 8 : goal.budget;
  std::vector<Part> parts;
  std::priority_queue<std::pair<double, std::size_t>> queue;
  bool is_hopeless = false;
  const auto put = [&](Part part, const std::size_t index)
  {
    part.is_open = has_no_bound(part);
    is_hopeless = is_hopeless || (part.is_open && part.depth >= 12);
    const double size = error(part, highest_degree);
    if (datum->is_enclosed() && !is_resolved(part) && part.depth < (size < unbounded ? 30 : 12))
      queue.emplace(std::ldexp(std::min(size, 1e300), -static_cast<int>(part.depth)), index);
    if (index < parts.size())
      parts[index] = std::move(part);
    else
      parts.push_back(std::move(part));
  };
  put(std::move(whole), 0);
  while (!queue.empty() && parts.size() < budget && !is_hopeless)
  {
    std::size_t index = queue.top().second;
    queue.pop();
    const Part parent = parts[index];
    for (const Patch &child : parent.place.children())
    {
      put(part_at(child, parent.depth + 1, parent.bounds.decisions), index);
      index = parts.size();
    }
  }
  return parts;
}

Remainder Fitter::remainder_on(const Part &part, const std::vector<double> &polynomial) const
{
  const OrthonormalBasis::Level &level = basis.level(part.degree);
  const std::vector<double> own = basis.values_on(part.place, part.degree, polynomial);
  std::vector<double> gaps = part.values, c;
  for (unsigned int q = 0; q < own.size(); ++q)
    gaps[q] -= own[q];
  basis.project(part.degree, gaps, c);
  const double stretch = std::ldexp(1., part.depth);
  if (part.is_open)
  {
    Remainder seen = smooth_remainder({}, part.degree, 0, c);
    const auto [least, most] = std::minmax_element(part.values.begin(), part.values.end());
    seen.range = {*least, *most};
    seen.slope *= stretch;
    return seen;
  }

  Remainder remainder = smooth_remainder(part, part.degree, 0, c);
  // Where the datum is rough, its ranges say more than its projection does.
  basis.project(part.degree, own, c);
  const Interval of_polynomial =
      Interval{c[0], c[0]} + Interval::symmetric(weighted_tail(c, level.sups, 1));
  remainder.sup = std::min(remainder.sup, (part.bounds.range + -of_polynomial).largest());
  remainder.norm = std::min(remainder.norm, remainder.sup);
  if (goal.role == DatumRole::trace)
  {
    const std::size_t n_linear = std::min<std::size_t>(c.size(), basis.size(1));
    double slope = 0;
    for (const Coordinates &edge : basis.edges)
    {
      Interval linear{unbounded, -unbounded};
      for (unsigned int v = 0; v < unit.n_corners(); ++v)
      {
        const double one = basis.derivative(c.data(), n_linear, unit.corners[v], edge);
        linear = hull(linear, {one, one});
      }
      slope = std::max(slope, (slope_along(part.bounds, unit, edge) + -linear).largest());
    }
    remainder.slope =
        stretch * std::min(remainder.slope, slope + weighted_tail(c, level.slopes, n_linear));
  }
  return remainder;
}

Fit Fitter::fit_parts(std::vector<Part> &parts, const unsigned int degree)
{
  Fit fit;
  fit.coefficients.assign(basis.size(degree), 0);
  std::vector<double> loads;
  std::optional<double> offset;
  const auto share_of = [&](const Part &part)
  { return std::ldexp(1., -static_cast<int>(basis.dimension * part.depth)); };
  for (Part &part : parts)
  {
    part.degree = part.is_open              ? std::min(degree + 2, highest_degree)
                  : part.bounds.is_smooth() ? degree_for(part, degree)
                                            : std::max(degree, 1U);
    sample(&part.place, part.bounds.decisions, part.degree, part.values);
    offset = offset.value_or(part.values[0]);
    const OrthonormalBasis::Level &level = basis.level(part.degree);
    loads.resize(part.values.size());
    for (unsigned int q = 0; q < loads.size(); ++q)
      loads[q] = share_of(part) * level.weights[q] * (part.values[q] - *offset);
    basis.add_products_on(part.place, part.degree, loads, fit.coefficients);
    if (part.is_open && datum->is_enclosed() && !only_estimates)
      result.unbounded_at = Region(patch->image_of(part.place)).center;
  }
  fit.coefficients[0] += offset.value_or(0);

  Remainder &sum = fit.remainder;
  sum.range = {unbounded, -unbounded};
  double mean_slope = 0;
  for (const Part &part : parts)
  {
    const Remainder one = remainder_on(part, fit.coefficients);
    sum.norm += share_of(part) * one.norm * one.norm;
    sum.integral += share_of(part) * one.integral;
    sum.moments += share_of(part) * one.moments;
    sum.sup = std::max(sum.sup, one.sup);
    sum.slope = std::max(sum.slope, one.slope);
    mean_slope += share_of(part) * one.slope * one.slope;
    sum.range = hull(sum.range, one.range);
  }
  sum.norm = std::sqrt(sum.norm);
  if (degree < goal.degree)
    sum.integral = sum.moments = unbounded;
  if (result.unbounded_at)
    sum.slope = std::sqrt(mean_slope);
  return fit;
}

/// Turns means over the reference cell into integrals.
void Fitter::finish(Fit &fit) const
{
  Remainder &remainder = fit.remainder;
  const std::vector<double> &c = fit.coefficients;
  const double volume = patch->greatest_measure();
  const double spread = weighted_tail(c, basis.level(basis.degree_of(c.size())).sups, 1);
  const Interval centre{c[0], c[0]};
  remainder.range = clamped(centre + Interval::symmetric(spread + remainder.sup), remainder.range);
  remainder.sup = std::min(remainder.sup, (remainder.range + -centre).largest() + spread);
  remainder.norm = std::min(remainder.norm, remainder.sup);
  remainder.moments = volume * std::min(remainder.moments, remainder.norm);
  remainder.integral = std::min(volume * remainder.integral, remainder.moments);
  remainder.norm *= std::sqrt(volume);
}

const Fit &Fitter::operator()(const Datum &of, const Patch &on, const PartBounds *const nearby)
{
  datum = &of;
  patch = &on;
  density_degree = on.density_degree();
  result.unbounded_at.reset();
  tolerated = 0;
  if (nearby != nullptr && error(*nearby, goal.degree) <= aim(*nearby))
  {
    fit_whole(*nearby);
    finish(result);
    return result;
  }

  Part whole = part_at(unit, 0, {});
  if (whole.bounds.is_constant())
  {
    result.coefficients.assign(1, whole.bounds.range.lower);
    result.remainder = {0, 0, 0, 0, 0, whole.bounds.range};
    return result;
  }
  // A remainder need only be small beside what the polynomial leaves anyway. In 3D parts cost more.
  if (basis.dimension > 1 && goal.role == DatumRole::load && whole.bounds.is_smooth() &&
      !is_resolved(whole))
    tolerated = (basis.dimension == 3 ? 0.2 : 0.05) * sampled_tail(whole);
  if (is_resolved(whole))
  {
    fit_whole(whole);
    finish(result);
    return result;
  }
  if (goal.role == DatumRole::load && goal.degree >= 2 && !whole.bounds.is_smooth() &&
      !whole.bounds.decisions.empty())
    if (std::optional<Fit> cut = fit_by_cuts(of, on, whole.bounds, goal))
      return result = std::move(*cut);

  whole.is_open = only_estimates;
  std::vector<Part> parts = only_estimates ? std::vector<Part>(1, whole) : divide(whole);
  const auto any = [&](const auto &holds)
  { return std::any_of(parts.begin(), parts.end(), holds); };
  const bool jumps = goal.role == DatumRole::coefficient &&
                     any([](const Part &p) { return !p.bounds.is_continuous && !p.is_open; });
  Fit best = fit_parts(parts, jumps ? 0 : goal.degree);
  finish(best);
  if (goal.role != DatumRole::load && !jumps && goal.degree > 1 &&
      any([](const Part &p) { return !p.bounds.is_smooth() && !p.is_open; }))
  {
    Fit low = fit_parts(parts, 1);
    finish(low);
    if (low.remainder.sup + low.remainder.slope < best.remainder.sup + best.remainder.slope)
      best = std::move(low);
  }
  best.unbounded_at = result.unbounded_at;
  return result = std::move(best);
}
} // namespace crest::internal
