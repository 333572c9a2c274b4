"""The table of ``robustopt validate``, as a report."""

import os

import robustopt
from experiments.studies.common import publish
from robustopt.report.table import Table

VERDICTS = "holds", "measured", "undecided", "known", "violated", "failed"


def main() -> None:
    tallies = robustopt.validate(workers=os.cpu_count() or 1)
    cells = [[t.id, *(t.verdicts[verdict] or None for verdict in VERDICTS), t.tightness, t.measured] for t in tallies]
    unsound = [tally.id for tally in tallies if not tally.sound]
    lead = [
        f"{len(tallies)} claims were checked {sum(tally.applied for tally in tallies):,} times in all: each on 20"
        " random instances where it applies, and each of the papers' examples at several sizes. "
        + (
            f"These are violated or failed: {', '.join(unsound)}."
            if unsound
            else "None is violated but by a known finding."
        ),
        "A violation disproves a claim, or shows a bug. A claim that holds on small instances has only gained evidence:"
        " V-3.26 holds on all its random ones, and a constructed instance disproves it. Likewise, a constant is only"
        " the least that fits these instances: that of V-3.29 grows without bound.",
    ]
    caption = "Tightness is the largest share of its bound that a figure reached."
    publish(
        "validation",
        "The claims, validated",
        lead,
        [Table("Verdicts", ("claim", *VERDICTS, "tightness", "constant"), cells, caption)],
    )


if __name__ == "__main__":
    main()
