#include "core/mesh/local_mesh.h"

#include <crest/base/exceptions.h>

#include "core/base/mpi.h"
#include "core/mesh/coarse_mesh.h"
#include "core/mesh/face_links.h"
#include "core/mesh/periodic_faces.h"
#include "core/mesh/simplex_mesh.h"

#include <deal.II/fe/mapping_cartesian.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/fe/mapping_q1.h>
#if DEAL_II_VERSION_GTE(9, 7, 0)
#include <deal.II/fe/mapping_p1.h>
#endif

namespace crest::internal
{
namespace
{
template <int dim>
constexpr unsigned int lattice_size = dim == 2 ? 9 : 27;

template <int dim>
constexpr CellShape<dim> simplex_shape{true};

/// The place of a point among those whose coordinates are 0, 1/2 or 1.
template <int dim>
unsigned int lattice_index(const Point<dim> &p)
{
  unsigned int index = 0;
  for (unsigned int d = dim; d-- > 0;)
    index = 3 * index + static_cast<unsigned int>(std::lround(2 * p[d]));
  return index;
}

/// Derived classes move the vertices, so the type must match exactly.
template <int dim>
bool is_linear(const Mapping<dim> &mapping)
{
#if DEAL_II_VERSION_GTE(9, 7, 0)
  if (typeid(mapping) == typeid(MappingP1<dim>))
    return true;
#endif
  if (typeid(mapping) == typeid(MappingQ<dim>))
    return static_cast<const MappingQ<dim> &>(mapping).get_degree() == 1;
  if (typeid(mapping) == typeid(MappingFE<dim>))
    return static_cast<const MappingFE<dim> &>(mapping).get_degree() == 1;
  return typeid(mapping) == typeid(MappingQ1<dim>) ||
         typeid(mapping) == typeid(MappingCartesian<dim>);
}

template <class Line>
unsigned int middle_vertex(const Line &line)
{
  const unsigned int first = line->child(0)->vertex_index(0);
  return first == line->vertex_index(0) || first == line->vertex_index(1)
             ? line->child(0)->vertex_index(1)
             : first;
}
} // namespace

template <int dim>
std::vector<Point<dim>> corners_of(const CellShape<dim> shape, unsigned int code)
{
  std::vector<Point<dim>> corners(shape.n_face_vertices());
  for (Point<dim> &corner : corners)
    for (unsigned int d = 0; d < dim; ++d, code /= 3)
      corner[d] = 0.5 * (code % 3);
  return corners;
}

template <int dim>
LocalMesh<dim>::LocalMesh(const Mapping<dim> &mapping, const Triangulation<dim> &triangulation,
                          const CellShape<dim> shape, const MeshOptions<dim> &options)
    : mapping(mapping), shape(shape), comm(communicator_of(triangulation)),
      has_linear_mapping(is_linear(mapping) &&
                         std::all_of(options.mappings.begin(), options.mappings.end(),
                                     [](const Mapping<dim> *const one)
                                     { return is_linear(*one); })),
      points(triangulation.get_vertices()), n_global_cells(triangulation.n_global_active_cells()),
      known(&triangulation), vertices_per_cell(shape.n_vertices()), faces_per_cell(shape.n_faces()),
      several_mappings(!options.mappings.empty())
{
  if (triangulation.get_reference_cells().size() != 1 ||
      triangulation.get_reference_cells()[0] != shape.reference_cell())
    throw InputError("The cells of the mesh are not all of the shape that the element needs.");
  const auto fits = [&](const Mapping<dim> *const one)
  { return one->is_compatible_with(shape.reference_cell()); };
  if (!fits(&mapping) || !std::all_of(options.mappings.begin(), options.mappings.end(), fits))
    throw InputError("The mapping is not made for cells of this shape. Simplices need MappingFE.");
  periodic = on_any_rank(comm, !triangulation.get_periodic_face_map().empty());
  if (periodic && !options.allows_periodic_faces)
    throw InputError("crest does not support periodic boundaries here. Only its estimators do.");

  std::vector<CellIterator<dim>> iterators, ghosts;
  iterators.reserve(triangulation.n_active_cells());
  for (const auto &root : coarse_cells_in_order(triangulation))
    for_each_leaf<dim>(root,
                       [&](const CellIterator<dim> &cell)
                       {
                         if (cell->is_locally_owned())
                           iterators.push_back(cell);
                         else if (cell->is_ghost())
                           ghosts.push_back(cell);
                       });
  owned_count = iterators.size();
  iterators.insert(iterators.end(), ghosts.begin(), ghosts.end());

  require_room_for(iterators.size());
  cells.reserve(iterators.size());
  materials.reserve(iterators.size());
  vertices.reserve(iterators.size() * vertices_per_cell);
  for (const auto &cell : iterators)
  {
    cells.push_back({cell->level(), cell->index()});
    materials.push_back(cell->material_id());
    if (several_mappings)
      cell_mappings.push_back(options.mapping_on(cell));
    for (unsigned int v = 0; v < vertices_per_cell; ++v)
      vertices.push_back(cell->vertex_index(v));
  }
  collectively(comm, [&] { link_faces(iterators); });
  hanging = on_any_rank(comm, !hanging_pieces.empty());
}

template <int dim>
LocalMesh<dim>::LocalMesh(const SimplexMesh<dim> &simplices)
    : mapping(simplex_shape<dim>.linear_mapping()), simplices(&simplices),
      shape(simplex_shape<dim>), comm(simplices.comm), has_linear_mapping(true),
      points(simplices.list().points), n_global_cells(simplices.n_global_cells()),
      vertices_per_cell(dim + 1), faces_per_cell(dim + 1)
{
  require_room_for(simplices.size());
  const SimplexList<dim> &list = simplices.list();
  const unsigned int rank = my_rank(comm);
  cells.reserve(simplices.size());
  for (const bool is_owned : {true, false})
  {
    for (unsigned int s = 0; s < simplices.size(); ++s)
      if ((simplices.owner(s) == rank) == is_owned)
        cells.push_back({0, static_cast<int>(s)});
    owned_count = is_owned ? cells.size() : owned_count;
  }
  materials.resize(cells.size());
  vertices.resize(cells.size() * (dim + 1));
  for (std::size_t c = 0; c < cells.size(); ++c)
  {
    materials[c] = list.materials[cells[c].index];
    std::copy_n(list.vertices[cells[c].index].begin(), dim + 1, &vertices[c * (dim + 1)]);
  }

  links = link_simplices<dim>(vertices, points.size(), irregular);
  for (unsigned int c = 0; c < n_cells(); ++c)
    for (unsigned int f = 0; f <= dim; ++f)
      if (links[c * (dim + 1) + f] == irregular && simplices.on_boundary(cells[c].index, f))
      {
        links[c * (dim + 1) + f] = boundary;
        on_boundary.push_back({{{c, none}}, {{own_code(f), 0}}, static_cast<unsigned short>(f)});
      }
}

template <int dim>
void LocalMesh<dim>::require_room_for(const std::size_t n_cells) const
{
  // A link holds a cell and three bits for its face.
  if (on_any_rank(comm, n_cells >= irregular >> 3U))
    throw InputError("A rank has more than 536 million cells. Use more ranks.");
}

template <int dim>
const Triangulation<dim> &LocalMesh<dim>::triangulation() const
{
  return *(known = simplices != nullptr ? &simplices->triangulation() : known);
}

template <int dim>
const Triangulation<dim> &LocalMesh<dim>::local_triangulation() const
{
  return *(known = known == nullptr ? &simplices->local_triangulation() : known);
}

template <int dim>
types::subdomain_id LocalMesh<dim>::owner(const unsigned int cell) const
{
  return simplices != nullptr ? simplices->owner(cells[cell].index)
                              : iterator(cell)->subdomain_id();
}

template <int dim>
CellId LocalMesh<dim>::id(const unsigned int cell) const
{
  return simplices != nullptr
             ? CellId(simplices->number(cells[cell].index), std::vector<std::uint8_t>())
             : iterator(cell)->id();
}

template <int dim>
types::boundary_id LocalMesh<dim>::boundary_id(const unsigned int cell,
                                               const unsigned int face) const
{
  if (simplices == nullptr)
    return iterator(cell)->face(face)->boundary_id();
  if (at_boundary(cell, face))
    return simplices->on_boundary(cells[cell].index, face)->id;
  return neighbor(cell, face) == none ? cut_face_id : numbers::internal_face_boundary_id;
}

template <int dim>
const Manifold<dim> *LocalMesh<dim>::curved_manifold(const unsigned int cell,
                                                     const unsigned int face) const
{
  if (simplices == nullptr)
    return curved_manifold_of(*known, iterator(cell)->face(face)->manifold_id());
  return at_boundary(cell, face)
             ? curved_manifold_of(simplices->with_manifolds,
                                  simplices->on_boundary(cells[cell].index, face)->manifold)
             : nullptr;
}

template <int dim>
void LocalMesh<dim>::link_faces(const std::vector<CellIterator<dim>> &iterators)
{
  // Faces are matched by their index: deal.II's neighbour queries fail on refined triangles.
  std::vector<unsigned int> seen_from(n_face_ids(), none);
  links.assign(n_cells() * faces_per_cell, irregular);
  for (unsigned int c = 0; c < n_cells(); ++c)
    for (unsigned int f = 0; f < faces_per_cell; ++f)
      if (unsigned int &other = seen_from[iterators[c]->face_index(f)]; other == none)
        other = c << 3U | f;
      else
      {
        links[c * faces_per_cell + f] = other;
        links[(other >> 3U) * faces_per_cell + (other & 7U)] = c << 3U | f;
      }

  for (unsigned int c = 0; c < n_cells(); ++c)
    for (unsigned int f = 0; f < faces_per_cell; ++f)
    {
      if (links[c * faces_per_cell + f] != irregular)
        continue;
      const auto face = iterators[c]->face(f);
      if (periodic && face->at_boundary() && iterators[c]->has_periodic_neighbor(f))
        link_periodic_face(c, f, seen_from);
      else if (face->at_boundary() && face->boundary_id() != cut_face_id)
      {
        links[c * faces_per_cell + f] = boundary;
        on_boundary.push_back({{{c, none}}, {{own_code(f), 0}}, static_cast<unsigned short>(f)});
      }
      for (unsigned int i = 0; face->has_children() && i < face->n_children(); ++i)
      {
        if (face->n_children() != 1U << (dim - 1) ||
            (c < owned_count && face->child(i)->has_children()))
          throw InputError(
              "crest supports isotropic refinement with one hanging node on each edge.");
        const unsigned int fine = seen_from[face->child_index(i)];
        if (fine != none && std::min(c, fine >> 3U) < owned_count)
          hanging_pieces.push_back(hanging_piece(fine >> 3U, fine & 7U, c, f));
      }
    }
}

template <int dim>
void LocalMesh<dim>::link_periodic_face(const unsigned int cell, const unsigned int face,
                                        const std::vector<unsigned int> &seen_from)
{
  const std::optional<PeriodicImage<dim>> image = periodic_image(shape, iterator(cell), face);
  const unsigned int other = image ? seen_from[image->cell->face_index(image->face)] : none;
  if (other == none || std::min(cell, other >> 3U) >= owned_count ||
      (image->cell->level() == cells[cell].level && other < (cell << 3U | face)))
    return;
  unsigned int code = 0;
  for (unsigned int i = shape.n_face_vertices(); i-- > 0;)
    code = lattice_size<dim> * code + lattice_index(image->corners[i]);
  periodic_pieces.push_back({{{cell, other >> 3U}},
                             {{own_code(face), code}},
                             static_cast<unsigned short>(face),
                             static_cast<unsigned short>(image->face),
                             true});
}

template <int dim>
unsigned int LocalMesh<dim>::own_code(const unsigned int face) const
{
  unsigned int code = 0;
  for (unsigned int i = shape.n_face_vertices(); i-- > 0;)
    code = lattice_size<dim> * code + lattice_index(shape.vertex(shape.face_vertex(face, i)));
  return code;
}

template <int dim>
FacePiece LocalMesh<dim>::hanging_piece(const unsigned int fine, const unsigned int fine_face,
                                        const unsigned int coarse,
                                        const unsigned int coarse_face) const
{
  const auto face = iterator(coarse)->face(coarse_face);
  const auto corner = [&](const unsigned int index)
  {
    for (unsigned int v = 0; v < vertices_per_cell; ++v)
      if (vertex_index(coarse, v) == index)
        return std::optional(shape.vertex(v));
    return std::optional<Point<dim>>();
  };
  const auto center = [&](const auto &object)
  {
    Point<dim> sum;
    for (unsigned int v = 0; v < object->n_vertices(); ++v)
      sum += *corner(object->vertex_index(v));
    return sum / object->n_vertices();
  };
  const auto locate = [&](const unsigned int index)
  {
    if constexpr (dim == 3)
      for (unsigned int l = 0; l < face->n_lines(); ++l)
        if (middle_vertex(face->line(l)) == index)
          return center(face->line(l));
    return corner(index).value_or(center(face));
  };

  unsigned int code = 0;
  for (unsigned int i = shape.n_face_vertices(); i-- > 0;)
    code = lattice_size<dim> * code +
           lattice_index(locate(vertex_index(fine, shape.face_vertex(fine_face, i))));
  return {{{fine, coarse}},
          {{own_code(fine_face), code}},
          static_cast<unsigned short>(fine_face),
          static_cast<unsigned short>(coarse_face)};
}

template <int dim>
const std::vector<FacePiece> &LocalMesh<dim>::interior_faces() const
{
  if (!interior.empty())
    return interior;
  std::array<unsigned int, 8> codes{}, places{};
  for (unsigned int f = 0; f < faces_per_cell; ++f)
    codes[f] = own_code(f);
  for (unsigned int v = 0; v < vertices_per_cell; ++v)
    places[v] = lattice_index(shape.vertex(v));

  interior = hanging_pieces;
  interior.insert(interior.end(), periodic_pieces.begin(), periodic_pieces.end());
  for (unsigned int c = 0; c < owned_count; ++c)
    for (unsigned int f = 0; f < faces_per_cell; ++f)
      if (const unsigned int other = neighbor(c, f); other != none && other > c)
      {
        unsigned int code = 0;
        for (unsigned int i = shape.n_face_vertices(); i-- > 0;)
        {
          unsigned int v = 0;
          while (vertex_index(other, v) != vertex_index(c, shape.face_vertex(f, i)))
            ++v;
          code = lattice_size<dim> * code + places[v];
        }
        interior.push_back({{{c, other}}, {{codes[f], code}}, static_cast<unsigned short>(f)});
      }
  return interior;
}

template <int dim>
Point<dim> LocalMesh<dim>::center(const unsigned int cell) const
{
  Point<dim> sum;
  for (unsigned int v = 0; v < vertices_per_cell; ++v)
    sum += vertex(cell, v);
  return sum / vertices_per_cell;
}

template <int dim>
Point<dim> LocalMesh<dim>::center(const unsigned int cell, const unsigned int face) const
{
  Point<dim> sum;
  for (unsigned int i = 0; i < shape.n_face_vertices(); ++i)
    sum += vertex(cell, shape.face_vertex(face, i));
  return sum / shape.n_face_vertices();
}

template <int dim>
double LocalMesh<dim>::size(const unsigned int cell) const
{
  double longest = 0;
  for (unsigned int v = 0; v < vertices_per_cell; ++v)
    for (unsigned int w = 0; w < v; ++w)
      if (shape.simplex || ((v ^ w) & ((v ^ w) - 1)) == 0)
        longest = std::max(longest, vertex(cell, v).distance_square(vertex(cell, w)));
  return std::sqrt(longest);
}

template std::vector<Point<2>> corners_of(CellShape<2>, unsigned int);
template std::vector<Point<3>> corners_of(CellShape<3>, unsigned int);
template class LocalMesh<2>;
template class LocalMesh<3>;
} // namespace crest::internal
