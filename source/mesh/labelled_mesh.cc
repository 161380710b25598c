#include <crest/base/dense.h>
#include <crest/base/exceptions.h>
#include <crest/base/files.h>
#include <crest/base/mpi.h>
#include <crest/base/text.h>
#include <crest/mesh/labelled_mesh.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/manifold_lib.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/set.hpp>

namespace crest::internal
{
std::set<unsigned int> Labels::ids_of(const std::string &list, const std::string &kind) const
{
  std::set<unsigned int> ids;
  for (const std::string &item : split(list, ','))
  {
    const std::string label = item.size() > 1 && item.front() == '"' && item.back() == '"'
                                  ? item.substr(1, item.size() - 2)
                                  : item;
    const auto name_of = [&](const int tag) { return names.count(tag) > 0 ? names.at(tag) : ""; };
    const bool has_exact_name = std::any_of(
        names.begin(), names.end(), [&](const auto &entry) { return entry.second == label; });
    bool found = false;
    std::vector<std::string> known;
    for (const auto &[tag, members] : by_tag)
    {
      known.push_back(name_of(tag).empty() ? concat(tag) : concat(tag, " (", name_of(tag), ")"));
      if (!label.empty() &&
          (has_exact_name ? name_of(tag) == label
                          : to_number(label) == tag || same_name(label, name_of(tag))))
      {
        found = true;
        ids.insert(members.begin(), members.end());
      }
    }
    if (!found)
      throw InputError(
          concat("The mesh has no ", kind, " '", label, "'. It has: ", join(known), "."));
  }
  return ids;
}

template <int dim>
void LabelledMesh<dim>::label_by_ids()
{
  for (const auto &cell : triangulation.active_cell_iterators())
  {
    if (!(cell->measure() > 0))
      throw InputError(concat("Cell ", cell->active_cell_index(), " of the mesh, at (",
                              cell->center(), "), is degenerate or inside out."));
    materials.by_tag[cell->material_id()].insert(cell->material_id());
    for (const auto &face : cell->face_iterators())
      if (face->at_boundary() && tag_of(face->boundary_id()) < 0)
        boundaries.by_tag[face->boundary_id()].insert(face->boundary_id());
  }
}

template <int dim>
int LabelledMesh<dim>::tag_of(const types::boundary_id id) const
{
  for (const auto &[tag, members] : boundaries.by_tag)
    if (members.count(id) > 0)
      return tag;
  return -1;
}

namespace
{
/// Reads UCD, or the triangulation that GridOut has serialized in a .vtu file.
template <int dim>
void read_with_deal_ii(const bool is_vtu, const std::string &text,
                       Triangulation<dim> &triangulation)
{
  std::istringstream in(text);
  GridIn<dim> reader(triangulation);
  try
  {
    if (is_vtu)
      reader.read_vtu(in);
    else
      reader.read_ucd(in);
  }
  catch (const std::exception &error)
  {
    throw InputError("deal.II cannot read it, so it may be truncated or of another format: " +
                     message_of(error));
  }
  if (triangulation.n_cells() == 0)
    throw InputError("It has no cells.");
}

/// Nothing if the file is one for GridIn.
std::optional<RawMesh> read_elements_of(const std::string &extension, const std::string &bytes)
{
  if (bytes.empty())
    throw InputError("It is empty.");
  if (extension == ".msh")
    return read_gmsh(bytes);
  if (extension == ".vtk")
    return read_vtk(bytes);
  if (extension == ".unv")
    return read_unv(decode_text(bytes));
  if (extension == ".vtu")
    return bytes.find("<dealiiData") == std::string::npos ? std::optional(read_vtu(bytes))
                                                          : std::nullopt;
  if (extension != ".inp")
    throw InputError("Its name must end in .msh, .vtk, .vtu, .inp or .unv. A .geo script must be "
                     "meshed by Gmsh first.");
  const std::string text = decode_text(bytes);
  return trim(text).rfind('*', 0) == 0 ? std::optional(read_abaqus(text)) : std::nullopt;
}
} // namespace

template <int dim>
void read_mesh(const std::filesystem::path &file, const MPI_Comm comm, LabelledMesh<dim> &mesh,
               const Warn &warn)
{
  std::string bytes;
  on_first_rank(comm, [&] { bytes = read_bytes(file, "mesh file"); });
  const std::string extension = lower_case(file.extension()),
                    prefix = "Mesh file '" + file.string() + "': ";
  try
  {
    std::optional<RawMesh> raw;
    on_first_rank(comm, [&] { raw = read_elements_of(extension, bytes); });
    if (on_any_rank(comm, raw.has_value()))
      build_mesh(Utilities::MPI::broadcast(comm, raw.value_or(RawMesh())), mesh,
                 [&](const std::string &text) { warn(prefix + text); });
    else
      read_with_deal_ii(extension == ".vtu", decode_text(broadcast(comm, bytes)),
                        mesh.triangulation);
  }
  catch (const InputError &error)
  {
    throw InputError(prefix + error.what());
  }
  mesh.label_by_ids();
}

template <int dim>
void generate_mesh(const std::string &name, const std::string &arguments, LabelledMesh<dim> &mesh)
{
  // GridGenerator knows no simplex meshes by name, and no default arguments.
  const std::string origin = dim == 2 ? "0,0" : "0,0,0", suffix = "_with_simplices";
  const std::map<std::string, std::string> defaults{
      {"hyper_cube", "0 : 1 : false"},
      {"hyper_L", "-1 : 1 : false"},
      {"hyper_ball", origin + " : 1 : false"},
      {"hyper_shell", origin + " : 0.5 : 1 : 0 : false"},
      {"hyper_cube_slit", "0 : 1 : false"}};
  std::vector<std::string> names{"simplex",
                                 "hyper_rectangle",
                                 "subdivided_hyper_cube",
                                 "subdivided_hyper_rectangle",
                                 "cheese",
                                 "general_cell",
                                 "plate_with_a_hole",
                                 "channel_with_cylinder",
                                 "enclosed_hyper_cube",
                                 "hyper_ball_balanced",
                                 "quarter_hyper_ball",
                                 "half_hyper_ball",
                                 "cylinder",
                                 "subdivided_cylinder",
                                 "truncated_cone",
                                 "half_hyper_shell",
                                 "quarter_hyper_shell",
                                 "eccentric_hyper_shell",
                                 "cylinder_shell",
                                 "hyper_cube_with_cylindrical_hole",
                                 "concentric_hyper_shells",
                                 "hyper_cross",
                                 "subdivided_hyper_cube" + suffix,
                                 "subdivided_hyper_rectangle" + suffix};
  for (const auto &entry : defaults)
    names.push_back(entry.first);
  const std::string function = match_name(name, names, "geometry");
  const std::string given =
      arguments.empty() && defaults.count(function) > 0 ? defaults.at(function) : arguments;
  try
  {
    const auto call = [&](auto values, const auto &generate)
    {
      values = Patterns::Tools::Convert<decltype(values)>::to_value(given);
      std::apply([&](const auto &...value) { generate(mesh.triangulation, value...); }, values);
    };
    if (function == "subdivided_hyper_cube" + suffix)
      call(std::tuple<unsigned int, double, double, bool>(),
           GridGenerator::subdivided_hyper_cube_with_simplices<dim, dim>);
    else if (function == "subdivided_hyper_rectangle" + suffix)
      call(std::tuple<std::vector<unsigned int>, Point<dim>, Point<dim>, bool>(),
           GridGenerator::subdivided_hyper_rectangle_with_simplices<dim, dim>);
    else
      GridGenerator::generate_from_name_and_arguments(mesh.triangulation, function, given);
  }
  catch (const std::exception &error)
  {
    throw InputError(concat("GridGenerator::", function, " does not take the arguments '", given,
                            "'. Give all of them, separated by colons. ", message_of(error)));
  }
  if (mesh.triangulation.n_cells() == 0)
    throw InputError(
        concat("GridGenerator::", function, " made no cells from the arguments '", given, "'."));
  mesh.label_by_ids();
}

template <int dim>
void make_spherical(Triangulation<dim> &triangulation, const std::set<types::boundary_id> &boundary)
{
  std::vector<typename Triangulation<dim>::face_iterator> faces;
  for (const auto &face : triangulation.active_face_iterators())
    if (face->at_boundary() && boundary.count(face->boundary_id()) > 0)
      faces.push_back(face);

  // The centre c solves 2 c·x = |x|² for the offsets x from one point of the sphere.
  const Point<dim> first = faces.at(0)->vertex(0);
  Tensor<2, dim> matrix;
  Tensor<1, dim> rhs;
  for (const auto &face : faces)
    for (const unsigned int v : face->vertex_indices())
    {
      const Tensor<1, dim> x = face->vertex(v) - first;
      matrix += 2 * outer_product(x, x);
      rhs += x.norm_square() * x;
    }
  const bool is_flat = determinant(matrix) <= 1e-14 * std::pow(trace(matrix), dim);
  const Point<dim> center = is_flat ? first : first + invert(matrix) * rhs;
  const types::manifold_id id = 1000 + *boundary.begin();
  for (const auto &face : faces)
  {
    for (const unsigned int v : face->vertex_indices())
      if (is_flat || std::abs(center.distance(face->vertex(v)) / center.distance(first) - 1) > 1e-4)
        throw InputError(concat("The vertices of the boundary at (", face->vertex(v),
                                ") do not lie on one ", dim == 2 ? "circle." : "sphere."));
    face->set_all_manifold_ids(id);
  }
  triangulation.set_manifold(id, SphericalManifold<dim>(center));
}

template struct LabelledMesh<2>;
template struct LabelledMesh<3>;
template void read_mesh(const std::filesystem::path &, MPI_Comm, LabelledMesh<2> &, const Warn &);
template void read_mesh(const std::filesystem::path &, MPI_Comm, LabelledMesh<3> &, const Warn &);
template void generate_mesh(const std::string &, const std::string &, LabelledMesh<2> &);
template void generate_mesh(const std::string &, const std::string &, LabelledMesh<3> &);
template void make_spherical(Triangulation<2> &, const std::set<types::boundary_id> &);
template void make_spherical(Triangulation<3> &, const std::set<types::boundary_id> &);
} // namespace crest::internal
