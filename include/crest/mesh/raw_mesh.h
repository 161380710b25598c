#pragma once

#include <crest/base/compatibility.h>

#include <filesystem>
#include <optional>
#include <set>

namespace crest::internal
{
/// The nodes and elements of a mesh file, unchecked.
struct RawMesh
{
  struct Element
  {
    std::size_t number;
    int dimension;
    /// The corners, as node numbers in Gmsh's order.
    std::vector<std::size_t> nodes;
    std::set<int> groups;

    template <class Archive>
    void serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &number &dimension &nodes &groups;
    }
  };

  /// Some elements, by their places. Without a @p tag it gets the least one that is free.
  struct Group
  {
    std::string name;
    std::optional<int> tag;
    std::vector<std::size_t> places;
  };

  /// For formats whose groups have names, and may mix dimensions.
  void add_groups(std::vector<Group> groups);

  std::map<std::size_t, std::array<double, 3>> nodes;
  std::vector<Element> elements;
  /// By dimension and physical tag.
  std::map<std::pair<int, int>, std::string> names;
  bool has_higher_order = false;

  template <class Archive>
  void serialize(Archive &archive, unsigned int /*version*/)
  {
    archive &nodes &elements &names &has_higher_order;
  }
};

/// Reads the bytes of a mesh file of format 2 or 4 through Gmsh's API. It never runs a script.
RawMesh read_gmsh(std::string bytes);

/// An unstructured grid in VTK's legacy format, ASCII or binary.
RawMesh read_vtk(const std::string &bytes);

/// An unstructured grid in VTK's XML format.
RawMesh read_vtu(const std::string &bytes);

/// The nodes, elements, element sets and surfaces of an Abaqus input file.
RawMesh read_abaqus(const std::string &text);

/// The nodes, elements and groups of an I-DEAS universal file.
RawMesh read_unv(const std::string &text);
} // namespace crest::internal
