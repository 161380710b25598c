#pragma once

#include <crest/base/compatibility.h>

#include <filesystem>
#include <set>

namespace crest::internal
{
/// The nodes and elements of a Gmsh file, unchecked.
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
} // namespace crest::internal
