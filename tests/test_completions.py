"""The completion script, in a real shell."""

import subprocess


def test_bash_completes_commands_and_options(ncikit):
    script = ncikit.run("completions", "bash").stdout

    def completed(*words):
        ask = (
            f"COMP_WORDS=(ncikit {' '.join(words)}); COMP_CWORD={len(words)}\n"
            f'_ncikit ncikit {words[-1]} "${{COMP_WORDS[-2]}}"; echo "${{COMPREPLY[@]}}"'
        )
        done = subprocess.run(
            ["bash"], input=script + ask, capture_output=True, text=True, check=True
        )
        return done.stdout.split()

    assert completed("diag") == ["diagnose"]
    assert completed("check", "--fail") == ["--fail-on"]
    assert completed("show", "--fail") == []
