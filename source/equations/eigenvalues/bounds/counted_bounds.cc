#include "equations/eigenvalues/bounds/counted_bounds.h"

namespace crest::internal::spectrum
{
template <int dim>
void CountedBounds<dim>::look_at(const LocalMesh<dim> &mesh)
{
  const bool is_first = n_cells == 0;
  n_cells = mesh.n_global_cells;
  const std::uint64_t n_simplices = n_cells * (mesh.shape.simplex ? 1 : dim == 2 ? 2 : 6);
  if (n_simplices > (is_first ? limits.cells : limits.kept_cells))
    return;
  if (CountingMesh<dim> simplices(mesh); is_first || simplices.size() <= limits.kept_cells)
    kept = std::move(simplices);
}

template <int dim>
double CountedBounds<dim>::lower(const unsigned int k) const
{
  double best = -unbounded;
  for (const auto &[count, mu] : proved)
    if (count <= k)
      best = std::max(best, mu);
  return best;
}

template <int dim>
bool CountedBounds<dim>::prove(const EigenvalueCounter<dim> &counter, const unsigned int k,
                               const double mu)
{
  if (lower(k) >= mu)
    return true;
  const std::optional<unsigned int> count = counter.count_below(mu);
  if (count && mu > lower(*count))
    proved[*count] = mu;
  return count && *count <= k;
}

template <int dim>
std::unique_ptr<EigenvalueCounter<dim>> CountedBounds<dim>::counter_on(const LocalMesh<dim> &mesh,
                                                                       const unsigned int n_counts)
{
  if (has_outgrown_counts || mesh.n_global_cells > limits.cells)
    return nullptr;
  auto counter = std::make_unique<EigenvalueCounter<dim>>(CountingMesh<dim>(mesh), problem);
  has_outgrown_counts = n_counts * counter->operations > limits.operations;
  return has_outgrown_counts ? nullptr : std::move(counter);
}

template <int dim>
void CountedBounds<dim>::separate(const unsigned int k, const Interval &gap, const bool is_settled)
{
  const double width = gap.upper - gap.lower;
  const auto at = [&](const double share) { return gap.lower + share * width; };
  if (!kept || lower(k) >= at(0.6))
    return;
  const bool has_some = lower(k) >= at(0.25),
             is_thorough = is_settled && !has_some && n_cells >= 2 * tried_thoroughly_at[k];
  if (!is_thorough && (has_some || kept->size() > limits.kept_cells) && n_cells < 4 * tried_at[k])
    return;
  tried_at[k] = n_cells;
  if (is_thorough)
    tried_thoroughly_at[k] = n_cells;

  for (CountingMesh<dim> mesh = *kept;; mesh.refine())
  {
    const EigenvalueCounter<dim> counter(mesh, problem);
    if (counter.operations > 2 * limits.operations)
    {
      if (mesh.size() == kept->size())
        kept.reset();
      return;
    }
    // Where a count should succeed with ease and does not, no finer mesh will help.
    const bool is_ample =
        counter.doubt.empty() &&
        counter.expected_loss(gap.upper)<0.02 * width, next_is_large = mesh.size() << dim> limits
                .kept_cells /
            2,
               is_last = is_ample ||
                         (is_thorough ? mesh.size() << dim > limits.cells / 2 : next_is_large);
    const auto proves = [&](const double share)
    { return counter.doubt.empty() && prove(counter, k, at(share)); };
    if (is_ample && proves(0.9))
      return;
    if (proves(0.65))
    {
      if (!is_ample)
        proves(0.9);
      return;
    }
    if ((is_last || next_is_large) && proves(0.3))
      return;
    if (is_last)
    {
      proves(0.1);
      return;
    }
  }
}

template class CountedBounds<2>;
template class CountedBounds<3>;
} // namespace crest::internal::spectrum
