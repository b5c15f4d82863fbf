"""Starts Spark's own daemons on loopback, and ends them."""

import json
import os
import signal
import socket
import subprocess
import time
import urllib.request
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pyspark


def spark_home():
    return str(Path(pyspark.__file__).parent)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if found := condition():
                return found
        time.sleep(0.1)
    raise TimeoutError(condition)


@contextmanager
def daemon(folder, name, *command):
    with (folder / f"{name}.log").open("w") as log:
        process = subprocess.Popen(
            [f"{spark_home()}/bin/{command[0]}", *map(str, command[1:])],
            cwd=folder,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        os.killpg(process.pid, signal.SIGTERM)
        process.wait()


class Cluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.port, self.page = folder, free_port(), free_port()
        self.url = f"spark://127.0.0.1:{self.port}"

    def __enter__(self):
        with ExitStack() as started:

            def start(name, role, *options):
                main = f"org.apache.spark.deploy.{role.lower()}.{role}"
                command = ["spark-class", main, "--host", "127.0.0.1", *options]
                return started.enter_context(daemon(self.folder, name, *command))

            start("master", "Master", "--port", self.port, "--webui-port", self.page)
            wait_until(self.state)
            size = ["--cores", 1, "--memory", "1g", "--webui-port", 0]
            self.workers = [
                start(name, "Worker", *size, "--work-dir", self.folder / name, self.url)
                for name in ("first", "second")
            ]
            wait_until(lambda: self.state()["aliveworkers"] == 2)
            self.push(started.pop_all())
        return self

    def state(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://127.0.0.1:{self.page}/json/") as page:
            return json.load(page)

    def executors(self):
        """The ids of the executors that this cluster's own workers have started."""
        tasks = (task for one in self.workers for task in Path(f"/proc/{one.pid}/task").iterdir())
        children = (int(one) for task in tasks for one in (task / "children").read_text().split())
        # A worker may have other children, such as one that its starting script left.
        return [one for one in children if b"Executor" in Path(f"/proc/{one}/cmdline").read_bytes()]

    @contextmanager
    def connect_server(self):
        port, main = free_port(), "org.apache.spark.sql.connect.service.SparkConnectServer"
        binding = [
            f"--conf=spark.connect.grpc.binding.{one}"
            for one in ("address=127.0.0.1", f"port={port}")
        ]
        options = ["--master", self.url, "--class", main, *binding, "spark-internal"]
        with daemon(self.folder, "connect", "spark-submit", *options):
            wait_until(lambda: socket.create_connection(("127.0.0.1", port)).close() is None)
            yield f"sc://127.0.0.1:{port}"
