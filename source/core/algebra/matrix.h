#pragma once

#include "core/algebra/rows.h"
#include "core/space/constraints.h"

#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace crest::internal
{
/// A linear map between the owned entries of vectors.
class Operator
{
public:
  Operator() = default;
  Operator(const Operator &) = delete;
  Operator &operator=(const Operator &) = delete;
  virtual ~Operator() = default;

  virtual void vmult(DofVector &result, const DofVector &vector) const = 0;
};

/// A sparse matrix that acts on a DofVector. A constrained row holds only a diagonal.
class Matrix : public Operator
{
public:
  /// The rows are numbered rank after rank. @p ghosts has the global numbers of the columns beyond
  /// the owned ones. All ranks must call it.
  Matrix(CompressedRows rows, std::vector<types::global_dof_index> ghosts, MPI_Comm comm);

  void vmult(DofVector &result, const DofVector &vector) const override;

  /// Sets @p result to @p rhs minus the product with @p x.
  void residual(DofVector &result, const DofVector &rhs, const DofVector &x) const;

  /// A view of the same arrays. Most matrices never meet Trilinos, so it is made by the first call,
  /// which all ranks must make together.
  const Epetra_CrsMatrix &epetra() const;

  unsigned int n_rows() const { return entries.size(); }
  unsigned int n_columns() const { return n_rows() + ghosts.size(); }

  /// A vector with an entry for each row.
  DofVector make_vector() const;

  /// The matrix with these @p rows for the @p kept owned unknowns. Their columns are those
  /// unknowns, and then the ghosts of this matrix, of which they use only some that their owners
  /// keep. All ranks must call it.
  std::unique_ptr<Matrix> on_fewer_unknowns(CompressedRows rows,
                                            const std::vector<unsigned int> &kept) const;

  /// The place of an entry in an owned row and an owned column, or nullptr.
  double *find(unsigned int row, unsigned int column) const;

  /// The entries of @p x, with those of other ranks, in the order of the columns.
  std::vector<double> by_columns(const DofVector &x) const;

  /// The same without a copy on one rank. It holds until the next call, or the next product.
  const double *with_ghosts(const DofVector &x) const;

  RowsView rows() const { return entries.view(); }

  /// The owned rows, compressed. Columns ascend, and the owned ones come first.
  int *starts = nullptr, *columns = nullptr;
  double *values = nullptr;
  const std::vector<types::global_dof_index> ghosts;

private:
  CompressedRows entries;
  MPI_Comm comm;
  IndexSet owned;
  /// It has the ghosts in ascending order. Unless the columns do too, these are their places in it.
  mutable DofVector imported;
  std::vector<unsigned int> ghost_places;
  mutable std::shared_ptr<Epetra_CrsMatrix> view;
};
} // namespace crest::internal
