#pragma once

#include "core/mesh/local_mesh.h"

#include <deal.II/base/mpi.h>

#include <boost/serialization/vector.hpp>

#include <map>

namespace crest::internal
{
/// Copies numbers from owned cells to their ghosts. deal.II's exchange_cell_data_to_ghosts()
/// refuses shared meshes without artificial cells. It needs more than one rank, and all must call.
template <int dim>
class GhostExchange
{
public:
  explicit GhostExchange(const LocalMesh<dim> &mesh) : comm(mesh.comm)
  {
    std::map<unsigned int, std::vector<std::uint64_t>> questions;
    for (unsigned int cell = mesh.n_owned(); cell < mesh.n_cells(); ++cell)
    {
      ghosts[mesh.owner(cell)].push_back(cell);
      for (const auto word : mesh.id(cell).template to_binary<dim>())
        questions[mesh.owner(cell)].push_back(word);
    }
    // Our simplices are numbered in the order of the owned cells.
    std::vector<unsigned int> position(mesh.simplices ? 0 : mesh.triangulation().n_active_cells());
    for (unsigned int cell = 0; cell < mesh.n_owned() && !mesh.simplices; ++cell)
      position[mesh.iterator(cell)->active_cell_index()] = cell;
    const auto find = [&](const CellId &id) -> unsigned int
    {
      return mesh.simplices
                 ? id.get_coarse_cell_id() - mesh.id(0).get_coarse_cell_id()
                 : position[mesh.triangulation().create_cell_iterator(id)->active_cell_index()];
    };
    CellId::binary_type id;
    for (const auto &[rank, words] : Utilities::MPI::some_to_some(comm, questions))
      for (std::size_t start = 0; start < words.size(); start += id.size())
      {
        std::copy_n(&words[start], id.size(), id.begin());
        asked[rank].push_back(find(CellId(id)));
      }
  }

  /// `write(cell, numbers)` gives @p n numbers of an owned cell, and `read(cell, numbers)` takes
  /// those of a ghost.
  template <class Number, class Write, class Read>
  void run(const std::size_t n, const Write &write, const Read &read) const
  {
    std::map<unsigned int, std::vector<Number>> answers;
    for (const auto &[rank, cells] : asked)
    {
      answers[rank].resize(n * cells.size());
      for (std::size_t i = 0; i < cells.size(); ++i)
        write(cells[i], &answers[rank][n * i]);
    }
    for (const auto &[rank, numbers] : Utilities::MPI::some_to_some(comm, answers))
      for (std::size_t i = 0; n * i < numbers.size(); ++i)
        read(ghosts.at(rank)[i], &numbers[n * i]);
  }

private:
  MPI_Comm comm;
  /// By rank: its cells that are ghosts here, and our cells that are ghosts there.
  std::map<unsigned int, std::vector<unsigned int>> ghosts, asked;
};
} // namespace crest::internal
