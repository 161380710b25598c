#include <crest/base/exceptions.h>
#include <crest/base/files.h>
#include <crest/base/text.h>
#include <crest/mesh/formats/cursor.h>
#include <crest/mesh/formats/vtk_grid.h>

namespace crest::internal
{
namespace
{
class LegacyVtk
{
public:
  explicit LegacyVtk(const std::string &bytes)
      : is_binary(bytes.substr(0, 400).find("\nBINARY") != std::string::npos),
        in(is_binary ? bytes : decode_text(bytes))
  {
    if (in.at_end() || in.line().rfind("# vtk", 0) != 0)
      throw InputError("It is no VTK file: it does not begin with '# vtk DataFile'.");
    go_to("\nDATASET");
    if (const std::string kind = in.word(); kind != "UNSTRUCTURED_GRID")
      in.refuse("The data set is " + kind + ". Save it as an UNSTRUCTURED_GRID.");
  }

  RawMesh read()
  {
    go_to("POINTS");
    const std::size_t n_points = in.count();
    grid.coordinates = numbers(3 * n_points, in.word());
    read_cells();
    go_to("CELL_TYPES");
    grid.types = numbers(in.count(), "int");
    read_tags();
    return grid.to_mesh();
  }

private:
  void go_to(const std::string &keyword)
  {
    if (!in.skip_past(keyword))
      throw InputError("It is truncated: " + trim(keyword) + " is missing.");
  }

  std::vector<double> numbers(const std::size_t n, const std::string &type_name)
  {
    if (is_binary)
    {
      const VtkType type(type_name, true);
      in.line();
      return type.decode(in.take(n * type.size));
    }
    std::vector<double> values;
    while (values.size() < n)
      values.push_back(in.number());
    return values;
  }

  void read_cells()
  {
    go_to("CELLS");
    const std::size_t n = in.count(), size = in.count();
    if (in.next_word() == "OFFSETS")
    {
      go_to("OFFSETS");
      const std::vector<double> offsets = numbers(n, in.word());
      grid.ends.assign(offsets.begin() + (n > 0 ? 1 : 0), offsets.end());
      go_to("CONNECTIVITY");
      grid.connectivity = numbers(size, in.word());
      return;
    }
    // Before version 5, each cell begins with its number of nodes.
    double missing = 0;
    for (const double value : numbers(size, "int"))
      if (missing-- > 0)
        grid.connectivity.push_back(value);
      else
      {
        missing = value;
        grid.ends.push_back(static_cast<double>(grid.connectivity.size()) + value);
      }
  }

  void read_tags()
  {
    if (!in.skip_past("CELL_DATA"))
      return;
    for (const char *const name : VtkGrid::tag_arrays)
      if (in.skip_past(concat("SCALARS ", name, " "), "POINT_DATA"))
      {
        const std::string type = in.word();
        go_to("LOOKUP_TABLE");
        in.word();
        grid.tags = numbers(grid.types.size(), type);
        return;
      }
      else if (in.skip_past(concat("\n", name, " 1 ", grid.types.size(), " "), "POINT_DATA"))
      {
        grid.tags = numbers(grid.types.size(), in.word());
        return;
      }
  }

  bool is_binary;
  Cursor in;
  VtkGrid grid;
};
} // namespace

RawMesh read_vtk(const std::string &bytes)
{
  return LegacyVtk(bytes).read();
}
} // namespace crest::internal
