"""The compiled iteration of phases 1 and 2: pricing, directions, ratio test and line searches."""
