"""The time of every claim in the bundled examples, repairs included, beside that of ``import sympy``."""

import statistics
import subprocess
import sys
import time

import symepi
from symepi import examples


def import_sympy():
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import sympy"], check=True)
    return time.perf_counter() - start


def main():
    floor = statistics.median(import_sympy() for _ in range(7))
    print("| example | claim | verdict | seconds | ratio to import |\n| --- | --- | --- | --- | --- |")
    times, stopped = [], 0
    for name in examples.paths():
        model = symepi.load(name)
        for claim in model.verify().as_dict()["claims"] if model._model.claims else ():
            times.append(claim["seconds"])
            stopped += "was stopped" in claim["explanation"]
            print(
                f"| {name} | {claim['id']} | {claim['verdict']} | {times[-1]:.3f} | {times[-1] / floor:.2f} |",
                flush=True,
            )
    median = statistics.median(times)
    print(f"\n{len(times)} claims. Median {median:.3f} s, {median / floor:.2f} times 'import sympy' ({floor:.2f} s).")
    print(f"Slowest {max(times):.1f} s. At the time limit: {stopped}.")


if __name__ == "__main__":
    main()
