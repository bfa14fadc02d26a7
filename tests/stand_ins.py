"""Commands on PATH that stand in for a queue's, and answer as each test says."""

import os
import shlex

# PATH finds these before any real queue's, so that no test reaches one by mistake.
COMMANDS = ("sbatch", "squeue", "scancel", "qsub", "qstat", "qselect", "qdel")
COMMANDS += ("bsub", "bjobs", "bkill")
# The last submission's tag takes the place of TAG in an answer.
SCRIPT = r"""#!/bin/bash
cd {folder}
name=${{0##*/}}
echo "$name $*" >>calls
[[ $* =~ quakeida-[0-9a-f]+ ]] && echo "$BASH_REMATCH" >tag
count=$(grep -c "^$name " calls)
say() {{ local text=${{1//TAG/$(<tag)}}; printf '%s\n' "${{text//COUNT/$count}}"; }}
. "./$name.rules"
"""


def says(out="", error="", code=0):
    return f"say {shlex.quote(out)}; say {shlex.quote(error)} >&2; exit {code}"


def fails(error):
    return says(error=error, code=1)


class StandIns:
    def __init__(self, folder, monkeypatch):
        self.folder = folder
        for name in ("calls", "tag"):
            (folder / name).touch()
        for name in COMMANDS:
            (folder / name).write_text(SCRIPT.format(folder=shlex.quote(str(folder))))
            (folder / name).chmod(0o755)
            self.set(name, says())
        monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def set(self, command, *answers, when=None):
        """Its next answers in turn, the last for ever, unless `when` has a word of the call."""
        lines = []
        for words, answer in (when or {}).items():
            lines.append(f'if [[ " $* " == *{shlex.quote(words)}* ]]; then {answer}; fi')
        for count, answer in enumerate(answers[:-1], len(self.calls(command)) + 1):
            lines.append(f"if ((count == {count})); then {answer}; fi")
        (self.folder / f"{command}.rules").write_text("\n".join([*lines, *answers[-1:]]))

    def calls(self, command):
        lines = (line.partition(" ") for line in (self.folder / "calls").read_text().splitlines())
        return [arguments for name, _, arguments in lines if name == command]
