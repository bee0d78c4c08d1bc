#!/usr/bin/env python3
"""Runs georisk beside NumPy, OpenTURNS, Pystra and SALib on the Vette limit state, and checks that they agree.

    python3 benches/peers.py

It installs the peers from PyPI into target/peers, and prints the table of docs/performance.md.
Everything runs on one thread, except where a row says otherwise.
"""
import json
import math
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, Callable

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / "target" / "peers"
PEERS = ["numpy", "scipy", "openturns", "pystra", "SALib"]

if Path(sys.prefix).resolve() != ENVIRONMENT.resolve():
    python = str(ENVIRONMENT / "bin" / "python")
    subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS], check=True)
    # A forced OpenBLAS kernel could slow the peers.
    settings = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS")}
    os.execve(python, [python, *sys.argv], {**settings, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"})

from importlib.metadata import version

import numpy as np
import openturns as ot
import pystra
from SALib.analyze import sobol as sobol_analysis
from SALib.sample import sobol as sobol_design

VARIABLES = {
    "vertical_stress": (22.25, 0.65),
    "min_horizontal_stress": (16.85, 0.95),
    "pore_pressure": (10.48, 1.32),
    "horizontal_stress_path": (0.51, 0.07),
    "dip": (45.25, 4.0),
    "cohesion": (3.93, 1.05),
    "friction_angle": (21.63, 5.14),
}
LOGNORMAL = "cohesion"
SIGMA = math.sqrt(math.log1p((1.05 / 3.93) ** 2))
MU = math.log(3.93) - SIGMA**2 / 2
VERTICAL = "(vertical_stress - pore_pressure - 0.82)"
HORIZONTAL = "(min_horizontal_stress - pore_pressure + (horizontal_stress_path - 1)*0.82)"
ANGLE = f"(dip*{math.pi / 90})"
FORMULA = (
    f"cohesion + tan(friction_angle*{math.pi / 180})*(({VERTICAL} + {HORIZONTAL})/2 + ({VERTICAL} - {HORIZONTAL})/2*cos{ANGLE})"
    f" - abs(({VERTICAL} - {HORIZONTAL})/2*sin{ANGLE})"
)


def margin(vertical_stress, min_horizontal_stress, pore_pressure, horizontal_stress_path, dip, cohesion, friction_angle):
    vertical = vertical_stress - pore_pressure - 0.82
    horizontal = min_horizontal_stress - pore_pressure + (horizontal_stress_path - 1) * 0.82
    radius, angle = (vertical - horizontal) / 2, dip * (math.pi / 90)
    normal = horizontal + radius * (1 + np.cos(angle))
    return cohesion + np.tan(friction_angle * (math.pi / 180)) * normal - np.abs(radius * np.sin(angle))


def timed(work: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), answer


def build_timer() -> str:
    command = ["cargo", "bench", "--bench", "timer", "--no-run", "--message-format=json"]
    lines = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return next(built["executable"] for built in map(json.loads, lines) if built.get("target", {}).get("name") == "timer")


def georisk(analysis: dict, repeats: int, kind: str = "fault", threads: int = 1, simd: str = "") -> tuple[float, dict]:
    variables: dict[str, Any] = {
        name: {"distribution": "lognormal" if name == LOGNORMAL else "normal", "mean": mean, "std": std}
        for name, (mean, std) in VARIABLES.items()
    }
    model = {"variables": variables, "limit_states": {"slip": FORMULA}}
    if kind == "fault":
        model = {"variables": {**variables, "pressure_change": 0.82}}
    request = json.dumps({"kind": kind, "input": {**model, "analysis": analysis}})
    settings = {**os.environ, "RAYON_NUM_THREADS": str(threads), "GEORISK_SIMD": simd}
    seconds, result = subprocess.check_output([TIMER, request, str(repeats)], env=settings, text=True).splitlines()
    return float(seconds), json.loads(result)


def numpy_monte_carlo(draws: int, block: int = 8192) -> float:
    """In blocks that fit the cache, with NumPy's fastest generator."""
    generator, scores, failures = np.random.Generator(np.random.SFC64(0)), np.empty((7, block)), 0
    location, scale = np.array([(MU, SIGMA) if name == LOGNORMAL else pair for name, pair in VARIABLES.items()]).T[:, :, None]
    for _ in range(draws // block):
        generator.standard_normal(out=scores)
        scores *= scale
        scores += location
        np.exp(scores[5], out=scores[5])
        failures += np.count_nonzero(margin(*scores) <= 0)
    return failures / draws


ot.TBB.SetThreadsNumber(1)
INPUTS = ot.JointDistribution([ot.LogNormal(MU, SIGMA) if name == LOGNORMAL else ot.Normal(*pair) for name, pair in VARIABLES.items()])
EVENT = ot.ThresholdEvent(ot.CompositeRandomVector(ot.SymbolicFunction(list(VARIABLES), [FORMULA]), ot.RandomVector(INPUTS)), ot.Less(), 0.0)


def openturns_sample(algorithm: Any, draws: int, cov: float, block: int) -> float:
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(draws // block)
    algorithm.setMaximumCoefficientOfVariation(cov)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def openturns_form() -> Any:
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(INPUTS.getMean())
    algorithm = ot.FORM(solver, EVENT)
    algorithm.run()
    return algorithm.getResult()


def pystra_form() -> Callable[[], float]:
    model, options = pystra.StochasticModel(), pystra.AnalysisOptions()
    options.setPrintOutput(False)
    for name, (mean, std) in VARIABLES.items():
        model.addVariable((pystra.Lognormal if name == LOGNORMAL else pystra.Normal)(name, mean, std))

    def solve() -> float:
        form = pystra.Form(stochastic_model=model, limit_state=pystra.LimitState(margin), analysis_options=options)
        form.run()
        return float(np.ravel(form.getBeta())[0])

    return solve


def salib_totals(draws: int) -> list[float]:
    bounds = [[MU, SIGMA] if name == LOGNORMAL else list(pair) for name, pair in VARIABLES.items()]
    problem = {"num_vars": 7, "names": list(VARIABLES), "bounds": bounds, "dists": ["lognorm" if name == LOGNORMAL else "norm" for name in VARIABLES]}
    design = sobol_design.sample(problem, draws, calc_second_order=True, seed=1)
    return list(sobol_analysis.analyze(problem, margin(*design.T), calc_second_order=True, seed=1)["ST"])


def agree(what: str, ours: float, theirs: float, tolerance: float) -> None:
    if abs(ours - theirs) > tolerance:
        sys.exit(f"{what}: georisk gives {ours}, and the peer {theirs}")


def row(work: str, ours: str, peer: str, ratio: float) -> None:
    print(f"| {work} | {ours} | {peer} | {ratio:.{2 if ratio < 3 else 1 if ratio < 30 else 0}f}× |", flush=True)


def compare_monte_carlo() -> None:
    def rate(draws: int, seconds: float) -> float:
        return draws / seconds / 1e6

    def sampled(**options: Any) -> float:
        seconds, result = georisk({"methods": ["monte_carlo"], "samples": 50_000_000}, 7, **options)
        agree("Monte Carlo against NumPy", result["summary"]["pf"], numpy_pf, 4 * math.sqrt(numpy_pf * (1 / 5e7 + 1 / 2**24)))
        return rate(50_000_000, seconds)

    seconds, numpy_pf = timed(lambda: numpy_monte_carlo(2**24), 3)
    numpy_rate = rate(2**24, seconds)
    seconds, pf = timed(lambda: openturns_sample(ot.ProbabilitySimulationAlgorithm(EVENT, ot.MonteCarloExperiment()), 2**22, -1.0, 8192), 3)
    agree("Monte Carlo in OpenTURNS against NumPy", numpy_pf, pf, 4 * math.sqrt(numpy_pf * (1 / 2**22 + 1 / 2**24)))
    ours, narrow, custom, two = sampled(), sampled(simd="avx2"), sampled(kind="custom"), sampled(threads=2)
    row("Monte Carlo, million draws a second", f"{ours:.1f}", f"NumPy {numpy_rate:.1f}", ours / numpy_rate)
    row("The same", f"{ours:.1f}", f"OpenTURNS {rate(2**22, seconds):.2f}", ours / rate(2**22, seconds))
    row("The same, held to AVX2", f"{narrow:.1f}", f"NumPy {numpy_rate:.1f}", narrow / numpy_rate)
    row("The same, as a `custom` formula", f"{custom:.1f}", f"built in {ours:.1f}", custom / ours)
    row("The same, on two threads", f"{two:.1f}", f"one thread {ours:.1f}", two / ours)


def compare_form() -> None:
    ours, result = georisk({"methods": ["form"]}, 2001)
    for name, solve in [("OpenTURNS", lambda: openturns_form().getHasoferReliabilityIndex()), ("Pystra", pystra_form())]:
        seconds, beta = timed(solve, 21)
        agree(f"β against {name}", result["summary"]["beta"], beta, 2e-3)
        row("One FORM job, ms", f"{1e3 * ours:.3f}", f"{name} {1e3 * seconds:.1f}", seconds / ours)


def compare_checked() -> None:
    ours, result = georisk({"outputs": []}, 201)
    seconds, pf = timed(lambda: openturns_sample(ot.PostAnalyticalImportanceSampling(openturns_form()), 10**7, 0.01, 1000), 11)
    agree("Pf against OpenTURNS", result["summary"]["pf"], pf, 0.06 * pf)
    row("Pf to 1%, ms", f"{1e3 * ours:.2f}", f"OpenTURNS FORM and importance sampling {1e3 * seconds:.0f}", seconds / ours)


def compare_sobol() -> None:
    ours, result = georisk({"methods": ["form"], "sobol": {"output": "slip", "samples": 65536, "second_order": True}}, 11, kind="custom")
    seconds, totals = timed(lambda: salib_totals(65536), 1)
    for name, total in zip(VARIABLES, totals):
        agree(f"the total index of {name}", result["scenarios"][0]["outputs"]["slip"]["sobol"]["total"][name], total, 0.005)
    row("Sobol, 65,536 base draws, to second order, ms", f"{1e3 * ours:.1f}", f"SALib {1e3 * seconds:.0f}", seconds / ours)


TIMER = build_timer()
print(", ".join(f"{peer} {version(peer)}" for peer in PEERS))
print("| Work | georisk | Against | Ratio |\n|---|---|---|---|")
for compare in [compare_monte_carlo, compare_form, compare_checked, compare_sobol]:
    compare()
