"""A boosted wakefield stage in PICMI. Arguments: `warpx` or `standard`, and then a case."""

import sys
import types

backend, case = sys.argv[1:3]
if backend == "warpx":
    from pywarpx import picmi
else:
    import picmistandard

    names = {n[6:]: c for n, c in vars(picmistandard).items() if n.startswith("PICMI_")}
    picmi = types.SimpleNamespace(**names)

c, gamma = 299792458.0, 10.0
velocity = -c * (1 - 1 / gamma**2) ** 0.5
if case == "periodic":
    grid = picmi.Cartesian3DGrid(
        number_of_cells=[8, 8, 32],
        lower_bound=[0.0, 0.0, 0.0],
        upper_bound=[8e-6, 8e-6, 16e-6],
        lower_boundary_conditions=["periodic"] * 3,
        upper_boundary_conditions=["periodic"] * 3,
    )
    plasma = picmi.UniformDistribution(
        density=2e25, directed_velocity=[0.0, 0.0, 20 * c], rms_velocity=[1e4] * 3
    )
    solver = picmi.ElectromagneticSolver(grid=grid, method="CKC", cfl=0.95)
    sim = picmi.Simulation(solver=solver, max_steps=800, particle_shape="quadratic")
else:
    grid = picmi.Cartesian2DGrid(
        number_of_cells=[64, 256],
        lower_bound=[-128e-6, -40e-6],
        upper_bound=[128e-6, 0.0],
        lower_boundary_conditions=["periodic", "open"],
        upper_boundary_conditions=["periodic", "open"],
        lower_boundary_conditions_particles=["periodic", "absorbing"],
        upper_boundary_conditions_particles=["periodic", "absorbing"],
        moving_window_velocity=[0.0, c],
    )
    plasma = picmi.AnalyticDistribution(
        density_expression="n0 * (1 + (x/w)**2) * (1 - exp(-z/ramp))",
        n0=3e24,
        w=400e-6,
        ramp=1e-3,
        lower_bound=[None, None, 0.0],
        upper_bound=[None, None, 6e-3],
        fill_in=True,
    )
    smoother = picmi.BinomialSmoother(n_pass=[1, 2])
    if case == "galilean":
        solver = picmi.ElectromagneticSolver(
            grid=grid,
            method="PSATD",
            cfl=0.9,
            stencil_order=[8, 16],
            galilean_velocity=[0.0, 0.98 * velocity],
            source_smoother=smoother,
        )
    else:
        solver = picmi.ElectromagneticSolver(
            grid=grid, method="Yee", cfl=0.98, source_smoother=smoother
        )
    sim = picmi.Simulation(
        solver=solver, max_steps=300, gamma_boost=gamma, particle_shape="cubic"
    )

counts = [2] * len(grid.number_of_cells)
for name in ["electron", "proton"]:
    species = picmi.Species(particle_type=name, name=name, initial_distribution=plasma)
    layout = picmi.GriddedLayout(grid=grid, n_macroparticle_per_cell=counts)
    sim.add_species(species, layout)

if __name__ == "__main__":
    sim.write_input_file("inputs")
    if sys.argv[3:] != ["write"]:
        sim.step()
