#pragma once

#include <crest/mesh/raw_mesh.h>

#include <deal.II/grid/tria.h>

namespace crest::internal
{
using Warn = std::function<void(const std::string &)>;

/// The ids for which a user's number or name stands.
struct Labels
{
  /// Throws an InputError that lists the labels if one of the comma-separated @p list is unknown.
  std::set<unsigned int> ids_of(const std::string &list, const std::string &kind) const;

  std::map<int, std::set<unsigned int>> by_tag;
  std::map<int, std::string> names;
};

/// A coarse mesh with the labels of its boundaries and materials. A face in several physical groups
/// has an id of its own, for which all of them stand.
template <int dim>
struct LabelledMesh
{
  /// Labels the boundaries and materials that have none by their ids.
  void label_by_ids();

  /// The least tag that stands for a boundary id.
  int tag_of(types::boundary_id id) const;

  Triangulation<dim> triangulation;
  Labels boundaries, materials;
};

/// Checks and repairs the elements of a file. Throws an InputError that names a faulty one.
template <int dim>
void build_mesh(const RawMesh &raw, LabelledMesh<dim> &mesh, const Warn &warn);

/// Reads a .msh, .vtk, .vtu, .inp or .unv file. Rank 0 alone opens it.
template <int dim>
void read_mesh(const std::filesystem::path &file, MPI_Comm comm, LabelledMesh<dim> &mesh,
               const Warn &warn);

/// By the name of a function of GridGenerator, and its arguments separated by colons.
template <int dim>
void generate_mesh(const std::string &name, const std::string &arguments, LabelledMesh<dim> &mesh);

/// Makes refinement keep a boundary on the circle or sphere through its vertices.
template <int dim>
void make_spherical(Triangulation<dim> &triangulation,
                    const std::set<types::boundary_id> &boundary);
} // namespace crest::internal
