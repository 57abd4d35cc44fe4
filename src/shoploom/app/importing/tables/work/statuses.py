"""What the words in a status column say about the work."""

import re

from shoploom.app.importing.tables.grids.sheet import key
from shoploom.app.importing.tables.record import State

_WORDS: dict[State, str] = {
    "done": "completed complete done finished closed erledigt fertig beendet abgeschlossen terminé "
    "fait hecho terminado completado concluído completato voltooid",
    "cancelled": "cancelled canceled cancel abgebrochen storniert annulé cancelado annullato "
    "geannuleerd",
    "running": "running started progress inprogress inprocess workinprogress wip ongoing "
    "inproduction inarbeit inbearbeitung encours enproceso",
    "setup": "setup insetup settingup",
    "paused": "paused interrupted partial partiallycompleted partiallyconfirmed unterbrochen",
    "waiting": "pending blocked waitingforanotherwo",
    "open": "open draft new planned scheduled queued released submitted confirmed notstarted "
    "waiting ready waitingforcomponents todo",
}
_STATES = {word: state for state, words in _WORDS.items() for word in words.split()}
# SAP lists all of a row's statuses in one cell, as in "REL  PRT  CNF". The first here wins.
_SAP_CODES: dict[State, set[str]] = {
    "cancelled": {"DLT", "DLFL", "LÖKZ"},
    "done": {"CNF", "TECO", "CLSD", "DLV", "RÜCK", "TABG", "ABGS", "GLFT"},
    "paused": {"PCNF", "TRÜC"},
    "open": {"REL", "CRTD", "FREI"},
}
OVER: tuple[State, ...] = ("done", "cancelled")
BEGUN: tuple[State, ...] = ("setup", "running", "paused")


class Statuses:
    def __init__(self, skipped: list[str]) -> None:
        self._skipped = set(map(key, skipped))
        self.unknown: set[str] = set()

    def state_of(self, status: str) -> State:
        codes = set(re.findall(r"\w+", status) if status.isupper() else [])
        state = _STATES.get(key(status)) or next(
            (state for state, own in _SAP_CODES.items() if own & codes), None
        )
        if state not in OVER and {key(status), *map(key, codes)} & self._skipped:
            return "cancelled"
        if state is None:
            self.unknown.add(status)
        return state or "open"
