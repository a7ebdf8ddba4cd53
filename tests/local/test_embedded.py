"""The embedded servers: private, and able to start again after any end."""

import os
import pwd
import signal
import stat
import subprocess
from pathlib import Path

import pytest
import redis

from fleetrel.environment import is_root
from fleetrel.errors import FleetrelError
from fleetrel.local.postgres import Postgres
from fleetrel.local.valkey import Valkey
from tests.servers import scratch_home, sql_client
from tests.service.live import eventually

as_root = pytest.mark.skipif(not is_root(), reason="only root can act as another user")


@pytest.fixture(scope="module")
def servers():
    with scratch_home() as parent:
        parent.chmod(0o755)
        home = parent / ("a long name, " * 12).strip()
        both = Postgres(home), Valkey(home)
        try:
            for server in both:
                server.start()
            yield both
        finally:
            for server in both:
                server.stop()


def test_no_tcp_port_and_no_lost_commit(servers):
    database, broker = servers
    with sql_client(database.url) as sql:
        assert sql("SHOW listen_addresses") == [{"listen_addresses": ""}]
        assert sql("SHOW fsync") == [{"fsync": "on"}]
    with redis.Redis(unix_socket_path=str(broker.socket)) as client:
        assert client.config_get("port") == {"port": "0"}
    for directory in database.sockets, broker.socket.parent, database.data.parent:
        assert stat.S_IMODE(directory.stat().st_mode) == 0o700


@as_root
def test_no_other_user_reaches_them(servers):
    database, broker = servers
    other = pwd.getpwnam("daemon")

    def reaches(path):
        return not subprocess.run(["test", "-e", path], user=other.pw_uid, cwd="/").returncode

    assert reaches(database.home)
    for path in database.sockets / ".s.PGSQL.5432", broker.socket, database.data / "PG_VERSION":
        assert path.exists()
        assert not reaches(path)


def test_a_stale_pid_file_whose_number_is_in_use_again(servers):
    database = servers[0]
    with sql_client(database.url) as sql:
        sql("CREATE TABLE kept AS SELECT 1 AS one")
    os.kill(database.daemon.pid(), signal.SIGKILL)
    eventually(lambda: not database.daemon.is_running())
    pid_file = database.data / "postmaster.pid"
    user = {"user": pid_file.stat().st_uid} if is_root() else {}
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, cwd="/", **user) as bystander:
        for file in pid_file, database.home / "run" / "database.pid":
            file.write_text("\n".join([str(bystander.pid), *file.read_text().splitlines()[1:]]))
        database.stop()
        database.start()
        assert bystander.poll() is None
    with sql_client(database.url) as sql:
        assert sql("SELECT * FROM kept") == [{"one": 1}]


def test_data_of_another_major_version_is_refused(servers):
    database = servers[0]
    database.stop()
    version = database.data / "PG_VERSION"
    assert version.read_text() == "18\n"  # stored data depends on it
    version.write_text("17\n")
    with pytest.raises(FleetrelError, match="PostgreSQL 17 data"):
        database.start()
    version.write_text("18\n")
    database.start()


def test_a_socket_directory_that_others_can_enter_is_refused(tmp_path):
    broker = Valkey(tmp_path)
    broker.socket.parent.mkdir()
    broker.socket.parent.chmod(0o755)
    with pytest.raises(FleetrelError, match="not a private directory"):
        broker.start()
    broker.socket.parent.rmdir()


@as_root
def test_root_does_not_open_up_a_directory_that_is_not_ours():
    with scratch_home() as private:
        with pytest.raises(FleetrelError, match="cannot reach"):
            Postgres(private / "home").start()
        assert stat.S_IMODE(Path(private).stat().st_mode) == 0o700
