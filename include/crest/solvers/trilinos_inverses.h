#pragma once

#include <crest/solvers/matrix.h>

namespace crest::internal
{
/// One V-cycle of ML for a symmetric positive definite matrix, whose near null space is @p
/// constant.
std::unique_ptr<Operator> make_amg(const Matrix &matrix, const DofVector &constant);

/// The inverse, from a sparse factorization.
std::unique_ptr<Operator> make_factorization(const Matrix &matrix);
} // namespace crest::internal
