"""Puts a script that uses the bare PICMI standard into WarpX's keys, without WarpX.

It takes the classes of `picmistandard` before and after 0.35, which made them pydantic models.
"""

from __future__ import annotations

import re
from typing import Any, Iterator

from ncikit_particles import moments
from ncikit_snapshot import Snapshot, Unreadable

C = 299792458.0
SHAPES = {"NGP": 0, "linear": 1, "quadratic": 2, "cubic": 3}
PUSHERS = {"Vay": "vay", "Higuera-Cary": "higuera"}
BOUNDARIES = {"open": "pml", "dirichlet": "pec", None: "none"}
#: The elements that WarpX knows by name.
ELEMENTS = {
    "H": "hydrogen", "He": "helium", "Li": "lithium", "Be": "beryllium", "B": "boron",
    "C": "carbon", "N": "nitrogen", "O": "oxygen", "F": "fluorine", "Ne": "neon",
    "Al": "aluminium", "Ar": "argon", "Cu": "copper", "Xe": "xenon", "Au": "gold",
}  # fmt: skip


def is_a(thing: Any, name: str) -> bool:
    return any(kind.__name__ == f"PICMI_{name}" for kind in type(thing).__mro__)


def each_species(sim: Any) -> Iterator[tuple[Any, int]]:
    """Each single species, and the index under which it was added."""
    for index, added in enumerate(sim.species):
        for species in getattr(added, "species_instances_list", [added]):
            yield species, index


def formula(owner: Any, text: Any) -> str:
    """With the constants of its `owner` filled in."""
    constants = getattr(owner, "user_defined_kw", {})
    filled = re.sub(
        r"(?<![\w.])[A-Za-z_]\w*",
        lambda word: f"({constants[word[0]]})" if word[0] in constants else word[0],
        str(text),
    )
    return " ".join(filled.split())


class Translation:
    def __init__(self, sim: Any, out: Snapshot) -> None:
        self.lines: list[str] = []
        self.out = out
        dims = self.grid(sim.solver.grid)
        self.solver(sim.solver, dims)
        self.put("warpx.const_dt", sim.time_step_size)
        if sim.gamma_boost is not None:
            self.put("warpx.gamma_boost", sim.gamma_boost)
            self.put("warpx.boost_direction", "z")
        self.particles(sim)
        lasers = {f"laser{i + 1}": laser for i, laser in enumerate(sim.lasers)}
        self.put("lasers.names", list(lasers) or None)
        for name, laser in lasers.items():
            self.put(f"{name}.wavelength", laser.wavelength)
        for field in sim.applied_fields:
            self.applied_field(field)

    def put(self, key: str, value: Any) -> None:
        if value is not None:
            is_list = hasattr(value, "__len__") and not isinstance(value, str)
            words = [
                int(v) if isinstance(v, bool) else v
                for v in (value if is_list else [value])
            ]
            self.lines.append(f"{key} = " + " ".join(map(str, words)))

    def grid(self, grid: Any) -> int:
        dims, is_round = len(grid.number_of_cells), is_a(grid, "CylindricalGrid")
        self.put("geometry.dims", "RZ" if is_round else dims)
        self.put("geometry.prob_lo", grid.lower_bound)
        self.put("geometry.prob_hi", grid.upper_bound)
        self.put("amr.n_cell", grid.number_of_cells)
        self.put(
            "warpx.n_rz_azimuthal_modes", grid.n_azimuthal_modes if is_round else None
        )
        for side, end in [("lo", "lower"), ("hi", "upper")]:
            fields = getattr(grid, f"{end}_boundary_conditions")
            particles = (
                getattr(grid, f"{end}_boundary_conditions_particles", None) or fields
            )
            kept = {
                "periodic": "periodic",
                "reflect": "reflecting",
                "reflecting": "reflecting",
            }
            self.put(f"boundary.field_{side}", [BOUNDARIES.get(b, b) for b in fields])
            self.put(
                f"boundary.particle_{side}",
                [kept.get(b, "absorbing") for b in particles],
            )
        velocity = grid.moving_window_velocity
        if velocity is not None and any(velocity):
            names = {1: "z", 2: "xz", 3: "xyz"}[len(velocity)]
            name, speed = max(zip(names, velocity), key=lambda pair: abs(pair[1]))
            self.put("warpx.do_moving_window", 1)
            self.put("warpx.moving_window_dir", name)
            self.put("warpx.moving_window_v", speed / C)
        regions = grid.refined_regions or []
        self.put("amr.max_level", min(len(regions), 1))
        if len(regions) > 1:
            self.out.unmodelled(
                "refined_regions", "more than one refined region in a PICMI script"
            )
        for _, low, high, *ratio in regions[:1]:
            self.put("warpx.fine_tag_lo", low)
            self.put("warpx.fine_tag_hi", high)
            self.put("amr.ref_ratio_vect", ratio[0] if ratio else None)
        return dims

    def solver(self, solver: Any, dims: int) -> None:
        if not is_a(solver, "ElectromagneticSolver"):
            self.out.unmodelled(
                "solver", "a solver without light waves, which has no NCI"
            )
            return
        order = solver.stencil_order
        if solver.method not in (None, "Yee", "CKC", "PSATD", "ECT"):
            self.out.unmodelled(
                "method", f"the {solver.method} solver in a PICMI script"
            )
        else:
            self.put("algo.maxwell_solver", solver.method)
        self.put("warpx.cfl", solver.cfl)
        self.put("warpx.do_dive_cleaning", solver.divE_cleaning)
        self.put("warpx.do_divb_cleaning", solver.divB_cleaning)
        velocity = solver.galilean_velocity
        if solver.method == "PSATD":
            names = {1: "z", 2: "xz", 3: "xyz"}
            for name, value in (
                zip(names[len(order)], order) if order is not None else []
            ):
                self.put(f"psatd.no{name}", value)
            if velocity is not None:
                given = dict(zip(names[len(velocity)], velocity))
                self.put(
                    "psatd.v_galilean", [given.get(name, 0.0) / C for name in "xyz"]
                )
        elif order is not None and set(order) != {2}:
            self.out.unmodelled(
                "stencil_order", "higher-order differences in a PICMI script"
            )
        elif velocity is not None and any(velocity):
            self.out.unmodelled("galilean_velocity", "a Galilean grid without PSATD")
        smoother = solver.source_smoother
        if smoother is not None:
            passes = 1 if smoother.n_pass is None else smoother.n_pass
            self.put("warpx.use_filter", 1)
            self.put(
                "warpx.filter_npass_each_dir",
                passes if hasattr(passes, "__len__") else [passes] * dims,
            )
            flags = smoother.compensation
            is_on = all(flags) if hasattr(flags, "__len__") else bool(flags)
            self.put("warpx.use_filter_compensation", is_on)

    def particles(self, sim: Any) -> None:
        listed = list(each_species(sim))
        names = [species.name or f"species{i}" for i, (species, _) in enumerate(listed)]
        self.put("particles.species_names", names or None)
        shapes = {species.particle_shape or sim.particle_shape for species, _ in listed}
        if len(shapes) > 1:
            self.out.unmodelled("particle_shape", "species of different shapes")
        shape = shapes.pop() if shapes else sim.particle_shape
        self.put("algo.particle_shape", SHAPES.get(shape, shape))
        pushers = {PUSHERS.get(species.method, "boris") for species, _ in listed}
        if len(pushers) > 1 and sim.applied_fields:
            self.out.doubt(
                "The species have different pushers. All are taken as boris."
            )
        elif len(pushers) == 1 and pushers != {"boris"}:
            self.put("algo.particle_pusher", pushers.pop())
        rigid = []
        for name, (species, index) in zip(names, listed):
            self.species(name, species, sim.layouts[index])
            self.put(
                f"{name}.initialize_self_fields", sim.initialize_self_fields[index]
            )
            if sim.injection_plane_positions[index] is not None:
                rigid.append(name)
        self.put("particles.rigid_injected_species", rigid or None)
        named = {id(species): name for name, (species, _) in zip(names, listed)}
        own = [i for species, _ in listed for i in getattr(species, "interactions", [])]
        for interaction in [*sim.interactions, *own]:
            if not is_a(interaction, "FieldIonization"):
                self.out.note(
                    f"The interaction {type(interaction).__name__} is left out."
                )
                continue
            ions, product = interaction.ionized_species, interaction.product_species
            if id(ions) not in named or id(product) not in named:
                raise Unreadable("FieldIonization names a species that was not added")
            name = named[id(ions)]
            self.put(f"{name}.do_field_ionization", 1)
            self.put(f"{name}.physical_element", ions.particle_type)
            self.put(f"{name}.ionization_initial_level", int(ions.charge_state or 0))
            self.put(f"{name}.ionization_product_species", named[id(product)])

    def species(self, name: str, species: Any, layout: Any) -> None:
        kind, charge = species.particle_type, species.charge
        if charge is None and species.charge_state is not None:
            charge = f"{species.charge_state}*q_e"
        if kind is not None and (charge is None or species.mass is None):
            self.put(f"{name}.species_type", ELEMENTS.get(kind, kind.replace("-", "")))
        self.put(f"{name}.charge", charge)
        self.put(f"{name}.mass", species.mass)
        sources, scale = species.initial_distribution, species.density_scale
        if not isinstance(sources, (list, tuple)):
            self.source(name, sources, layout, scale)
            return
        self.put(f"{name}.injection_sources", [f"dist{i}" for i in range(len(sources))])
        layouts = (
            layout if isinstance(layout, (list, tuple)) else [layout] * len(sources)
        )
        for index, source in enumerate(sources):
            self.source(f"{name}.dist{index}", source, layouts[index], scale)

    def source(self, name: str, source: Any, layout: Any, scale: float | None) -> None:
        is_formula = is_a(source, "AnalyticDistribution")
        if not (is_formula or is_a(source, "UniformDistribution")):
            keys = beam_keys(source, layout, scale)
            for key, value in (keys or {"injection_style": "none"}).items():
                self.put(f"{name}.{key}", value)
            if not keys and source is not None:
                self.out.unmodelled(
                    f"{name}.initial_distribution", type(source).__name__
                )
            return
        if is_a(layout, "GriddedLayout"):
            counts = getattr(layout, "n_macroparticles_per_cell", None)
            self.put(f"{name}.injection_style", "NUniformPerCell")
            self.put(
                f"{name}.num_particles_per_cell_each_dim",
                layout.n_macroparticle_per_cell if counts is None else counts,
            )
        else:
            self.put(f"{name}.injection_style", "NRandomPerCell")
            count = getattr(layout, "n_macroparticles_per_cell", None)
            self.put(f"{name}.num_particles_per_cell", 1 if count is None else count)
        self.put(f"{name}.do_continuous_injection", bool(source.fill_in))
        for axis, low, high in zip("xyz", source.lower_bound, source.upper_bound):
            self.put(f"{name}.{axis}min", low)
            self.put(f"{name}.{axis}max", high)

        density = (
            formula(source, source.density_expression) if is_formula else source.density
        )
        self.put(f"{name}.profile", "parse_density_function")
        self.put(
            f"{name}.density_function(x,y,z)",
            f'"{1 if scale is None else scale}*({density})"',
        )
        self.put(f"{name}.momentum_distribution_type", "maxwellian")
        for what, expressions, numbers in [
            ("mean", "momentum_expressions", source.directed_velocity),
            ("std", "momentum_spread_expressions", source.rms_velocity),
        ]:
            self.put(f"{name}.maxwellian_u_{what}_distribution_type", "parser")
            texts = getattr(source, expressions, None) or [None] * 3
            for axis, text, number in zip("xyz", texts, numbers):
                value = formula(source, number if text is None else text)
                self.put(f"{name}.u{axis}_{what}_function(x,y,z)", f'"({value})/{C}"')

    def applied_field(self, field: Any) -> None:
        if is_a(field, "ConstantAppliedField"):
            for name in "EB":
                values = [getattr(field, name + axis) or 0.0 for axis in "xyz"]
                if any(values):
                    self.put(f"particles.{name}_ext_particle_init_style", "constant")
                    self.put(f"particles.{name}_external_particle", values)
        elif is_a(field, "AnalyticAppliedField"):
            for name in "EB":
                texts = [getattr(field, f"{name}{axis}_expression") for axis in "xyz"]
                if any(texts):
                    style = f"parse_{name}_ext_particle_function"
                    self.put(f"particles.{name}_ext_particle_init_style", style)
                    for axis, text in zip("xyz", texts):
                        self.put(
                            f"particles.{name}{axis}_external_particle_function(x,y,z,t)",
                            f'"{formula(field, text or 0)}"',
                        )
        else:
            kind = type(field).__name__
            self.out.doubt(f"The applied field {kind} is taken as none.")


def beam_keys(source: Any, layout: Any, scale: float | None) -> dict[str, Any]:
    """A bunch in the keys of a Gaussian beam. A list of particles gives its mean and its spread."""
    if is_a(source, "GaussianBunchDistribution"):
        number, count = source.n_physical_particles, layout.n_macroparticles or 0
        centre, sizes = source.centroid_position, source.rms_bunch_size
        u, spread = source.centroid_velocity, source.rms_velocity
    elif is_a(source, "ParticleListDistribution"):
        import numpy

        names = ["x", "y", "z", "ux", "uy", "uz", "weight"]
        *lists, weights = numpy.broadcast_arrays(
            *(numpy.ravel(getattr(source, name)).astype(float) for name in names)
        )
        number = float(weights.sum())
        if not number > 0:
            return {"injection_style": "none"}
        count = round(number**2 / float((weights**2).sum()))
        centre, sizes = moments(lists[:3], weights)
        u, spread = moments(lists[3:], weights)
        # A plane's weights are per length, which a Gaussian beam of unit depth has too.
        sizes[1] = sizes[1] or 1.0
    else:
        return {}
    keys = {
        "injection_style": "gaussian_beam",
        "momentum_distribution_type": "gaussian",
        "npart": count,
        "npart_real": number * (1 if scale is None else scale),
    }
    for index, axis in enumerate("xyz"):
        keys.update({f"{axis}_m": centre[index], f"{axis}_rms": sizes[index]})
        keys.update({f"u{axis}_m": u[index] / C, f"u{axis}_th": spread[index] / C})
    return keys
