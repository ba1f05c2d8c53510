import subprocess
import sys

CALLEE = "from weaklink.engines.jit import inner\n@inner\ndef value():\n    return {}\n"
CALLER = """
from weaklink.engines.jit import kernel
from weaklink.callee import value
@kernel
def run():
    return value()
"""
PROGRAM = """
import weaklink
weaklink.__path__.append(".")
from weaklink.caller import run
print(run(), len(run.stats.cache_hits))
"""


def test_the_cache_is_used_until_a_callee_in_another_file_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    seen = []
    for value in 1, 1, 22:
        (tmp_path / "callee.py").write_text(CALLEE.format(value))
        seen.append(subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=tmp_path, text=True).split())
    assert seen == [["1", "0"], ["1", "1"], ["22", "0"]]
