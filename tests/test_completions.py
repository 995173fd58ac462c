"""The completion script, in a real shell."""

import subprocess


def test_bash_completes_commands_and_options(ncikit, tmp_path):
    script = ncikit.run("completions", "bash").stdout

    def completed(*words):
        ask = (
            f"COMP_WORDS=(ncikit {' '.join(words)}); COMP_CWORD={len(words)}\n"
            f'_ncikit ncikit {words[-1]} "${{COMP_WORDS[-2]}}"; echo "${{COMPREPLY[@]}}"'
        )
        done = subprocess.run(
            ["bash"],
            input=script + ask,
            capture_output=True,
            text=True,
            check=True,
            cwd=tmp_path,
        )
        return done.stdout.split()

    assert completed("diag") == ["diagnose"]
    assert completed("check", "--fail") == ["--fail-on"]
    assert completed("show", "--fail") == []
    assert completed("check", "--fail-on", "un") == ["unstable"]
    assert completed("run", "--precision", "f") == ["f32", "f64"]
    assert completed("map", "--model", "c") == ["cold", "cubic", "closed"]
    assert completed("show", "--code", "e") == ["epoch", "entity"]
    (tmp_path / "1.png").touch()
    assert completed("check", "--plot", "1") == ["1.png"]
    assert completed("run", "--steps", "1") == ["1"]
