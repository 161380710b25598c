#pragma once

#include "core/base/cell_shape.h"

namespace crest::internal
{
/// For each face of each simplex, the other one that has the same vertices there: its number times
/// eight, plus its number of the face. A face that no other simplex has gets @p unmatched.
///
/// @p vertices lists those of one simplex after the other. All are below @p n_points.
template <int dim>
std::vector<unsigned int> link_simplices(const std::vector<unsigned int> &vertices,
                                         std::size_t n_points, unsigned int unmatched);
} // namespace crest::internal
