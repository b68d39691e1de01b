"""What the first replay after an install waits for its kernels: a simulated day, with a cold cache and a warm one.

python -m benchmarks.first_run
"""

import os
import tempfile
from pathlib import Path

from benchmarks.archives import replay, warm_up
from flows.running.workers import all_cores


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder, cold = Path(temporary), {}
        warm = warm_up(folder)
        for workers in sorted({1, all_cores()}):
            os.environ["NUMBA_CACHE_DIR"] = str(folder / f"kernels-{workers}")
            cold[workers] = replay(folder / "farm.toml", workers)
    print(f"With a warm cache: {warm.wall_s:.1f} s")
    for workers, cost in cold.items():
        wait_s, alone_s = cost.wall_s - warm.wall_s, cold[1].wall_s - warm.wall_s
        print(
            f"With a cold one, on {workers} core(s): {cost.wall_s / warm.wall_s:.1f} times as long. That is "
            f"{wait_s:.0f} s more, {wait_s / alone_s:.2f} of the wait on one; {cost.cpu_s - warm.cpu_s:.0f} s of CPU"
        )


if __name__ == "__main__":
    main()
