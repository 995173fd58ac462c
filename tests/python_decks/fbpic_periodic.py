"""A periodic plasma at γ = 130 in FBPIC. It prints ncikit's growth per step, and then FBPIC's own.

The arguments are `v_comoving` over the plasma's velocity, and `galilean` or `comoving`.
"""

import sys

import ncikit
import numpy as np
from fbpic.main import Simulation
from scipy.constants import c, e, m_e, m_p

U, CELL = 130.0, 0.4
share, scheme = float(sys.argv[1]), sys.argv[2]
sim = Simulation(
    40,
    40 * CELL,
    20,
    20 * CELL,
    1,
    CELL / c,
    v_comoving=share * c * U / np.hypot(1, U),
    use_galilean=scheme == "galilean",
    verbose_level=0,
)
noise = np.random.default_rng(1)
for q, m in [(-e, m_e), (e, m_p)]:
    species = sim.add_new_species(q=q, m=m, n=3.7e15, uz_m=U, p_nz=2, p_nr=2, p_nt=1)
    species.uz += 1e-7 * noise.normal(size=species.Ntot)
    species.inv_gamma[:] = 1 / np.hypot(1, species.uz)
predicted = ncikit.check(sim, steps=600).growth_per_step

levels = []
for steps in [500, 100]:
    sim.step(steps, show_progress=False)
    levels.append(np.linalg.norm(np.fft.fft(sim.fld.interp[0].Er, axis=0)[4:17]))
print(predicted, np.log(levels[1] / levels[0]) / 100)
