"""One firmware binary, running in a process group of its own: Ctrl-C is for the station."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

CONSOLE = "console.txt"


class Process:
    def __init__(self, command: list[str], environment: dict[str, str], folder: Path) -> None:
        with (folder / CONSOLE).open("wb") as console:
            self._process = subprocess.Popen(
                command,
                cwd=folder,
                env=os.environ | environment,
                stdin=subprocess.DEVNULL,
                stdout=console,
                stderr=subprocess.STDOUT,
                process_group=0,
            )
        # Its input closes when the station dies, however that happens. The firmware would run for ever.
        watch = f"read line; kill -s KILL -- -{self._process.pid}"
        self._watcher = subprocess.Popen(
            ["sh", "-c", watch], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, process_group=0
        )
        self._paused = False

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    def pause(self, paused: bool) -> None:
        if paused != self._paused:
            self._paused = paused
            self._signal(signal.SIGSTOP if paused else signal.SIGCONT)

    def yield_processor(self) -> None:
        """Run by root on Linux, PX4 takes real-time priority and starves the station that it talks to.

        Only the thread that advances its clock gives that up: the others' timers rely on their order.
        """
        for thread in Path(f"/proc/{self._process.pid}/task").glob("*"):
            with contextlib.suppress(OSError):
                if (thread / "comm").read_text().strip() == "sih":
                    os.sched_setscheduler(int(thread.name), os.SCHED_OTHER, os.sched_param(0))

    def stop(self) -> None:
        self.pause(False)
        self._signal(signal.SIGTERM)

    def close(self) -> None:
        self._watcher.kill()
        self._watcher.communicate()
        self.stop()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(3)
        self._signal(signal.SIGKILL)
        self._process.wait()

    def _signal(self, number: int) -> None:
        """To the whole group: PX4 runs its start-up script in child processes."""
        if self.running:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self._process.pid, number)
