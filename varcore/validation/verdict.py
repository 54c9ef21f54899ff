"""One verdict from four tests, which share a 5% chance of failing a correct model."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from varcore.data.wording import counted, listed
from varcore.validation.tests.coverage import acceptance_interval, kupiec
from varcore.validation.tests.durations import duration, weibull_shape
from varcore.validation.tests.finding import PASS, REJECT, SIGNIFICANCE, Finding
from varcore.validation.tests.markov import independence, repeats
from varcore.validation.tests.shortfall import acerbi_szekely_z1
from varcore.validation.tests.wording import about, tally
from varcore.validation.track_record import TrackRecord

TOO_MANY, TOO_FEW = "too many violations", "too few violations"
CLUSTERED, TOO_REGULAR = "clustered violations", "too evenly spaced violations"
TOO_DEEP = "losses deeper than ES"
NOTHING_TO_TEST = (
    "There is nothing to test: every VaR and every outcome is zero, because the positions cancel "
    "or their prices stand still."
)

# Weighted Bonferroni. The count is what a VaR promises, so it gets half.
SHARES = {"kupiec": 1 / 2, "independence": 1 / 6, "duration": 1 / 6, "acerbi_szekely_z1": 1 / 6}
_FEWEST_PERIODS = 30
_TOO_WIDE = 3.5


@dataclass(frozen=True)
class Verdict:
    faults: tuple[str, ...]
    weak: bool  # a pass that a clearly wrong model could have earned too
    detail: str
    p_value: float
    p_textbook: float
    too_wide: bool = False  # the count of violations cannot show this

    @property
    def holds(self) -> bool:
        return not self.faults

    @property
    def label(self) -> str:
        if self.faults:
            return ", ".join(self.faults)
        if self.too_wide:
            return "passes, but far too wide"
        return "holds up (weak evidence)" if self.weak else "holds up"

    @property
    def headline(self) -> str:
        if self.faults:
            return f"The model fails: {listed(self.faults)}"
        if self.too_wide:
            return "The model passes the tests, but its VaR is far too wide"
        return "The model holds up" + (", but the evidence is weak" if self.weak else "")

    @property
    def sentence(self) -> str:
        return f"{self.headline}. {self.detail}"

    def as_finding(self) -> Finding:
        verdict = PASS if self.holds else REJECT
        faults = float(len(self.faults))
        return Finding(faults, self.p_value, self.p_textbook, verdict, self.sentence)


def judge(record: TrackRecord) -> Verdict:
    if record.riskless:
        return Verdict((), True, NOTHING_TO_TEST, 1.0, 1.0)
    findings = {
        "kupiec": kupiec(record),
        "independence": independence(record),
        "duration": duration(record),
        "acerbi_szekely_z1": acerbi_szekely_z1(record),
    }
    findings = {name: finding for name, finding in findings.items() if finding.computed}
    adjusted = {name: finding.p_value / SHARES[name] for name, finding in findings.items()}
    failed = [name for name, p_value in adjusted.items() if p_value <= SIGNIFICANCE]
    if "kupiec" in failed:
        failed = [name for name in failed if _stands_apart(name, findings[name], record)]
    faults: dict[str, str] = {}
    for name in failed:
        faults.setdefault(_fault(name, record), findings[name].reading)
    doubt = "" if faults else _doubt(record)
    sentences = list(faults.values()) if faults else [_all_clear(record, findings), doubt]
    if faults and "kupiec" not in failed:
        sentences.insert(0, f"{tally(record)}.")
    width = _width(record)
    return Verdict(
        tuple(faults),
        bool(doubt or (width and not faults)),
        " ".join(filter(None, [*sentences, width] if faults else [width, *sentences])),
        min(1.0, *adjusted.values()),
        min(1.0, *(finding.p_textbook / SHARES[name] for name, finding in findings.items())),
        bool(width),
    )


def excess_width(record: TrackRecord) -> float:
    """The VaR that a third of the forecasts pass, over one that suits the outcomes themselves.

    That is the quantile of a Student t with four degrees of freedom, scaled to the size which a
    tenth of the outcomes pass. So neither a crash nor a fat tail moves it much.
    """
    usual = float(np.quantile(np.abs(record.realized), 0.9))
    if usual == 0 or record.size < max(100, 3 * record.horizon):
        return 1.0
    suited = usual * stdtrit(4, record.level) / stdtrit(4, 0.95)
    return float(np.quantile(record.var, 2 / 3) / suited)


def _width(record: TrackRecord) -> str:
    if (times := excess_width(record)) < _TOO_WIDE:
        return ""
    return (
        f"For long stretches the VaR is about {times:,.0f} times what the outcomes call for, so "
        "it says little about the risk."
    )


def _stands_apart(test: str, finding: Finding, record: TrackRecord) -> bool:
    """Whether a failure is more than an echo of a wrong count.

    Surplus violations land next to each other by chance, and always do when forecasts overlap.
    The textbook p-values of the timing tests take the count as given.
    """
    if test not in ("independence", "duration"):
        return True
    return record.horizon == 1 and finding.p_textbook <= SIGNIFICANCE * SHARES[test]


def _fault(test: str, record: TrackRecord) -> str:
    if test == "kupiec":
        return TOO_MANY if record.count > record.expected else TOO_FEW
    if test == "acerbi_szekely_z1":
        return TOO_DEEP
    bunched = repeats(record)[1] if test == "independence" else weibull_shape(record) < 1
    return CLUSTERED if bunched else TOO_REGULAR


def _all_clear(record: TrackRecord, findings: dict[str, Finding]) -> str:
    aspects = {
        "kupiec": "number",
        "independence": "timing",
        "duration": "timing",
        "acerbi_szekely_z1": "depth",
    }
    close = dict.fromkeys(aspects[n] for n, found in findings.items() if found.verdict == REJECT)
    if close:
        return (
            f"{tally(record)}. The {listed(list(close))} of the violations would fail a test "
            "taken alone, but not once the several tests are allowed for: keep an eye on it."
        )
    if record.count < 2:
        return f"{tally(record)}, which chance can explain."
    judged = listed(list(dict.fromkeys(aspects[name] for name in findings)))
    return f"{tally(record)}, and nothing unusual in their {judged}."


def too_little_evidence(record: TrackRecord) -> bool:
    """Whether twice the promised rate of violations would often pass, or periods are few."""
    if record.size < _FEWEST_PERIODS * record.horizon or record.expected < 1:
        return True
    return acceptance_interval(record)[1] >= 2 * record.expected


def _doubt(record: TrackRecord) -> str:
    if not too_little_evidence(record):
        return ""
    most, periods = acceptance_interval(record)[1], record.size / record.horizon
    sample = f"With only {counted(record.size, 'forecast')}"
    if record.horizon > 1:
        independent = counted(max(1, round(periods)), "independent period")
        sample = f"The overlapping forecasts span only about {independent}, so"
    return (
        f"{sample} a pass is weak evidence: a correct model can show up to "
        f"{counted(most, 'violation')} where it expects {about(record.expected)}."
    )
