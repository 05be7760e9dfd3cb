from fairegm_core.runs.jobs import Job, Request, Turns


def queue(*jobs):
    turns = Turns()
    for name, in_sweep in jobs:
        turns.waiting.append(Job(Request(name), [name[0]], in_sweep))
    return turns


def serve(turns, count):
    served = []
    for _ in range(count):
        job = turns.next_beside([])
        turns.take(job)
        served.append(job.request.run)
    return served


def test_a_sweep_does_not_starve_later_visitors():
    turns = queue(*[(f"a{i}", True) for i in range(50)])
    assert serve(turns, 1) == ["a0"]
    turns.waiting += queue(("b0", False), ("b1", False), ("c0", False)).waiting
    assert serve(turns, 6) == ["b0", "c0", "a1", "b1", "a2", "a3"]


def test_the_places_shown_are_the_order_served():
    turns = queue(("a0", True), ("a1", True), ("a2", False), ("b0", True), ("b1", True))
    shown = [job.request.run for job in turns.in_order()]
    assert shown == serve(turns, 5) == ["a2", "b0", "a0", "b1", "a1"]


def test_a_job_waits_for_a_baseline_that_is_being_trained():
    turns = queue(("a0", True), ("a1", True))
    turns.waiting[0].baseline, turns.waiting[1].baseline = "seed 0", "seed 1"
    running = Job(Request("b0"), ["b"], baseline="seed 0")
    assert turns.next_beside([running]).request.run == "a1"
    running.baseline = None
    assert turns.next_beside([running]).request.run == "a0"
