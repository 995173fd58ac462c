# A pair plasma at γ = 20 in Smilei. A namelist finds Smilei's names defined.
# ruff: noqa: F821
gamma = 20.0

Main(
    geometry="2Dcartesian",
    cell_length=[0.2, 0.2],
    number_of_cells=[128, 64],
    number_of_patches=[4, 4],
    timestep_over_CFL=0.95,
    simulation_time=300.0,
)
for name, charge in [("electron", -1.0), ("positron", 1.0)]:
    Species(
        name=name,
        position_initialization="regular",
        momentum_initialization="cold",
        particles_per_cell=4,
        mass=1.0,
        charge=charge,
        number_density=0.5,
        mean_velocity=[math.sqrt(1 - 1 / gamma**2), 0.0, 0.0],
    )
DiagScalar(every=int(1 / Main.timestep))
