"""What the buttons do, in any running spreadsheet."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from xlnmd.analyses import job
from xlnmd.analyses.inputs import Reporter
from xlnmd.errors import InputError, refusal, unexpected
from xlnmd.hosts import host
from xlnmd.hosts.importing import import_files
from xlnmd.hosts.live import LiveHost, Program
from xlnmd.sheets import notices
from xlnmd.sheets.render import Existing, render_check
from xlnmd.sources.content import Choices
from xlnmd.sources.text import load

CHECK, ALL, IMPORT = "check", "all", "import"  # any other action is the name of an analysis
_TOLD = 4  # faults; a message box holds 1,024 characters


@dataclass(frozen=True)
class Button:
    action: str  # stored workbooks send it, so it must keep its meaning
    label: str
    help: str
    icon: str = ""  # one of Office's own; a button that has none is in the ribbon's menu alone


_FIRST = (
    Button(IMPORT, "Import", "Add curves, positions or history from CSV files.", "ImportTextFile"),
    Button(CHECK, "Check inputs", "List every fault of the inputs, without running anything.", "Spelling"),
    Button("calibration", "Calibrate", job.ANALYSES["calibration"].question, "ChartTrendline"),
    Button("barwert", "Barwert", job.ANALYSES["barwert"].question, "CalculateNow"),
    Button("risk", "Risk", job.ANALYSES["risk"].question, "ChartTypeColumnInsertGallery"),
    Button(ALL, "Run all", "Calibration, barwert and risk, with a summary.", "MacroPlay"),
    Button("deposits", "Deposits", job.ANALYSES["deposits"].question, "AccountingFormat"),
    Button("supervisory", "Supervisory", job.ANALYSES["supervisory"].question, "ReviewProtectWorkbook"),
)
BUTTONS = (
    *_FIRST,
    *(Button(name, a.title, a.question) for name, a in job.ANALYSES.items() if name not in {b.action for b in _FIRST}),
)


def press(program: Program, action: str) -> str:
    """Returns what the user has to be told, which is nothing if all went well. It never raises."""
    live, action = LiveHost(program), action.strip().casefold()
    try:
        picked = str(program.do("PickFiles") or "").splitlines() if action == IMPORT else None
        if picked == []:
            return ""
        with program.undisturbed():
            sheet = _import(live, picked) if picked else _check(live) if action == CHECK else _run(live, action)
        live.show(sheet, "A1")
    except Exception as error:
        problems = (error if isinstance(error, InputError) else unexpected(error)).problems
        with suppress(Exception):  # the message matters more than the jump
            first = next(problem for problem in problems if problem.cell)
            live.show(str(first.sheet), str(first.cell))
        more = f"There are {len(problems) - _TOLD} more." + " The button Check inputs lists all of them." * (
            action != IMPORT
        )
        return "\n\n".join([*_with_hint(list(map(str, problems[:_TOLD]))), *[more] * (len(problems) > _TOLD)])
    return ""


def _with_hint(messages: list[str]) -> list[str]:
    hint = "The button has no options. To give one, save and close the workbook, and use the command xlnmd import."
    return messages + [hint] * any(re.search(r" --[a-z]", message) for message in messages)


def _reporter(program: Program) -> Reporter:
    shown = ""

    def report(task: str, share: float) -> None:
        nonlocal shown
        text = f"xlnmd: {task}" + (f", {10 * int(10 * share)}%" if share else "")
        if text != shown:
            program.status(shown := text)

    return report


def _run(live: LiveHost, action: str) -> str:
    try:
        analyses = [] if action == ALL else job.chosen([action])
    except ValueError as error:
        raise refusal(str(error)) from None
    pages = host.run(live, analyses, reporter=_reporter(live.program))[1]
    return pages[len(analyses)].name  # the summary comes first


def _import(live: LiveHost, paths: Sequence[str]) -> str:
    live.program.status("xlnmd: Reading the files")
    name, files = Existing(live.sheet_names(), live.stamp).name_for(notices.IMPORT), [load(Path(p)) for p in paths]
    live.refuse_locked([name])
    account = import_files(live, files, Choices())
    warnings = _with_hint(account.warnings)
    live.write([notices.render_import(name, [file.name for file in files], account.findings, warnings)])
    return name


def _check(live: LiveHost) -> str:
    existing = Existing(live.sheet_names(), live.stamp)
    try:
        inputs = host.check(live, reporter=_reporter(live.program))
    except InputError as error:
        live.write([render_check(error.problems, (), existing)])
        raise
    lacking = dict.fromkeys(gap for name in job.MAIN_JOB for gap in job.ANALYSES[name].lacks(inputs))
    page = render_check((), [*inputs.warnings, *(f"A run leaves out a part. {gap}" for gap in lacking)], existing)
    live.write([page])
    return page.name
