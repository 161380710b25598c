"""Prints our results on the cracked disc beside Table 1 of John, J. Comput. Appl. Math. 96 (1998)."""
from runs import crest

# Velocity and pressure dofs, L2 error of the velocity, least and greatest pressure.
TABLE = {
    "uniform": [(197376, 65536, 1.197e-2, -69.6, 69.6), (787968, 262144, 6.017e-3, -98.9, 98.9)],
    "residual": [(12420, 4179, 5.719e-3, -198.0, 198.2), (83656, 27979, 7.036e-4, -1121.3, 1121.6),
                 (352654, 117749, 1.649e-4, -4492.9, 4457.2)],
    "residual-l2": [(12790, 4301, 9.038e-3, -98.0, 98.1), (67542, 22639, 1.568e-3, -276.8, 278.2),
                    (237298, 79311, 6.458e-4, -396.2, 396.0)],
}


def main() -> None:
    print("| refinement | John: dofs | L² error | pressure | crest: dofs | L² error | pressure | L² error at John's dofs |")
    print("|---" * 8 + "|")
    for name, rows in TABLE.items():
        settings = {"marking": "uniform", "initial": 6, "tolerance": 1e-8} if name == "uniform" else {"names": name}
        run = crest("stokes", benchmark="cracked disc", dofs=sum(rows[-1][:2]), **settings)
        for velocities, pressures, error, least, greatest in rows:
            dofs = velocities + pressures
            ours = min(run.rows, key=lambda row: abs(row["dofs"] - dofs))
            print(f"| {name} | {dofs:,} | {error:.3e} | {least:.1f} to {greatest:.1f} | {ours['dofs']:,.0f} | "
                  f"{ours['error_l2']:.3e} | {ours['pressure_min']:.1f} to {ours['pressure_max']:.1f} | "
                  f"{run.at('error_l2', 'dofs', dofs):.3e} |", flush=True)


if __name__ == "__main__":
    main()
