#include <crest/base/exceptions.h>
#include <crest/base/text.h>
#include <crest/mesh/formats/vtk_grid.h>

#include <cstdint>
#include <cstring>

namespace crest::internal
{
namespace
{
struct VtkCell
{
  int dimension;
  std::size_t n_corners;
};

VtkCell vtk_cell(const double type, const std::size_t number)
{
  static const std::map<double, VtkCell> cells{
      {1, {0, 1}},  {2, {0, 1}},  {3, {1, 2}},  {21, {1, 2}}, {68, {1, 2}}, {5, {2, 3}},
      {22, {2, 3}}, {69, {2, 3}}, {8, {2, 4}},  {9, {2, 4}},  {23, {2, 4}}, {28, {2, 4}},
      {70, {2, 4}}, {10, {3, 4}}, {24, {3, 4}}, {71, {3, 4}}, {11, {3, 8}}, {12, {3, 8}},
      {25, {3, 8}}, {29, {3, 8}}, {72, {3, 8}}};
  if (cells.count(type) == 0)
    throw InputError(concat("Element ", number, " has VTK's cell type ", type,
                            ", which is no triangle, quadrilateral, tetrahedron or hexahedron."));
  return cells.at(type);
}

std::size_t checked_index(const double value, const std::size_t greatest)
{
  if (!(value >= 0 && value <= static_cast<double>(greatest)))
    throw InputError(concat("It is damaged: the index ", value, " is out of range."));
  return static_cast<std::size_t>(value);
}
} // namespace

RawMesh VtkGrid::to_mesh() const
{
  if (ends.size() != types.size() || (!tags.empty() && tags.size() != types.size()))
    throw InputError("It is damaged: its arrays give different numbers of cells.");
  RawMesh mesh;
  for (std::size_t i = 0; 3 * i + 2 < coordinates.size(); ++i)
    mesh.nodes[i] = {{coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]}};

  for (std::size_t cell = 0, begin = 0; cell < types.size(); ++cell)
  {
    const auto [dimension, n_corners] = vtk_cell(types[cell], cell);
    const std::size_t end = checked_index(ends[cell], connectivity.size());
    if (end < begin + n_corners)
      throw InputError(concat("Element ", cell, " has too few nodes."));
    RawMesh::Element element{cell, dimension, {}, {}};
    for (std::size_t v = 0; v < n_corners; ++v)
    {
      // Pixels and voxels number their corners row by row.
      const bool is_swapped = (types[cell] == 8 || types[cell] == 11) && v % 4 >= 2;
      element.nodes.push_back(
          checked_index(connectivity[begin + (is_swapped ? v ^ 1U : v)], mesh.nodes.size()));
    }
    // An interior face of deal.II has the id -1, or the greatest unsigned number.
    if (!tags.empty() && tags[cell] >= 1 && tags[cell] < 2e9)
    {
      element.groups = {static_cast<int>(tags[cell])};
      mesh.names[{dimension, *element.groups.begin()}] = "";
    }
    mesh.has_higher_order = mesh.has_higher_order || (dimension > 0 && end > begin + n_corners);
    mesh.elements.push_back(element);
    begin = end;
  }
  if (types.size() > 1 &&
      std::set(connectivity.begin(), connectivity.end()).size() == connectivity.size())
    throw InputError("No two of its cells share a node, as in a file of results. Merge its points "
                     "first; ParaView's filter is Clean to Grid.");
  return mesh;
}

VtkType::VtkType(const std::string &name, const bool is_big_endian) : is_big_endian(is_big_endian)
{
  const std::string spelt =
      replace_all(replace_all(lower_case(name), "vtktype", ""), "unsigned_", "u");
  is_signed = spelt[0] != 'u';
  is_float = spelt[0] == 'f' || spelt[0] == 'd';
  const std::map<std::string, std::size_t> sizes{
      {"char", 1},  {"int8", 1},      {"short", 2},  {"int16", 2},   {"int", 4},
      {"int32", 4}, {"vtkidtype", 4}, {"float", 4},  {"float32", 4}, {"long", 8},
      {"int64", 8}, {"double", 8},    {"float64", 8}};
  const auto found = sizes.find(spelt.substr(is_signed ? 0 : 1));
  if (found == sizes.end())
    throw InputError("It has numbers of the unknown type '" + name.substr(0, 40) + "'.");
  size = found->second;
}

std::vector<double> VtkType::decode(const std::string &bytes) const
{
  std::vector<double> values;
  for (std::size_t first = 0; first + size <= bytes.size(); first += size)
  {
    const auto byte = [&](const std::size_t i)
    { return static_cast<unsigned char>(bytes[first + (is_big_endian ? i : size - 1 - i)]); };
    std::uint64_t bits = is_signed && byte(0) >= 128 ? ~std::uint64_t{0} : 0;
    for (std::size_t i = 0; i < size; ++i)
      bits = bits << 8U | byte(i);
    const auto reinterpreted = [](auto value, const auto pattern)
    {
      std::memcpy(&value, &pattern, sizeof value);
      return static_cast<double>(value);
    };
    values.push_back(!is_float   ? reinterpreted(std::int64_t{}, bits)
                     : size == 8 ? reinterpreted(0., bits)
                                 : reinterpreted(0.F, static_cast<std::uint32_t>(bits)));
  }
  return values;
}
} // namespace crest::internal
