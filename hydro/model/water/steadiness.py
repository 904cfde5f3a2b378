"""The last choice among equally good schedules: the flows that change least from one interval to the next."""

import numpy as np
from scipy.sparse import coo_array

from hydro.model.builder import Builder
from hydro.model.ramps import between_midpoints
from hydro.model.water.flows import NOUNS, arcs_of


def changes(builder: Builder) -> coo_array:
    """A row for each change in the flow of a plant, pump or canal, over the flows of all commodities.

    The sum of their squares is the expected integral over time of the squared rate of change.
    """
    program, size = builder.program, builder.net.volume_per_flow
    arcs = np.array([arcs_of(block) for key, block in builder.net.bands.items() if key[0] in NOUNS], np.int64)
    arcs = arcs.reshape(-1, builder.count)
    weight = between_midpoints(builder.hours)[1:] ** -0.5
    count = arcs[:, 1:].size
    row = np.tile(np.arange(count), 2)
    column = np.append(arcs[:, 1:], arcs[:, :-1])
    value = np.append(np.tile(weight / size[1:], len(arcs)), np.tile(-weight / size[:-1], len(arcs)))
    hydrology, commodity = (each[:, None] for each in np.tril_indices(len(program.probabilities)))
    places = ((row + hydrology * count).ravel(), (column + commodity * program.arcs.count).ravel())
    shape = (len(program.probabilities) * count, len(program.probabilities) * program.arcs.count)
    return coo_array(((np.sqrt(program.probabilities)[hydrology] * value).ravel(), places), shape=shape)
