"""Every table of the benchmark, in the order in which they run."""

from benchmarks import ensembles, papers
from benchmarks.groups import commitment, grids, growth, networks, operating, rows, schedules, training, warm

GROUPS = (
    schedules.CASES,
    schedules.LEVELS,
    schedules.PHASES,
    grids.GRIDS,
    grids.WEEK,
    warm.WARM,
    networks.ONE_COMMODITY,
    networks.MULTICOMMODITY,
    rows.AGAIN,
    rows.COLD,
    growth.HORIZON,
    growth.PROCESS,
    schedules.VARIANTS,
    schedules.CURVES,
    commitment.AGAINST_PEER,
    commitment.AGAINST_PLAIN,
    training.OPTIMUM,
    training.SPEED,
    training.WORKERS,
    training.COUNTRY,
    operating.OPERATING,
    ensembles.WORKERS,
    ensembles.STARTS,
    papers.PAPERS,
)
