"""Follows one job, and says afterwards what its knife felt. It steers nothing."""

from __future__ import annotations

import math
from typing import get_type_hints

import numpy as np

from fishcut_task.behaviour.job import Job
from fishcut_task.recipe import Recipe
from fishcut_task.results.felt.blade import blade_findings
from fishcut_task.results.felt.findings import tissue_text
from fishcut_task.results.felt.notes import Note
from fishcut_task.results.felt.point import point_findings
from fishcut_task.state import HORIZONTAL_CUT, TRAVEL, Contact

_SPACING = 0.00005  # m between notes, so that a pause or a stall adds none
_MOST_NOTES = 50_000  # several times those of a slow job


class Witness:
    def __init__(self, recipe: Recipe, job: Job) -> None:
        self._job, self._board, self._has_blade = job, recipe.board, recipe.has_blade
        self._notes: list[Note] = []
        self._place = (math.inf, math.inf, math.inf)

    def watch(self) -> None:
        """Call this after each update of the job."""
        senses, phase = self._job.senses, self._job.state.phase
        feel, wrench = senses.feel, senses.wrench
        if phase == TRAVEL or not (wrench and feel.contact and feel.skin) or len(self._notes) >= _MOST_NOTES:
            return
        if feeling := senses.edge.feeling:
            place, ahead, drag = (feeling.along, feeling.across, feeling.height), feeling.ahead, feeling.drag
        else:
            place, ahead, drag = self._board.locate(senses.sensor.track.tip_at(wrench.time)), feel.pressing, 0.0
        if math.dist(place, self._place) >= _SPACING:
            self._place = along, _, height = place
            level = math.sqrt(max(feel.force**2 - feel.pressing**2, 0.0))
            kind = phase == HORIZONTAL_CUT, feel.contact is Contact.BONE
            self._notes.append(Note(wrench.time, along, height, feel.skin, ahead, drag, level, feel.threshold, *kind))

    def tissue(self) -> str:
        """The text of a tissue file. It has no figures if nothing was felt, or if the sensor had a fault."""
        job = self._job
        if not self._notes or job.senses.fault:
            return tissue_text()
        notes = np.rec.fromrecords(self._notes, dtype=np.dtype([*get_type_hints(Note).items()]))
        if self._has_blade:
            return tissue_text(blade_findings(notes, job.estimate, job.state.outcome))
        return tissue_text(point_findings(notes, job.estimate))
