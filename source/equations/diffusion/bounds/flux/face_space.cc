#include "equations/diffusion/bounds/flux/face_space.h"

#include <crest/base/exceptions.h>

#include "core/base/mpi.h"

#include <bitset>
#include <numeric>
#include <unordered_map>

namespace crest::internal::equilibration
{
namespace
{
template <int dim>
constexpr unsigned int n_parts = 1U << (dim - 1);

/// Of a matrix with a row for each trace, whose entries are of size one or vanish.
std::vector<SideMap::Entry> entries_of(const SmallMatrix &matrix)
{
  std::vector<SideMap::Entry> entries;
  for (unsigned int j = 0; j < matrix.columns; ++j)
    for (unsigned int i = 0; i < matrix.rows; ++i)
      if (std::abs(matrix[i][j]) > 2e-14)
        entries.push_back(
            {static_cast<unsigned short>(i), static_cast<unsigned short>(j), matrix[i][j]});
  return entries;
}
} // namespace

template <int dim>
FaceSpace<dim>::FaceSpace(const LocalMesh<dim> &mesh, const RaviartThomas<dim> &element,
                          const bool has_sinks)
    : mesh(mesh), element(element), has_sinks(has_sinks), exchange(mesh),
      n_faces(mesh.shape.n_faces())
{
  choose_masters();
  number_unknowns();
  link_cells();
  make_master_maps();
  find_sides();
}

template <int dim>
void FaceSpace<dim>::choose_masters()
{
  // Coordinates decide, so that the basis does not depend on the partition.
  std::vector<std::array<double, dim>> centers(mesh.n_cells());
  for (unsigned int c = 0; c < mesh.n_cells(); ++c)
    for (unsigned int v = 0; v < mesh.shape.n_vertices(); ++v)
      for (unsigned int d = 0; d < dim; ++d)
        centers[c][d] += mesh.vertex(c, v)[d];

  std::vector<double> bits(mesh.n_cells());
  for (unsigned int c = 0; c < mesh.n_owned(); ++c)
    for (unsigned int f = 0; f < n_faces; ++f)
      if (const unsigned int other = mesh.neighbor(c, f);
          other == none ? mesh.at_boundary(c, f) : centers[c] < centers[other])
        bits[c] += 1U << f;
  masters.assign(bits.begin(), bits.end());
  for (const FacePiece &piece : mesh.hanging_faces())
    masters[piece.cells[1]] |= 1U << piece.other_face;
  bits.assign(masters.begin(), masters.end());
  exchange.update(bits);
  masters.assign(bits.begin(), bits.end());
}

template <int dim>
void FaceSpace<dim>::number_unknowns()
{
  const auto count = [&](const unsigned int c) -> std::uint64_t
  { return (has_sinks ? 1 : 0) + element.per_face * std::bitset<8>(masters[c]).count(); };
  std::uint64_t n_mine = 0;
  firsts.resize(mesh.n_cells());
  for (unsigned int c = 0; c < mesh.n_owned(); n_mine += count(c++))
    firsts[c] = n_mine;
  const std::uint64_t offset = count_before(mesh.comm, n_mine),
                      n_all = count_all(mesh.comm, n_mine);
  if (n_all >= numbers::invalid_dof_index || on_any_rank(mesh.comm, n_mine > none / 2))
    throw InputError("The bounds need more unknowns than an index can count. Use more ranks, and a "
                     "deal.II with 64-bit indices.");

  std::vector<double> global(firsts.begin(), firsts.end());
  for (double &first : global)
    first += offset;
  exchange.update(global);
  std::vector<unsigned int> ghosts(mesh.n_cells() - mesh.n_owned());
  std::iota(ghosts.begin(), ghosts.end(), mesh.n_owned());
  std::sort(ghosts.begin(), ghosts.end(),
            [&](const unsigned int a, const unsigned int b) { return global[a] < global[b]; });
  IndexSet owned(n_all), foreign(n_all);
  owned.add_range(offset, offset + n_mine);
  std::uint64_t next = n_mine;
  for (const unsigned int c : ghosts)
  {
    const auto first = static_cast<types::global_dof_index>(global[c]);
    foreign.add_range(first, first + count(c));
    firsts[c] = next;
    next += count(c);
  }
  owned.compress();
  foreign.compress();
  partitioner = std::make_shared<Utilities::MPI::Partitioner>(owned, foreign, mesh.comm);
}

template <int dim>
unsigned int FaceSpace<dim>::first_of(const unsigned int cell, const unsigned int face) const
{
  Assert(is_master(cell, face), ExcMessage("The face belongs to another cell."));
  unsigned int first = firsts[cell] + (has_sinks ? 1 : 0);
  for (unsigned int f = 0; f < face; ++f)
    first += is_master(cell, f) ? element.per_face : 0;
  return first;
}

template <int dim>
unsigned int FaceSpace<dim>::place_in_face(const unsigned int cell, const unsigned int face,
                                           const unsigned int vertex) const
{
  for (unsigned int i = 0; i < mesh.shape.n_face_vertices(); ++i)
    if (mesh.vertex_index(cell, mesh.shape.face_vertex(face, i)) == vertex)
      return i;
  return none;
}

template <int dim>
void FaceSpace<dim>::link_cells()
{
  // The mesh lists no hanging face between two ghost cells, which a vertex patch may hold.
  std::unordered_map<unsigned int, std::pair<unsigned int, unsigned char>> larger;
  std::vector<std::pair<unsigned int, unsigned char>> smaller;
  links.reserve(std::size_t{mesh.n_cells()} * (n_faces + (has_sinks ? 2 : 0)) / 2 +
                mesh.boundary_faces().size() + mesh.hanging_faces().size());
  for (unsigned int c = 0; c < mesh.n_cells(); ++c)
  {
    if (has_sinks)
      links.push_back({{{c, none}}, firsts[c], {{Link::sink, 0}}, false});
    for (unsigned int f = 0; f < mesh.shape.n_faces(); ++f)
    {
      const unsigned int other = mesh.neighbor(c, f);
      const bool is_whole = other != none || mesh.at_boundary(c, f);
      if (is_whole && is_master(c, f))
      {
        const unsigned char own = f, beyond = other == none ? 0 : mesh.neighbor_face(c, f);
        links.push_back({{{c, other}}, first_of(c, f), {{own, beyond}}, false});
      }
      else if (!mesh.has_hanging_nodes())
        continue;
      else if (!is_whole && !is_master(c, f))
        smaller.emplace_back(c, f);
      else if (!is_whole)
        if (const auto face = mesh.iterator(c)->face(f); face->has_children())
          for (unsigned int i = 0; i < face->n_children(); ++i)
            larger[face->child_index(i)] = {c, f};
    }
  }
  for (const auto &[c, f] : smaller)
    if (const auto found = larger.find(mesh.iterator(c)->face_index(f)); found != larger.end())
    {
      const auto [master, face] = found->second;
      unsigned int part = none;
      for (unsigned int i = 0; i < n_parts<dim> && part == none; ++i)
        part = place_in_face(master, face, mesh.vertex_index(c, mesh.shape.face_vertex(f, i)));
      Assert(part != none, ExcMessage("Each part of a face holds one of its vertices."));
      links.push_back({{{master, c}}, first_of(master, face) + part, {{face, f}}, true});
    }
}

template <int dim>
SmallMatrix FaceSpace<dim>::restriction(const Corners &corners, const double share) const
{
  const MeanRule<dim - 1> rule(mesh.shape.simplex, 2 * element.degree);
  std::vector<Point<dim - 1>> images(rule.size());
  for (unsigned int q = 0; q < rule.size(); ++q)
    for (unsigned int d = 0; d + 1 < dim; ++d)
    {
      images[q][d] = 0.5 * corners[0][d];
      for (unsigned int e = 0; e + 1 < dim; ++e)
        images[q][d] += rule.points[q][e] * (0.5 * corners[e + 1][d] - 0.5 * corners[0][d]);
    }
  SmallMatrix result(element.per_face, element.per_face);
  result.add(share, polynomials_at(mesh.shape.simplex, element.degree, rule.points)
                            .transposed()
                            .weighted(rule.weights) *
                        polynomials_at(mesh.shape.simplex, element.degree, images));
  return result;
}

template <int dim>
void FaceSpace<dim>::make_master_maps()
{
  const unsigned int n = element.per_face;
  SmallMatrix identity(n, n);
  for (unsigned int i = 0; i < n; ++i)
    identity[i][i] = 1;
  maps.assign(2, {entries_of(identity), entries_of(identity), std::vector<double>(n, 1.)});
  if (!mesh.has_hanging_nodes())
    return;

  SmallMatrix fluxes(n_parts<dim>, n);
  for (unsigned int part = 0; part < n_parts<dim>; ++part)
  {
    Corners corners{};
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int d = 0; d + 1 < dim; ++d)
        corners[i][d] = ((part >> d) & 1U) + ((i >> d) & 1U);
    std::copy_n(restriction(corners, 1. / n_parts<dim>)[0], n, fluxes[part]);
  }
  split_basis = dual_and_null_basis(fluxes);
  maps[split].entries = entries_of(split_basis);
  maps[split].inverse = entries_of(split_basis.inverse().transposed());
}

template <int dim>
unsigned short FaceSpace<dim>::map_for(const Corners &corners, const bool is_part)
{
  unsigned int key = 0;
  for (const auto &corner : corners)
    for (const unsigned int digit : corner)
      key = 3 * key + digit;
  known_maps.resize(dim == 2 ? 9 : 729);
  if (known_maps[key] != whole)
    return known_maps[key];

  const unsigned int n = element.per_face;
  SmallMatrix forward = restriction(corners, is_part ? -1. / n_parts<dim> : -1.), back = forward;
  std::vector<double> shares(n, 1.);
  if (is_part)
  {
    forward = forward * split_basis;
    for (unsigned int j = 0; j < n; ++j)
    {
      const bool is_flux = j < n_parts<dim>;
      shares[j] = is_flux ? std::round(-forward[0][j]) : 1. / n_parts<dim>;
      for (unsigned int i = 0; i < n; ++i)
        back[i][j] = !is_flux ? n_parts<dim> * forward[i][j] : i == 0 ? -shares[j] : 0;
    }
  }
  maps.push_back({entries_of(forward), entries_of(back), shares});
  return known_maps[key] = maps.size() - 1;
}

template <int dim>
void FaceSpace<dim>::find_sides()
{
  const CellShape<dim> shape = mesh.shape;
  sides.resize(std::size_t{mesh.n_owned()} * n_faces);
  const auto set = [&](const unsigned int cell, const unsigned int face, const Side &side)
  { sides[std::size_t{cell} * n_faces + face] = side; };
  for (const Link &link : links)
  {
    if (link.is_hanging || link.faces[0] == Link::sink)
      continue;
    if (link.cells[0] < mesh.n_owned())
      set(link.cells[0], link.faces[0], {link.dof, whole});
    if (link.cells[1] >= mesh.n_owned())
      continue;
    Corners corners{};
    for (unsigned int i = 0; i < dim; ++i)
    {
      const unsigned int place =
          place_in_face(link.cells[0], link.faces[0],
                        mesh.vertex_index(link.cells[1], shape.face_vertex(link.faces[1], i)));
      for (unsigned int d = 0; d + 1 < dim; ++d)
        corners[i][d] = 2 * ((place >> d) & 1U);
    }
    set(link.cells[1], link.faces[1], {link.dof, map_for(corners, false)});
  }

  for (const FacePiece &piece : mesh.hanging_faces())
  {
    const unsigned int first = first_of(piece.cells[1], piece.other_face);
    if (piece.cells[1] < mesh.n_owned())
      set(piece.cells[1], piece.other_face, {first, split});
    if (piece.cells[0] >= mesh.n_owned())
      continue;
    const std::vector<Point<dim>> points = corners_of(shape, piece.codes[1]);
    const auto vertex = [&](const unsigned int i)
    { return shape.vertex(shape.face_vertex(piece.other_face, i)); };
    Corners corners{};
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int d = 0; d + 1 < dim; ++d)
        corners[i][d] = std::lround(2 * ((points[i] - vertex(0)) * (vertex(d + 1) - vertex(0))));
    set(piece.cells[0], piece.face, {first, map_for(corners, true)});
  }
}

template <int dim>
void FaceSpace<dim>::add_outflows(const DofVector &vector, std::vector<double> &sums) const
{
  for (const Link &link : links)
  {
    if (link.cells[0] < mesh.n_owned())
      sums[link.cells[0]] += vector.begin()[link.dof];
    if (link.cells[1] < mesh.n_owned())
      sums[link.cells[1]] -= vector.begin()[link.dof];
  }
}

template class FaceSpace<2>;
template class FaceSpace<3>;
} // namespace crest::internal::equilibration
