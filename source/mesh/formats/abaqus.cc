#include <crest/base/text.h>
#include <crest/mesh/formats/cursor.h>
#include <crest/mesh/raw_mesh.h>

#include <regex>

namespace crest::internal
{
namespace
{
class AbaqusFile
{
public:
  explicit AbaqusFile(const std::string &text) : in(text) {}

  RawMesh read()
  {
    while (!in.at_end())
      if (const std::string line = in.line(); line.rfind('*', 0) != 0 && !line.empty())
        read_data(line);
      else if (!line.empty() && line.rfind("**", 0) != 0)
        read_keyword(line);
    make_groups();
    return mesh;
  }

private:
  using Fields = std::vector<std::string>;

  struct Set
  {
    RawMesh::Group group;
    /// The keyword that defines it, or none once it has served to define a surface.
    std::string keyword;
  };

  void read_keyword(const std::string &line)
  {
    const Fields fields = split(line, ',');
    keyword = lower_case(fields[0]);
    options.clear();
    for (const std::string &field : fields)
      if (const Fields sides = split(field, '='); !sides.empty())
        options[lower_case(sides[0])] = replace_all(sides.back(), "\"", "");
    if (keyword == "*include")
      in.refuse("The mesh must stand in one file, without *INCLUDE.");
    if (keyword == "*element")
    {
      const auto is = [&](const char *const pattern)
      { return std::regex_match(lower_case(options["type"]), std::regex(pattern)); };
      dimension = is("(t[23]d|b[23]|r2d|dc1d).*") ? 1 : is(".*c3d.*|hex.*|tet.*") ? 3 : 2;
      std::smatch last_number;
      const std::string &type = options["type"];
      n_nodes = dimension == 3 &&
                        std::regex_search(type, last_number, std::regex("([0-9]{1,2})[A-Za-z]*$"))
                    ? std::stoi(last_number[1])
                    : 0;
    }
    const std::string &name = options[keyword == "*surface" ? "name" : "elset"];
    if (keyword == "*element" || keyword == "*elset" || keyword == "*surface")
    {
      current = set_places.emplace(std::pair(keyword == "*surface", lower_case(name)), sets.size())
                    .first->second;
      if (current == sets.size())
        sets.push_back({{name, std::nullopt, {}}, name.empty() ? "" : keyword});
    }
  }

  void read_data(std::string line)
  {
    // A comma at the end continues an element, but some programs write one after each.
    while (keyword == "*element" && line.back() == ',' &&
           std::count(line.begin(), line.end(), ',') < n_nodes + 1 && !in.at_end())
      line += in.line();
    Fields fields = split(line, ',');
    fields.erase(std::remove(fields.begin(), fields.end(), ""), fields.end());
    if (fields.empty())
      return;
    if (keyword == "*node")
      read_node(fields);
    else if (keyword == "*element")
      read_element(fields);
    else if (keyword == "*elset")
      read_members(fields);
    else if (keyword == "*surface" && lower_case(options["type"]) != "node")
      read_faces(fields);
    else if (keyword == "*instance")
      in.refuse("An instance that is moved or turned is not supported.");
  }

  void read_node(const Fields &fields)
  {
    const auto [node, is_new] = mesh.nodes.try_emplace(in.count_in(fields[0]));
    if (!is_new)
      in.refuse("Node " + fields[0] + " is defined twice. The file must have one part.");
    if (fields.size() < 3)
      in.refuse("Node " + fields[0] + " lacks coordinates, so the file may be truncated.");
    for (std::size_t d = 0; d < 3 && d + 1 < fields.size(); ++d)
      node->second[d] = in.number_in(fields[d + 1]);
  }

  void read_element(const Fields &fields)
  {
    // By dimension and number of nodes. The corners come first.
    static const std::map<std::pair<int, std::size_t>, std::size_t> n_corners{
        {{1, 2}, 2}, {{1, 3}, 2}, {{2, 3}, 3},  {{2, 6}, 3}, {{2, 4}, 4},  {{2, 8}, 4},
        {{2, 9}, 4}, {{3, 4}, 4}, {{3, 10}, 4}, {{3, 8}, 8}, {{3, 20}, 8}, {{3, 27}, 8}};
    const std::size_t n = fields.size() - 1;
    const auto found = n_corners.find({dimension, n});
    if (found == n_corners.end() || n_nodes_of_type.emplace(options["type"], n).first->second != n)
      in.refuse(concat("Element ", fields[0], " of type ", options["type"], " has ", n,
                       " nodes. The file is truncated, or that is no triangle, quadrilateral, "
                       "tetrahedron or hexahedron."));
    RawMesh::Element element{in.count_in(fields[0]), dimension, {}, {}};
    // A line of three nodes has its midpoint in the middle.
    for (std::size_t v = 0; v < found->second; ++v)
      element.nodes.push_back(in.count_in(fields[dimension == 1 && v == 1 ? n : v + 1]));
    mesh.has_higher_order = mesh.has_higher_order || n > found->second;
    places[element.number] = mesh.elements.size();
    add(element);
  }

  void add(const RawMesh::Element &element)
  {
    sets[current].group.places.push_back(mesh.elements.size());
    mesh.elements.push_back(element);
  }

  /// Of an element by its number, or of a set by its name.
  std::vector<std::size_t> places_of(const std::string &label)
  {
    if (const auto set = set_places.find({false, lower_case(label)});
        set != set_places.end() && !to_number(label))
    {
      if (keyword == "*surface" && sets[set->second].keyword == "*elset")
        sets[set->second].keyword.clear();
      return sets[set->second].group.places;
    }
    if (!to_number(label) || places.count(in.count_in(label)) == 0)
      in.refuse("There is no element or set '" + label + "'.");
    return {places[in.count_in(label)]};
  }

  void read_members(const Fields &fields)
  {
    std::vector<std::size_t> &members = sets[current].group.places;
    if (options.count("generate") == 0)
      for (const std::string &label : fields)
        for (const std::size_t place : places_of(label))
          members.push_back(place);
    else
    {
      const std::size_t first = in.count_in(fields[0]),
                        last = in.count_in(fields[fields.size() > 1 ? 1 : 0]),
                        step = fields.size() > 2 ? std::max<std::size_t>(in.count_in(fields[2]), 1)
                                                 : 1;
      for (auto element = places.lower_bound(first);
           element != places.end() && element->first <= last; ++element)
        if ((element->first - first) % step == 0)
          members.push_back(element->second);
    }
  }

  /// A line names cells, and one of their faces S1 to S6 or edges E1 to E4.
  void read_faces(const Fields &fields)
  {
    // By dimension and number of corners.
    static const std::map<std::pair<int, std::size_t>, std::vector<std::vector<int>>> faces{
        {{2, 3}, {{0, 1}, {1, 2}, {2, 0}}},
        {{2, 4}, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}},
        {{3, 4}, {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}}},
        {{3, 8},
         {{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1}, {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}}}};
    const std::size_t side = fields.size() > 1 && fields[1].size() == 2 ? fields[1][1] - '1' : 6;
    for (const std::size_t place : places_of(fields[0]))
    {
      const RawMesh::Element &cell = mesh.elements[place];
      const auto found = faces.find({cell.dimension, cell.nodes.size()});
      if (found == faces.end() || side >= found->second.size())
        in.refuse(concat("A surface must name a face of element ", cell.number, ", such as S1."));
      RawMesh::Element face{cell.number, cell.dimension - 1, {}, {}};
      for (const int corner : found->second[side])
        face.nodes.push_back(cell.nodes[corner]);
      add(face);
    }
  }

  /// The block in which an element is defined is its group only if no other set holds it.
  void make_groups()
  {
    const std::regex numbered("(EB|SS)?([0-9]{1,9})");
    for (const bool of_blocks : {false, true})
    {
      std::vector<RawMesh::Group> groups;
      for (const Set &set : sets)
        if (!set.keyword.empty() && (set.keyword == "*element") == of_blocks)
        {
          RawMesh::Group &group =
              groups.emplace_back(RawMesh::Group{set.group.name, std::nullopt, {}});
          std::copy_if(
              set.group.places.begin(), set.group.places.end(), std::back_inserter(group.places),
              [&](const std::size_t place) { return mesh.elements[place].groups.empty(); });
          // Cubit's names, which carry the ids.
          if (std::smatch match; std::regex_match(group.name, match, numbered))
            group.tag = std::stoi(match[2]);
        }
      mesh.add_groups(groups);
    }
  }

  Cursor in;
  RawMesh mesh;
  std::string keyword;
  std::map<std::string, std::string> options;
  /// Of the current elements. The name of their type tells the number of nodes only in 3D.
  int dimension = 0, n_nodes = 0;
  std::map<std::string, std::size_t> n_nodes_of_type;
  std::map<std::size_t, std::size_t> places;
  std::vector<Set> sets;
  /// By whether it is a surface, and its name.
  std::map<std::pair<bool, std::string>, std::size_t> set_places;
  std::size_t current = 0;
};
} // namespace

RawMesh read_abaqus(const std::string &text)
{
  return AbaqusFile(text).read();
}
} // namespace crest::internal
