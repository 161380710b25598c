#include <crest/base/files.h>
#include <crest/io/checkpoint.h>
#include <crest/io/fields.h>
#include <crest/io/history_file.h>
#include <crest/io/output_directory.h>
#include <crest/io/report.h>
#include <crest/mesh/forest_mesh.h>
#include <crest/mesh/red_green_mesh.h>

#include "app.h"
#include "console.h"

#include <iomanip>

namespace crest::app
{
namespace
{
/// Limits, the solver and the output may change when a run is resumed.
Identity identity_of(const std::string &program, const CommonKeys &keys, const MPI_Comm comm)
{
  Identity identity{{"The program", program}};
  for (const Parameter &key : keys.prm.declared())
  {
    const std::string section = key.path.substr(0, key.path.find('/'));
    const bool is_limit = key.path == keys.tolerance.path || key.path == keys.maximum_cycles.path ||
                          key.path == keys.maximum_dofs.path;
    if (!key.is_default() && !is_limit && section != "Solver" && section != "Output")
      identity[key.path] =
          lower_case(replace_all(replace_all(replace_all(key.value, " ", ""), "\t", ""), "\n", ""));
  }
  if (!keys.file.value.empty())
  {
    std::string bytes;
    on_first_rank(comm, [&] { bytes = read_bytes(keys.file.file(), "mesh file"); });
    identity[keys.file.path] =
        broadcast(comm, concat("a file with the checksum ", checksum(bytes.data(), bytes.size())));
  }
  return identity;
}

template <int dim>
Capacity capacity_for(const Equation<dim> &equation, const MPI_Comm comm)
{
  // How many cells share a vertex, an edge or a face, on average.
  const bool simplex = CellShape<dim>::of(*equation.elements[0]).simplex;
  const double at_vertex = !simplex   ? 1 << dim
                           : dim == 2 ? 6
                                      : 24,
               at_edge = dim == 2  ? 2
                         : simplex ? 5.2
                                   : 4;
  double share = 0;
  for (const auto &fe : equation.elements)
  {
    const auto cell = fe->reference_cell();
    share += fe->n_dofs_per_vertex() * cell.n_vertices() / at_vertex +
             fe->n_dofs_per_line() * cell.n_lines() / at_edge +
             (dim == 3 ? fe->n_dofs_per_quad() * cell.n_faces() / 2. + fe->n_dofs_per_hex()
                       : fe->n_dofs_per_quad());
  }
  return {comm, dim, equation.elements[0]->n_dofs_per_cell(), share};
}

/// Refuses a run that is bound to outgrow the machine, before it allocates anything.
template <int dim>
void check_size(const Setup<dim> &setup, const LoopSettings &settings, const Capacity &capacity,
                const double n_coarse_cells)
{
  const CommonKeys &keys = setup.keys;
  const double n_cells = n_coarse_cells * std::pow(1 << dim, setup.refinements);
  keys.initial_refinements.blame([&] { capacity.require_cells(n_cells); });
  if (settings.tolerance > 0)
    return;
  if (!settings.maximum_cycles)
    keys.maximum_dofs.blame([&] { capacity.require_dofs(*settings.maximum_dofs); });
  else if (!settings.maximum_dofs && settings.marking.marking == Marking::uniform)
    keys.maximum_cycles.blame(
        [&]
        { capacity.require_cells(n_cells * std::pow(1 << dim, *settings.maximum_cycles - 1)); });
}

template <int dim>
std::unique_ptr<AdaptiveMesh<dim>> make_mesh(const Setup<dim> &setup, const MPI_Comm comm)
{
  if constexpr (dim == 2)
    if (setup.is_red_green)
      return std::make_unique<RedGreenMesh>(setup.coarse.triangulation, comm);
  return std::make_unique<ForestMesh<dim>>(
      setup.coarse.triangulation, comm, setup.has_simplices ? Cells::simplices : Cells::hypercubes);
}

/// Rounded outward, so that the printed interval holds the computed one.
std::string certified_interval(const Row &row)
{
  const auto rounded = [](const double value, double (*const round)(double))
  {
    const double unit = value > 0 ? std::pow(10, std::floor(std::log10(value)) - 5) : 1;
    return concat(std::scientific, std::setprecision(5), unit * round(value / unit));
  };
  const std::string interval = concat("[", rounded(row["certified-lower"], std::floor), ", ",
                                      rounded(row["certified"], std::ceil), "]");
  return row["certified-guaranteed"] == 1
             ? "The energy error lies in " + interval + "."
             : "The bounds " + interval + " of the energy error are not certified.";
}

/// The files and the lines that a run writes.
template <int dim>
class Output
{
public:
  Output(const CommonKeys &keys, const Request &request, Console &console, const MPI_Comm comm)
      : keys(keys), request(request), console(console), comm(comm), directory(keys.directory.value),
        checkpoint(directory / "checkpoint.crest"),
        identity(identity_of(request.program, keys, comm)),
        wants_checkpoints(keys.checkpoints.flag() || request.resume)
  {
    keys.directory.blame([&]
                         { on_first_rank(comm, [&] { prepare_output_directory(directory); }); });
  }

  void resume(AdaptiveLoop<dim> &loop)
  {
    // A run that writes checkpoints may have been killed before its first.
    if (keys.checkpoints.flag() && !on_any_rank(comm, std::filesystem::exists(checkpoint)))
      return console.warn("There is no checkpoint yet, so the run starts from the beginning.");
    read_checkpoint(loop, identity, checkpoint);
    on_first_rank(comm, [&] { remove_fields_after(directory, loop.history.size() - 1); });
    write_history(loop);
    for (const Row &row : loop.history)
      console.show(row, loop.estimator_names());
  }

  void end_cycle(const AdaptiveLoop<dim> &loop)
  {
    // Not before now, so that a run with bad data leaves the earlier results alone.
    if (loop.history.size() == 1)
      on_first_rank(comm,
                    [&]
                    {
                      if (set_earlier_results_aside(directory))
                        console.say(concat("Earlier results are moved to ",
                                           (directory / "previous").string(), "."));
                    });
    if (const auto &all = keys.prm.declared();
        std::all_of(all.begin(), all.end(),
                    [](const Parameter &key)
                    { return key.is_default() || key.path.rfind("Problem/", 0) != 0; }))
      console.warn("No key of the subsection Problem is set, so the solution is zero.");
    for (const std::string &caveat : loop.caveats)
      console.warn("The result is " + caveat + ".");
    write_history(loop);
    console.show(loop.history.back(), loop.estimator_names());
    if (keys.fields.value == "all")
      write_fields(loop, directory);
    if (wants_checkpoints)
      write_checkpoint(loop, identity, checkpoint);
  }

  void end_run(const AdaptiveLoop<dim> &loop, const std::string &reason, const bool is_interrupted)
  {
    if (is_interrupted && !wants_checkpoints)
      write_checkpoint(loop, identity, checkpoint);
    std::vector<std::string> notes{
        concat("Stopped after cycle ", loop.history.size() - 1, ": ", reason, ".")};
    if (loop.history.back().find("certified"))
      notes.push_back(certified_interval(loop.history.back()));
    console.say(join(notes, "\n"));
    if (keys.fields.value == "last" && !is_interrupted)
      write_fields(loop, directory);

    std::ostringstream parameters;
    keys.prm.print(parameters, false);
    notes.insert(notes.end(), console.warnings.begin(), console.warnings.end());
    write_report(loop, {request.program + " " + request.parameter_file, notes, parameters.str()},
                 directory / "report.html");
    console.say(concat("The results are in ", directory.string(), ": open report.html."));
  }

private:
  void write_history(const AdaptiveLoop<dim> &loop) const
  {
    on_first_rank(comm,
                  [&]
                  {
                    write_file(directory / "history.csv",
                               [&](std::ostream &out) { out << to_csv(loop.history); });
                  });
  }

  const CommonKeys &keys;
  const Request &request;
  Console &console;
  MPI_Comm comm;
  std::filesystem::path directory, checkpoint;
  Identity identity;
  bool wants_checkpoints;
};
} // namespace

template <int dim>
int run(const App &app, const Request &request, const MPI_Comm comm)
{
  Console console(comm);
  LoopSettings settings = app.keys.loop_settings();
  settings.solver.warn = [&](const std::string &text) { console.warn(text); };
  settings.solver.progress = [&](const unsigned int iteration, const double residual)
  { console.progress(iteration, residual); };
  Setup<dim> setup(app.keys, comm, settings.solver.warn);
  app.set_up(setup);

  const Capacity capacity = capacity_for(*setup.equation, comm);
  const std::unique_ptr<AdaptiveMesh<dim>> mesh = make_mesh(setup, comm);
  check_size(setup, settings, capacity, mesh->triangulation().n_global_active_cells());
  Output<dim> output(app.keys, request, console, comm);
  defer_signals();
  mesh->refine_global(static_cast<unsigned int>(setup.refinements));
  settings.solver.hierarchy = dynamic_cast<const RedGreenMesh *>(mesh.get());

  AdaptiveLoop<dim> loop(*mesh, *setup.equation, settings, capacity);
  if (request.resume)
    output.resume(loop);
  std::optional<std::string> reason = loop.history.empty() ? std::nullopt : loop.reason_to_stop();
  int signal = 0;
  while (!reason && signal == 0)
  {
    if (!loop.history.empty())
      loop.refine();
    loop.solve_and_estimate();
    output.end_cycle(loop);
    reason = loop.reason_to_stop();
    signal = reason ? 0 : pending_signal(comm);
  }
  output.end_run(loop, reason.value_or("interrupted; --resume goes on from here"), signal != 0);
  return signal;
}

template int run<2>(const App &, const Request &, MPI_Comm);
template int run<3>(const App &, const Request &, MPI_Comm);
} // namespace crest::app
