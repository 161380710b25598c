#pragma once

#include <crest/mesh/cell_order.h>

namespace crest::internal
{
/// Equally long records, one for each owned cell of a mesh, that follow the cells through
/// refinement and repartitioning.
struct CellRecords
{
  /// From the first record up to, and without, the second.
  using Range = std::array<unsigned int, 2>;

  unsigned int length = 0;
  std::vector<double> values;
  /// After refinement: for each owned cell, the records of the old cells that cover it.
  std::vector<Range> ranges;
};

/// Carries ranges of records from the leaves of a triangulation to those that it has after
/// execute_coarsening_and_refinement().
template <int dim>
class RecordCarrier
{
public:
  /// Leaf i of the owned ones has the records from `first[i]` up to `first[i + 1]`.
  RecordCarrier(Triangulation<dim> &triangulation, CellRecords &records,
                const std::vector<unsigned int> &first);

  /// Leaves in the records one range for each new owned leaf.
  void arrive();

private:
  struct Node
  {
    CellRecords::Range range;
    unsigned int first_child;
  };

  void remember(const CellIterator<dim> &cell, unsigned int node,
                const std::vector<unsigned int> &first, unsigned int &leaf);
  void hand_down(const CellIterator<dim> &cell, const Node &node);

  Triangulation<dim> &triangulation;
  CellRecords &records;
  std::vector<Node> old_tree;
  /// Where cells may change their rank.
  std::vector<CellRecords::Range> by_active_index;
  unsigned int handle = none;
};
} // namespace crest::internal
