"""Revisions, what-ifs and which of them is the latest."""

import random

import pytest

from shoploom.workers.store import NotAdoptable, SolveNotFound


def adopt(bench, solve_id):
    return bench.run(bench.store.adopt("ann", solve_id))


def test_any_mix_of_calls_agrees_with_a_plain_model_of_the_tree(make_bench):
    bench, rng = make_bench(), random.Random(3)
    root = bench.create()
    parents, alive, what_ifs, adoptions = {root: None}, [root], set(), 0

    def line(solve_id):
        return [*line(parents[solve_id]), solve_id] if solve_id else []

    for _ in range(200):
        live = [each for each in alive if each not in what_ifs]
        chosen, action = rng.choice(alive[-3:]), rng.random()
        if action < 0.6:
            what_if = chosen in what_ifs or rng.random() < 0.5
            alive.append(bench.create(parent=chosen, what_if=what_if))
            parents[alive[-1]] = chosen
            what_ifs |= {alive[-1]} if what_if else set()
        elif chosen not in what_ifs:
            continue
        elif [each for each in line(chosen) if each not in what_ifs][-1] == live[-1]:
            assert not adopt(bench, chosen).what_if
            what_ifs, adoptions = what_ifs - set(line(chosen)), adoptions + 1
            assert bench.latest(root) == chosen
        else:
            with pytest.raises(NotAdoptable, match=live[-1]):
                adopt(bench, chosen)
            alive.append(bench.create(parent=live[-1], latest_of=root))
            parents[alive[-1]] = live[-1]

    live = [each for each in alive if each not in what_ifs]
    assert adoptions > 5
    for solve_id in alive:
        heirs = [solve_id, *(each for each in live if solve_id in line(each))]
        assert bench.latest(solve_id) == heirs[-1]
        assert bench.listed(parent=solve_id) == [e for e in alive if parents[e] == solve_id]
    assert bench.listed(root=root) == alive
    assert bench.listed(root=root, what_if=False) == live
    assert set(bench.listed(what_if=True)) == what_ifs
    assert bench.listed(latest=True) == live[-1:]


def test_adopting_may_be_repeated_until_the_chain_moves_on(bench):
    root = bench.create()
    what_if = bench.create(parent=root, what_if=True)
    assert adopt(bench, what_if) == adopt(bench, what_if)
    bench.create(parent=what_if, latest_of=root)
    for solve_id, reason in [(what_if, "was adopted"), (root, "not a what-if")]:
        with pytest.raises(NotAdoptable, match=reason):
            adopt(bench, solve_id)


def test_a_what_if_outlives_the_deletion_of_one_before_it_but_not_of_its_base(bench):
    root = bench.create()
    first = bench.create(parent=root, what_if=True)
    second = bench.create(parent=first, what_if=True)
    bench.delete(first)
    adopt(bench, second)
    third = bench.create(parent=second, what_if=True)
    bench.delete(second)
    assert bench.listed(latest=True) == [root]
    with pytest.raises(NotAdoptable, match="deleted"):
        adopt(bench, third)


def test_what_ifs_leave_no_growing_trace_in_the_chain(bench, redis_server):
    root = latest = bench.create()
    for _ in range(10):
        bench.create(parent=latest, what_if=True)
        latest = adopt(bench, bench.create(parent=latest, what_if=True)).id
        latest = bench.create(parent=latest, latest_of=root)
    assert redis_server.client.hget(f"shoploom:solve:{latest}", "forks") == b"{}"


def test_a_roots_id_names_its_chain_after_it_has_expired(make_bench):
    bench = make_bench(retention_days=1e-12)
    root = latest = bench.create()
    for lane in ["solve", "reschedule", "reschedule"]:
        latest = bench.create(parent=latest, latest_of=root)
        bench.complete(lane)
        bench.worker.heartbeat("w")
        assert bench.listed(root=root) == bench.listed(latest=True) == [latest]
        assert bench.latest(root) == latest
    with pytest.raises(SolveNotFound):
        bench.run(bench.store.latest("bob", root))


def test_a_deleted_root_names_nothing(bench):
    root = bench.create()
    first = bench.create(parent=root)
    bench.delete(root)
    second = bench.create(parent=first)
    with pytest.raises(SolveNotFound):
        bench.latest(root)
    assert bench.listed(latest=True) == [bench.latest(first)] == [second]
