"""The paper's claims, each with a criterion, and how far their verdicts can be trusted."""

from fwlib.paper.claims.criteria import (
    OUR_CHECKS,
    above,
    below,
    bootstrapped,
    correlation,
    hypothesis,
)
from fwlib.paper.claims.judging import checks_of, outcomes, verdicts
from fwlib.paper.claims.published import (
    ARCHIVE_METHOD,
    published_agreement,
    published_checks,
    published_verdicts,
)
from fwlib.paper.claims.robustness import LARGE_DRAW, WITH_UNSTABLE, scorecard, verdict_grid
