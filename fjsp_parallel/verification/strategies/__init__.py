"""Hypothesis strategies for testing schedulers: problems, valid schedules and broken ones.

They use no solver of this package, and need the `testing` extra.
"""

try:
    from fjsp_parallel.verification.strategies.batch_rules import BATCH_RULES
    from fjsp_parallel.verification.strategies.equipment_rules import EQUIPMENT_RULES
    from fjsp_parallel.verification.strategies.flow_rules import FLOW_RULES
    from fjsp_parallel.verification.strategies.mishaps import (
        RULES,
        Breakdown,
        Broken,
        breakdowns,
        broken_schedules,
    )
    from fjsp_parallel.verification.strategies.plans import schedules
    from fjsp_parallel.verification.strategies.shops import (
        ALL_RULES,
        PAPER_RULES,
        SHOP_RULES,
        problems,
    )
    from fjsp_parallel.verification.strategies.staff_rules import STAFF_RULES
    from fjsp_parallel.verification.strategies.time_rules import TIME_RULES
    from fjsp_parallel.verification.strategies.times import TIMES
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("the strategies need Hypothesis: pip install hypothesis") from error

__all__ = [
    "ALL_RULES",
    "BATCH_RULES",
    "EQUIPMENT_RULES",
    "FLOW_RULES",
    "PAPER_RULES",
    "RULES",
    "SHOP_RULES",
    "STAFF_RULES",
    "TIMES",
    "TIME_RULES",
    "Breakdown",
    "Broken",
    "breakdowns",
    "broken_schedules",
    "problems",
    "schedules",
]
