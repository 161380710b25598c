#include "equations/eigenvalues/bounds/prover.h"

#include "core/base/mpi.h"
#include "core/base/quadrature.h"
#include "equations/eigenvalues/bounds/lehmann_goerisch.h"
#include "equations/eigenvalues/bounds/lower_form.h"
#include "equations/eigenvalues/solver/reconstruction.h"

#include <numeric>

namespace crest::internal::spectrum
{
template <int dim>
struct Prover<dim>::Cycle
{
  explicit Cycle(const Modes<dim> &modes)
      : modes(modes), mesh(modes.functions[0].mesh), m(modes.n_before_gap),
        values(modes.values.begin(), modes.values.begin() + m),
        is_conforming(!modes.functions[0].kind.is_nonconforming())
  {
  }

  const Solution<dim> &conforming() const
  {
    return is_conforming ? modes.functions : reconstructed;
  }

  void add_doubt(const std::string &text)
  {
    if (proof.doubt.empty())
      proof.doubt = text;
  }

  const Modes<dim> &modes;
  const LocalMesh<dim> &mesh;
  /// The number of modes before the gap, and their eigenvalues.
  unsigned int m;
  std::vector<double> values;
  bool is_conforming;
  std::unique_ptr<FiniteElement<dim>> quadratic;
  Solution<dim> reconstructed;
  RitzForms forms;
  std::vector<double> lower, upper;
  Proof proof;
};

template <int dim>
void Prover<dim>::look_at(const LocalMesh<dim> &mesh)
{
  domain.look_at(mesh);
  if (domain.doubt.empty())
    counted.look_at(mesh);
}

template <int dim>
Proof Prover<dim>::prove(const Modes<dim> &modes)
{
  Assert(count <= modes.n_before_gap && modes.n_before_gap < modes.functions.size(),
         ExcMessage("A gap lies behind the wanted modes."));
  Cycle cycle(modes);
  bound_from_above(cycle);
  cycle.add_doubt(domain.doubt);
  cycle.add_doubt(cycle.forms.doubt);
  cycle.proof.indicators = cycle.forms.uncertain;
  cycle.lower.assign(count, cycle.forms.floor);

  if (cycle.is_conforming || !bound_by_counts(cycle))
    bound_by_fluxes(cycle);
  finish(cycle);
  return std::move(cycle.proof);
}

template <int dim>
void Prover<dim>::bound_from_above(Cycle &cycle) const
{
  std::optional<Pencil<dim>> pencil;
  if (!cycle.is_conforming)
  {
    cycle.quadratic = make_lagrange<dim>(true, 2);
    pencil.emplace(cycle.mesh, *cycle.quadratic, problem);
    cycle.reconstructed = conforming_modes(*pencil, cycle.modes);
  }
  cycle.forms = ritz_forms(problem, cycle.conforming(), cycle.values);
  cycle.upper = cycle.forms.upper_bounds();

  // On a coarse mesh, a nonconforming mode may consist of little but its jumps.
  if (cycle.upper.size() < count && pencil)
  {
    const Modes<dim> others = solve_for_modes(*pencil, {}, {count, count + 1, {count, 1e-6}}, {});
    cycle.upper = ritz_forms(problem, others.functions, {}).upper_bounds();
  }
  if (cycle.upper.size() >= count)
    return;
  cycle.add_doubt("the density varies too much inside some cells");
  cycle.forms.mass_error = 0;
  cycle.upper = cycle.forms.upper_bounds();
  if (cycle.upper.size() < count)
    throw ComputationError("The mesh does not resolve the modes or the density. Refine it first.");
}

template <int dim>
void Prover<dim>::add_nonconformity(Cycle &cycle) const
{
  CellPoints<dim> points(cycle.mesh, quadrature_of_degree<dim>(true, 2));
  Coefficients<dim> coefficients(problem.left);
  for (unsigned int cell = 0; cell < cycle.mesh.n_owned(); ++cell)
  {
    points.reinit(cell);
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      coefficients.read_operator(points.point(q), points.material());
      for (unsigned int k = 0; k < cycle.m; ++k)
      {
        const Tensor<1, dim> difference = points.gradient(cycle.modes.functions[k], q) -
                                          points.gradient(cycle.reconstructed[k], q);
        cycle.proof.indicators[cell] +=
            points.weight(q) * (difference * coefficients.a * difference);
      }
    }
  }
}

/// Returns false if the mesh is too large for that.
template <int dim>
bool Prover<dim>::bound_by_counts(Cycle &cycle)
{
  const auto counter = counted.counter_on(cycle.mesh, count);
  if (!counter)
    return false;
  cycle.add_doubt(counter->doubt);
  const bool holds_for_others = cycle.proof.doubt.empty();
  if (!holds_for_others)
    counted.forget();

  const LowerForm<dim> form(problem, cycle.modes);
  const double floor = cycle.forms.floor;
  for (unsigned int k = 0; k < count; ++k)
  {
    const double predicted = form.predict(k, {floor, cycle.upper[k]}),
                 width = std::max(cycle.upper[k] - predicted, 0.) + 10 * cycle.modes.errors[k] +
                         1e-9 * (cycle.modes.values[cycle.m] - floor);
    // Most often the first count succeeds, and it serves all of a multiple eigenvalue.
    double margin = 0.01 * width;
    if (std::max(floor, counted.lower(k)) < predicted - 0.05 * width)
      while (predicted - margin > floor && !counted.prove(*counter, k, predicted - margin))
        margin *= 6;
    cycle.lower[k] = std::max(floor, counted.lower(k));
    if (margin > 3 * width)
    {
      cycle.proof.may_have_skipped = true;
      cycle.add_doubt(
          concat("the count allows for more eigenvalues than the solver has found below "
                 "number ",
                 k + 1, ", so it may have skipped one"));
    }
  }
  if (!holds_for_others)
    counted.forget();

  collectively(cycle.mesh.comm, [&] { add_nonconformity(cycle); });
  form.add_losses(cycle.m, cycle.proof.indicators, cycle.forms.is_too_large);
  return true;
}

template <int dim>
void Prover<dim>::bound_by_fluxes(Cycle &cycle)
{
  const unsigned int m = cycle.m;
  const double floor = cycle.forms.floor;
  const Interval gap{m <= cycle.upper.size() ? std::max(cycle.upper[m - 1], cycle.values[m - 1])
                                             : cycle.values[m - 1],
                     cycle.modes.values[m]};
  // A small shift weights the residual in L² too much, and a large one hides the gap.
  const double shift = std::max(gap.upper - floor, gap.upper + cycle.modes.shift) / 4 - floor;
  const auto fluxes = cycle.is_conforming ? equilibrated_fluxes(problem, cycle.modes)
                                          : lowest_order_fluxes(problem, cycle.modes);
  const LehmannGoerisch method(problem, cycle.conforming(), cycle.values, *fluxes, cycle.forms,
                               shift);
  cycle.add_doubt(method.doubt);

  // What holds if the solver is right about the next eigenvalue.
  std::vector<double> bounds = method.lower_bounds(gap.upper);
  if (cycle.proof.doubt.empty())
  {
    if (gap.lower < gap.upper)
      counted.separate(m, gap, !bounds.empty() && gap.lower - bounds.back() < gap.radius() / 2);
    const double next = counted.lower(m);
    const std::vector<double> proved =
        next > gap.lower ? method.lower_bounds(next) : std::vector<double>();
    if (!proved.empty())
      bounds = proved;
    else
    {
      cycle.proof.may_have_skipped = counted.can_separate();
      cycle.add_doubt(counted.can_separate()
                          ? concat("on this mesh no count separates the eigenvalues ", m, " and ",
                                   m + 1, ", so the solver may have skipped one")
                          : "the first mesh is too large for the count that proves that no "
                            "eigenvalue was skipped. Begin with a coarser one");
    }
  }

  for (unsigned int k = 0; k < m; ++k)
  {
    const double bound = bounds.empty() ? cycle.values[k] - method.gram(k, k) : bounds[k];
    if (k < count)
      cycle.lower[k] =
          std::max({floor, bound, cycle.proof.doubt.empty() ? counted.lower(k) : floor});
    // A further mode matters while its interval meets the last wanted one.
    if (k < count || bound < cycle.upper[count - 1])
      for (unsigned int cell = 0; cell < cycle.mesh.n_owned(); ++cell)
        cycle.proof.indicators[cell] +=
            method.squares[k][cell] * (gap.upper + shift) /
            std::max(gap.upper - cycle.values[k], 1e-3 * (gap.upper + shift));
  }
}

template <int dim>
void Prover<dim>::finish(Cycle &cycle) const
{
  Proof &proof = cycle.proof;
  const std::vector<double> curvature =
      domain.doubt.empty() ? std::vector<double>(count)
                           : curvature_errors(problem, cycle.modes, count, proof.indicators);
  // So that an interval that is as narrow as the arithmetic allows still holds its eigenvalue.
  const double floor = cycle.forms.floor,
               round_off = 1e-13 * (std::abs(cycle.modes.values[cycle.m]) + std::abs(floor));
  for (unsigned int k = 0; k < count; ++k)
  {
    const double lower = std::max(floor, cycle.lower[k] - curvature[k] - round_off),
                 upper = cycle.upper[k] + curvature[k] + round_off;
    if (!(lower <= upper))
      cycle.add_doubt("round-off has spoilt the bounds");
    const Interval interval = Interval::between(lower, upper);
    proof.eigenvalues.push_back({std::clamp(cycle.values[k], interval.lower, interval.upper),
                                 interval.lower, interval.upper});
  }

  // Such cells spoil the bounds even where the modes vanish. A fine mesh has them only where no
  // refinement helps.
  const MPI_Comm comm = cycle.mesh.comm;
  const double greatest = Utilities::MPI::max(
      std::accumulate(proof.indicators.begin(), proof.indicators.end(), 0.,
                      [](const double a, const double b) { return std::max(a, b); }),
      comm);
  const std::vector<bool> &is_too_large = cycle.forms.is_too_large;
  if (count_all(comm, std::count(is_too_large.begin(), is_too_large.end(), true)) < 5000)
    for (unsigned int cell = 0; cell < is_too_large.size(); ++cell)
      proof.indicators[cell] = is_too_large[cell] ? greatest : proof.indicators[cell];
}

template class Prover<2>;
template class Prover<3>;
} // namespace crest::internal::spectrum
