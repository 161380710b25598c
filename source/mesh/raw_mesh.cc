#include <crest/mesh/raw_mesh.h>

#include <algorithm>

namespace crest::internal
{
void RawMesh::add_groups(std::vector<Group> groups)
{
  std::stable_partition(groups.begin(), groups.end(),
                        [](const Group &group) { return group.tag.has_value(); });
  for (const Group &group : groups)
  {
    std::map<int, int> tag_in_dimension;
    for (const std::size_t place : group.places)
    {
      Element &element = elements[place];
      const auto [tag, is_new] = tag_in_dimension.emplace(element.dimension, group.tag.value_or(1));
      while (is_new && !names.emplace(*tag, group.name).second)
        ++tag->second;
      element.groups.insert(tag->second);
    }
  }
}
} // namespace crest::internal
