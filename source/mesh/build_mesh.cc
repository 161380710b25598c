#include <crest/base/exceptions.h>
#include <crest/base/text.h>
#include <crest/mesh/labelled_mesh.h>

#include <deal.II/grid/grid_tools.h>

namespace crest::internal
{
namespace
{
using Element = RawMesh::Element;
using NodeSet = std::set<std::size_t>;

/// The elements of one dimension. Those with the same nodes are one, which is in all their groups.
std::vector<Element> distinct_elements(const RawMesh &raw, const int dimension,
                                       unsigned int &n_duplicates)
{
  std::vector<Element> elements;
  std::map<NodeSet, unsigned int> places;
  for (const Element &element : raw.elements)
    if (element.dimension == dimension)
    {
      const auto [place, is_new] =
          places.emplace(NodeSet(element.nodes.begin(), element.nodes.end()), elements.size());
      if (is_new)
        elements.push_back(element);
      else
        elements[place->second].groups.insert(element.groups.begin(), element.groups.end());
      n_duplicates += is_new ? 0 : 1;
    }
  return elements;
}

template <int dim>
class MeshBuilder
{
public:
  MeshBuilder(const RawMesh &raw, const std::vector<Element> &elements) : raw(raw)
  {
    for (const Element &element : elements)
      for (const std::size_t node : element.nodes)
      {
        if (raw.nodes.count(node) == 0)
          throw InputError(concat("Element ", element.number, " has the node ", node,
                                  ", which the file lacks."));
        vertex_of[node] = 0;
      }
    for (auto &[node, vertex] : vertex_of)
    {
      const auto &x = raw.nodes.at(node);
      if (!std::isfinite(x[0] + x[1] + x[2]))
        throw InputError(concat("Node ", node, " has a coordinate that is not finite."));
      vertex = points.size();
      nodes.push_back(node);
      points.emplace_back();
      for (unsigned int d = 0; d < dim; ++d)
        points.back()[d] = x[d];
    }
    if (dim == 2)
      check_planar();
    for (const Element &element : elements)
      add_cell(element);
  }

  void create(Triangulation<dim> &triangulation)
  {
    const auto is_simplex = [](const CellData<dim> &cell)
    { return cell.vertices.size() == dim + 1; };
    if (std::none_of(cells.begin(), cells.end(), is_simplex))
      GridTools::consistently_order_cells(cells);
    else if (dim == 3 && !std::all_of(cells.begin(), cells.end(), is_simplex))
      throw InputError("It mixes tetrahedra and hexahedra.");
    triangulation.create_triangulation(points, cells, {});
  }

  template <class Face>
  NodeSet nodes_of(const Face &face) const
  {
    NodeSet result;
    for (const unsigned int v : face->vertex_indices())
      result.insert(nodes[face->vertex_index(v)]);
    return result;
  }

private:
  void check_planar() const
  {
    const auto [low, high] = BoundingBox<dim>(points).get_boundary_points();
    for (const std::size_t node : nodes)
      if (const double z = raw.nodes.at(node)[2], first = raw.nodes.at(nodes[0])[2];
          std::abs(z - first) > 1e-6 * low.distance(high))
        throw InputError(concat("The surface is not planar with a constant z: node ", nodes[0],
                                " has z = ", first, ", and node ", node, " has z = ", z, "."));
  }

  /// The least and the greatest Jacobian determinant at the vertices, for edges of unit length.
  std::pair<double, double> distortion(const CellData<dim> &cell, const CellShape<dim> shape) const
  {
    std::pair<double, double> range{1, -1};
    for (unsigned int corner = 0; corner < shape.n_vertices(); ++corner)
    {
      Tensor<2, dim> columns;
      for (unsigned int v = 0; v < shape.n_vertices(); ++v)
        columns += outer_product(shape.hat_gradient(v, shape.vertex(corner)),
                                 points[cell.vertices[v]] - points[cell.vertices[corner]]);
      const double size = std::pow(columns.norm(), dim),
                   value = size > 0 ? determinant(columns) / size : 0;
      range = {std::min(range.first, value), std::max(range.second, value)};
    }
    return range;
  }

  void add_cell(const Element &element)
  {
    const unsigned int n = element.nodes.size();
    if (n != dim + 1 && n != 1U << dim)
      throw InputError(concat("Element ", element.number,
                              " is a prism or a pyramid. Use tetrahedra or hexahedra."));
    const CellShape<dim> shape{n == dim + 1};
    CellData<dim> &cell = cells.emplace_back(n);
    cell.material_id = element.groups.empty() ? 0 : *element.groups.begin();
    for (unsigned int v = 0; v < n; ++v)
      cell.vertices[v] = vertex_of.at(element.nodes[v]);

    // In 2D the corner with which a file begins a cell must not change the result.
    if (dim == 2)
      std::rotate(cell.vertices.begin(),
                  std::min_element(cell.vertices.begin(), cell.vertices.end(),
                                   [&](const unsigned int a, const unsigned int b) {
                                     return points[a][0] + numbers::E * points[a][1] <
                                            points[b][0] + numbers::E * points[b][1];
                                   }),
                  cell.vertices.end());
    for (unsigned int v = 2; v < n && !shape.simplex; v += 4)
      std::swap(cell.vertices[v], cell.vertices[v + 1]);
    for (unsigned int v = 1, mirrored = distortion(cell, shape).second < 0; v < n && mirrored != 0;
         v += 4)
      std::swap(cell.vertices[v], cell.vertices[v + 1]);
    if (const auto [least, greatest] = distortion(cell, shape); least < 1e-13)
      throw InputError(concat(
          "Element ", element.number, ", with the nodes ", join(element.nodes), ", is degenerate: ",
          greatest < 1e-13 ? "it has no area or volume." : "it is not convex, or it is twisted."));
    check_faces(cell, shape, element);
  }

  void check_faces(const CellData<dim> &cell, const CellShape<dim> shape, const Element &element)
  {
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
    {
      NodeSet face;
      for (unsigned int i = 0; i < shape.n_face_vertices(); ++i)
        face.insert(nodes[cell.vertices[shape.face_vertex(f, i)]]);
      // The two cells at a face must lie on its two sides.
      Tensor<2, dim> frame;
      auto node = face.begin();
      const Point<dim> origin = points[vertex_of.at(*node)];
      for (unsigned int d = 1; d < dim; ++d)
        frame[d] = points[vertex_of.at(*++node)] - origin;
      for (const unsigned int v : cell.vertices)
        frame[0] += points[v] - origin;
      const auto [other, is_free] =
          element_at.emplace(std::pair(face, determinant(frame) > 0), element.number);
      if (!is_free)
        throw InputError(concat("The elements ", other->second, " and ", element.number,
                                " overlap: both lie on one side of the face with the nodes ",
                                join(face), "."));
    }
  }

  const RawMesh &raw;
  std::map<std::size_t, unsigned int> vertex_of;
  std::vector<std::size_t> nodes;
  std::vector<Point<dim>> points;
  std::vector<CellData<dim>> cells;
  std::map<std::pair<NodeSet, bool>, std::size_t> element_at;
};

template <int dim>
void label_boundaries(const RawMesh &raw, const MeshBuilder<dim> &builder, LabelledMesh<dim> &mesh)
{
  unsigned int n_duplicates = 0;
  std::map<NodeSet, std::set<int>> groups_of;
  int unused_id = 1;
  for (const Element &face : distinct_elements(raw, dim - 1, n_duplicates))
    if (!face.groups.empty())
    {
      groups_of[{face.nodes.begin(), face.nodes.end()}] = face.groups;
      unused_id = std::max(unused_id, *face.groups.rbegin() + 1);
    }

  std::map<std::set<int>, int> shared_ids;
  for (const auto &face : mesh.triangulation.active_face_iterators())
  {
    const auto found =
        face->at_boundary() ? groups_of.find(builder.nodes_of(face)) : groups_of.end();
    if (found == groups_of.end())
      continue;
    const std::set<int> &groups = found->second;
    face->set_boundary_id(
        groups.size() == 1
            ? *groups.begin()
            : shared_ids.emplace(groups, unused_id + shared_ids.size()).first->second);
    for (const int tag : groups)
    {
      mesh.boundaries.by_tag[tag].insert(face->boundary_id());
      mesh.boundaries.names[tag] = raw.names.at({dim - 1, tag});
    }
  }
}
} // namespace

template <int dim>
void build_mesh(const RawMesh &raw, LabelledMesh<dim> &mesh, const Warn &warn)
{
  int highest = 0;
  for (const Element &element : raw.elements)
    highest = std::max(highest, element.dimension);
  if (highest < 2)
    throw InputError("It has no cells, so it may be truncated. Also, Gmsh saves only the elements "
                     "of physical groups, if there "
                     "are any: put the domain in one too.");
  if (highest != dim)
    throw InputError(concat("Its cells have dimension ", highest, ", but Dimension is ", dim, "."));

  unsigned int n_duplicates = 0;
  const std::vector<Element> elements = distinct_elements(raw, dim, n_duplicates);
  MeshBuilder<dim> builder(raw, elements);
  builder.create(mesh.triangulation);
  label_boundaries(raw, builder, mesh);
  for (const Element &element : elements)
    if (!element.groups.empty())
      mesh.materials.names[*element.groups.begin()] = raw.names.at({dim, *element.groups.begin()});

  if (n_duplicates > 0)
    warn(concat(n_duplicates, " duplicate cells are dropped. A cell in several physical groups has "
                              "the least tag as its material."));
  if (raw.has_higher_order)
    warn("Its cells of second or higher order are straightened. 'Spherical boundaries' keeps "
         "circles round under refinement.");
}

template void build_mesh(const RawMesh &, LabelledMesh<2> &, const Warn &);
template void build_mesh(const RawMesh &, LabelledMesh<3> &, const Warn &);
} // namespace crest::internal
