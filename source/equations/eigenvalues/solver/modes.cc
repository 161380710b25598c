#include "equations/eigenvalues/solver/modes.h"

#include "core/algebra/krylov.h"
#include "core/algebra/trilinos_inverses.h"
#include "core/base/mpi.h"
#include "core/space/bodies.h"
#include "equations/diffusion/assembly.h"
#include "equations/eigenvalues/small_pencil.h"

#include <random>

namespace crest::internal::spectrum
{
namespace
{
/// No block is larger than the number of wanted modes plus this.
constexpr unsigned int most_further_modes = 18;

/// The first gap behind @p count values that is wide, or else the widest; and whether it is wide.
std::pair<unsigned int, bool> find_gap(const std::vector<double> &values, const unsigned int count)
{
  // By Weyl's law, the mean share of a gap falls as 1 / count.
  const double wide = std::min(0.1, 0.5 / count);
  const auto share = [&](const unsigned int n) { return 1 - values[n - 1] / values[n]; };
  unsigned int widest = count;
  for (unsigned int n = count; n < values.size(); ++n)
  {
    if (share(n) >= wide)
      return {n, true};
    widest = share(n) > share(widest) ? n : widest;
  }
  return {widest, false};
}

/// All pairs up to the number @p n, by LAPACK on each rank.
template <int dim>
Eigenpairs solve_densely(const Pencil<dim> &pencil, const unsigned int n)
{
  const MPI_Comm comm = pencil.space.mesh.comm;
  const auto size = static_cast<unsigned int>(pencil.n_unknowns);
  std::vector<unsigned int> rows;
  for (unsigned int dof = 0; dof < pencil.space.n_owned(); ++dof)
    if (!pencil.constraints.is_constrained(dof))
      rows.push_back(dof);
  const auto first = static_cast<unsigned int>(count_before(comm, rows.size()));
  DofVector numbers = pencil.space.make_vector();
  numbers = -1;
  for (unsigned int i = 0; i < rows.size(); ++i)
    numbers.local_element(rows[i]) = first + i;

  const auto gathered = [&](const Matrix &matrix)
  {
    DenseMatrix dense(size, size);
    const std::vector<double> columns = matrix.by_columns(numbers);
    for (unsigned int i = 0; i < rows.size(); ++i)
      for (int k = matrix.starts[rows[i]]; k < matrix.starts[rows[i] + 1]; ++k)
        if (const double column = columns[matrix.columns[k]]; column >= 0)
          dense(first + i, static_cast<unsigned int>(column)) = matrix.values[k];
    sum_symmetric(comm, dense);
    return dense;
  };
  const DenseMatrix mass = gathered(*pencil.mass), stiffness = gathered(pencil.stiffness());
  DenseMatrix vectors;
  const auto reciprocals = pencil_values(mass, stiffness, size, &vectors);
  if (!reciprocals || !((*reciprocals)[size - n] > 0))
    throw ComputationError("The eigensolver broke down: the coefficients or the sides of the cells "
                           "differ too much for double precision.");

  Eigenpairs pairs{std::vector<DofVector>(n, pencil.space.make_vector())};
  pairs.residuals.resize(n);
  for (unsigned int k = 0; k < n; ++k)
  {
    pairs.values.push_back(1 / (*reciprocals)[size - 1 - k]);
    for (unsigned int i = 0; i < rows.size(); ++i)
      pairs.vectors[k].local_element(rows[i]) =
          std::sqrt(pairs.values[k]) * vectors(size - 1 - k, first + i);
  }
  return pairs;
}

/// Iterates on a block of modes that may grow.
template <int dim>
class BlockIteration
{
public:
  BlockIteration(const Pencil<dim> &pencil, const Solution<dim> &guesses,
                 const SolverSettings &settings)
      : pencil(pencil), settings(settings),
        preconditioner(*pencil.system, energy_of(pencil.shifted), settings),
        random(my_rank(pencil.space.mesh.comm))
  {
    for (const DiscreteFunction<dim> &guess : guesses)
    {
      DofVector x = pencil.space.average(guess);
      pencil.constraints.set_zero(x);
      if (x.linfty_norm() > 0)
        pairs.vectors.push_back(x);
    }
  }

  /// Improves the whole block, after random functions have filled it up.
  void run(const unsigned int block_size, const ModeAccuracy &accuracy)
  {
    while (pairs.vectors.size() < block_size)
      pairs.vectors.push_back(random_function());
    iterate(accuracy, pairs);
  }

  /// Improves the wanted modes alone. Behind a wide gap, the others cost more than they help.
  void run_wanted(const ModeAccuracy &accuracy)
  {
    Eigenpairs wanted{{pairs.vectors.begin(), pairs.vectors.begin() + accuracy.n_wanted}};
    wanted.iterations = pairs.iterations;
    iterate(accuracy, wanted);
    std::copy(wanted.vectors.begin(), wanted.vectors.end(), pairs.vectors.begin());
    std::copy(wanted.values.begin(), wanted.values.end(), pairs.values.begin());
    std::copy(wanted.residuals.begin(), wanted.residuals.end(), pairs.residuals.begin());
    pairs.iterations = wanted.iterations;
  }

  Eigenpairs pairs;

private:
  void iterate(const ModeAccuracy &accuracy, Eigenpairs &block)
  {
    const auto converges = [&](const unsigned int most)
    {
      return lobpcg({pencil.stiffness(), *pencil.mass, *preconditioner.inverse, pencil.unit,
                     settings.progress},
                    accuracy, std::min(most, settings.maximum_iterations), block);
    };
    if (settings.method != SolverMethod::direct && !has_factorization)
    {
      if (converges(block.iterations + patience_before_factorization(dim, pencil.n_unknowns)))
        return;
      if (block.iterations < settings.maximum_iterations)
      {
        preconditioner.inverse = make_factorization(pencil.stiffness());
        has_factorization = true;
      }
    }
    if (!converges(settings.maximum_iterations))
      fail_to_converge(
          "LOBPCG", block.iterations,
          std::sqrt(*std::max_element(block.residuals.begin(), block.residuals.end())));
  }

  /// Noise, which one step of inverse iteration has smoothed.
  DofVector random_function()
  {
    DofVector x = pencil.space.make_vector(), load = x;
    for (double &entry : x)
      entry = std::uniform_real_distribution<double>(-1, 1)(random);
    pencil.mass->vmult(load, x);
    preconditioner.inverse->vmult(x, load);
    pencil.constraints.set_zero(x);
    x /= x.linfty_norm();
    return x;
  }

  const Pencil<dim> &pencil;
  const SolverSettings &settings;
  Preconditioner<dim> preconditioner;
  bool has_factorization = false;
  std::mt19937 random;
};

template <int dim>
Eigenpairs solve_iteratively(const Pencil<dim> &pencil, const Solution<dim> &guesses,
                             const ModeRequest &request, const unsigned int largest,
                             const SolverSettings &settings)
{
  BlockIteration<dim> iteration(pencil, guesses, settings);
  const std::vector<double> &values = iteration.pairs.values;
  unsigned int size = std::min(request.block_size, largest);
  ModeAccuracy accuracy = request.accuracy;
  accuracy.n_wanted = 0;
  iteration.run(size, accuracy);
  while (true)
  {
    const auto [m, is_wide] = find_gap(values, request.count);
    if (!is_wide && size < largest)
    {
      size = std::min(2 * size - request.count, largest);
      iteration.run(size, accuracy);
    }
    else if (m <= accuracy.n_wanted)
      return std::move(iteration.pairs);
    else
    {
      accuracy.n_wanted = m;
      if (values[m - 1] < 0.8 * values[m])
        iteration.run_wanted(accuracy);
      else
        iteration.run(size, accuracy);
    }
  }
}

/// Gives each simple mode the same sign in all cycles and on any ranks: that of its integral
/// against a weight without symmetry.
template <int dim>
void choose_signs(Solution<dim> &functions)
{
  const LocalMesh<dim> &mesh = functions[0].mesh;
  const double extent = extent_of(mesh);
  Point<dim> corner;
  for (unsigned int d = 0; d < dim; ++d)
  {
    corner[d] = std::numeric_limits<double>::max();
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
      for (unsigned int v = 0; v < mesh.shape.n_vertices(); ++v)
        corner[d] = std::min(corner[d], mesh.vertex(cell, v)[d]);
    corner[d] = Utilities::MPI::min(corner[d], mesh.comm);
  }
  CellPoints<dim> center(mesh, Quadrature<dim>(mesh.shape.center()));
  std::vector<double> integrals(functions.size());
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    center.reinit(cell);
    double exponent = 0;
    for (unsigned int d = 0; d < dim; ++d)
      exponent -= (3 + 2 * d) * (center.point(0)[d] - corner[d]) / extent;
    const double weight = center.weight(0) * std::exp(exponent);
    for (unsigned int k = 0; k < functions.size(); ++k)
      integrals[k] += weight * center.value(functions[k], 0);
  }
  sum_in_place(mesh.comm, integrals);
  for (unsigned int k = 0; k < functions.size(); ++k)
    for (double &coefficient : functions[k].coefficients)
      coefficient *= integrals[k] < 0 ? -1 : 1;
}
} // namespace

template <int dim>
Modes<dim> solve_for_modes(const Pencil<dim> &pencil, const Solution<dim> &guesses,
                           const ModeRequest &request, const SolverSettings &settings)
{
  Assert(request.count < pencil.n_unknowns && request.count < request.block_size,
         ExcMessage("One more mode must show the gap."));
  const auto largest = static_cast<unsigned int>(
      std::min<std::uint64_t>(request.count + most_further_modes, pencil.n_unknowns));
  // LOBPCG searches in three blocks, which must be independent.
  Eigenpairs pairs = pencil.n_unknowns <= std::max(150U, 4 * largest)
                         ? solve_densely(pencil, largest)
                         : solve_iteratively(pencil, guesses, request, largest, settings);

  Modes<dim> modes;
  modes.n_before_gap = find_gap(pairs.values, request.count).first;
  modes.shift = pencil.shift;
  modes.iterations = pairs.iterations;
  const unsigned int n_kept = std::max(modes.n_before_gap + 1, request.block_size);
  for (unsigned int k = 0; k < n_kept && k < pairs.vectors.size(); ++k)
  {
    pencil.constraints.set_zero(pairs.vectors[k]);
    pencil.constraints.distribute(pairs.vectors[k]);
    modes.functions.push_back(pencil.space.function(pairs.vectors[k]));
    modes.values.push_back(pairs.values[k] - pencil.shift);
    modes.errors.push_back(pairs.values[k] * pairs.residuals[k]);
  }
  choose_signs(modes.functions);
  return modes;
}

template Modes<2> solve_for_modes(const Pencil<2> &, const Solution<2> &, const ModeRequest &,
                                  const SolverSettings &);
template Modes<3> solve_for_modes(const Pencil<3> &, const Solution<3> &, const ModeRequest &,
                                  const SolverSettings &);
} // namespace crest::internal::spectrum
