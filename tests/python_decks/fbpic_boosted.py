"""A boosted wakefield stage in FBPIC, without the Galilean scheme."""

import numpy as np
from fbpic.lpa_utils.boosted_frame import BoostConverter
from fbpic.lpa_utils.bunch import add_particle_bunch
from fbpic.lpa_utils.laser import GaussianLaser, add_laser_pulse
from fbpic.main import Simulation
from fbpic.openpmd_diag import FieldDiagnostic
from scipy.constants import c, e, m_e, m_p

boost = BoostConverter(8.0)
sim = Simulation(
    200,
    0.0,
    24,
    120e-6,
    2,
    dt=40e-6 / 200 / c,
    zmin=-40e-6,
    n_order=16,
    gamma_boost=boost.gamma0,
    boundaries={"z": "open", "r": "reflective"},
)


def profile(z, r):
    """Twice as dense from 2 mm to 4 mm as before, and nothing after."""
    return np.where(z < 2e-3, 0.5, 1.0) * (z < 4e-3)


for q, m in [(-e, m_e), (e, m_p)]:
    sim.add_new_species(
        q=q,
        m=m,
        n=4e24,
        dens_func=profile,
        boost_positions_in_dens_func=True,
        p_zmin=0.0,
        p_nz=2,
        p_nr=1,
        p_nt=4,
    )
if __name__ == "__main__":
    add_particle_bunch(sim, -e, m_e, 500, 1e23, -30e-6, -27e-6, 0, 1e-5, boost=boost)
    laser = GaussianLaser(1.0, 30e-6, 20e-15, -15e-6, lambda0=0.8e-6)
    add_laser_pulse(sim, laser, gamma_boost=boost.gamma0)
    sim.diags = [FieldDiagnostic(100, sim.fld, sim.comm)]
sim.set_moving_window(v=c)
if __name__ == "__main__":
    sim.step(40)
