#include <crest/base/text.h>
#include <crest/mesh/formats/cursor.h>
#include <crest/mesh/raw_mesh.h>

namespace crest::internal
{
namespace
{
class UniversalFile
{
public:
  explicit UniversalFile(const std::string &text) : in(text) {}

  RawMesh read()
  {
    while (!in.at_end())
    {
      if (in.word() != "-1")
        in.refuse("This is no universal file: a data set must begin with -1.");
      const std::size_t kind = in.count();
      while (in.next_word() != "-1")
        if (kind == 2411)
          read_node();
        else if (kind == 2412)
          read_element();
        else if (kind == 2435 || kind == 2452 || kind == 2467 || kind == 2477)
          read_group();
        else
        {
          in.word();
          in.line();
        }
      in.word();
    }
    mesh.add_groups(groups);
    return mesh;
  }

private:
  std::vector<std::size_t> counts(const std::size_t n)
  {
    std::vector<std::size_t> values;
    while (values.size() < n)
      values.push_back(in.count());
    return values;
  }

  void read_node()
  {
    for (double &coordinate : mesh.nodes[counts(4)[0]])
      coordinate = in.number();
  }

  void read_element()
  {
    const std::vector<std::size_t> head = counts(6);
    const std::size_t number = head[0], type = head[1], n = head[5];
    const int dimension = type < 40 ? 1 : type < 110 ? 2 : 3;
    if (dimension == 1)
      counts(3);
    const std::vector<std::size_t> nodes = counts(n);

    // By dimension and number of nodes. Those on edges stand between the corners.
    static const std::map<std::pair<int, std::size_t>, std::vector<int>> corners{
        {{1, 2}, {0, 1}},
        {{1, 3}, {0, 2}},
        {{2, 3}, {0, 1, 2}},
        {{2, 6}, {0, 2, 4}},
        {{2, 4}, {0, 1, 2, 3}},
        {{2, 8}, {0, 2, 4, 6}},
        {{3, 4}, {0, 1, 2, 3}},
        {{3, 10}, {0, 2, 4, 9}},
        {{3, 8}, {0, 1, 2, 3, 4, 5, 6, 7}},
        {{3, 20}, {0, 2, 4, 6, 12, 14, 16, 18}}};
    const auto found = corners.find({dimension, n});
    if (found == corners.end() || type > 118)
      in.refuse(concat("Element ", number, " has the type ", type,
                       ", which is no triangle, quadrilateral, tetrahedron or hexahedron."));
    places[number] = mesh.elements.size();
    mesh.elements.push_back({number, dimension, {}, {}});
    for (const int corner : found->second)
      mesh.elements.back().nodes.push_back(nodes[corner]);
    mesh.has_higher_order = mesh.has_higher_order || n > found->second.size();
  }

  void read_group()
  {
    const std::vector<std::size_t> head = counts(8);
    in.line();
    RawMesh::Group &group = groups.emplace_back();
    group.name = in.line();
    // deal.II's users name a group by its id.
    if (to_number(group.name))
      group.tag = in.count_in(group.name);
    else if (head[0] > 0)
      group.tag = head[0];
    constexpr std::size_t element_code = 8;
    for (std::size_t i = 0; i < head[7]; ++i)
      if (const std::vector<std::size_t> member = counts(4);
          member[0] == element_code && places.count(member[1]) > 0)
        group.places.push_back(places[member[1]]);
  }

  Cursor in;
  RawMesh mesh;
  std::map<std::size_t, std::size_t> places;
  std::vector<RawMesh::Group> groups;
};
} // namespace

RawMesh read_unv(const std::string &text)
{
  return UniversalFile(text).read();
}
} // namespace crest::internal
