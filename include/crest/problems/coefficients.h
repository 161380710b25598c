#pragma once

#include <crest/mesh/local_mesh.h>
#include <crest/problems/diffusion_data.h>
#include <crest/space/face_points.h>

namespace crest::internal
{
/// Reads the data of a diffusion problem and checks it. What does not vary in space is read once
/// for each run of cells of one material.
template <int dim>
class Coefficients
{
public:
  explicit Coefficients(const DiffusionData<dim> &data)
      : data(data),
        operator_varies(std::max({data.diffusion.variation(), data.convection.variation(),
                                  data.reaction.variation()}) == Variation::in_space),
        source_varies(data.source.variation() == Variation::in_space)
  {
  }

  /// Sets a, c and b.
  void read_operator(const Point<dim> &p, const types::material_id material)
  {
    if (operator_varies || material != last_material)
      read(p, material);
  }

  double source(const Point<dim> &p, const types::material_id material) const
  {
    return checked(data.source, p, material, "source");
  }

  double dirichlet_value(const Point<dim> &p, const types::material_id material,
                         const types::boundary_id id) const
  {
    return checked(data.dirichlet_values.on(id), p, material, "Dirichlet values");
  }

  double neumann_value(const Point<dim> &p, const types::material_id material,
                       const types::boundary_id id) const
  {
    return checked(data.neumann_values.on(id), p, material, "Neumann values");
  }

  /// The divergence of a, by differences over @p step.
  Tensor<1, dim> diffusion_divergence(const Point<dim> &p, types::material_id material,
                                      double step) const;

  const DiffusionData<dim> &data;
  const bool operator_varies, source_varies;

  Tensor<2, dim> a;
  /// The least and the greatest eigenvalue of a.
  double a_min = 0, a_max = 0;
  Tensor<1, dim> c;
  double b = 0;

private:
  void read(const Point<dim> &p, types::material_id material);

  types::material_id last_material = numbers::invalid_material_id;
};

/// The degree of the rule for a product of two polynomials of @p degree and the data.
template <int dim>
unsigned int quadrature_degree(const LocalMesh<dim> &mesh,
                               const std::optional<unsigned int> &chosen, const unsigned int degree,
                               const bool data_varies)
{
  if (!data_varies && mesh.has_linear_mapping)
    return 2 * degree;
  const bool is_small = mesh.triangulation.n_global_active_cells() <= (dim == 2 ? 10000 : 1000);
  return std::max(2 * degree, chosen.value_or(2 * degree + (is_small ? 8 : 3)));
}

template <int dim>
unsigned int quadrature_degree(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data,
                               const unsigned int degree)
{
  const Coefficients<dim> coefficients(data);
  return quadrature_degree(mesh, data.quadrature_degree, degree,
                           coefficients.operator_varies || coefficients.source_varies ||
                               data.weak_form);
}

/// The same for the boundary, whose few faces can afford a better rule.
inline unsigned int boundary_quadrature_degree(const unsigned int degree)
{
  return 2 * degree + 9;
}
} // namespace crest::internal
