#include <crest/base/dense.h>
#include <crest/base/mpi.h>
#include <crest/estimators/certified/flux_routing.h>
#include <crest/space/space.h>

namespace crest::internal
{
namespace
{
/// A spanning forest of the cells. It grows in rounds, and crosses from rank to rank between them.
template <int dim>
class Drainage
{
public:
  using FaceValues = std::array<double, dim + 1>;

  Drainage(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data,
           const std::vector<UniformCell<dim>> &cells)
      : mesh(u.mesh), outlets(mesh.n_owned(), unreached)
  {
    if (n_ranks(mesh.comm) > 1)
      faces.emplace(mesh, u.fe);
    for (unsigned int cell = 0; cell < mesh.n_owned() && faces; ++cell)
      for (unsigned int f = 0; f <= dim; ++f)
        if (!mesh.at_boundary(cell, f) && mesh.neighbor(cell, f) >= mesh.n_owned())
          crossings.push_back({cell, f, faces->dofs(cell)[f]});

    for (const FacePiece &piece : mesh.boundary_faces())
      if (piece.cells[0] < mesh.n_owned() &&
          data.is_dirichlet(mesh.boundary_id(piece.cells[0], piece.face)))
        reach(piece.cells[0], piece.face);
    spread();
    while (on_any_rank(mesh.comm, order.size() < mesh.n_owned()))
    {
      cross_ranks();
      for (unsigned int cell = 0, stuck = is_stuck(); cell < mesh.n_owned() && stuck != 0; ++cell)
        if (cells[cell].b > 0)
          reach(cell, sink);
      // What reaches this last sink is the imbalance of the data of a pure Neumann problem.
      const auto left = std::find(outlets.begin(), outlets.end(), unreached);
      if (is_stuck() && count_before(mesh.comm, left != outlets.end()) == 0 &&
          left != outlets.end())
        reach(left - outlets.begin(), sink);
      spread();
    }
  }

  /// Makes the fluxes of each cell sum to zero, and keeps their sum on each face that is not
  /// Dirichlet, apart from what the sinks absorb.
  void balance(std::vector<FaceValues> &fluxes, std::vector<double> &absorbed) const
  {
    for (unsigned int round = round_starts.size() - 1; round-- > 0;)
    {
      DofVector sent = faces ? faces->make_vector() : DofVector();
      for (unsigned int k = round_starts[round + 1]; k-- > round_starts[round];)
      {
        const unsigned int cell = order[k], f = outlets[cell];
        const double excess = std::accumulate(fluxes[cell].begin(), fluxes[cell].end(), 0.);
        if (f == sink)
        {
          absorbed[cell] = excess;
          for (double &flux : fluxes[cell])
            flux -= excess / (dim + 1);
          continue;
        }
        fluxes[cell][f] -= excess;
        if (const unsigned int neighbor = mesh.neighbor(cell, f); neighbor < mesh.n_owned())
          fluxes[neighbor][mesh.neighbor_face(cell, f)] += excess;
        else if (neighbor != none)
          sent.local_element(faces->dofs(cell)[f]) = excess;
      }
      if (!faces || round == 0)
        continue;
      share(sent);
      for (const Crossing &crossing : crossings)
        if (outlets[crossing.cell] != crossing.face)
          fluxes[crossing.cell][crossing.face] += sent.local_element(crossing.dof);
    }
  }

private:
  static constexpr unsigned char unreached = 255, sink = 254;

  struct Crossing
  {
    unsigned int cell, face, dof;
  };

  static void share(DofVector &values)
  {
    values.compress(VectorOperation::add);
    values.update_ghost_values();
  }

  bool is_stuck() const { return !on_any_rank(mesh.comm, order.size() > round_starts.back()); }

  void reach(const unsigned int cell, const unsigned int outlet)
  {
    if (outlets[cell] != unreached)
      return;
    outlets[cell] = outlet;
    order.push_back(cell);
  }

  void spread()
  {
    for (unsigned int k = round_starts.back(); k < order.size(); ++k)
      for (unsigned int f = 0; f <= dim; ++f)
        if (const unsigned int neighbor = mesh.neighbor(order[k], f); neighbor < mesh.n_owned())
          reach(neighbor, mesh.neighbor_face(order[k], f));
    round_starts.push_back(order.size());
  }

  void cross_ranks()
  {
    if (!faces)
      return;
    DofVector is_reached = faces->make_vector();
    for (const Crossing &crossing : crossings)
      is_reached.local_element(crossing.dof) = outlets[crossing.cell] != unreached ? 1 : 0;
    share(is_reached);
    for (const Crossing &crossing : crossings)
      if (is_reached.local_element(crossing.dof) > 0)
        reach(crossing.cell, crossing.face);
  }

  const LocalMesh<dim> &mesh;
  std::optional<Space<dim>> faces;
  std::vector<Crossing> crossings;
  /// The face through which each cell drains.
  std::vector<unsigned char> outlets;
  std::vector<unsigned int> order, round_starts{0};
};
} // namespace

template <int dim>
RoutedResidual<dim>::RoutedResidual(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data,
                                    const std::vector<UniformCell<dim>> &cells,
                                    const std::vector<FaceValues> &residuals)
    : squares(u.mesh.n_owned()), absorbed(u.mesh.n_owned())
{
  const LocalMesh<dim> &mesh = u.mesh;
  std::vector<FaceValues> fluxes(mesh.n_owned());
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    for (unsigned int f = 0; f <= dim; ++f)
      if (!mesh.at_boundary(cell, f))
        fluxes[cell][f] =
            (residuals[cell][f] + residuals[mesh.neighbor(cell, f)][mesh.neighbor_face(cell, f)]) /
            2;
      else if (!data.is_dirichlet(mesh.boundary_id(cell, f)))
        fluxes[cell][f] = residuals[cell][f];
  Drainage<dim>(u, data, cells).balance(fluxes, absorbed);

  for (unsigned int c = 0; c < mesh.n_owned(); ++c)
  {
    // The moment of the fluxes at the centres of the faces is |K| τ.
    Tensor<1, dim> moment;
    for (unsigned int f = 0; f <= dim; ++f)
      moment -= fluxes[c][f] / dim *
                (mesh.vertex(c, CellShape<dim>::opposite_vertex(f)) - mesh.vertex(c, 0));
    if (cells[c].b == 0)
      absorbed[c] = 0;
    squares[c] = (moment * invert(cells[c].a) * moment +
                  (absorbed[c] != 0 ? square(absorbed[c]) / cells[c].b : 0)) /
                 cells[c].volume;
  }
}

template struct RoutedResidual<2>;
template struct RoutedResidual<3>;
} // namespace crest::internal
