"""Reads an FBPIC `Simulation`, which holds everything in the simulation's frame."""

from __future__ import annotations

import inspect
import math
from typing import Any, Mapping, Sequence

from ncikit_particles import add_cloud, binned, doubt_shape, moments
from ncikit_population import IONISED, Arrival, Box, Local, Population, stripped
from ncikit_sampling import sample
from ncikit_snapshot import Snapshot

C, E, M_E = 299792458.0, 1.602176634e-19, 9.1093837139e-31


def snapshot(
    sim: Any, step: Mapping[str, Any], lasers: Sequence[float] = ()
) -> Snapshot:
    """`step` holds the arguments of `sim.step` that are known, and `lasers` the wavelengths of
    pulses that have no antenna."""
    out = Snapshot("fbpic")
    comm, fields, smoother = sim.comm, sim.fld, sim.fld.smoother
    low, high = comm.get_zmin_zmax(local=False, with_damp=False, with_guard=False)
    cells = [round((high - low) / comm.dz), comm.get_Nr(with_damp=False)]
    box = Box(
        "zr", [low, 0.0], [high, comm.get_rmax(with_damp=False)], cells, is_round=True
    )
    # With `gamma_boost`, the script gives its box and its step in the lab.
    stretch = sim.boost.gamma0 * (1 + sim.boost.beta0) if sim.boost else 1.0
    for name, value in {
        "@stretch": stretch,
        "@zmin": low,
        "@size": [high - low, box.high[1]],
        "@boundaries": [comm.boundaries["z"], comm.boundaries["r"]],
        "Nz": cells[0],
        "Nr": cells[1],
        "Nm": fields.Nm,
        "@n_guard": comm.n_guard,
        "ranks": comm.size if comm.size > 1 else None,
        "dt": sim.dt / stretch,
        "n_order": fields.n_order,
        "v_comoving": sim.v_comoving,
        "use_galilean": sim.use_galilean if sim.v_comoving is not None else None,
        "particle_shape": sim.particle_shape,
        "current_correction": fields.current_correction,
        "filter_currents": bool(sim.filter_currents),
        "smoother.n_passes": [smoother.n_passes[axis] for axis in "zr"],
        "smoother.compensator": [bool(smoother.compensator[axis]) for axis in "zr"],
    }.items():
        out.add(name, value)
    for name, value in step.items():
        if name != "show_progress":
            out.add(f"step.{name}", value)
    if type(smoother).__name__ != "BinomialSmoother":
        out.unmodelled("smoother", f"the smoother {type(smoother).__name__}")
    antennas = [wavelengths(a.laser_profile, a.boost) for a in sim.laser_antennas]
    out.add(
        "@laser",
        min([*lasers, *(w for found in antennas for w in found)], default=None),
    )
    for what, present in [
        ("Mirrors", sim.mirrors),
        ("Photons from Compton scattering", any(s.compton_scatterer for s in sim.ptcl)),
    ]:
        if present:
            out.note(f"{what} are left out.")
    if comm.size > 1:
        out.note(
            "In the other ranks' parts of the box, each species is taken from its n and dens_func, "
            "without p_zmin and p_zmax."
        )

    background(out, sim, box, step.get("N", 1000) * sim.dt)

    reach = None
    if comm.moving_win is not None:
        injected = [s.injector.v_end_plasma for s in sim.ptcl if s.continuous_injection]
        rate = comm.moving_win.v - min(injected, default=0.0)
        reach = rate * step["N"] * sim.dt if "N" in step else math.inf
        out.add("@window", [comm.moving_win.v / C, 0.0])
    populations = [
        p for index in range(len(sim.ptcl)) for p in read_species(out, sim, index, box)
    ]
    sample(out, box, populations, reach)
    return out


def background(out: Snapshot, sim: Any, box: Box, duration: float) -> None:
    """The external fields that are uniform and steady, and a uniform Bz on the grid."""
    import numpy

    names = ["Ez", "Ex", "Ey", "Bz", "Bx", "By"]
    sums = dict.fromkeys(names, 0.0)
    z, r = numpy.array(box.lattice([33, 9])).T
    turns = numpy.arange(len(r))
    x, y = r * numpy.cos(turns), r * numpy.sin(turns)
    for index, field in enumerate(sim.external_fields):
        # These are in the simulation's frame, whatever the field's `gamma_boost`.
        for name, amplitude in field.fieldtypes_and_amplitudes:
            values = [
                field.cpu_func(0 * z, x, y, z + C * t, t, amplitude, field.length_scale)
                for t in duration * numpy.array([0, 0.1, 0.5**0.5, 1])
            ]
            if field.species is None and numpy.ptp(values) == 0:
                sums[name] += float(values[0][0])
            else:
                out.add("@unknown_field", f"external_fields[{index}]")
    on_grid = sim.fld.interp[0].Bz.real
    if on_grid.min() == on_grid.max():
        sums["Bz"] += float(on_grid.max())
    units = {"E": M_E * C * C / E, "B": M_E * C / E}
    out.add("@background", [sums[name] / units[name[0]] for name in names])


def wavelengths(profile: Any, boost: Any) -> list[float]:
    """Of a laser profile or a sum of them, in the simulation's frame."""
    if hasattr(profile, "profile1"):
        return wavelengths(profile.profile1, boost) + wavelengths(
            profile.profile2, boost
        )
    k = getattr(getattr(profile, "longitudinal_profile", profile), "k0", None)
    stretch = boost.gamma0 * (1 + boost.beta0) if boost else 1.0
    return [2 * math.pi / k * stretch] if k else []


def read_species(out: Snapshot, sim: Any, index: int, box: Box) -> list[Population]:
    """In the box it is read from its particles, which a script may have changed. Ahead of the box
    it is what its injector would make. So it is on other ranks, which need not have called us."""
    import numpy

    species, name = sim.ptcl[index], f"ptcl[{index}]"
    # A bunch with a `z_injection_plane` has an `injector` too, which makes no particles.
    comm, loader = sim.comm, species.injector if species.continuous_injection else None
    own = comm.get_zmin_zmax(
        local=True, with_damp=False, with_guard=False, rank=comm.rank
    )
    is_moving, is_shared = comm.moving_win is not None, comm.size > 1
    injector = loader if is_moving or is_shared else None
    if is_shared and loader is None:
        out.doubt(
            f"{name} has no continuous injection, so it is read from this rank's particles alone."
        )
    ionizer = species.ionizer
    charge = ionizer.level_start if ionizer else round(species.q / E, 7)
    is_empty = species.Ntot == 0 and injector is None
    if is_empty or getattr(species, "is_tracer", False) or not (charge or ionizer):
        return []
    per_cell = [2, 2, 1]
    loaded: tuple[list[float], list[float]] = ([0.0] * 3, [0.0] * 3)
    if loader is not None:
        loaded = (
            [loader.uz_m, loader.ux_m, loader.uy_m],
            [loader.uz_th, loader.ux_th, loader.uy_th],
        )
        along = box.cell(0) / loader.dz_particles if loader.dz_particles else 2
        across = box.cell(1) * loader.Npr / ((loader.rmax - loader.rmin) or 1)
        per_cell = [max(1, round(along)), max(1, round(across)), 1]
    radii = numpy.hypot(species.x, species.y)
    in_box, hints = binned(box, [species.z, radii], species.w)
    motion = loaded
    if species.w.any():
        momenta = [species.uz, species.ux, species.uy]
        motion = moments(momenta, species.w)
        doubt_shape(out, name, momenta, species.w)
        add_cloud(out, name, [species.z, species.x, species.y], species.w)
        # A thermal sample's mean and spread are a little off those that were asked for.
        if all(
            abs(m - asked) <= 0.1 * spread
            for m, spread, asked in zip(*motion, loaded[0])
        ):
            motion = loaded[0], motion[1]
        if all(abs(s - asked) <= 0.1 * asked for s, asked in zip(motion[1], loaded[1])):
            motion = motion[0], loaded[1]
    is_cartesian = False
    if injector is not None and injector.dens_func is not None:
        is_cartesian = "x" in inspect.getfullargspec(injector.dens_func).args

    def ahead(z: float, r: float) -> float:
        if injector is None or not injector.rmin <= r <= injector.rmax:
            return 0.0
        if injector.dens_func is None:
            return float(injector.n)
        angles = numpy.arange(4) * math.pi / 2
        zs = numpy.full(4, z - injector.v_end_plasma * sim.time)
        with numpy.errstate(all="ignore"):
            if is_cartesian:
                x, y = r * numpy.cos(angles), r * numpy.sin(angles)
                relative = injector.dens_func(x=x, y=y, z=zs)
            else:
                relative = injector.dens_func(z=zs, r=numpy.full(4, r))
        return float(f"{injector.n * numpy.max(relative):.10g}")

    def at(point: Sequence[float]) -> Local | None:
        is_ahead = point[0] >= box.high[0]
        is_elsewhere = is_shared and not own[0] <= point[0] < own[1]
        density = ahead(*point) if is_ahead or is_elsewhere else in_box(point)
        if not 0 < density < math.inf:
            return None
        return Local(density, charge, *(loaded if is_ahead else motion), per_cell)

    arrival = Arrival(f"{name}.uz", supply="initial" if loader is None else "window")
    if hasattr(species, "script_line"):
        out.line_of[arrival.key] = species.script_line
    mass = float(f"{species.m / M_E:.7g}")
    population = Population(name, mass, at, arrival, hints=hints)
    if ionizer is None:
        return [population]
    out.note(IONISED.format(name))
    return stripped(population, ionizer.level_max, "electrons")
