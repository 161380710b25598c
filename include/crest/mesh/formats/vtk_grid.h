#pragma once

#include <crest/mesh/raw_mesh.h>

namespace crest::internal
{
/// The arrays that VTK's legacy and XML formats share.
struct VtkGrid
{
  /// The cell arrays that may hold the tags, in order of preference.
  static constexpr std::array<const char *, 4> tag_arrays{
      {"MaterialID", "gmsh:physical", "CellEntityIds", "material"}};

  RawMesh to_mesh() const;

  /// Cell i has the connectivity up to `ends[i]`. There may be no tags.
  std::vector<double> coordinates, connectivity, ends, types, tags;
};

/// A binary number type, by its name in either format.
class VtkType
{
public:
  VtkType(const std::string &name, bool is_big_endian);
  std::vector<double> decode(const std::string &bytes) const;

  std::size_t size;

private:
  bool is_big_endian, is_float, is_signed;
};
} // namespace crest::internal
