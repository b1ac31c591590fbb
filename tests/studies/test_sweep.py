import sys
from dataclasses import dataclass
from typing import ClassVar

import pytest

from gnuradio.afec import studies
from gnuradio.afec.studies import Sweep
from gnuradio.afec.studies._sweep import Task, run_jobs

from support import run_app


def study(sweep=None, seed=0):
    codes = ["h74", "rep5"]
    return studies.ber(codes, ebn0_db=[4, 8, 11], max_bits=2e7, seed=seed, sweep=sweep).document()


@pytest.fixture(scope="module")
def local():
    return study(Sweep(workers=1))


def test_results_depend_on_the_seed_and_not_on_the_workers(local):
    shown = []
    assert study(Sweep(workers=5, progress=lambda done, total: shown.append(done / total))) == local
    assert shown == sorted(shown)
    assert (shown[0], shown[-1]) == (0, 1)
    assert study(seed=1)["points"] != local["points"]


def test_an_interrupted_sweep_resumes_without_repeating_its_work(local, tmp_path):
    def interrupt(done, total):
        if done > total / 2:
            raise KeyboardInterrupt

    whole, cut = tmp_path / "whole", tmp_path / "cut"
    study(Sweep(resume=whole))
    with pytest.raises(KeyboardInterrupt):
        study(Sweep(resume=cut, progress=interrupt))
    cut.write_bytes(cut.read_bytes()[:-5])  # as if the power had failed
    assert 5 < len(cut.read_text().splitlines()) < len(whole.read_text().splitlines())

    for _ in range(2):
        assert study(Sweep(resume=cut)) == local
        assert len(cut.read_text().splitlines()) == len(whole.read_text().splitlines()) + 1
    assert study(Sweep(resume=cut), seed=1)["points"] != local["points"]


def test_another_file_is_not_taken_for_a_journal(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(ValueError, match="not a sweep's journal"):
        study(Sweep(resume=tmp_path / "notes"))
    assert (tmp_path / "notes").read_text() == "mine"


@pytest.mark.timeout(300)
def test_two_dask_workers_give_the_local_result(local, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    ) as cluster:
        assert study(Sweep(scheduler=cluster.scheduler_address)) == local
        flags = ["ber", "h74", "--esn0", "0,2", "--json", "-"]
        here, there = (
            run_app("afec_study.py", *flags, *more)
            for more in ([], ["--scheduler", cluster.scheduler_address])
        )
        assert (there.returncode, there.stdout) == (0, here.stdout)
        with distributed.Client(cluster) as client:
            done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(done) == 2
    assert all(done.values())


def test_without_dask_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ValueError, match="pip install distributed"):
        study(Sweep(scheduler="never used"))


@dataclass(frozen=True)
class Large(Task):
    number: int
    running: ClassVar[set[int]] = set()

    def peak_bytes(self):
        return 400e6

    def run(self):
        self.running.add(self.number)
        self.rng().random(10**5).sort()
        seen = len(self.running)
        self.running.remove(self.number)
        return [seen]


def test_large_tasks_take_turns_however_many_workers_there_are():
    def job():
        return (yield [Large(number) for number in range(16)])

    assert max(run_jobs([job()], Sweep(workers=16))[0]) <= [2]
