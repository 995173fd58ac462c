"""Runs a deck in a process of its own, and ends that process before the deck's first step."""

from __future__ import annotations

import functools
import importlib.abc
import inspect
import os
import sys
import threading
import traceback
import types
from typing import Any, BinaryIO, Callable, NoReturn, Sequence

import ncikit_fbpic
import ncikit_live
import ncikit_namelist
import ncikit_picmi
import ncikit_smilei
from ncikit_script import Script
from ncikit_snapshot import Snapshot, Unreadable

#: The steps that are counted for a run of unknown length (`Problem::STAND_IN_STEPS`).
STAND_IN = 1000


class Patcher(importlib.abc.MetaPathFinder):
    """Changes some modules as soon as they have been imported."""

    def __init__(self, patches: dict[str, Callable[[Any], None]]) -> None:
        self.patches = patches

    def find_spec(self, name: str, path: Any, target: Any = None) -> Any:
        if name not in self.patches:
            return None
        finders = [finder for finder in sys.meta_path if finder is not self]
        spec: Any = next(filter(None, (f.find_spec(name, path) for f in finders)), None)
        if spec is not None:
            execute = spec.loader.exec_module

            def execute_and_patch(module: Any) -> None:
                execute(module)
                self.patches[name](module)

            spec.loader.exec_module = execute_and_patch
        return spec


class Child:
    def __init__(self, script: Script, answer: BinaryIO) -> None:
        self.script, self.answer = script, answer
        #: A PICMI simulation whose deck the script has asked for.
        self.written: Any = None
        self.lasers: list[float] = []

    def end(self, make: Callable[[], Snapshot]) -> NoReturn:
        """Answers, and leaves at once: no `finally` or `except` of the script gets to run."""
        self.written = None
        try:
            out = make()
            self.script.locate(out)
        except BaseException as fault:  # noqa: BLE001 - whatever it is, it is the answer
            out = self.failure(fault)
        self.answer.write(str(out).encode())
        self.answer.flush()
        os._exit(0)

    def failure(self, fault: BaseException) -> Snapshot:
        out, path = Snapshot("failure"), self.script.path
        lines = [
            f.lineno
            for f in traceback.extract_tb(fault.__traceback__)
            if f.filename == path
        ]
        message = (
            str(fault)
            if isinstance(fault, Unreadable)
            else f"{type(fault).__name__}: {fault}"
        )
        if isinstance(fault, SyntaxError) and fault.filename == path:
            lines, message = [fault.lineno], f"SyntaxError: {fault.msg}"
        out.add("@message", message)
        out.add("@line", self.script.line(lines[-1]) if lines and lines[-1] else None)
        if isinstance(fault, ImportError):
            out.add(
                "@help",
                f"it ran in {sys.executable}; set NCIKIT_PYTHON to use another Python",
            )
        return out

    def stop_at_step(self, sim: Any, step: dict[str, Any]) -> NoReturn:
        self.script.record("step")

        def make() -> Snapshot:
            limit = getattr(sim, "max_steps", None)
            first = step.get("N", limit)
            if first is None or not self.script.steps_again():
                return ncikit_live.snapshot(sim, step, self.lasers)
            # `max_steps` does not stop later calls, so it says nothing if the first one reaches it.
            is_limited = limit is not None and first < limit
            if not is_limited and first < STAND_IN:
                step.pop("N", None)
                sim.max_steps = None
            out = ncikit_live.snapshot(sim, step, self.lasers)
            key = "steps" if out.code == "fbpic" else "max_step"
            if is_limited:
                out.note(
                    f"The script may step more than once, and is taken to stop at max_steps = {limit}."
                )
            else:
                out.doubt(
                    f"The script may step more than once, so the run may be longer than the {first} "
                    f"steps of its first call. Give its length as {key}=N."
                )
            return out

        self.end(make)

    def patch_picmi(self, module: Any) -> None:
        """Each backend overrides `step`, so its class is changed when its first object is made."""
        base = module.PICMI_Simulation
        construct = base.__init__

        def step(sim: Any, nsteps: int | None = None, *_: Any, **__: Any) -> None:
            self.stop_at_step(sim, {} if nsteps is None else {"N": nsteps})

        def start(sim: Any, *_: Any, **__: Any) -> None:
            def make() -> Snapshot:
                out = ncikit_live.snapshot(sim, {}, self.lasers)
                out.note(
                    "The script starts the code before it steps, so the counts that it hands to step are not seen."
                )
                return out

            self.end(make)

        def write_input_file(sim: Any, *_: Any, **__: Any) -> None:
            self.written = sim

        def patched(sim: Any, *arguments: Any, **keywords: Any) -> None:
            kind = type(sim)
            kind.step, kind.write_input_file = step, write_input_file
            kind.run = kind.initialize_warpx = start
            construct(sim, *arguments, **keywords)

        base.__init__ = patched

    def patch_warpx(self, module: Any) -> None:
        def refuse() -> Snapshot:
            raise Unreadable(
                "the script starts WarpX without PICMI: check its input file instead"
            )

        module.LibWarpX.initialize = lambda *_, **__: self.end(refuse)

    def patch_fbpic(self, module: Any) -> None:
        signature = inspect.signature(module.Simulation.step)

        def step(*arguments: Any, **keywords: Any) -> None:
            given = dict(signature.bind(*arguments, **keywords).arguments)
            self.stop_at_step(given.pop("self"), {"N": 1, **given})

        add_species = module.Simulation.add_new_species

        @functools.wraps(add_species)
        def add_new_species(*arguments: Any, **keywords: Any) -> Any:
            species = add_species(*arguments, **keywords)
            for frame in traceback.extract_stack():
                if frame.filename == self.script.path:
                    species.script_line = frame.lineno
            return species

        module.Simulation.step = step
        module.Simulation.add_new_species = add_new_species
        self.record_calls(module.Simulation)

    def record_calls(self, kind: Any) -> None:
        """All but those that FBPIC makes for its defaults."""
        construct = kind.__init__

        @functools.wraps(construct)
        def recorded(*arguments: Any, **keywords: Any) -> None:
            if not sys._getframe(1).f_globals.get("__name__", "").startswith("fbpic."):
                self.script.record(kind.__name__)
            construct(*arguments, **keywords)

        kind.__init__ = recorded

    def patch_fbpic_lasers(self, module: Any) -> None:
        """The fields of a laser or a bunch take long to work out, and do not bear on the answer."""
        module.add_laser_direct = lambda _, profile, boost: self.lasers.extend(
            ncikit_fbpic.wavelengths(profile, boost)
        )

    def patch_fbpic_diagnostics(self, module: Any) -> None:
        """They would make folders, and write over the files of an earlier run."""
        for name in module.__all__:
            if name.endswith("Diagnostic"):
                kind = getattr(module, name)
                kind.__init__ = kind.write = kind.write_hdf5 = lambda *_, **__: None
        module.set_periodic_checkpoint = lambda *_, **__: None
        module.checkpoint_restart.set_periodic_checkpoint = (
            module.set_periodic_checkpoint
        )

    def watch(self, event: str, _: Any) -> None:
        """A script that has written its deck and now starts a program is about to run it."""
        starts = (
            "subprocess.Popen",
            "os.system",
            "os.exec",
            "os.spawn",
            "os.posix_spawn",
        )
        if self.written is not None and event in starts:
            sim = self.written
            self.end(lambda: ncikit_live.snapshot(sim, {}, self.lasers))

    def run(self, code: str) -> Snapshot:
        compiled = compile(
            self.script.text, self.script.path, "exec", dont_inherit=True
        )
        main = types.ModuleType("__main__")
        main.__file__ = self.script.path
        sys.modules["__main__"], names = main, vars(main)
        is_other = bool(self.script.packages() & {"picmistandard", "pywarpx", "fbpic"})
        if code == "smilei" or not (code or is_other):
            names.update(ncikit_namelist.names())
        blocks = {
            k: v for k, v in names.items() if isinstance(v, ncikit_namelist.Blocks)
        }
        self.script.blocks = blocks
        patches: dict[str, Callable[[Any], None]] = {
            "picmistandard": self.patch_picmi,
            "pywarpx._libwarpx": self.patch_warpx,
            "fbpic.main": self.patch_fbpic,
            "fbpic.fields.smoothing": lambda m: self.record_calls(m.BinomialSmoother),
            "fbpic.lpa_utils.laser.laser": self.patch_fbpic_lasers,
            "fbpic.openpmd_diag": self.patch_fbpic_diagnostics,
            "fbpic.lpa_utils.bunch": lambda m: setattr(
                m, "get_space_charge_fields", lambda *_, **__: None
            ),
        }
        sys.meta_path.insert(0, Patcher(patches))
        sys.addaudithook(self.watch)
        try:
            exec(compiled, names)  # noqa: S102 - the user asked for this
        except SystemExit as leaving:
            if leaving.code:
                raise
        if blocks and len(blocks["Main"]):
            if callable(names.get("preprocess")):
                names["preprocess"]()
            return ncikit_smilei.snapshot(blocks, ncikit_namelist.names())
        found = [thing for thing in names.values() if ncikit_live.is_simulation(thing)]
        found.sort(key=lambda sim: ncikit_picmi.backend(sim) is not None)
        sim, self.written = self.written or (found[-1] if found else None), None
        if sim is None:
            raise Unreadable(
                "the script ended without a PICMI or FBPIC Simulation, or a Smilei Main block"
            )
        return ncikit_live.snapshot(sim, {}, self.lasers)


def end_with_parent(lifeline: int) -> NoReturn:
    """Nothing more is sent down this pipe, which closes when ncikit ends."""
    os.read(lifeline, 1)
    os._exit(1)


def main(path: str, text: str, code: str, arguments: Sequence[str]) -> NoReturn:
    """The answer goes to standard output, and whatever the script prints goes nowhere."""
    answer = os.fdopen(os.dup(1), "wb")
    threading.Thread(target=end_with_parent, args=[os.dup(0)], daemon=True).start()
    for stream in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    sys.argv = [path, *arguments]
    sys.path.insert(0, os.path.dirname(os.path.abspath(path)))
    child = Child(Script(path, text), answer)
    failure: BaseException
    try:
        out = child.run(code)
    except BaseException as fault:  # noqa: BLE001 - whatever it is, it is the answer
        failure = fault
        child.end(lambda: child.failure(failure))
    child.end(lambda: out)
