#pragma once

#include "core/mesh/cell_order.h"

namespace crest::internal
{
enum class Mark : unsigned char
{
  keep,
  refine,
  coarsen
};

/// Adds to the flags of the owned cells. There is one mark for each, depth first.
template <int dim>
void set_flags(const Triangulation<dim> &triangulation, const std::vector<Mark> &marks)
{
  auto mark = marks.begin();
  for_each_owned_cell(triangulation,
                      [&](const auto &cell)
                      {
                        if (*mark == Mark::refine)
                        {
                          cell->clear_coarsen_flag();
                          cell->set_refine_flag();
                        }
                        else if (*mark == Mark::coarsen)
                          cell->set_coarsen_flag();
                        ++mark;
                      });
  Assert(mark == marks.end(), ExcMessage("There is one mark for each owned cell."));
}

template <int dim>
std::vector<Mark> read_flags(const Triangulation<dim> &triangulation)
{
  std::vector<Mark> marks;
  for_each_owned_cell(triangulation,
                      [&](const auto &cell)
                      {
                        marks.push_back(cell->refine_flag_set()    ? Mark::refine
                                        : cell->coarsen_flag_set() ? Mark::coarsen
                                                                   : Mark::keep);
                      });
  return marks;
}
} // namespace crest::internal
