#pragma once

#include "core/data/field_on_cells.h"
#include "equations/diffusion/coefficients.h"

namespace crest::internal
{
/// Which bilinear form a matrix stands for.
enum class Form
{
  as_given,
  transposed,
  /// The symmetric part of the diffusion, and the non-negative reaction.
  energy
};

/// The weak form of a diffusion problem on one cell at a time, against any basis.
template <int dim>
class CellForm
{
public:
  /// @p order is that of the solution's element, which scales SUPG. The rule suits bases of @p
  /// degree.
  CellForm(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data, unsigned int order,
           unsigned int degree);

  /// Without a solution @p u, the residual is that of zero: the load.
  void reinit(unsigned int cell, const DiscreteFunction<dim> *u = nullptr);

  /// Overwrites @p matrix, whose rows belong to the test functions.
  void matrix(const Shapes<dim> &basis, Form form, double *matrix);

  /// The entries of a, then b and c, on the reference cell.
  using Factors = std::array<double, dim * dim + 1 + dim>;

  /// The matrix is a linear function of these, if the cell is affine and they are constant on it.
  std::optional<Factors> factors(Form form) const;

  /// Overwrites @p loads by the cell's part of the residual.
  void residual(const Shapes<dim> &basis, double *loads) const;

  /// The squared energy norm of the function with the given coefficients.
  double energy(const Shapes<dim> &basis, const double *function) const;

  /// The flux of @p u at a point of a face, from inside the cell.
  Tensor<1, dim> flux(const CellPoints<dim> &side, const DiscreteFunction<dim> &u, unsigned int q);

  /// What SUPG adds to the flux.
  Tensor<1, dim> stabilizing_flux(const unsigned int q) const
  {
    return stabilizes() ? -strong_residuals[q] * streamlines[q] : Tensor<1, dim>();
  }

  CellPoints<dim> points;
  Coefficients<dim> coefficients;

  /// What the cells so far have shown.
  bool is_symmetric = true, has_negative_reaction = false, has_reaction = false;

private:
  bool stabilizes() const { return coefficients.data.supg && !coefficients.data.weak_form; }
  const WeakFormTerms<dim> &operator_at(const unsigned int q) const
  {
    return terms[is_uniform ? 0 : q];
  }
  void note_operator(const WeakFormTerms<dim> &here);
  void read_weak_form(const DiscreteFunction<dim> *u);
  void read_operator();
  void read_residual(const DiscreteFunction<dim> *u);
  void stabilize(const DiscreteFunction<dim> *u);
  /// The matrix from the factors, by integrals over the reference cell.
  const PackedMatrix &products_of(const Shapes<dim> &basis);
  void matrix_by_quadrature(const Shapes<dim> &basis, Form form, double *matrix);

  unsigned int order;
  FieldOnCells<dim> source;
  /// Whether the operator is the same at all points of a cell, and whether the residual vanishes.
  bool is_uniform, has_no_residual = false, has_flux = false;
  std::vector<WeakFormTerms<dim>> terms;
  std::vector<Tensor<1, dim>> streamlines, divergences;
  std::vector<double> strong_residuals;
  std::map<const Shapes<dim> *, PackedMatrix> products;
  /// Fields as Shapes::evaluation() makes them.
  mutable std::vector<double> field;
  std::vector<double> trial_fields;
};
} // namespace crest::internal
