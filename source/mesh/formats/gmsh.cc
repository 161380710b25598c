#include <crest/base/exceptions.h>
#include <crest/base/files.h>
#include <crest/base/text.h>
#include <crest/mesh/raw_mesh.h>

#include <gmsh.h>

namespace crest::internal
{
namespace
{
/// Gmsh runs as a script any file that does not begin like a mesh, and NAME.opt beside one that
/// does. So it gets to see only a checked copy, alone in a new directory.
class PrivateCopy
{
public:
  explicit PrivateCopy(const std::string &bytes)
  {
    std::error_code no_directory;
    const std::filesystem::path parent = std::filesystem::temp_directory_path(no_directory);
    std::string pattern = (no_directory ? "/tmp" : parent) / "crest-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr)
      fail_to_write(pattern);
    file = std::filesystem::path(pattern) / "mesh.msh";
    write_file(file, [&](std::ostream &out) { out << bytes; });
  }
  PrivateCopy(const PrivateCopy &) = delete;
  PrivateCopy &operator=(const PrivateCopy &) = delete;
  ~PrivateCopy()
  {
    std::error_code ignored;
    std::filesystem::remove_all(file.parent_path(), ignored);
  }

  std::filesystem::path file;
};

struct GmshLibrary
{
  GmshLibrary()
  {
    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
  }
  GmshLibrary(const GmshLibrary &) = delete;
  GmshLibrary &operator=(const GmshLibrary &) = delete;
  ~GmshLibrary() { gmsh::finalize(); }
};

/// Cleans an ASCII file, and returns the version of the format.
double check_and_clean(std::string &bytes)
{
  if (bytes.compare(0, 2, "\xFF\xFE") == 0 || bytes.compare(0, 2, "\xFE\xFF") == 0)
    bytes = decode_text(bytes);
  bytes.erase(0, bytes.find_first_not_of("\xEF\xBB\xBF \t\r\n"));
  if (const std::size_t end = bytes.find("$EndComments");
      bytes.rfind("$Comments", 0) == 0 && end != std::string::npos)
    bytes.erase(0, bytes.find('$', end + 1));
  std::istringstream header(bytes.substr(0, 100));
  std::string keyword;
  double version = 0;
  int is_binary = 0;
  if (!(header >> keyword >> version >> is_binary) || keyword != "$MeshFormat")
    throw InputError("It is no Gmsh mesh: it does not begin with $MeshFormat and a version. A .geo "
                     "script must be meshed by Gmsh first.");
  if (version < 2 || version >= 5 || (version >= 3 && version < 4))
    throw InputError(concat("It has Gmsh's format ", version, ". Save it in format 2.2 or 4.1."));
  if (is_binary == 0)
    bytes = decode_text(bytes);
  for (const std::string section : {"Nodes", "Elements"})
    if (bytes.find("$End" + section) == std::string::npos &&
        bytes.find("$EndParametric" + section) == std::string::npos)
      throw InputError("It is truncated: $End" + section + " is missing.");
  return version;
}

void read_elements(const int dimension, const int entity, const std::set<int> &groups,
                   RawMesh &mesh)
{
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> numbers, nodes;
  gmsh::model::mesh::getElements(types, numbers, nodes, dimension, entity);
  for (unsigned int t = 0; t < types.size(); ++t)
  {
    std::string name;
    int element_dimension = 0, order = 0, n_nodes = 0, n_corners = 0;
    std::vector<double> unused;
    gmsh::model::mesh::getElementProperties(types[t], name, element_dimension, order, n_nodes,
                                            unused, n_corners);
    mesh.has_higher_order = mesh.has_higher_order || n_nodes > n_corners;
    for (unsigned int e = 0; e < numbers[t].size(); ++e)
    {
      const auto first = nodes[t].begin() + std::ptrdiff_t{e} * n_nodes;
      mesh.elements.push_back({numbers[t][e], dimension, {first, first + n_corners}, groups});
    }
  }
}

RawMesh read_model(const bool entities_are_groups)
{
  RawMesh mesh;
  std::vector<std::size_t> numbers;
  std::vector<double> coordinates, unused;
  gmsh::model::mesh::getNodes(numbers, coordinates, unused, -1, -1, false, false);
  for (std::size_t i = 0; i < numbers.size(); ++i)
    mesh.nodes[numbers[i]] = {{coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]}};

  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  for (const auto &[dimension, entity] : entities)
  {
    std::vector<int> tags{entity};
    if (!entities_are_groups)
      gmsh::model::getPhysicalGroupsForEntity(dimension, entity, tags);
    std::set<int> groups;
    for (const int tag : tags)
      if (tag != 0)
      {
        groups.insert(std::abs(tag));
        gmsh::model::getPhysicalName(dimension, std::abs(tag),
                                     mesh.names[{dimension, std::abs(tag)}]);
      }
    read_elements(dimension, entity, groups, mesh);
  }
  std::stable_sort(mesh.elements.begin(), mesh.elements.end(),
                   [](const auto &a, const auto &b) { return a.number < b.number; });
  return mesh;
}
} // namespace

RawMesh read_gmsh(std::string bytes)
{
  // Format 2 tags each element, and other programs write one entity for all. Gmsh would merge
  // their groups, unless it takes the groups for the entities.
  const bool entities_are_groups = check_and_clean(bytes) < 3;
  const PrivateCopy copy(bytes);
  const GmshLibrary library;
  std::string failure;
  try
  {
    gmsh::option::setNumber("Mesh.SwitchElementTags", entities_are_groups ? 1 : 0);
    gmsh::open(copy.file);
    return read_model(entities_are_groups);
  }
  catch (...)
  {
    // What Gmsh throws differs between its versions.
    gmsh::logger::getLastError(failure);
  }
  throw InputError("It is damaged. Gmsh says: " + replace_all(failure, copy.file, "the file") +
                   ".");
}
} // namespace crest::internal
