#include "equations/stokes/slip.h"

#include "core/base/mpi.h"
#include "core/fe/dof_functionals.h"

#include <map>

namespace crest::internal
{
namespace
{
template <int dim>
Tensor<2, dim> all_directions()
{
  return unit_symmetric_tensor<dim>();
}

/// The normals of the faces that hold one dof.
template <int dim>
struct NormalsAtDof
{
  void add(const Tensor<1, dim> &weighted)
  {
    sum += weighted;
    units.push_back(weighted / weighted.norm());
  }

  Tensor<2, dim> normal_part() const
  {
    double least_cosine = 1;
    for (const Tensor<1, dim> &unit : units)
      least_cosine = std::min(least_cosine, unit * units[0]);
    // A kink of up to 37° counts as part of a curve. To take a curve for a corner would stop the
    // flow there, while the opposite mistake fades with refinement.
    if (least_cosine > 0.8)
      return outer_product(sum, sum) / sum.norm_square();
    const bool is_tip_of_plate = least_cosine < -1 + 1e-10;
    return is_tip_of_plate ? outer_product(units[0], units[0]) : all_directions<dim>();
  }

  Tensor<1, dim> sum;
  std::vector<Tensor<1, dim>> units;
};
} // namespace

template <int dim>
Slip<dim>::Slip(const Constraints<dim> &constraints, const FlowConditions<dim> &boundary)
    : space(constraints.space), boundary(boundary)
{
  const LocalMesh<dim> &mesh = space.mesh;
  const auto walls = boundary.faces(mesh, mesh.n_cells(), BoundaryKind::slip);
  any = on_any_rank(mesh.comm, !walls.empty());
  if (walls.empty())
    return;
  const DofFunctionals<dim> functionals = functionals_of(space.fe);
  FacePoints<dim> face(mesh, space.fe.degree + dim);
  std::map<unsigned int, NormalsAtDof<dim>> normals;
  for (const auto &wall : walls)
  {
    face.reinit(wall.piece);
    for (const unsigned int i : functionals.dofs_on_face(mesh.shape, wall.piece.face))
    {
      const unsigned int dof = space.dofs(wall.cell)[i];
      if (dof >= space.n_owned() || constraints.is_constrained(dof))
        continue;
      Tensor<1, dim> weighted;
      for (unsigned int q = 0; q < face.size(); ++q)
        weighted += face.weight(q) * face.side(0).shapes(space.fe).value(i, q) * face.normal(q);
      normals[dof].add(weighted);
    }
  }
  for (const auto &[dof, at_dof] : normals)
    dofs.push_back({dof, at_dof.normal_part()});
}

template <int dim>
void Slip<dim>::add_normal_parts(const double factor, const BlockDofVector &from,
                                 BlockDofVector &to) const
{
  for (const Dof &dof : dofs)
  {
    Tensor<1, dim> velocity;
    for (unsigned int d = 0; d < dim; ++d)
      velocity[d] = from.block(d).local_element(dof.index);
    for (unsigned int d = 0; d < dim; ++d)
      to.block(d).local_element(dof.index) += factor * (dof.normal_part[d] * velocity);
  }
}

template <int dim>
void Slip<dim>::project(BlockDofVector &vector) const
{
  add_normal_parts(-1, vector, vector);
}

template <int dim>
void Slip<dim>::add_lift(const Solution<dim> &state, BlockDofVector &lift) const
{
  if (!any)
    return;
  const Constraints<dim> on_walls(space, boundary.select(BoundaryKind::slip));
  BlockDofVector trace = lift;
  for (unsigned int d = 0; d < dim; ++d)
    trace.block(d) = on_walls.lift([&](const CellPoints<dim> &points, const unsigned int q,
                                       types::boundary_id) { return points.value(state[d], q); });
  add_normal_parts(-1, trace, lift);
}

template <int dim>
std::vector<Tensor<2, dim>> Slip<dim>::projections(const Matrix &scalar) const
{
  std::vector<Tensor<2, dim>> result(scalar.n_columns(), all_directions<dim>());
  for (unsigned int a = 0; a < dim; ++a)
    for (unsigned int b = 0; b < dim; ++b)
    {
      DofVector owned = space.make_vector();
      for (const Dof &dof : dofs)
        owned.local_element(dof.index) = dof.normal_part[a][b];
      const std::vector<double> all = scalar.by_columns(owned);
      for (std::size_t column = 0; column < result.size(); ++column)
        result[column][a][b] -= all[column];
    }
  return result;
}

template <int dim>
std::unique_ptr<Matrix> Slip<dim>::couple(const Matrix &scalar) const
{
  const std::vector<Tensor<2, dim>> free = projections(scalar);
  CompressedRows coupled;
  for (int row = 0; row < static_cast<int>(scalar.n_rows()); ++row)
    for (int a = 0; a < dim; ++a)
    {
      for (int k = scalar.starts[row]; k < scalar.starts[row + 1]; ++k)
      {
        // On the diagonal the free and the normal part add up to the identity.
        const int column = scalar.columns[k];
        const Tensor<1, dim> shares =
            column == row ? all_directions<dim>()[a] : free[row][a] * free[column];
        for (int b = 0; b < dim; ++b)
          if (shares[b] != 0)
          {
            coupled.columns.push_back(dim * column + b);
            coupled.values.push_back(shares[b] * scalar.values[k]);
          }
      }
      coupled.end_row();
    }
  std::vector<types::global_dof_index> ghosts;
  for (const types::global_dof_index ghost : scalar.ghosts)
    for (unsigned int b = 0; b < dim; ++b)
      ghosts.push_back(dim * ghost + b);
  return std::make_unique<Matrix>(std::move(coupled), std::move(ghosts), space.mesh.comm);
}

template class Slip<2>;
template class Slip<3>;
} // namespace crest::internal
