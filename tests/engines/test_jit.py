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


FULL_DISK = """
from numba.core.caching import IndexDataCacheFile
def refuse(*_):
    raise OSError(28, "No space left on device")
IndexDataCacheFile._save_data = refuse
"""


def answer(folder, preamble=""):
    program = [sys.executable, "-B", "-c", preamble + PROGRAM]
    return int(subprocess.check_output(program, cwd=folder, text=True).split()[0])


def test_old_code_is_not_run_after_a_failed_write_nor_after_a_constant_changes(tmp_path):
    caller = "from weaklink.engines.jit import kernel\nfrom weaklink.sizes import SIZE\n"
    caller += "@kernel\ndef run():\n    return SIZE + {}\n"
    (tmp_path / "sizes.py").write_text("SIZE = 100")
    (tmp_path / "caller.py").write_text(caller.format(1))
    assert answer(tmp_path) == 101
    (tmp_path / "caller.py").write_text(caller.format(22))
    assert (answer(tmp_path, FULL_DISK), answer(tmp_path)) == (122, 122)
    (tmp_path / "sizes.py").write_text("SIZE = 5000")
    assert answer(tmp_path) == 5022
