#include "core/algebra/condensed_solver.h"

#include "core/algebra/krylov.h"
#include "core/base/dense.h"
#include "core/base/mpi.h"

#include <numeric>

namespace crest::internal
{
template <int dim>
bool CondensedSolver<dim>::pays(const ScalarSpace<dim> &space)
{
  return space.kind.family == Family::lagrange && space.kind.order > 1 &&
         5 * space.fe.template n_dofs_per_object<dim>() >= space.n;
}

template <int dim>
CondensedSolver<dim>::CondensedSolver(const System<dim> &system, const Energy<dim> &energy,
                                      const SolverSettings &settings)
    : linear_cycle(
          std::make_shared<LinearCycle<dim>>(system.constraints.space.mesh, energy, settings)),
      system(system), n_inner(system.constraints.space.fe.template n_dofs_per_object<dim>())
{
  const ScalarSpace<dim> &space = system.constraints.space;
  const Matrix &matrix = *system.matrix;
  const std::vector<int> places = choose_unknowns();
  CompressedRows rows;
  for (const unsigned int dof : kept)
  {
    for (int k = matrix.starts[dof]; k < matrix.starts[dof + 1]; ++k)
      if (const int place = places[matrix.columns[k]]; place >= 0)
      {
        rows.columns.push_back(place);
        rows.values.push_back(matrix.values[k]);
      }
    rows.end_row();
  }
  for (Cell &cell : cells)
    eliminate(cell, places, rows);

  complement = matrix.on_fewer_unknowns(std::move(rows), kept);
  kept_x = kept_rhs = complement->make_vector();
  LinearCorrection<dim> correction(space, *linear_cycle, [](unsigned int) { return false; });
  correction.keep_only(kept);
  preconditioner = make_subspace_correction(*complement, std::move(correction));
}

template <int dim>
std::vector<int> CondensedSolver<dim>::choose_unknowns()
{
  const ScalarSpace<dim> &space = system.constraints.space;
  const RowsView rows = system.matrix->rows();
  std::vector<int> places(system.matrix->n_columns());
  for (unsigned int cell = 0; cell < space.mesh.n_owned(); ++cell)
    if (const unsigned int *const inner = space.dofs(cell) + space.n - n_inner;
        !rows.is_shared(inner[0]))
    {
      cells.push_back({inner, {}, {}});
      for (unsigned int i = 0; i < n_inner; ++i)
        places[inner[i]] = -1;
    }
  for (int dof = 0; dof < rows.size; ++dof)
    if (places[dof] < 0 || system.constraints.is_constrained(dof))
      places[dof] = -1;
    else
    {
      places[dof] = static_cast<int>(kept.size());
      kept.push_back(dof);
    }
  std::iota(places.begin() + rows.size, places.end(), static_cast<int>(kept.size()));
  return places;
}

template <int dim>
void CondensedSolver<dim>::eliminate(Cell &cell, const std::vector<int> &places,
                                     CompressedRows &rows) const
{
  // The inner dofs have the same columns, among which they stand in their own order.
  const Matrix &matrix = *system.matrix;
  const int *const columns = matrix.columns + matrix.starts[cell.inner[0]];
  const unsigned int width = matrix.starts[cell.inner[0] + 1] - matrix.starts[cell.inner[0]],
                     n_outer = width - n_inner;
  Assert(std::is_sorted(cell.inner, cell.inner + n_inner), ExcInternalError());
  std::vector<double> block(std::size_t{n_inner} * n_inner), couplings(n_outer * n_inner);
  cell.solved.resize(std::size_t{n_inner} * width);
  cell.outer.reserve(n_outer);
  for (unsigned int k = 0, j = 0; k < width; ++k)
  {
    const int place = places[columns[k]];
    for (unsigned int i = 0; i < n_inner; ++i)
      if (const double entry = matrix.values[matrix.starts[cell.inner[i]] + k]; place < 0)
        block[i * n_inner + j] = entry;
      else
        cell.solved[i * width + k - j] = couplings[(k - j) * n_inner + i] = entry;
    if (place < 0)
      ++j;
    else
      cell.outer.push_back(place);
  }
  for (unsigned int i = 0; i < n_inner; ++i)
    cell.solved[i * width + n_outer + i] = 1;
  solve_dense(n_inner, block.data(), cell.solved.data(), width);

  std::vector<double> line(n_outer);
  for (unsigned int a = 0; a < n_outer; ++a)
  {
    std::fill(line.begin(), line.end(), 0.);
    for (unsigned int i = 0; i < n_inner; ++i)
      for (unsigned int b = 0; b < n_outer; ++b)
        line[b] += couplings[a * n_inner + i] * cell.solved[i * width + b];
    int k = rows.starts[cell.outer[a]];
    for (unsigned int b = 0; b < n_outer; ++b)
    {
      while (rows.columns[k] != cell.outer[b])
        ++k;
      rows.values[k] -= line[b];
    }
  }
}

template <int dim>
void CondensedSolver<dim>::reduce(const DofVector &rhs) const
{
  for (unsigned int i = 0; i < kept.size(); ++i)
    kept_rhs.local_element(i) = rhs.local_element(kept[i]);
  for (const Cell &cell : cells)
    for (std::size_t i = 0, n_outer = cell.outer.size(); i < n_inner; ++i)
      for (std::size_t b = 0; b < n_outer; ++b)
        kept_rhs.local_element(cell.outer[b]) -=
            cell.solved[i * (n_outer + n_inner) + b] * rhs.local_element(cell.inner[i]);
}

template <int dim>
void CondensedSolver<dim>::complete(DofVector &x, const DofVector &rhs) const
{
  x = 0;
  for (unsigned int i = 0; i < kept.size(); ++i)
    x.local_element(kept[i]) = kept_x.local_element(i);
  for (const Cell &cell : cells)
  {
    const double *entry = cell.solved.data();
    for (unsigned int i = 0; i < n_inner; ++i)
    {
      double sum = 0;
      for (const int outer : cell.outer)
        sum -= *entry++ * kept_x.local_element(outer);
      for (unsigned int j = 0; j < n_inner; ++j)
        sum += *entry++ * rhs.local_element(cell.inner[j]);
      x.local_element(cell.inner[i]) = sum;
    }
  }
}

template <int dim>
std::optional<unsigned int> CondensedSolver<dim>::solve(DofVector &x, SolverSettings settings,
                                                        const unsigned int patience) const
{
  reduce(system.rhs);
  for (unsigned int i = 0; i < kept.size(); ++i)
    kept_x.local_element(i) = x.local_element(kept[i]);
  // Both systems have the same residual, but not the same right-hand side.
  if (const double norm = kept_rhs.l2_norm(); norm > 0)
    settings.tolerance *= system.rhs.l2_norm() / norm;
  const auto steps =
      conjugate_gradients(*complement, *preconditioner, kept_x, kept_rhs, settings, patience);
  complete(x, system.rhs);
  return steps;
}

template <int dim>
void CondensedSolver<dim>::vmult(DofVector &result, const DofVector &vector) const
{
  reduce(vector);
  preconditioner->vmult(kept_x, kept_rhs);
  complete(result, vector);
}

template class CondensedSolver<2>;
template class CondensedSolver<3>;
} // namespace crest::internal
