"""A Dask cluster of two worker processes on this machine."""

import json
import os
import sys
from pathlib import Path

import pytest

from tests import books
from tests.packages import assert_sound
from xlnmd.cli import cluster, main

distributed = pytest.importorskip("distributed")
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}


def die_in_the_next_run(mark):
    def dying(*_):
        Path(mark).touch()
        os._exit(1)

    cluster.run_on = dying


def test_a_cluster_gives_the_local_numbers_even_if_it_loses_a_worker(tmp_path, capsys, monkeypatch):
    def run(out, *options):
        assert main(["run", "*.xlsx", "--json", "--out", out, *options]) == 1
        return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

    (banks := tmp_path / "banks").mkdir()
    for months in (40, 50, 60):
        books.save(banks / f"{months}.xlsx", books.small_bank(months))
    (banks / "bad.xlsx").write_bytes(b"PK")
    workers = distributed.LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **LOOPBACK)
    with workers, distributed.Client(workers) as client:
        monkeypatch.chdir(banks)  # the paths are relative, so they mean nothing to the workers
        local = run("local")
        assert [line["status"] for line in local] == ["ok", "ok", "ok", "error"]
        assert run("whole", "--scheduler", workers.scheduler_address) == local
        client.run(die_in_the_next_run, str(tmp_path / "died"), workers=list(client.nthreads())[:1])
        assert run("lamed", "--scheduler", workers.scheduler_address) == local
    assert (tmp_path / "died").exists()
    assert_sound(banks / "lamed/60.xlsx")


def test_a_cluster_without_workers_is_not_waited_for_for_ever(tmp_path, run_json, monkeypatch):
    monkeypatch.setattr(cluster, "WITHOUT_WORKERS", 0.2)
    monkeypatch.setattr(cluster, "_GLANCE", 0.1)
    book = books.save(tmp_path / "a.xlsx", books.small_bank())
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as empty:
        assert "has no workers" in run_json(book, "--scheduler", empty.scheduler_address)["errors"][0]["message"]


def test_without_dask_the_extra_is_named(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["run", str(books.save(tmp_path / "a.xlsx", {})), "--scheduler", "unused"]) == 1
    assert "[cluster]" in capsys.readouterr().err
