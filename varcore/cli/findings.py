"""The tests of a track record, as `backtest` and `evaluate` print them."""

import pandas as pd

from varcore.cli.output import Block, Section
from varcore.presentation.tables import P_VALUE_READING, findings_tables
from varcore.validation.tests.traffic_light import BASEL_DAYS, traffic_light
from varcore.validation.track_record import TrackRecord
from varcore.validation.verdict import judge


def findings(
    record: TrackRecord, tests: pd.DataFrame, beside_light: str = ""
) -> tuple[dict[str, object], list[Block]]:
    verdict, light = judge(record), traffic_light(record, BASEL_DAYS)
    figures = {
        "level": record.level,
        "horizon": record.horizon,
        "size": record.size,
        "violations": record.count,
        "expected": record.expected,
        "holds": verdict.holds,
        "verdict": verdict.label,
        "p_value": verdict.p_value,
        "zone": light.zone,
        "tests": tests,
    }
    sections = [Section(question, rows) for question, rows in findings_tables(tests).items()]
    light_line = f"Traffic light: {light.zone}. {light.reading} {beside_light}".strip()
    return figures, [verdict.sentence, light_line, *sections, P_VALUE_READING]
