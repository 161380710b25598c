#include "core/algebra/refinement_levels.h"

#include "core/algebra/gauss_seidel.h"
#include "core/algebra/trilinos_inverses.h"
#include "core/base/mpi.h"
#include "core/mesh/vertex_parents.h"

#include <deque>
#include <numeric>
#include <set>

namespace crest::internal
{
namespace
{
/// A rank leaves so few unknowns to AMG.
constexpr int few_unknowns = 1000;

/// Lists of indices, one for each unknown of a level. A value is their sum times its weight.
struct Interpolation
{
  int size() const { return static_cast<int>(weights.size()); }
  ArrayView<const int> operator[](const int i) const
  {
    return {indices.data() + starts[i], static_cast<std::size_t>(starts[i + 1] - starts[i])};
  }
  void reserve(const std::size_t n_lists, const std::size_t n_indices)
  {
    starts.reserve(n_lists + 1);
    weights.reserve(n_lists);
    indices.reserve(n_indices);
  }
  void end_list(const double weight)
  {
    starts.push_back(static_cast<int>(indices.size()));
    weights.push_back(static_cast<float>(weight));
  }

  std::vector<int> starts = {0}, indices;
  /// Zero, or a power of two.
  std::vector<float> weights;
};

/// The weight of an unknown that must stay, in the lists of parents.
constexpr float stays = 1;

/// By owned dof, whether Gauss-Seidel and linear interpolation would serve it badly.
template <int dim>
std::vector<bool> find_hard_dofs(const ScalarSpace<dim> &space, const NormWeightsAt<dim> &weights)
{
  const LocalMesh<dim> &mesh = space.mesh;
  // The mean of the eigenvalues of a cell's metric over their geometric mean. A rectangle reaches
  // the limit at sides of about 4 : 1. The closures of a regular mesh stay below that of simplices.
  const double most_stretch = std::pow((mesh.shape.simplex ? 4 : 2) * dim, dim);
  constexpr double most_contrast = 10;

  std::vector<bool> is_hard(mesh.n_owned());
  std::map<types::material_id, std::array<double, 2>> ranges;
  Tensor<2, dim> last, inverse;
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    Tensor<2, dim> edges;
    Point<dim> center = mesh.vertex(cell, 0);
    for (unsigned int d = 0; d < dim; ++d)
    {
      edges[d] = mesh.vertex(cell, mesh.shape.axis_vertex(d)) - mesh.vertex(cell, 0);
      center += edges[d] / (dim + 1);
    }
    const Tensor<2, dim> a = weights(center, mesh.material(cell)).gradient;
    if (cell == 0 || a != last || mesh.material(cell) != mesh.material(cell - 1))
    {
      last = a;
      inverse = invert(a / a[0][0]);
      auto &range = ranges.insert({mesh.material(cell), {{a[0][0], a[0][0]}}}).first->second;
      range = {{std::min(range[0], a[0][0]), std::max(range[1], a[0][0])}};
    }
    double sum = 0;
    for (unsigned int d = 0; d < dim; ++d)
      sum += edges[d] * inverse * edges[d];
    const double volume = determinant(edges);
    is_hard[cell] = !(Utilities::fixed_power<dim>(sum) <=
                      most_stretch * volume * volume * determinant(inverse));
  }

  std::set<types::material_id> varying;
  for (const auto &[material, range] : ranges)
    if (range[1] > most_contrast * range[0])
      varying.insert(material);
  std::vector<bool> result(space.n_local());
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    if (is_hard[cell] || varying.count(mesh.material(cell)) > 0)
      for (unsigned int v = 0; v < space.n; ++v)
        result[space.dofs(cell)[v]] = true;
  return result;
}

/// For each owned dof, the dofs from which it may be interpolated.
template <int dim>
Interpolation parents_of_dofs(const Constraints<dim> &constraints, const RowsView &rows,
                              const NormWeightsAt<dim> &weights)
{
  const ScalarSpace<dim> &space = constraints.space;
  const LocalMesh<dim> &mesh = space.mesh;
  std::vector<unsigned int> dof_at(mesh.points.size(), none), vertex_of(space.n_owned());
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    for (unsigned int v = 0; v < space.n; ++v)
      if (const unsigned int dof = space.dofs(cell)[v]; dof < space.n_owned())
        dof_at[vertex_of[dof] = mesh.vertex_index(cell, v)] = dof;

  const std::vector<bool> is_hard = find_hard_dofs(space, weights);
  const auto is_usable = [&](const unsigned int vertex)
  { return dof_at[vertex] != none && constraints.weights_of(dof_at[vertex]).size() == 0; };
  Interpolation result;
  result.reserve(rows.size, 2 * std::size_t{space.n_owned()});
  for (int dof = 0; dof < rows.size; ++dof)
    if (const auto parents = mesh.vertex_parents->of(vertex_of[dof]);
        constraints.is_constrained(dof))
      result.end_list(0);
    else if (parents.size() == 0 || is_hard[dof] || rows.is_shared(dof) ||
             !std::all_of(parents.begin(), parents.end(), is_usable))
      result.end_list(stays);
    else
    {
      for (const unsigned int parent : parents)
        if (!constraints.is_constrained(dof_at[parent]))
          result.indices.push_back(static_cast<int>(dof_at[parent]));
      result.end_list(1. / static_cast<double>(parents.size()));
    }
  return result;
}

/// The unknowns of the next level, and how those of this one follow from them.
struct Coarsening
{
  explicit Coarsening(const Interpolation &parents) : numbers(parents.size(), -1)
  {
    for (const int parent : parents.indices)
      numbers[parent] = 0;
    for (int i = 0; i < parents.size(); ++i)
      if (numbers[i] == 0 || parents.weights[i] == stays)
        numbers[i] = size++;
    interpolation.reserve(parents.size(), parents.indices.size() + size);
    for (int i = 0; i < parents.size(); ++i)
    {
      Interpolation &lists = numbers[i] < 0 ? interpolation : coarse_parents;
      for (const int parent : parents[i])
        lists.indices.push_back(numbers[parent]);
      lists.end_list(parents.weights[i]);
      if (numbers[i] >= 0)
      {
        interpolation.indices.push_back(numbers[i]);
        interpolation.end_list(1);
      }
    }
  }

  int size = 0;
  /// Negative for an unknown that is dropped.
  std::vector<int> numbers;
  Interpolation interpolation, coarse_parents;
};

/// PᵀAP, where P leaves the @p n_ghosts columns of other ranks as they are.
CompressedRows galerkin_product(const RowsView &rows, const Interpolation &interpolation,
                                const int n_coarse, const int n_ghosts)
{
  std::vector<int> first(n_coarse + 2), sources(interpolation.indices.size());
  for (const int coarse : interpolation.indices)
    ++first[coarse + 2];
  std::partial_sum(first.begin(), first.end(), first.begin());
  for (int row = 0; row < rows.size; ++row)
    for (const int coarse : interpolation[row])
      sources[first[coarse + 1]++] = row;

  CompressedRows product;
  product.columns.reserve(rows.starts[rows.size] / 2);
  product.values.reserve(product.columns.capacity());
  RowSum sum(n_coarse + n_ghosts);
  for (int coarse = 0; coarse < n_coarse; ++coarse)
  {
    for (int s = first[coarse]; s < first[coarse + 1]; ++s)
      for (int k = rows.starts[sources[s]]; k < rows.starts[sources[s] + 1]; ++k)
      {
        const int column = rows.columns[k];
        const double value = interpolation.weights[sources[s]] * rows.values[k];
        if (column >= rows.size)
          sum.add(column - rows.size + n_coarse, value);
        else
          for (const int target : interpolation[column])
            sum.add(target, value * interpolation.weights[column]);
      }
    sum.move_to(product);
  }
  return product;
}

class LevelsOverAmg : public Operator
{
public:
  LevelsOverAmg(const Matrix &matrix, Interpolation parents, const MPI_Comm comm)
  {
    const int n_ghosts = static_cast<int>(matrix.ghosts.size());
    std::vector<unsigned int> on_finest(parents.size());
    std::iota(on_finest.begin(), on_finest.end(), 0);
    RowsView rows = matrix.rows();
    while (rows.size > few_unknowns)
    {
      Coarsening next(parents);
      if (next.size > 0.7 * rows.size)
        break;
      levels.push_back({Sweeps(rows, Sweeps::SharedRows::skipped),
                        galerkin_product(rows, next.interpolation, next.size, n_ghosts),
                        std::move(next.interpolation), std::vector<double>(rows.size + n_ghosts),
                        std::vector<double>(rows.size), std::vector<double>(next.size)});
      for (int i = 0; i < rows.size; ++i)
        if (next.numbers[i] >= 0)
          on_finest[next.numbers[i]] = on_finest[i];
      rows = levels.back().coarse_rows.view();
      parents = std::move(next.coarse_parents);
    }

    const bool has_levels = on_any_rank(comm, !levels.empty());
    if (has_levels)
    {
      const int n_entries = rows.starts[rows.size];
      on_finest.resize(rows.size);
      coarsest = matrix.on_fewer_unknowns({{rows.starts, rows.starts + rows.size + 1},
                                           {rows.columns, rows.columns + n_entries},
                                           {rows.values, rows.values + n_entries}},
                                          on_finest);
    }
    coarse_rhs = (has_levels ? *coarsest : matrix).make_vector();
    coarse_x = coarse_rhs;
    coarse_x = 1;
    amg = make_amg(has_levels ? *coarsest : matrix, coarse_x);
  }

  void vmult(DofVector &result, const DofVector &vector) const override
  {
    std::copy_n(cycle(0, vector.begin()), result.locally_owned_size(), result.begin());
  }

private:
  struct Level
  {
    Sweeps sweeps;
    CompressedRows coarse_rows;
    Interpolation interpolation;
    /// The first is zero in the columns of other ranks.
    mutable std::vector<double> x, residual, coarse_rhs;
  };

  const double *cycle(const unsigned int depth, const double *const rhs) const
  {
    if (depth == levels.size())
    {
      std::copy_n(rhs, coarse_rhs.locally_owned_size(), coarse_rhs.begin());
      amg->vmult(coarse_x, coarse_rhs);
      return coarse_x.begin();
    }
    const Level &level = levels[depth];
    const Interpolation &interpolation = level.interpolation;
    level.sweeps.forward(level.x.data(), level.residual.data(), rhs);
    level.sweeps.finish_residual(level.x.data(), level.residual.data());
    std::fill(level.coarse_rhs.begin(), level.coarse_rhs.end(), 0.);
    for (int i = 0; i < interpolation.size(); ++i)
      for (const int coarse : interpolation[i])
        level.coarse_rhs[coarse] += interpolation.weights[i] * level.residual[i];
    const double *const correction = cycle(depth + 1, level.coarse_rhs.data());
    for (int i = 0; i < interpolation.size(); ++i)
      for (const int coarse : interpolation[i])
        level.x[i] += interpolation.weights[i] * correction[coarse];
    level.sweeps.backward(level.x.data(), rhs);
    return level.x.data();
  }

  std::deque<Level> levels;
  std::unique_ptr<Matrix> coarsest;
  std::unique_ptr<Operator> amg;
  mutable DofVector coarse_rhs, coarse_x;
};
} // namespace

template <int dim>
std::unique_ptr<Operator> make_levels_over_amg(const Constraints<dim> &constraints,
                                               const Matrix &matrix,
                                               const NormWeightsAt<dim> &weights)
{
  const ScalarSpace<dim> &space = constraints.space;
  if (space.mesh.vertex_parents == nullptr || space.n_global() <= few_unknowns)
    return make_amg(matrix, constant_one(space));
  Interpolation parents;
  collectively(space.mesh.comm,
               [&] { parents = parents_of_dofs(constraints, matrix.rows(), weights); });
  return std::make_unique<LevelsOverAmg>(matrix, std::move(parents), space.mesh.comm);
}

template std::unique_ptr<Operator> make_levels_over_amg(const Constraints<2> &, const Matrix &,
                                                        const NormWeightsAt<2> &);
template std::unique_ptr<Operator> make_levels_over_amg(const Constraints<3> &, const Matrix &,
                                                        const NormWeightsAt<3> &);
} // namespace crest::internal
