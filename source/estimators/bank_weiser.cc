#include <crest/base/dense.h>
#include <crest/base/mpi.h>
#include <crest/estimators/bank.h>
#include <crest/estimators/bump_space.h>
#include <crest/fe/dof_functionals.h>
#include <crest/solvers/assembly.h>

namespace crest
{
using namespace internal;

namespace
{
template <int dim>
class LocalProblems
{
public:
  LocalProblems(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data)
      : u(u), mesh(u.mesh), data(data), bumps(u.kind), n(bumps.combination.n()),
        form(mesh, data, u.kind.order, bumps.fe->degree),
        face_loads(std::size_t{n} * mesh.n_owned()),
        nodes(mesh, Quadrature<dim>(bumps.fe->get_unit_support_points()))
  {
    const DofFunctionals<dim> functionals = functionals_of(*bumps.fe);
    for (unsigned int f = 0; f < mesh.shape.n_faces(); ++f)
      dofs_on_face.push_back(functionals.dofs_on_face(mesh.shape, f));
  }

  void solve(std::vector<double> &squares)
  {
    add_averaged_fluxes();
    for_each_neumann_load<dim>(mesh, data, *bumps.fe, &bumps.combination, mesh.n_owned(),
                               [&](const unsigned int cell, const std::vector<double> &loads)
                               {
                                 for (unsigned int i = 0; i < n; ++i)
                                   face_loads[std::size_t{n} * cell + i] += loads[i];
                               });

    const Shapes<dim> &basis = form.points.shapes(*bumps.fe, &bumps.combination);
    std::vector<double> matrix(n * n), error(n);
    std::vector<unsigned char> is_given(n);
    for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    {
      form.reinit(cell, &u);
      form.matrix(basis, Form::as_given, matrix.data());
      form.residual(basis, error.data());
      for (unsigned int i = 0; i < n; ++i)
      {
        error[i] += face_loads[std::size_t{n} * cell + i];
        is_given[i] = 0;
      }
      for (unsigned int f = 0; f < mesh.shape.n_faces(); ++f)
        if (mesh.at_boundary(cell, f) && data.is_dirichlet(mesh.boundary_id(cell, f)))
          give_boundary_error(cell, f, error, is_given);
      solve_dense_with_given(n, matrix.data(), error.data(), is_given);
      squares[cell] = form.energy(basis, error.data());
    }
  }

private:
  void add_averaged_fluxes()
  {
    FacePoints<dim> face(mesh, 2 * u.kind.order +
                                   (form.coefficients.operator_varies || data.weak_form ? 3 : 1));
    std::vector<double> fluxes(face.size());
    for (const FacePiece &piece : mesh.interior_faces())
    {
      face.reinit(piece);
      std::fill(fluxes.begin(), fluxes.end(), 0.);
      for (unsigned int s = 0; s < 2; ++s)
        for (unsigned int q = 0; q < face.size(); ++q)
          fluxes[q] += face.weight(q) / 2 * (form.flux(face.side(s), u, q) * face.normal(q));
      for (unsigned int s = 0; s < 2; ++s)
        if (piece.cells[s] < mesh.n_owned())
        {
          const Shapes<dim> &basis = face.side(s).shapes(*bumps.fe, &bumps.combination);
          double *const loads = &face_loads[std::size_t{n} * piece.cells[s]];
          for (unsigned int q = 0; q < face.size(); ++q)
            for (unsigned int i = 0; i < n; ++i)
              loads[i] += (s == 0 ? fluxes[q] : -fluxes[q]) * basis.value(i, q);
        }
    }
  }

  /// On a Dirichlet face the error is known: it is g - U.
  void give_boundary_error(const unsigned int cell, const unsigned int face,
                           std::vector<double> &error, std::vector<unsigned char> &is_given)
  {
    nodes.reinit(cell);
    const std::vector<unsigned int> &on_face = dofs_on_face[face];
    for (const auto &entity : bumps.entities)
    {
      if (!std::binary_search(on_face.begin(), on_face.end(), entity.first_dof))
        continue;
      std::fill_n(&error[entity.first_bump], entity.bumps.n(), 0.);
      std::fill_n(&is_given[entity.first_bump], entity.bumps.n(), 1);
      for (unsigned int i = 0; i < entity.bumps.m(); ++i)
      {
        const unsigned int node = entity.first_dof + i;
        const double miss = form.coefficients.dirichlet_value(nodes.point(node), nodes.material(),
                                                              mesh.boundary_id(cell, face)) -
                            nodes.value(u, node);
        for (unsigned int j = 0; j < entity.bumps.n(); ++j)
          error[entity.first_bump + j] += entity.bumps(i, j) * miss;
      }
    }
  }

  const DiscreteFunction<dim> &u;
  const LocalMesh<dim> &mesh;
  const DiffusionData<dim> &data;
  BumpSpace<dim> bumps;
  unsigned int n;
  CellForm<dim> form;
  std::vector<double> face_loads;
  CellPoints<dim> nodes;
  std::vector<std::vector<unsigned int>> dofs_on_face;
};
} // namespace

template <int dim>
Estimate BankWeiserEstimator<dim>::compute(const EstimatorInput<dim> &input,
                                           const DiffusionData<dim> &data,
                                           std::vector<double> &squares) const
{
  const DiscreteFunction<dim> &u = input.solution[0];
  collectively(u.mesh.comm, [&] { LocalProblems<dim>(u, data).solve(squares); });
  return root_of_sums(u.mesh.comm, squares);
}

template class BankWeiserEstimator<2>;
template class BankWeiserEstimator<3>;
} // namespace crest
