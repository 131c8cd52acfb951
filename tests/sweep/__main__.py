"""Builds seeded random specs of each kind, each in a process of its own, and counts how they end."""

import gc
import json
import multiprocessing
import os
import resource
import signal
import sys
import time
import traceback
from argparse import ArgumentParser
from collections import Counter
from contextlib import suppress
from hashlib import sha256
from multiprocessing.connection import wait
from pathlib import Path

import geomgen.check.mechanism
import geomgen.export.dxf
import geomgen.export.step
import geomgen.solids.build  # noqa: F401  (loaded once, before the processes fork)
from tests.sweep.outcome import ENDS, drawn, draws, outcome


def attempt(spec, options, pipe, cores):
    gc.freeze()
    os.setpgid(0, 0)
    os.sched_setaffinity(0, cores)
    resource.setrlimit(resource.RLIMIT_CPU, (options.timeout, options.timeout))
    try:
        end, why = outcome(spec, not options.calc)
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        end, why = "fault", f"{type(error).__name__}: {error} ({place.name}:{place.lineno})"
    pipe.send({"end": end, "why": why, "seconds": round(sum(os.times()[:4]), 1)})


def outcomes(cases, options):
    waiting, running, cores = list(cases), {}, sorted(os.sched_getaffinity(0))
    # A spec keeps to its share of the cores: workers that wait for one would only repeat each other's work.
    free = [cores[job % len(cores) :: options.jobs] for job in range(options.jobs)]
    while waiting or running:
        while waiting and free:
            receiver, sender = multiprocessing.Pipe(False)
            arguments = (drawn(*(case := waiting.pop(0))), options, sender, share := free.pop())
            child = multiprocessing.get_context("fork").Process(target=attempt, args=arguments)
            child.start()
            sender.close()
            running[receiver] = case, child, time.monotonic(), share
        ready = wait(running, 1)
        for receiver, (case, child, start, share) in list(running.items()):
            if receiver in ready or time.monotonic() - start > 10 * options.timeout:
                result = {"end": "fault", "why": f"crashed, or took over {options.timeout} s of CPU time"}
                with suppress(EOFError):
                    result = receiver.recv() if receiver in ready else result
                with suppress(ProcessLookupError):
                    os.killpg(child.pid, signal.SIGKILL)
                child.join()
                del running[receiver]
                free.append(share)
                yield case, result


def mark(case):
    return sha256(json.dumps(drawn(*case), default=float).encode()).hexdigest()[:12]


def recorded(path):
    """How the cases ended that have the same spec now as then."""
    rows = [json.loads(line) for line in path.read_text().splitlines()] if path and path.exists() else []
    return {case: row["end"] for row in rows if row["spec"] == mark(case := (row["kind"], row["seed"]))}


def options():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, nargs="+")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--timeout", type=int, default=600, help="seconds of CPU time for one spec")
    parser.add_argument("--record", type=Path, help="a file of outcomes: only faults and new cases are run")
    parser.add_argument("--calc", action="store_true", help="calculate only, and write no files")
    parser.add_argument("--verbose", action="store_true", help="show every refusal")
    return parser.parse_args()


def main(options):
    kinds, seeds = options.kinds or draws(), options.seeds or range(options.first, options.first + options.count)
    cases, ends = [(kind, seed) for seed in seeds for kind in kinds], recorded(options.record)
    for case, result in outcomes([case for case in cases if ends.get(case, "fault") == "fault"], options):
        (kind, seed), ends[case] = case, result["end"]
        if options.record:
            with options.record.open("a") as file:
                print(json.dumps({"kind": kind, "seed": seed, "spec": mark(case), **result}), file=file)
        if ends[case] == "fault" or (ends[case] != "built" and (options.verbose or seed % 2 == 0)):
            spec = json.dumps(drawn(*case), default=float)[:1500]
            print(f"{kind} {seed} {ends[case]}: {result['why']}\n    {spec}", flush=True)
    counts = Counter((kind, seed % 2, ends[kind, seed]) for kind, seed in cases)
    for kind in kinds:
        tallies = [", ".join(f"{counts[kind, wild, end]} {end}" for end in ENDS) for wild in (0, 1)]
        print(f"== {kind}: ordinary {tallies[0]}; whole range {tallies[1]}")
    sys.exit(any(ends[case] == "fault" for case in cases))


main(options())
