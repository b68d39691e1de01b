"""The counting kernel against pyLife's four-point counter: simulated 50 Hz records, 36 angles, one core.

python -m benchmarks.counting
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numba.core.codegen import get_host_cpu_features
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

import beachmark
from pipeline.arrays import Floats
from pipeline.compiled import kernel
from pipeline.fatigue.curves import named_curve
from pipeline.fatigue.miner import ring_cycles
from pipeline.fatigue.skeleton import count_record, directions
from pipeline.simulation.tower import simulate_records
from pipeline.simulation.weather import simulate_weather

TARGET = 10
RECORDS = 36
ANGLES = 36
ROUNDS = 7


def noisy_records(noise_mpa: float, records: int = RECORDS) -> list[Floats]:
    """Records from all through a simulated day, so that no branch predictor learns one by heart."""
    random, day = np.random.default_rng(1), list(simulate_records(simulate_weather(144, 1), rate_hz=50, seed=1))
    return [record.values + random.normal(0, noise_mpa, record.values.shape) for record in day[:: 144 // records]]


def pylife_count(signal: Floats) -> FourPointDetector:
    return FourPointDetector(recorder=LoopValueRecorder()).process(signal)


def pylife_seconds(records: Sequence[Floats]) -> float:
    """For a record's counting alone: it is given the projected signals, and sums no damage."""
    return float(np.mean([ANGLES * cpu_seconds(pylife_count, list(projections(stress))) for stress in records]))


def projections(stress: Floats) -> Floats:
    cos, sin = directions(ANGLES).T[:, :, None]
    return stress[0] + cos * stress[1] + sin * stress[2]


def cpu_seconds(work: Callable[[Floats], object], inputs: Sequence[Floats]) -> float:
    """The mean over the inputs."""
    start = time.process_time()
    for one in inputs:
        work(one)
    return (time.process_time() - start) / len(inputs)


@kernel
def _project(stress: Floats, pairs: Floats, signal: Floats) -> None:
    axial, bending_0, bending_90 = stress[0], stress[1], stress[2]
    for angle in range(len(pairs)):
        cos, sin = pairs[angle]
        for index in range(len(signal)):
            signal[index] = axial[index] + cos * bending_0[index] + sin * bending_90[index]


def disagreement(records: Sequence[Floats]) -> tuple[float, float]:
    """The largest relative difference from pyLife in damage, and the largest in the number of cycles."""
    curve, damages, counts = named_curve("DNV-D-air"), [], []
    for stress in records:
        for signal, damage, cycles in zip(projections(stress), *ring_cycles(stress, curve.name, ANGLES), strict=True):
            found = pylife_count(signal)
            whole = np.abs(np.subtract(found.recorder.values_to, found.recorder.values_from))
            halves = np.abs(np.diff(found.residuals))
            damages.append(abs(damage / (curve.damage(whole).sum() + curve.damage(halves).sum() / 2) - 1))
            counts.append(abs(cycles - len(whole) - np.count_nonzero(halves) / 2))
    return max(damages), max(counts)


def time_on_request() -> None:
    """A child's work: time `ring_damage` once for each line that it is sent."""
    records = noisy_records(0.2, 12)
    for _ in sys.stdin:
        print(cpu_seconds(beachmark.ring_damage, records), flush=True)


def time_ratio(environment: dict[str, str]) -> float:
    """The time of `ring_damage` with other instructions, over that with this processor's own.

    numba chooses its instructions once, so each set has a process. They take turns, since the machine has moods.
    """
    command = [sys.executable, "-c", "from benchmarks.counting import time_on_request; time_on_request()"]
    start = partial(subprocess.Popen, command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def seconds(child: subprocess.Popen[str]) -> float:
        print(file=child.stdin, flush=True)
        return float(child.stdout.readline())

    with start() as own, start(env=os.environ | environment) as other:
        return float(np.median([seconds(other) / seconds(own) for _ in range(30 * ROUNDS)]))


def instruction_sets() -> None:
    features = get_host_cpu_features().split(",")
    if "+avx512f" in features:
        narrow = ["-" + name[1:] if name[1:].startswith(("avx512", "avx10", "evex")) else name for name in features]
        ratio = time_ratio({"NUMBA_CPU_FEATURES": ",".join(narrow)})
        print(f"With AVX2 alone: {ratio:.2f} times the time with AVX-512 (target 1.3 or less)")
    ratio = time_ratio({"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""})
    print(f"With neither: {ratio:.2f} times the time with this processor's instructions")


def one_signal() -> None:
    """`count_cycles` lists each cycle's range and mean in the order of closing, as pyLife does."""
    short = [projections(stress)[3] for stress in noisy_records(0.2)]
    for signals in (short, [np.concatenate(short)]):
        jobs = pylife_count, beachmark.count_cycles
        peer, ours = np.median([[cpu_seconds(job, signals) for job in jobs] for _ in range(3 * ROUNDS)], axis=0)
        print(f"count_cycles on {len(signals[0]):,} noisy samples: {peer / ours:.2f} times pyLife's speed (target 2)")


def main() -> None:
    print(f"{RECORDS} simulated records of 30,000 samples, {ANGLES} angles; CPU time for a record")
    for noise_mpa in (0.05, 0.2, 0.5):
        records = noisy_records(noise_mpa)
        damage, cycles = disagreement(records)
        signal = np.empty(records[0].shape[1])
        jobs = (
            beachmark.ring_damage,
            lambda stress: count_record(stress, ANGLES, 3.0, 1000),
            lambda stress, signal=signal: _project(stress, directions(ANGLES), signal),
        )
        # Round by round, so that all meet the same moods of a shared machine.
        rounds = [[pylife_seconds(records), *(cpu_seconds(job, records) for job in jobs)] for _ in range(ROUNDS)]
        peer, ours, skeletons, limit = np.median(rounds, axis=0)
        print(
            f"noise {noise_mpa} MPa: pyLife {peer * 1e3:.1f} ms; ring_damage {ours * 1e3:.2f} ms, "
            f"{peer / ours:.1f} times as fast (target {TARGET}); with skeletons and statistics {peer / skeletons:.1f}; "
            f"projecting alone {peer / limit:.0f}. Damage differs by {damage:.0e}, cycles by {cycles:g}."
        )
    one_signal()
    instruction_sets()


if __name__ == "__main__":
    main()
