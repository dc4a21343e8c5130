"""``workbench lab`` on a free port of loopback, with none of the user's Jupyter settings."""

import json
import os
import subprocess
import time
from contextlib import contextmanager, suppress
from urllib.request import ProxyHandler, build_opener

PATIENCE = 240
_FOLDERS = ["CONFIG_DIR", "DATA_DIR", "RUNTIME_DIR"]


@contextmanager
def lab_server(workbench, home, *arguments):
    """Yields the server's address and token. ``workbench`` is the command, as a list."""
    folders = {f"JUPYTER_{name}": str(home / ".jupyter" / name) for name in _FOLDERS}
    command = [*workbench, "lab", *arguments, "--no-browser", "--port", "0"]
    log = home / "lab.log"
    with (
        log.open("w") as stream,
        subprocess.Popen(
            command, cwd=home, env=os.environ | folders, stdout=stream, stderr=stream
        ) as server,
    ):
        try:
            deadline = time.monotonic() + PATIENCE
            while not (found := _answering(home / ".jupyter" / "RUNTIME_DIR")):
                assert server.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
            yield found
        finally:
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(30)
            server.kill()


def ask(url, token, path):
    with build_opener(ProxyHandler({})).open(f"{url}{path}?token={token}", timeout=60) as reply:
        return json.load(reply)


def _answering(runtime):
    for path in runtime.glob("jpserver-*.json"):
        with suppress(OSError, ValueError):
            server = json.loads(path.read_text())
            ask(server["url"], server["token"], "api/status")
            return server["url"], server["token"]
    return None
