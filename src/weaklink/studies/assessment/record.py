"""The finished assessment, as text, as JSON and in a notebook."""

import html
import json
import textwrap
from dataclasses import dataclass
from typing import Any

from weaklink.model.fingerprint import identity
from weaklink.model.items import spell_ids, to_items
from weaklink.model.network import Network
from weaklink.model.result import FORMAT, to_json_values
from weaklink.studies.assessment.findings import Finding, findings
from weaklink.studies.assessment.section import Section
from weaklink.studies.assessment.singles import SinglePoints
from weaklink.studies.assessment.vocabulary import size_of
from weaklink.text import count, printable

_LINE_WIDTH = 100


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Assessment:
    """Where a network is weak, and what to protect. `print` it, or pass it to `write_report`."""

    network: Network
    single_points: dict[str, SinglePoints]
    """Those of "node" and of "edge"."""
    sections: list[Section]
    """One for each question, with its `title`, `curve`, `baselines` and `protection`, and perhaps its
    `criticality`, `ranking` and `reinforcement`."""
    notes: list[str]
    seed: int
    iterations: int | None
    seconds: float

    @property
    def findings(self) -> list[Finding]:
        """What was found, in plain words: each has a `title` and a `text`."""
        return self.headlines + (
            findings(self.network, self.single_points, self.appendix) if self.appendix else []
        )

    @property
    def body(self) -> list[Section]:
        """The sections in the order of reading, without the `appendix`."""
        shown = [section for section in self.sections if section.question.place != "appendix"]
        is_led = len(shown) < len(self.sections)
        return sorted(shown, key=lambda section: is_led and not section.question.leads) or self.sections

    @property
    def appendix(self) -> list[Section]:
        """The sections on connected pairs, where the network has a better measure."""
        return [section for section in self.sections if all(section is not shown for shown in self.body)]

    @property
    def headlines(self) -> list[Finding]:
        """The findings of the `body`."""
        return findings(self.network, None if self.appendix else self.single_points, self.body)

    def notes_on(self, *, appendix: bool) -> list[str]:
        """The notes on the `appendix`, or all the others."""
        titles = [f"“{section.title}”" for section in self.appendix]
        return [note for note in self.notes if any(title in note for title in titles) == appendix]

    def to_dict(self) -> dict[str, Any]:
        """The assessment in format 1, as JSON values."""
        return {
            "format": FORMAT,
            "network": identity(self.network),
            "seed": self.seed,
            "seconds": self.seconds,
            "findings": [finding._asdict() for finding in self.findings],
            "single_points": {kind: self._spelled(points) for kind, points in self.single_points.items()},
            "sections": [section.to_dict() for section in self.sections],
            "notes": self.notes,
        }

    def to_json(self) -> str:
        """The assessment in format 1."""
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    def _spelled(self, points: SinglePoints) -> Any:
        worst = [spell_ids(p.item) | {"after": p.after, "cut_off": p.cut_off} for p in points.worst]
        everywhere = [spell_ids(item) for item in to_items(self.network, points.everywhere)]
        return to_json_values({"worst": worst, "ranked": points.ranked, "all": everywhere})

    def _heading(self) -> str:
        return f"{printable(self.network.name)}: {size_of(self.network)}"

    def _paragraphs(self) -> list[Finding]:
        notes = printable(" ".join(self.notes_on(appendix=False)))
        return self.headlines + ([Finding("Notes", notes)] if notes else [])

    def __str__(self) -> str:
        wrapper = textwrap.TextWrapper(
            _LINE_WIDTH, "  ", "  ", break_long_words=False, break_on_hyphens=False
        )
        paragraphs = [f"{title}\n{wrapper.fill(text)}" for title, text in self._paragraphs()]
        return "\n\n".join([self._heading(), *paragraphs])

    def __repr__(self) -> str:
        return f"<Assessment of {printable(self.network.name)}: {count(len(self.findings), 'finding')}>"

    def _repr_html_(self) -> str:
        entries = [map(html.escape, paragraph) for paragraph in self._paragraphs()]
        listed = "".join(f"<dt><b>{title}</b></dt><dd>{text}</dd>" for title, text in entries)
        return f"<p>{html.escape(self._heading())}</p><dl>{listed}</dl>"
