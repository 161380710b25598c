#pragma once

#include <stdexcept>

namespace crest
{
/// The data, the mesh or a parameter is wrong, or the pairing asked for is not supported.
class InputError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// A computation on valid input failed, such as a solve that did not converge.
class ComputationError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};
} // namespace crest
