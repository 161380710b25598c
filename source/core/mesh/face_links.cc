#include "core/mesh/face_links.h"

namespace crest::internal
{
template <int dim>
std::vector<unsigned int> link_simplices(const std::vector<unsigned int> &vertices,
                                         const std::size_t n_points, const unsigned int unmatched)
{
  const auto slot = [](const unsigned int link) { return (link >> 3U) * (dim + 1) + (link & 7U); };
  // The highest vertex, and what tells the face from the others with that one.
  const auto key_of = [&](const unsigned int link)
  {
    const unsigned int *const corners = &vertices[std::size_t{link >> 3U} * (dim + 1)];
    unsigned int lowest = none, highest = 0, sum = 0;
    for (unsigned int i = 0; i < dim; ++i)
    {
      const unsigned int vertex = corners[CellShape<dim>{true}.face_vertex(link & 7U, i)];
      lowest = std::min(lowest, vertex);
      highest = std::max(highest, vertex);
      sum += vertex;
    }
    return std::pair(highest, std::uint64_t{lowest} << 32U | sum);
  };

  // Faces wait for their partner in a list at their highest vertex, chained through their links.
  std::vector<unsigned int> links(vertices.size()), waiting(n_points, none);
  for (unsigned int cell = 0; cell < vertices.size() / (dim + 1); ++cell)
    for (unsigned int f = 0; f <= dim; ++f)
    {
      const unsigned int link = cell << 3U | f;
      const auto [highest, rest] = key_of(link);
      unsigned int *next = &waiting[highest];
      while (*next != none && key_of(*next).second != rest)
        next = &links[slot(*next)];
      if (const unsigned int other = *next; other == none)
        links[slot(link)] = std::exchange(waiting[highest], link);
      else
      {
        *next = std::exchange(links[slot(other)], link);
        links[slot(link)] = other;
      }
    }
  for (unsigned int link : waiting)
    while (link != none)
      link = std::exchange(links[slot(link)], unmatched);
  return links;
}

template std::vector<unsigned int> link_simplices<2>(const std::vector<unsigned int> &, std::size_t,
                                                     unsigned int);
template std::vector<unsigned int> link_simplices<3>(const std::vector<unsigned int> &, std::size_t,
                                                     unsigned int);
} // namespace crest::internal
