import pytest

from shoploom.solver.runtime.machine import available_cores, available_memory

V2 = {
    "proc/self/cgroup": "0::/pod/box",
    "sys/fs/cgroup/pod/box/cpu.max": "max 100000",
    "sys/fs/cgroup/pod/box/memory.max": "max",
    "sys/fs/cgroup/pod/cpu.max": "250000 100000",
    "sys/fs/cgroup/pod/memory.max": "1048576",
}
# Inside a container the group's own folder is mounted as the root.
V1 = {
    "proc/self/cgroup": "5:memory:/docker/1\n4:cpu,cpuacct:/docker/1\n1:name=systemd:/",
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "300000",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "1048576",
}
V1_UNLIMITED = V1 | {"sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1"}


@pytest.mark.parametrize(("files", "cores"), [(V2, 3), (V1, 3), (V1_UNLIMITED, 64)])
def test_a_containers_limits_count(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert (available_cores(tmp_path), available_memory(tmp_path)) == (cores, 2**20)
