#include "keys.h"

namespace crest::app
{
LoopSettings CommonKeys::loop_settings() const
{
  constexpr double unlimited = std::numeric_limits<double>::max();
  const std::map<std::string, Marking> markings{{"doerfler", Marking::doerfler},
                                                {"maximum", Marking::maximum},
                                                {"mean value", Marking::mean_value},
                                                {"fixed fraction", Marking::fixed_fraction},
                                                {"uniform", Marking::uniform}};
  LoopSettings settings;
  settings.marking.marking = markings.at(marking.value);
  const Parameter &share =
      settings.marking.marking == Marking::mean_value ? mean_value_factor : fraction;
  settings.marking.fraction = share.number(0, 1);
  if (settings.marking.fraction == 0)
    share.refuse("It must be positive.");
  settings.marking.coarsening_fraction = coarsening_fraction.number(0, 0.9);

  settings.tolerance = tolerance.number(0, unlimited);
  if (!maximum_cycles.value.empty())
    settings.maximum_cycles = maximum_cycles.whole_number(1, unlimited);
  if (!maximum_dofs.value.empty())
    settings.maximum_dofs = maximum_dofs.whole_number(1, unlimited);
  else if (!settings.maximum_cycles && settings.tolerance == 0)
    settings.maximum_dofs = 100000;

  settings.solver.method = preconditioner.value == "amg"   ? Method::amg
                           : preconditioner.value == "bpx" ? Method::bpx
                                                           : Method::direct;
  settings.solver.maximum_iterations =
      static_cast<unsigned int>(maximum_iterations.whole_number(1, 1e9));
  if (!same_name(solver_tolerance.value, "automatic"))
  {
    settings.solver_tolerance = solver_tolerance.number(0, 1);
    if (*settings.solver_tolerance == 0 || *settings.solver_tolerance == 1)
      solver_tolerance.refuse("It must be 'automatic', or lie strictly between 0 and 1.");
  }
  return settings;
}
} // namespace crest::app
