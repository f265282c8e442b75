"""Times the reading of a year of hours for 10,000 units from CSV: `python benchmarks/time_tables.py PATH_OF_UC`.

Every unit has its own column of availability, which is the most that a year can hold.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

UNITS, HOURS = 10_000, 8760


def write_system(folder: Path) -> None:
    names, draw = [f"unit {nth}" for nth in range(UNITS)], random.Random(0)
    thermal = "".join(f"{name},20,100,{draw.uniform(10, 90):.2f}\n" for name in names[::2])
    (folder / "units.csv").write_text("Name,Minimum (MW),Maximum (MW),Cost ($/MWh)\n" + thermal)
    (folder / "renewables.csv").write_text("Name,Maximum (MW)\n" + "".join(f"{name},100\n" for name in names[1::2]))
    times = [f"{datetime(2025, 1, 1) + timedelta(hours=hour):%Y-%m-%d %H:%M}" for hour in range(HOURS)]
    (folder / "load.csv").write_text("Time,system\n" + "".join(f"{start},400000\n" for start in times))
    values = [f"{draw.uniform(20, 100):.2f}" for _ in range(UNITS + HOURS)]
    with (folder / "availability.csv").open("w") as file:
        file.write(",".join(["Time", *names]) + "\n")
        file.writelines(",".join([start, *values[hour : hour + UNITS]]) + "\n" for hour, start in enumerate(times))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_system(Path(folder))
        for hours in (24, HOURS):
            started = time.perf_counter()
            command = [sys.argv[1], "info", folder, "--from", "2025-01-01", "--hours", str(hours)]
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
            result = "failed" if status else f"{time.perf_counter() - started:.1f} s, {usage.ru_maxrss // 1024} MB"
            print(f"Reading the year and cutting {hours} hours: {result}")


if __name__ == "__main__":
    main()
