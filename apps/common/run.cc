#include <crest/mesh/forest_mesh.h>
#include <crest/mesh/red_green_mesh.h>

#include "common/app.h"
#include "common/files.h"
#include "common/output/checkpoint.h"
#include "common/output/console.h"
#include "common/output/fields.h"
#include "common/output/history_file.h"
#include "common/output/output_directory.h"
#include "common/output/readings.h"
#include "common/output/report.h"
#include "core/mesh/simplex_mesh.h"

#include <iomanip>

namespace crest::app
{
namespace
{
std::string squeezed(const std::string &text)
{
  return replace_all(replace_all(replace_all(text, " ", ""), "\t", ""), "\n", "");
}

std::filesystem::path checkpoint_of(const CommonKeys &keys)
{
  return std::filesystem::path(keys.directory.value) / "checkpoint.crest";
}

/// Limits, the solver and the output may change when a run is resumed.
Identity identity_of(const std::string &program, const CommonKeys &keys,
                     const std::vector<std::filesystem::path> &included_files, const MPI_Comm comm)
{
  Identity identity{{"The program", program}};
  for (const Parameter &key : keys.prm.declared())
  {
    const std::string section = key.path.substr(0, key.path.find('/'));
    const bool is_limit =
        key.path == keys.tolerance.path || key.path == keys.relative_tolerance.path ||
        key.path == keys.maximum_cycles.path || key.path == keys.maximum_dofs.path;
    if (!key.is_default() && !is_limit && section != "Solver" && section != "Output")
      identity[key.path] = lower_case(squeezed(key.value));
  }
  for (const Parameter &key : keys.prm.of_parts())
    identity[replace_all(replace_all(key.path, "\n", " "), "=", "%3D")] =
        lower_case(squeezed(key.value));
  // Their columns have only numbers, which would stand for other points in the earlier rows.
  if (!keys.probe_points.is_default())
    identity[keys.probe_points.path] = lower_case(squeezed(keys.probe_points.value));
  if (!keys.file.value.empty())
  {
    std::string bytes;
    on_first_rank(comm,
                  [&]
                  {
                    bytes = read_bytes(keys.file.file(), "mesh file");
                    for (const std::filesystem::path &file : included_files)
                      bytes += read_bytes(file, "included file");
                  });
    identity[keys.file.path] =
        broadcast(comm, concat("a file with the checksum ", checksum(bytes.data(), bytes.size())));
  }
  return identity;
}

/// Refuses a run that is bound to outgrow the machine, before it allocates anything.
template <int dim>
void check_size(const Setup<dim> &setup, const AdaptiveSettings &settings, const Capacity &capacity,
                const double n_coarse_cells)
{
  const CommonKeys &keys = setup.keys;
  const double n_cells = n_coarse_cells * std::pow(1 << dim, setup.refinements);
  keys.initial_refinements.blame([&] { capacity.require_cells(n_cells); });
  if (settings.tolerance + settings.relative_tolerance > 0)
    return;
  if (!settings.maximum_cycles)
    keys.maximum_dofs.blame([&] { capacity.require_dofs(*settings.maximum_dofs); });
  else if (!settings.maximum_dofs && settings.marking == Marking::uniform)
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
std::string interval_of(const Role &role, const HistoryRow &row)
{
  const auto rounded = [](const double value, double (*const round)(double))
  {
    const double unit = value > 0 ? std::pow(10, std::floor(std::log10(value)) - 5) : 1;
    return concat(std::scientific, std::setprecision(5), unit * round(value / unit));
  };
  const std::string interval =
      concat("[", rounded(row[role.column(role.offers.lower_bound)], std::floor), ", ",
             rounded(row[role.name], std::ceil), "]");
  return row[role.column("guaranteed")] == 1
             ? "The energy error lies in " + interval + "."
             : "The bounds " + interval + " of the energy error are not certified.";
}

/// The files and the lines that a run writes.
template <int dim>
class Output
{
public:
  Output(const Setup<dim> &setup, const Request &request, Console &console, const MPI_Comm comm)
      : keys(setup.keys), materials(setup.coarse.materials), request(request), console(console),
        comm(comm), directory(keys.directory.value), checkpoint(checkpoint_of(keys)),
        identity(identity_of(request.program, keys, setup.coarse.included_files, comm)),
        wants_checkpoints(keys.checkpoints.flag() || request.resume)
  {
    keys.directory.blame([&] { on_first_rank(comm, [&] { lock.emplace(directory); }); });
  }

  /// So that a boundary which was forgotten is seen.
  void list_parts(const Setup<dim> &setup)
  {
    const auto lookup =
        [](const std::map<unsigned int, std::string> &texts, const char *const otherwise)
    {
      return [&texts, otherwise](const unsigned int id)
      { return texts.count(id) > 0 ? texts.at(id) : std::string(otherwise); };
    };
    const bool is_benchmark = !keys.benchmark.value.empty();
    const char *const origin = is_benchmark ? "as in the benchmark" : "as in Problem";
    parts = internal::list_parts(setup.coarse, lookup(setup.material_texts, origin),
                                 lookup(setup.boundary_texts, origin));
    console.say(join(parts, "\n"));
  }

  void resume(AdaptiveLoop<dim> &loop, Readings<dim> &readings)
  {
    // A run that writes checkpoints may have been killed before its first.
    if (keys.checkpoints.flag() && !on_any_rank(comm, std::filesystem::exists(checkpoint)))
      return console.warn("There is no checkpoint yet, so the run starts from the beginning.");
    read_checkpoint(loop, identity, checkpoint);
    loop.recheck_guarantees();
    // Other fluxes may be wanted now.
    readings.add_to(loop.history.back(), loop.solution);
    on_first_rank(comm, [&] { remove_fields_after(directory, loop.history.size() - 1); });
    write_history(loop);
    for (const HistoryRow &row : loop.history)
      console.show(row, loop.estimators());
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
                    { return key.is_default() || key.path.rfind("Problem/", 0) != 0; }) &&
        keys.prm.of_parts().empty() && loop.function_names().empty())
      console.warn("No key of the subsection Problem is set, so the solution is zero.");
    for (const Estimate &estimate : loop.estimates)
      // The report gives a caveat beside the answer, and only that of the last cycle.
      if (!estimate.caveat.empty())
        console.warn("The result is " + estimate.caveat + ".", false);
    write_history(loop);
    console.show(loop.history.back(), loop.estimators());
    if (keys.fields.value == "all")
      write_fields(loop, materials, directory);
    if (wants_checkpoints)
      write_checkpoint(loop, identity, checkpoint);
  }

  void end_run(const AdaptiveLoop<dim> &loop, const Readings<dim> &readings,
               const std::string &goal, const Outcome &outcome, const bool is_interrupted)
  {
    if (is_interrupted && !wants_checkpoints)
      write_checkpoint(loop, identity, checkpoint);
    std::vector<std::string> notes{
        concat("Stopped after cycle ", loop.history.size() - 1, ": ",
               is_interrupted ? "interrupted; --resume goes on from here" : outcome.reason, ".")};
    for (const Role &role : loop.estimators())
      if (role.offers.guarantee && !role.offers.lower_bound.empty())
        notes.push_back(interval_of(role, loop.history.back()));
      else if (role.offers.guarantee && loop.history.back().find(role.column("minimum")))
        notes.push_back(goal_text(role, loop.history.back()));
    for (const Role &role : loop.estimators())
      for (const std::string &figure : role.enclosed)
        notes.push_back(enclosure_text(role, figure, loop.history.back()));
    console.say(join(notes, "\n"));
    const std::vector<std::string> read_off = readings.describe(loop.history.back());
    for (const std::string &line : read_off)
      console.say(line);
    for (const std::string &doubt : readings.doubts)
      console.warn(doubt);
    if (keys.fields.value == "last" && !is_interrupted)
      write_fields(loop, materials, directory);

    std::ostringstream parameters;
    keys.prm.print(parameters, false);
    const bool has_tolerance =
        !keys.tolerance.is_default() || !keys.relative_tolerance.is_default();
    write_report(loop,
                 {request.program + " " + request.parameter_file,
                  concat(keys.element.value, " of degree ", loop.solution[0].kind.order), goal,
                  notes[0], is_interrupted || (has_tolerance && !outcome.meets_tolerance),
                  console.warnings, read_off, parts, parameters.str()},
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
  const Labels &materials;
  const Request &request;
  Console &console;
  MPI_Comm comm;
  std::filesystem::path directory, checkpoint;
  std::vector<std::string> parts;
  Identity identity;
  bool wants_checkpoints;
  std::optional<OutputLock> lock;
};
} // namespace

template <int dim>
int run(const App &app, const Request &request, const MPI_Comm comm)
{
  Console console(comm);
  AdaptiveSettings settings = app.keys.adaptive_settings();
  settings.warn = [&](const std::string &text) { console.warn(text); };
  settings.progress = [&](const unsigned int iteration, const double residual)
  { console.progress(iteration, residual); };
  Setup<dim> setup(app.keys, comm, settings.warn);
  if (request.resume)
    setup.resumed_row = last_row_of_checkpoint(checkpoint_of(app.keys), comm);
  app.set_up(setup);
  Readings<dim> readings(setup);

  const double start = MPI_Wtime();
  const std::unique_ptr<AdaptiveMesh<dim>> mesh = make_mesh(setup, comm);
  if (mesh->simplices() != nullptr)
    mesh->simplices()->defer_triangulation();
  check_size(setup, settings, Capacity::for_elements(comm, setup.equation->elements),
             n_global_cells(*mesh));
  Output<dim> output(setup, request, console, comm);
  output.list_parts(setup);
  setup.warn_of_idle_keys();
  defer_signals();
  mesh->refine_global(static_cast<unsigned int>(setup.refinements));
  const double mesh_seconds = MPI_Wtime() - start;

  AdaptiveSolver<dim> solver(*mesh, setup.equation, settings);
  if (request.resume)
    output.resume(solver.loop(), readings);
  int signal = 0;
  const Outcome outcome = solver.run(
      [&](AdaptiveSolver<dim> &)
      {
        if (solver.history().size() == 1)
          solver.loop().add_seconds("refine", mesh_seconds);
        readings.add_to(solver.loop().history.back(), solver.loop().solution);
        output.end_cycle(solver.loop());
        signal = pending_signal(comm);
        if (signal != 0 && !solver.loop().outcome())
          solver.stop();
        else
          signal = 0;
      });
  output.end_run(solver.loop(), readings, app.goal_in_words(), outcome, signal != 0);
  return signal;
}

template int run<2>(const App &, const Request &, MPI_Comm);
template int run<3>(const App &, const Request &, MPI_Comm);
} // namespace crest::app
