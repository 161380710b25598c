#pragma once

#include <filesystem>

namespace crest::internal
{
/// Creates the directory, and throws an InputError unless files can be written in it.
void prepare_output_directory(const std::filesystem::path &directory);

/// Moves the results of an earlier run to the subdirectory "previous", in place of any results
/// there. Other files stay. Returns whether there were any.
bool set_earlier_results_aside(const std::filesystem::path &directory);

/// Removes the fields of later cycles, which a run wrote after its last checkpoint.
void remove_fields_after(const std::filesystem::path &directory, unsigned int cycle);
} // namespace crest::internal
