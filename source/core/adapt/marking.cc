#include <crest/base/exceptions.h>

#include "core/adapt/marks.h"
#include "core/base/dense.h"
#include "core/base/mpi.h"
#include "core/base/text.h"

#include <deal.II/distributed/shared_tria.h>

#include <cstring>
#include <numeric>

namespace crest
{
namespace internal
{
namespace
{
/// Values that differ by less are equal: the noise of a tight solve, or of a float, is smaller.
constexpr double tie = 1e-6;

/// The greatest value such that those at least as great hold @p fraction of the total weight.
///
/// The bits of a double that is not negative sort like the number, so three summed histograms of
/// twelve bits each find it to seven digits.
template <class Weight>
double threshold(const MPI_Comm comm, const std::vector<double> &values, const Weight &weight,
                 const double fraction)
{
  constexpr unsigned int n_bits = 12;
  std::uint64_t prefix = 0;
  double missing = 0;
  unsigned int shift = 63;
  for (unsigned int pass = 0; pass < 3; ++pass)
  {
    shift -= n_bits;
    std::vector<double> histogram(1U << n_bits);
    for (const double value : values)
    {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof bits);
      if (bits >> shift >> n_bits == prefix)
        histogram[bits >> shift & (histogram.size() - 1)] += weight(value);
    }
    sum_in_place(comm, histogram);
    if (pass == 0)
      missing = (1 - tie / 10) * fraction * std::accumulate(histogram.begin(), histogram.end(), 0.);
    unsigned int bin = histogram.size() - 1;
    while (bin > 0 && histogram[bin] < missing)
      missing -= histogram[bin--];
    prefix = prefix << n_bits | bin;
  }
  prefix <<= shift;
  double value = 0;
  std::memcpy(&value, &prefix, sizeof value);
  return value;
}

template <int dim>
std::vector<double> volumes_of(const Triangulation<dim> &triangulation)
{
  std::vector<double> volumes;
  for_each_owned_cell(triangulation,
                      [&](const auto &cell)
                      {
                        volumes.push_back(volume_for_marking(
                            CellShape<dim>{cell->reference_cell().is_simplex()},
                            [&](const unsigned int v) { return cell->vertex(v); }));
                      });
  return volumes;
}

/// Each rank refines the whole of a shared triangulation, so all need all flags.
template <int dim>
void share_flags(const parallel::shared::Triangulation<dim> &triangulation)
{
  std::vector<unsigned int> is_flagged(triangulation.n_active_cells());
  for (const auto &cell : triangulation.active_cell_iterators())
    is_flagged[cell->active_cell_index()] =
        cell->is_locally_owned() && cell->refine_flag_set() ? 1 : 0;
  Utilities::MPI::max(is_flagged, communicator_of(triangulation), is_flagged);
  for (const auto &cell : triangulation.active_cell_iterators())
    if (is_flagged[cell->active_cell_index()] != 0)
    {
      cell->clear_coarsen_flag();
      cell->set_refine_flag();
    }
}
} // namespace

std::vector<Mark> choose_marks(const MPI_Comm comm, const std::vector<double> &squares,
                               const MarkingSettings &settings,
                               const std::function<std::vector<double>()> &volumes)
{
  const auto count = [](double) { return 1.; };
  const auto total = [&](const std::vector<double> &values)
  { return Utilities::MPI::sum(std::accumulate(values.begin(), values.end(), 0.), comm); };
  double least = 0;
  std::vector<double> scales;
  if (settings.marking == Marking::doerfler)
    least = threshold(
        comm, squares, [](const double value) { return value; }, settings.fraction);
  else if (settings.marking == Marking::fixed_fraction)
    least = threshold(comm, squares, count, settings.fraction);
  else if (settings.marking == Marking::maximum)
    least = square(settings.fraction) *
            Utilities::MPI::max(
                squares.empty() ? 0 : *std::max_element(squares.begin(), squares.end()), comm);
  else if (settings.marking == Marking::mean_value)
  {
    scales = volumes();
    least = settings.fraction * total(squares);
    least /= total(scales);
  }
  if (total(squares) == 0)
    least = 0;

  const double coarsen_below =
      settings.coarsening_fraction > 0
          ? threshold(comm, squares, count, 1 - settings.coarsening_fraction)
          : 0;
  std::vector<Mark> marks(squares.size(), Mark::keep);
  for (unsigned int cell = 0; cell < squares.size(); ++cell)
    if (squares[cell] >= (1 - tie) * least * (scales.empty() ? 1 : scales[cell]))
      marks[cell] = Mark::refine;
    else if (squares[cell] < (1 - tie) * coarsen_below)
      marks[cell] = Mark::coarsen;
  return marks;
}
} // namespace internal

template <int dim>
void mark_cells(const Triangulation<dim> &triangulation, const Vector<float> &indicators,
                const Marking marking, const double fraction)
{
  using namespace internal;
  std::vector<double> squares;
  collectively(
      communicator_of(triangulation),
      [&]
      {
        if (indicators.size() != triangulation.n_active_cells())
          throw InputError(concat("There are ", indicators.size(), " indicators for ",
                                  triangulation.n_active_cells(), " active cells."));
        if (!(fraction > 0 && fraction <= 1))
          throw InputError(
              concat("The fraction for marking must lie in (0, 1], not be ", fraction, "."));
        for_each_owned_cell(triangulation,
                            [&](const auto &cell)
                            {
                              squares.push_back(square(indicators[cell->active_cell_index()]));
                              if (!std::isfinite(squares.back()))
                                throw InputError(concat("The indicator of the cell at (",
                                                        cell->center(), ") is not finite."));
                            });
      });
  set_flags(triangulation,
            choose_marks(communicator_of(triangulation), squares, {marking, fraction},
                         [&] { return volumes_of(triangulation); }));
  if (const auto *const shared =
          dynamic_cast<const parallel::shared::Triangulation<dim> *>(&triangulation))
    share_flags(*shared);
}

template void mark_cells(const Triangulation<2> &, const Vector<float> &, Marking, double);
template void mark_cells(const Triangulation<3> &, const Vector<float> &, Marking, double);
} // namespace crest
