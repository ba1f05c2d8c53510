"""Keeps a study that works in one piece to its deadline, as `solve` keeps a method."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from weaklink.engines.clock import Clock, compiling
from weaklink.solver import Progress

_GRACE_SECONDS = 0.6
_POLL_SECONDS = 0.05

Tell = Callable[[Progress], object] | None


def watch(work: Callable[[], object], clock: Clock, progress: Tell, stage: Callable[[], str]) -> bool:
    """Wait for the work's end, the clock's or Ctrl-C, and say whether it was Ctrl-C. The clock then stops."""
    pool, interrupted = ThreadPoolExecutor(1), False
    task = [pool.submit(work)]
    try:
        while not wait(task, _POLL_SECONDS).done and (not clock.stopped() or compiling.active):
            if progress is not None:
                progress(Progress(clock.elapsed(), None, None, stage(), compiling.active))
    except KeyboardInterrupt:
        interrupted = True
    finally:
        clock.stop()
        pool.shutdown(wait=False)
    for done in wait(task, _GRACE_SECONDS).done:
        done.result()
    return interrupted
