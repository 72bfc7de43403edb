"""FinancePy's side of `cargo xtask bench`. The terms are those of xtask/src/bench/problems.rs."""

import numpy as np
from financepy.market.curves.flat_discount_curve import FlatDiscountCurve
from financepy.models.equity_lsmc import BoundaryFitTypes, equity_lsmc
from financepy.models.hw_tree import HWTree
from financepy.products.bonds.bond_embedded_option import BondEmbeddedOption
from financepy.utils.date import Date
from financepy.utils.day_count import DayCountTypes
from financepy.utils.frequency import FrequencyTypes
from financepy.utils.global_types import OptionTypes

from timing import report

ACCRUED = 5.5 * 60 / 360


def callable_price() -> float:
    today = Date(15, 3, 2024)
    calls = [Date(15, month, year) for year in range(2027, 2034) for month in (1, 7)]
    bond = BondEmbeddedOption(
        Date(15, 1, 2024),
        Date(15, 1, 2034),
        0.055,
        FrequencyTypes.SEMI_ANNUAL,
        DayCountTypes.THIRTY_360_BOND,
        calls,
        np.full(len(calls), 100.0),
        [],
        np.array([]),
    )
    dirty, _ = bond.value(today, FlatDiscountCurve(today, 0.045), HWTree(0.01, 0.05, 400))
    return float(dirty) - ACCRUED


def put() -> float:
    """It prices on the paths that it fits on, so it draws half as many as the others."""
    kind, basis = OptionTypes.AMERICAN_PUT.value, BoundaryFitTypes.LAGUERRE.value
    return float(equity_lsmc(36.0, 0.06, 0.0, 0.2, 100_000, 50, 1.0, kind, 40.0, 3, basis, False, 1))


if __name__ == "__main__":
    report({"callable": callable_price, "put": put})
