#include "core/data/expression/program_on_points.h"

#include <algorithm>
#include <cstring>
#include <functional>

namespace crest::internal
{
namespace
{
constexpr unsigned int memory_bits = 7;
} // namespace

ProgramOnPoints::ProgramOnPoints(const Program &program, const unsigned int n_points)
    : program(program), n(n_points), values(program.steps.size() * n),
      memories(program.steps.size())
{
  for (unsigned int i = 0; i < program.steps.size(); ++i)
    if (const Operation operation = program.steps[i].operation; operation == Operation::number)
      std::fill_n(of_step(i), n, program.steps[i].number);
    else if (operation >= Operation::exp && operation <= Operation::erfc)
      memories[i].assign(1U << memory_bits, {0, operate(operation, 0, 0, 0)});
}

void ProgramOnPoints::run_elementary(const unsigned int step)
{
  const double *const arguments = of_step(program.steps[step].operands[0]);
  double *const results = of_step(step);
  for (unsigned int q = 0; q < n; ++q)
  {
    std::uint64_t bits = 0;
    std::memcpy(&bits, arguments + q, sizeof bits);
    Remembered &known = memories[step][bits * 0x9E3779B97F4A7C15ULL >> (64 - memory_bits)];
    if (known.argument != bits)
      known = {bits, operate(program.steps[step].operation, arguments[q], 0, 0)};
    results[q] = known.value;
  }
}

const double *ProgramOnPoints::run()
{
  for (unsigned int i = Coordinates().size(); i <= program.result; ++i)
  {
    const Step &step = program.steps[i];
    const double *const a = of_step(step.operands[0]), *const b = of_step(step.operands[1]),
                        *const c = of_step(step.operands[2]);
    double *const results = of_step(i);
    if (!memories[i].empty())
      run_elementary(i);
    else if (step.operation == Operation::multiply || step.operation == Operation::square)
      std::transform(a, a + n, step.operation == Operation::square ? a : b, results,
                     std::multiplies<>());
    else if (step.operation == Operation::add)
      std::transform(a, a + n, b, results, std::plus<>());
    else if (step.operation == Operation::subtract)
      std::transform(a, a + n, b, results, std::minus<>());
    else if (step.operation != Operation::number)
      for (unsigned int q = 0; q < n; ++q)
        results[q] = operate(step.operation, a[q], b[q], c[q]);
  }
  return of_step(program.result);
}
} // namespace crest::internal
