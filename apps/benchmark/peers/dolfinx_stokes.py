"""John's Example 10 with Crouzeix-Raviart/P0 on an N x N square, in DOLFINx 0.5 (one process).

Usage: dolfinx_stokes.py N
MINRES runs to 1e-8, with BoomerAMG for the velocity and the mass matrix for the pressure. The time
covers the mesh, the spaces, assembly and the solve, and not the compilation of forms.
"""
import sys
from time import perf_counter

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc

from dolfinx_lshape import AMG


def main(n: int) -> None:
    start = perf_counter()
    square = mesh.create_unit_square(MPI.COMM_WORLD, n, n)
    velocities = fem.VectorFunctionSpace(square, ("CR", 1))
    pressures = fem.FunctionSpace(square, ("DG", 0))
    square.topology.create_connectivity(1, 2)
    on_boundary = fem.locate_dofs_topological(velocities, 1, mesh.exterior_facet_indices(square.topology))
    walls = [fem.dirichletbc(fem.Function(velocities), on_boundary)]
    seconds = perf_counter() - start

    x, y = ufl.SpatialCoordinate(square)
    stream = (x * (1 - x) * y * (1 - y)) ** 2
    exact = ufl.as_vector([stream.dx(1), -stream.dx(0)])
    force = -ufl.div(ufl.grad(exact)) + ufl.grad(x**3 + y**3)
    u, v = ufl.TrialFunction(velocities), ufl.TestFunction(velocities)
    p, q = ufl.TrialFunction(pressures), ufl.TestFunction(pressures)
    a = fem.form([[ufl.inner(ufl.grad(u), ufl.grad(v)) * ufl.dx, -p * ufl.div(v) * ufl.dx],
                  [-q * ufl.div(u) * ufl.dx, None]])
    mass = fem.form(p * q * ufl.dx)
    load = fem.form([ufl.inner(force, v) * ufl.dx(degree=5), fem.Constant(square, 0.0) * q * ufl.dx])

    start = perf_counter()
    matrix = fem.petsc.assemble_matrix_nest(a, bcs=walls)
    matrix.assemble()
    blocks = PETSc.Mat().createNest([[matrix.getNestSubMatrix(0, 0), None],
                                     [None, fem.petsc.assemble_matrix(mass)]])
    blocks.assemble()
    rhs = fem.petsc.assemble_vector_nest(load)
    fem.petsc.set_bc(rhs.getNestSubVecs()[0], walls)

    options = PETSc.Options()
    for key, value in {"ksp_type": "minres", "ksp_rtol": 1e-8, "pc_fieldsplit_type": "additive",
                       "fieldsplit_u_pc_type": "hypre", "fieldsplit_p_pc_type": "jacobi",
                       **{"fieldsplit_u_pc_hypre_boomeramg_" + key: value for key, value in AMG.items()}}.items():
        options[key] = value
    solver = PETSc.KSP().create(square.comm)
    solver.setOperators(matrix, blocks)
    solver.getPC().setType("fieldsplit")
    solver.getPC().setFieldSplitIS(*zip("up", blocks.getNestISs()[0]))
    solver.setFromOptions()
    velocity, pressure = fem.Function(velocities), fem.Function(pressures)
    solver.solve(rhs, PETSc.Vec().createNest([velocity.vector, pressure.vector]))
    seconds += perf_counter() - start
    assert solver.getConvergedReason() > 0

    error = np.sqrt(fem.assemble_scalar(fem.form(ufl.grad(velocity - exact) ** 2 * ufl.dx(degree=5))))
    print("dofs,error,seconds,iterations")
    print(velocity.x.array.size + pressure.x.array.size, error, seconds, solver.getIterationNumber(), sep=",")


if __name__ == "__main__":
    main(int(sys.argv[1]))
