#include "equations/eigenvalues/bounds/mode_fluxes.h"

#include "core/base/mpi.h"
#include "core/base/quadrature.h"
#include "core/space/simplex.h"
#include "equations/diffusion/bounds/flux/equilibration.h"

namespace crest::internal::spectrum
{
namespace
{
template <int dim>
class LowestOrderFluxes : public ModeFluxes<dim>
{
public:
  LowestOrderFluxes(const ModeProblem<dim> &problem, const Modes<dim> &modes)
      : mesh(modes.functions[0].mesh),
        outflows(modes.n_before_gap, std::vector<std::array<double, dim + 1>>(mesh.n_cells()))
  {
    collectively(mesh.comm, [&] { find_local_residuals(problem, modes); });
    for (auto &flows : outflows)
      for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
        for (unsigned int f = 0; f <= dim; ++f)
          if (const unsigned int other = mesh.neighbor(cell, f); other != none && other > cell)
          {
            double &inflow = flows[other][mesh.neighbor_face(cell, f)];
            flows[cell][f] = (flows[cell][f] - inflow) / 2;
            inflow = -flows[cell][f];
          }
    const BoundaryConditions<dim> boundary = boundary_conditions(problem.left);
    for (const auto &face : boundary.faces(mesh, mesh.n_owned(), BoundaryKind::natural))
      if (!face.is_robin() || face.transfer(mesh.center(face.cell, face.piece.face)) == 0)
        for (auto &flows : outflows)
          flows[face.cell][face.piece.face] = 0;
  }

  void evaluate(const unsigned int mode, const CellPoints<dim> &points,
                Tensor<1, dim> *const values, double *const divergences) override
  {
    const Simplex<dim> simplex(mesh, points.cell());
    std::fill_n(values, points.size(), Tensor<1, dim>());
    std::fill_n(divergences, points.size(), 0.);
    for (unsigned int f = 0; f <= dim; ++f)
    {
      const double density = outflows[mode][points.cell()][f] / simplex.volume;
      const Point<dim> &apex = simplex.vertices[CellShape<dim>::opposite_vertex(f)];
      for (unsigned int q = 0; q < points.size(); ++q)
      {
        for (unsigned int d = 0; d < dim; ++d)
          values[q] += density / dim * points.reference_point(q)[d] *
                       (simplex.vertices[d + 1] - simplex.vertices[0]);
        values[q] += density / dim * (simplex.vertices[0] - apex);
        divergences[q] += density;
      }
    }
  }

private:
  void find_local_residuals(const ModeProblem<dim> &problem, const Modes<dim> &modes)
  {
    CellPoints<dim> points(mesh,
                           quadrature_of_degree<dim>(true, problem.varies_in_space() ? 5 : 2));
    const Shapes<dim> &basis = points.shapes(modes.functions[0].fe);
    Coefficients<dim> coefficients(problem.left);
    for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
    {
      points.reinit(cell);
      for (unsigned int q = 0; q < points.size(); ++q)
      {
        coefficients.read_operator(points.point(q), points.material());
        const double rho = problem.density_at(points.point(q), points.material());
        for (unsigned int k = 0; k < outflows.size(); ++k)
        {
          const Tensor<1, dim> flux = coefficients.a * points.gradient(modes.functions[k], q);
          const double load =
              (modes.values[k] * rho - coefficients.b) * points.value(modes.functions[k], q);
          for (unsigned int f = 0; f <= dim; ++f)
            outflows[k][cell][f] +=
                points.weight(q) *
                (flux * points.to_real(basis.gradient(f, q), q) - load * basis.value(f, q));
        }
      }
    }
  }

  const LocalMesh<dim> &mesh;
  /// By mode, cell and face.
  std::vector<std::vector<std::array<double, dim + 1>>> outflows;
};

/// Each mode solves a diffusion problem without reaction, whose source is (λρ - b) u.
template <int dim>
class EquilibratedFluxes : public ModeFluxes<dim>
{
public:
  EquilibratedFluxes(const ModeProblem<dim> &problem, const Modes<dim> &modes)
      : data(without_reaction(problem.left)), unused(dim),
        verified(modes.functions[0].mesh, data,
                 DataDegrees::for_energy(modes.functions[0].kind.order), unused),
        equilibration(verified, modes.functions[0].kind.order, true)
  {
    this->degree = modes.functions[0].kind.order + 1;
    for (unsigned int k = 0; k < modes.n_before_gap; ++k)
    {
      const DiscreteFunction<dim> load = load_of(problem, modes.functions[k], modes.values[k]);
      fluxes.push_back(equilibration.equilibrate(modes.functions[k], verified, unused, {&load}));
    }
  }

  void evaluate(const unsigned int mode, const CellPoints<dim> &points,
                Tensor<1, dim> *const values, double *const divergences) override
  {
    auto table = tables.find(&points);
    if (table == tables.end())
    {
      std::vector<Point<dim>> places(points.size());
      for (unsigned int q = 0; q < points.size(); ++q)
        places[q] = points.reference_point(q);
      table = tables.try_emplace(&points, equilibration, places).first;
    }
    table->second.evaluate(fluxes[mode], points.cell(), values, divergences);
  }

private:
  static DiffusionData<dim> without_reaction(DiffusionData<dim> left)
  {
    left.reaction = 0.;
    return left;
  }

  static DiscreteFunction<dim> load_of(const ModeProblem<dim> &problem, DiscreteFunction<dim> u,
                                       const double value)
  {
    CellPoints<dim> nodes(u.mesh, Quadrature<dim>(u.fe.get_unit_support_points()));
    for (unsigned int cell = 0; cell < u.mesh.n_cells(); ++cell)
    {
      nodes.reinit(cell);
      for (unsigned int i = 0; i < u.n; ++i)
      {
        const Point<dim> p = nodes.point_inside(i);
        const double factor = value * problem.density(p, nodes.material()) -
                              problem.left.reaction(p, nodes.material());
        u.on(cell)[i] *= std::isfinite(factor) ? factor : 0;
      }
    }
    return u;
  }

  DiffusionData<dim> data;
  /// The flux is judged by what it is, and not by how it was found.
  Doubts unused;
  VerifiedData<dim> verified;
  Equilibration<dim> equilibration;
  std::vector<Flux> fluxes;
  std::map<const CellPoints<dim> *, typename Equilibration<dim>::Points> tables;
};
} // namespace

template <int dim>
std::unique_ptr<ModeFluxes<dim>> lowest_order_fluxes(const ModeProblem<dim> &problem,
                                                     const Modes<dim> &modes)
{
  return std::make_unique<LowestOrderFluxes<dim>>(problem, modes);
}

template <int dim>
std::unique_ptr<ModeFluxes<dim>> equilibrated_fluxes(const ModeProblem<dim> &problem,
                                                     const Modes<dim> &modes)
{
  return std::make_unique<EquilibratedFluxes<dim>>(problem, modes);
}

template std::unique_ptr<ModeFluxes<2>> lowest_order_fluxes(const ModeProblem<2> &,
                                                            const Modes<2> &);
template std::unique_ptr<ModeFluxes<3>> lowest_order_fluxes(const ModeProblem<3> &,
                                                            const Modes<3> &);
template std::unique_ptr<ModeFluxes<2>> equilibrated_fluxes(const ModeProblem<2> &,
                                                            const Modes<2> &);
template std::unique_ptr<ModeFluxes<3>> equilibrated_fluxes(const ModeProblem<3> &,
                                                            const Modes<3> &);
} // namespace crest::internal::spectrum
