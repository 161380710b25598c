#include "core/algebra/matrix_builder.h"

#include <crest/base/exceptions.h>

#include "core/base/mpi.h"

#include <boost/serialization/vector.hpp>

#include <numeric>

namespace crest::internal
{
template <int dim>
MatrixBuilder<dim>::MatrixBuilder(const Constraints<dim> &constraints)
    : constraints(constraints), space(constraints.space),
      has_masters(space.mesh.has_hanging_nodes())
{
  if (has_masters)
    find_masters();
  make_pattern();
  if (on_any_rank(space.mesh.comm,
                  rows.columns.size() >= static_cast<std::size_t>(std::numeric_limits<int>::max())))
    throw InputError(
        "A rank has more matrix entries than 32-bit indices can number. Use more ranks.");
  rows.values.resize(rows.columns.size() + 1);
  places.assign(space.n_local(), rows.starts.back());
}

template <int dim>
void MatrixBuilder<dim>::find_masters()
{
  first_dof.assign(1, 0);
  for (unsigned int cell = 0; cell < n_cells(); ++cell)
  {
    extended_dofs.insert(extended_dofs.end(), space.dofs(cell), space.dofs(cell) + space.n);
    for (unsigned int i = 0; i < space.n; ++i)
      for (const auto &weight : constraints.weights_of(space.dofs(cell)[i]))
        if (std::count(extended_dofs.begin() + first_dof.back(), extended_dofs.end(),
                       weight.master) == 0)
          extended_dofs.push_back(weight.master);
    first_dof.push_back(extended_dofs.size());
  }
}

template <int dim>
inline ArrayView<const unsigned int> MatrixBuilder<dim>::dofs_of(const unsigned int cell) const
{
  if (has_masters)
    return {&extended_dofs[first_dof[cell]], first_dof[cell + 1] - first_dof[cell]};
  return {space.dofs(cell), space.n};
}

template <int dim>
void MatrixBuilder<dim>::make_pattern()
{
  const unsigned int n_rows = has_masters ? space.n_local() : space.n_owned();
  std::vector<unsigned int> first_cell(n_rows + 2);
  const auto for_each_row = [&](const auto &visit)
  {
    for (unsigned int cell = 0, end = n_cells(); cell < end; ++cell)
      for (const unsigned int row : dofs_of(cell))
        if (row < n_rows && !constraints.is_constrained(row))
          visit(row, cell);
  };
  for_each_row([&](const unsigned int row, unsigned int) { ++first_cell[row + 2]; });
  std::partial_sum(first_cell.begin(), first_cell.end(), first_cell.begin());
  std::vector<unsigned int> cells(first_cell.back());
  for_each_row([&](const unsigned int row, const unsigned int cell)
               { cells[first_cell[row + 1]++] = cell; });

  // A constrained column counts as seen in every row.
  std::vector<unsigned int> next_row(space.n_local());
  for (unsigned int column = 0; column < next_row.size(); ++column)
    next_row[column] = constraints.is_constrained(column) ? none : 0;
  std::vector<int> in_row(space.n_local());
  std::size_t length = 0;
  rows.starts.resize(n_rows + 1);
  rows.columns.reserve(cells.size() * (space.n - 1) + n_rows);
  for (unsigned int row = 0; row < n_rows; ++row)
  {
    const unsigned int *const begin = cells.data() + first_cell[row], *const end =
                                                                          cells.data() +
                                                                          first_cell[row + 1];
    if (begin == end)
    {
      in_row[0] = static_cast<int>(row);
      length = 1;
    }
    // The dofs of one edge, face or interior have the same cells, and so the same columns.
    else if (row == 0 || space.n < 6 ||
             !std::equal(begin, end, &std::as_const(cells)[first_cell[row - 1]], begin))
    {
      length = 0;
      for (const unsigned int *cell = begin; cell != end; ++cell)
        for (const unsigned int column : dofs_of(*cell))
          if (next_row[column] <= row)
          {
            next_row[column] = row + 1;
            in_row[length++] = static_cast<int>(column);
          }
      sort_columns(in_row.data(), length);
    }
    rows.columns.insert(rows.columns.end(), in_row.data(), in_row.data() + length);
    rows.starts[row + 1] = static_cast<int>(rows.columns.size());
  }
}

/// The matrix for dofs_of() the cell. Each hanging row and column is added to its masters.
template <int dim>
const double *MatrixBuilder<dim>::condensed(const unsigned int cell,
                                            const double *const cell_matrix)
{
  const ArrayView<const unsigned int> dofs = dofs_of(cell);
  const unsigned int n = space.n, m = dofs.size();
  scratch.assign(std::size_t{m} * m, 0.);
  for (unsigned int i = 0; i < n; ++i)
    for (unsigned int j = 0; j < n; ++j)
      scratch[i * m + j] = space.sign(cell, i) * space.sign(cell, j) * cell_matrix[i * n + j];
  for (const auto &[of_line, along] : {std::pair(m, 1U), std::pair(1U, m)})
    for (unsigned int i = 0; i < n; ++i)
      for (const auto &weight : constraints.weights_of(dofs[i]))
        if (!constraints.is_constrained(weight.master))
        {
          const unsigned int k = std::find(dofs.begin(), dofs.end(), weight.master) - dofs.begin();
          for (unsigned int j = 0; j < m; ++j)
            scratch[k * of_line + j * along] += weight.value * scratch[i * of_line + j * along];
        }
  return scratch.data();
}

template <int dim>
void MatrixBuilder<dim>::add(const unsigned int cell, const double *const cell_matrix)
{
  AssertIndexRange(cell, n_cells());
  const ArrayView<const unsigned int> dofs = dofs_of(cell);
  // A hanging dof has a master that is not on its cell.
  const double *entries =
      dofs.size() == space.n && !space.has_signs() ? cell_matrix : condensed(cell, cell_matrix);
  const int *const starts = rows.starts.data(), *const columns = rows.columns.data();
  int *const place = places.data();
  double *const values = rows.values.data();
  const unsigned int n_rows = rows.size();
  for (unsigned int i = 0; i < dofs.size(); ++i, entries += dofs.size())
  {
    const unsigned int row = dofs[i];
    if (row >= n_rows)
      continue;
    const int begin = starts[row], end = starts[row + 1];
    if (constraints.is_constrained(row))
    {
      values[begin] += std::abs(entries[i]);
      continue;
    }
    for (int k = begin; k < end; ++k)
      place[columns[k]] = k;
    for (unsigned int j = 0; j < dofs.size(); ++j)
      values[place[dofs[j]]] += entries[j];
  }
}

/// Sends the rows of other ranks to those, and adds the rows that arrive. Their columns may be new
/// to this rank, and then join the @p ghosts.
template <int dim>
void MatrixBuilder<dim>::collect_rows(std::vector<types::global_dof_index> &ghosts)
{
  const Utilities::MPI::Partitioner &numbering = *space.partitioner;
  const int n_owned = static_cast<int>(space.n_owned());
  std::map<unsigned int, std::vector<double>> outgoing;
  int row = n_owned;
  for (const auto &[rank, n_rows] : numbering.ghost_targets())
    for (unsigned int i = 0; i < n_rows; ++i, ++row)
      for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
        outgoing[rank].insert(outgoing[rank].end(),
                              {static_cast<double>(numbering.local_to_global(row)),
                               static_cast<double>(numbering.local_to_global(rows.columns[k])),
                               rows.values[k]});

  std::map<types::global_dof_index, int> new_columns;
  const auto local = [&](const double number)
  {
    const auto global = static_cast<types::global_dof_index>(number);
    if (numbering.in_local_range(global) || numbering.is_ghost_entry(global))
      return static_cast<int>(numbering.global_to_local(global));
    const auto [place, is_new] = new_columns.emplace(global, n_owned + ghosts.size());
    if (is_new)
      ghosts.push_back(global);
    return place->second;
  };
  std::multimap<int, std::pair<int, double>> arrived;
  for (const auto &[rank, numbers] : Utilities::MPI::some_to_some(space.mesh.comm, outgoing))
    for (std::size_t i = 0; i < numbers.size(); i += 3)
      arrived.insert({local(numbers[i]), {local(numbers[i + 1]), numbers[i + 2]}});

  CompressedRows merged;
  merged.columns.reserve(rows.starts[n_owned] + arrived.size());
  merged.values.reserve(merged.columns.capacity());
  RowSum sum(n_owned + ghosts.size());
  auto next = arrived.begin();
  for (row = 0; row < n_owned; ++row)
    if (const int begin = rows.starts[row], end = rows.starts[row + 1];
        next == arrived.end() || next->first != row)
    {
      merged.columns.insert(merged.columns.end(), rows.columns.begin() + begin,
                            rows.columns.begin() + end);
      merged.values.insert(merged.values.end(), rows.values.begin() + begin,
                           rows.values.begin() + end);
      merged.end_row();
    }
    else
    {
      for (int k = begin; k < end; ++k)
        sum.add(rows.columns[k], rows.values[k]);
      for (; next != arrived.end() && next->first == row; ++next)
        sum.add(next->second.first, next->second.second);
      sum.move_to(merged);
    }
  rows = std::move(merged);
}

template <int dim>
std::unique_ptr<Matrix> MatrixBuilder<dim>::finish()
{
  const IndexSet &foreign = space.partitioner->ghost_indices();
  std::vector<types::global_dof_index> ghosts(foreign.begin(), foreign.end());
  if (has_masters && n_ranks(space.mesh.comm) > 1)
    collect_rows(ghosts);
  return std::make_unique<Matrix>(std::move(rows), std::move(ghosts), space.mesh.comm);
}

template class MatrixBuilder<2>;
template class MatrixBuilder<3>;
} // namespace crest::internal
