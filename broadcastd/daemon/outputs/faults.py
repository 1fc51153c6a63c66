"""What is wrong with each following output, as alarms and in the status."""

from broadcastd.config.outputs import OutputSettings, OutputType
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.protocol import Json
from broadcastd.messages import joined

_ALARMS: dict[OutputType, Code] = {"icecast": Code.STREAM, "folder": Code.DROP_FOLDER}


class OutputFaults:
    def __init__(self, settings: CurrentSettings, alarms: Alarms) -> None:
        self._settings, self._alarms = settings, alarms
        self._faults: dict[OutputSettings, str | None] = {}

    def report(self, output: OutputSettings, fault: str | None) -> None:
        self._faults[output] = fault
        self.refresh()

    def refresh(self) -> None:
        """An output that is no longer in the settings has no fault."""
        settings = self._settings()
        self._faults = {output: self._faults.get(output) for output in settings.outputs}
        for kind, code in _ALARMS.items():
            faults = (self._faults[output] for output in settings.outputs_of(kind))
            self._alarms.set(code, joined(" ", filter(None, faults)))

    def of(self, output: OutputSettings) -> str | None:
        return self._faults.get(output)

    def status(self) -> Json:
        outputs = [
            {
                "name": each.url or str(each.path),
                "type": each.type,
                "ok": not self._faults.get(each),
            }
            for each in self._settings().outputs
        ]
        return {"outputs": outputs}
