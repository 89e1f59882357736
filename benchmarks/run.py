"""Time the jobs beside their peers. Fails if an answer differs or a target is missed."""

import argparse
import sys

from harness import machine, store, tables
from harness.job import select
from harness.measure import measure, shortfalls


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help="job names, patterns or files (default: all)")
    parser.add_argument("--list", action="store_true", help="list the jobs and stop")
    parser.add_argument("--no-peer", action="store_true", help="time splsr alone")
    arguments = parser.parse_args()
    jobs = select(arguments.jobs)
    if arguments.list:
        for job in jobs:
            print(f"{job.group:10} {job.name:32} {job.title}")
        return 0

    here = machine.describe()
    failed = False
    for job in jobs:
        entry = measure(job, with_peer=not arguments.no_peer)
        print(tables.line(job.name, entry, here), flush=True)
        store.merge(store.LATEST, here, {job.name: entry})
        failed |= bool(shortfalls(entry))
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
