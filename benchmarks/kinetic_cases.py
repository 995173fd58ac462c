"""Twenty plasmas that are warm, magnetised or both, as overrides of one native file."""

PAIRS = """
[grid]
cell = [0.4, 0.4]
cells = [512, 512]
[time]
dt_over_dx = 0.45
steps = 10000
[scheme]
gather = "uniform"
[[species]]
name = "electrons"
gamma = 3.0
density = 0.5
[[species]]
name = "positrons"
gamma = 3.0
density = 0.5
charge = 1
"""
LINE = "cell=[0.4] cells=[512] "
CUBE = "cell=[0.5,0.5,0.5] cells=[128,128,128] "
SPECTRAL = "solver=psatd deposit=direct staggered=false current_correction=true "
IONS = "species.positrons.mass=25 "
TABLE = "table=[[0,1,0],[1,3,1],[0,1,0]] table_low=-0.6,-0.2,0 table_high=0.9,0.2,0 spread=0.05"
# The distribution that `kinetic_warpx` can load.
AT_REST = "distribution=rest-gaussian "

WARM = {
    "slow flow, 1D": LINE + "cell=[1.0] gamma=1.01 gather=centered temperature=0.001",
    "Jüttner, 1D": LINE
    + "cell=[1.0] gamma=1.5 dt_over_dx=0.6 gather=centered temperature=0.002",
    "Jüttner": "temperature=0.01",
    "hot Jüttner": "gamma=100 temperature=1",
    "anisotropic, CKC": "gamma=10 solver=ckc dt_over_dx=0.9 gather=galerkin spread=1,0.2,0.05",
    "waterbag, PSATD": SPECTRAL + "gamma=5 half_width=0.8,0.2,0.2",
    "table": "gamma=5 " + TABLE,
    "Jüttner, 3D": CUBE + "gamma=5 temperature=0.01",
}
MAGNETISED = {
    "along, Boris": "gamma=15 sigma=1 angle=0",
    "across, Vay": "sigma=1 pusher=vay",
    "oblique, ions": IONS + "gamma=5 sigma=0.1 angle=45 azimuth=60 pusher=higuera-cary",
    "along, γ = 100": "gamma=100 sigma=1 angle=0 pusher=vay shape=2",
    "oblique, 3D": CUBE + "sigma=0.3 angle=60 azimuth=30 pusher=vay",
}
IN_WARPX = {
    "both, along": AT_REST + "gamma=5 spread=0.1 sigma=0.1 angle=0",
    "both, across": AT_REST + "spread=0.07 sigma=0.3 pusher=vay",
    "both, in the plane": AT_REST
    + "gamma=10 spread=0.2 sigma=3 azimuth=90 pusher=higuera-cary",
    "both, oblique ions": AT_REST
    + IONS
    + "gamma=4 spread=0.07 sigma=0.03 angle=50 azimuth=40 pusher=vay",
}
BOTH = IN_WARPX | {
    "both, slow, 1D": LINE
    + "cell=[1.0] gamma=1.02 gather=centered temperature=0.001 sigma=0.1",
    "both, PSATD": SPECTRAL + "gamma=30 temperature=0.1 sigma=0.3 angle=20 pusher=vay",
    "both, 3D": CUBE + "gamma=5 temperature=0.01 sigma=0.3 pusher=vay",
}
CASES = WARM | MAGNETISED | BOTH

# A slow shock's upstream, where every k is across B and meets tens of thin harmonics. It grows too
# slowly to measure, and the longer its run, the slower the growth that must be ruled out.
UPSTREAM = IONS + "cell=[0.07,0.07] gamma=1.011 temperature=0.0016 sigma=0.01 passes=1 "
COSTLY = {
    "upstream": UPSTREAM,
    "upstream, long": UPSTREAM + "steps=200000",
}
