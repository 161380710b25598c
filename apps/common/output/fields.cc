#include "common/output/fields.h"

#include "common/files.h"
#include "common/output/vtu_writer.h"
#include "core/base/mpi.h"
#include "core/base/text.h"
#include "core/space/cell_points.h"

#include <deal.II/base/data_out_base.h>

#include <iomanip>
#include <regex>

namespace crest::internal
{
namespace
{
template <int dim>
std::vector<VtuField> fields_of(const AdaptiveLoop<dim> &loop, const Labels &materials,
                                const CellPoints<dim> &points)
{
  std::vector<VtuField> fields;
  const auto add_components =
      [&](const std::string &name, const unsigned int first, const unsigned int n)
  {
    fields.push_back({name, n > 1 ? 3U : 1U,
                      [&loop, &points, first, n](const unsigned int cell, const unsigned int q,
                                                 const unsigned int component)
                      {
                        if (component >= n)
                          return 0.;
                        const DiscreteFunction<dim> &u = loop.solution[first + component];
                        const Shapes<dim> &basis = points.shapes(u.fe);
                        return basis.combine(basis.values, u.on(cell), q);
                      }});
  };
  const auto add_constants = [&](const std::string &name, const auto &value_on)
  {
    fields.push_back({name, 1, [value_on](const unsigned int cell, unsigned int, unsigned int) {
                        return value_on(cell);
                      }});
  };

  if (const std::vector<std::string> &names = loop.function_names(); !names.empty())
    for (unsigned int i = 0; i < names.size(); ++i)
      add_components(names[i], i, 1);
  else if (loop.solution.size() == 1)
    add_components("solution", 0, 1);
  else
  {
    add_components("velocity", 0, dim);
    add_components("pressure", dim, 1);
  }
  for (unsigned int i = 0; i < loop.contributions.size(); ++i)
    add_constants("indicator_" + replace_all(loop.estimators()[i].name, "-", "_"),
                  [&loop, i](const unsigned int cell)
                  {
                    const double share = loop.contributions[i][cell];
                    return loop.estimators()[i].offers.is_signed ? share : std::sqrt(share);
                  });
  add_constants("material", [&](const unsigned int cell)
                { return materials.tag_of(loop.mesh().material(cell)); });
  add_constants("rank", [rank = my_rank(loop.mesh().comm)](unsigned int) { return rank; });
  return fields;
}

/// Lists the files up to @p cycle, those from before a restart too.
void write_collection(const std::filesystem::path &directory, const unsigned int cycle,
                      const std::string &last_file)
{
  std::map<double, std::string> files;
  const std::regex pattern("solution-([0-9]+)\\.p?vtu");
  for (const auto &entry : std::filesystem::directory_iterator(directory))
  {
    const std::string name = entry.path().filename();
    if (std::smatch match; std::regex_match(name, match, pattern) && std::stod(match[1]) < cycle)
      files[std::stod(match[1])] = name;
  }
  files[cycle] = last_file;
  write_file(directory / "solution.pvd",
             [&](std::ostream &out) {
               DataOutBase::write_pvd_record(out, {files.begin(), files.end()});
             });
}
} // namespace

template <int dim>
void write_fields(const AdaptiveLoop<dim> &loop, const Labels &materials,
                  const std::filesystem::path &directory)
{
  const MPI_Comm comm = loop.mesh().comm;
  const unsigned int cycle = loop.history.size() - 1;
  const std::string stem = concat("solution-", std::setfill('0'), std::setw(3), cycle);
  const auto piece_of = [&](const unsigned int rank)
  { return n_ranks(comm) == 1 ? stem + ".vtu" : concat(stem, ".", rank, ".vtu"); };

  const Subdivision<dim> lattice(loop.mesh().shape, loop.solution[0].kind.order, false);
  const CellPoints<dim> points(loop.mesh(), Quadrature<dim>(lattice.points));
  const VtuWriter<dim> writer(loop.mesh(), lattice, fields_of(loop, materials, points));
  collectively(comm,
               [&]
               {
                 if (loop.mesh().n_owned() > 0)
                   write_file(directory / piece_of(my_rank(comm)),
                              [&](std::ostream &out) { writer.write_piece(out); });
               });
  const std::vector<unsigned int> n_cells = Utilities::MPI::gather(comm, loop.mesh().n_owned());
  on_first_rank(comm,
                [&]
                {
                  std::vector<std::string> pieces;
                  for (unsigned int rank = 0; rank < n_cells.size(); ++rank)
                    if (n_cells[rank] > 0)
                      pieces.push_back(piece_of(rank));
                  if (n_cells.size() > 1)
                    write_file(directory / (stem + ".pvtu"),
                               [&](std::ostream &out) { writer.write_record(out, pieces); });
                  write_collection(directory, cycle,
                                   n_cells.size() > 1 ? stem + ".pvtu" : pieces[0]);
                });
}

template void write_fields(const AdaptiveLoop<2> &, const Labels &, const std::filesystem::path &);
template void write_fields(const AdaptiveLoop<3> &, const Labels &, const std::filesystem::path &);
} // namespace crest::internal
