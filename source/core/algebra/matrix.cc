#include "core/algebra/matrix.h"

#include <crest/base/exceptions.h>

#include "core/base/mpi.h"

#include <Epetra_IntSerialDenseVector.h>
#include <Epetra_MpiComm.h>

#include <numeric>

namespace crest::internal
{
Matrix::Matrix(CompressedRows rows, std::vector<types::global_dof_index> ghost_columns,
               const MPI_Comm comm)
    : ghosts(std::move(ghost_columns)), entries(std::move(rows)), comm(comm),
      owned(static_cast<types::global_dof_index>(count_all(comm, n_rows())))
{
  if (entries.columns.capacity() > entries.columns.size() / 4 * 5)
    entries.columns.shrink_to_fit();
  // Trilinos wants valid pointers from a rank without rows too.
  entries.columns.reserve(1);
  entries.values.reserve(1);
  starts = entries.starts.data();
  columns = entries.columns.data();
  values = entries.values.data();

  const auto first = static_cast<types::global_dof_index>(count_before(comm, n_rows()));
  owned.add_range(first, first + n_rows());
  owned.compress();
  // deal.II divides by the size when it looks for the owners of ghosts.
  if (n_ranks(comm) == 1 || owned.size() == 0)
    return;
  imported.reinit(owned, index_set_of(ghosts, owned.size()), comm);
  if (!std::is_sorted(ghosts.begin(), ghosts.end()))
    for (const types::global_dof_index ghost : ghosts)
      ghost_places.push_back(imported.get_partitioner()->global_to_local(ghost) - n_rows());
}

const Epetra_CrsMatrix &Matrix::epetra() const
{
  if (view)
    return *view;
  using GlobalIndex = TrilinosWrappers::types::int_type;
  provide_mpi();
  const Epetra_MpiComm ranks(comm);
  const Epetra_Map row_map(GlobalIndex{-1}, entries.size(), GlobalIndex{0}, ranks);
  const auto column_map = [&]
  {
    std::vector<GlobalIndex> global(n_rows());
    std::iota(global.begin(), global.end(), static_cast<GlobalIndex>(row_map.MinMyGID64()));
    global.insert(global.end(), ghosts.begin(), ghosts.end());
    return Epetra_Map(GlobalIndex{-1}, static_cast<int>(global.size()), global.data(),
                      GlobalIndex{0}, ranks);
  };
  // Epetra frees the values that it holds, so it gets some of its own before it goes.
  view = {
      new Epetra_CrsMatrix(Copy, row_map, ranks.NumProc() == 1 ? row_map : column_map(), 0, true),
      [](Epetra_CrsMatrix *const matrix)
      {
        matrix->ExpertExtractValues() = new (std::nothrow) double[1];
        delete matrix;
      }};
  view->ExpertExtractIndexOffset() = Epetra_IntSerialDenseVector(View, starts, entries.size() + 1);
  view->ExpertExtractIndices() = Epetra_IntSerialDenseVector(View, columns, starts[n_rows()]);
  delete[] std::exchange(view->ExpertExtractValues(), values);
  if (view->ExpertStaticFillComplete(view->RowMap(), view->RowMap()) != 0)
    throw ComputationError("Epetra could not complete the matrix.");
  return *view;
}

DofVector Matrix::make_vector() const
{
  return {owned, comm};
}

std::unique_ptr<Matrix> Matrix::on_fewer_unknowns(CompressedRows rows,
                                                  const std::vector<unsigned int> &kept) const
{
  AssertDimension(kept.size(), rows.size());
  std::vector<types::global_dof_index> kept_ghosts;
  if (n_ranks(comm) > 1)
  {
    const std::uint64_t first = count_before(comm, kept.size());
    DofVector numbers = make_vector();
    for (unsigned int i = 0; i < kept.size(); ++i)
      numbers.local_element(kept[i]) = static_cast<double>(first + i);
    const double *const ghost_numbers = with_ghosts(numbers) + n_rows();

    const int size = rows.size();
    std::vector<int> places(ghosts.size(), -1);
    for (const int column : rows.columns)
      if (column >= size)
        places[column - size] = 0;
    for (std::size_t ghost = 0; ghost < places.size(); ++ghost)
      if (places[ghost] == 0)
      {
        places[ghost] = size + static_cast<int>(kept_ghosts.size());
        kept_ghosts.push_back(static_cast<types::global_dof_index>(ghost_numbers[ghost]));
      }
    for (int &column : rows.columns)
      column = column < size ? column : places[column - size];
  }
  return std::make_unique<Matrix>(std::move(rows), std::move(kept_ghosts), comm);
}

void Matrix::vmult(DofVector &result, const DofVector &vector) const
{
  const RowsView all_rows = rows();
  const double *const x = with_ghosts(vector);
  double *const y = result.begin();
  for (int row = 0; row < all_rows.size; ++row)
    y[row] = all_rows.product(starts[row], starts[row + 1], x);
}

void Matrix::residual(DofVector &result, const DofVector &rhs, const DofVector &x) const
{
  vmult(result, x);
  result.sadd(-1, 1, rhs);
}

double *Matrix::find(const unsigned int row, const unsigned int column) const
{
  for (int k = starts[row]; k < starts[row + 1]; ++k)
    if (columns[k] == static_cast<int>(column))
      return values + k;
  return nullptr;
}

std::vector<double> Matrix::by_columns(const DofVector &x) const
{
  const double *const all = with_ghosts(x);
  return {all, all + n_columns()};
}

const double *Matrix::with_ghosts(const DofVector &x) const
{
  if (imported.size() == 0)
    return x.begin();
  std::copy_n(x.begin(), n_rows(), imported.begin());
  imported.update_ghost_values();
  if (!ghost_places.empty())
  {
    double *const first = imported.begin() + n_rows();
    const std::vector<double> ascending(first, first + ghosts.size());
    for (std::size_t i = 0; i < ghosts.size(); ++i)
      first[i] = ascending[ghost_places[i]];
  }
  return imported.begin();
}
} // namespace crest::internal
