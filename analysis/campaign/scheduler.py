"""The one scheduler: it answers methods' requests from the store where it can, and from the workers otherwise."""

import math
import time
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, replace
from typing import Any

from fragilis.analysis.campaign.forecast import Forecast, Tally
from fragilis.analysis.campaign.progress import Report, Standing
from fragilis.analysis.campaign.recipe import shock_data
from fragilis.analysis.engines.running import integrate_keeping
from fragilis.analysis.engines.task import AUTO, Remains
from fragilis.analysis.errors import CampaignError, WorkersLost
from fragilis.analysis.methods.cases import Case, Request
from fragilis.analysis.methods.method import Finding, Track
from fragilis.analysis.methods.table import METHODS, tracks_of
from fragilis.analysis.probes.replies import outcome_with, patience, value_of
from fragilis.analysis.workers.child import Fault
from fragilis.analysis.workers.pool import Pool
from fragilis.analysis.workers.supervisor import Reply
from fragilis.models.storage import surroundings_of
from fragilis.motions.errors import InputError
from fragilis.results.store import Store
from fragilis.results.store.runs import Outcome, Run

FAILURES_BEFORE_GIVING_UP = 8
BETWEEN_SAVES = 0.2  # s; waiting for the disk takes longer than a small run does
MOST_REMAINS = 1000  # each is a model's whole state, of up to a few MB


@dataclass(eq=False)
class _Follower:
    """A track, and the answers to its latest requests as they come in."""

    track: Track
    tally: Tally
    position: int
    answers: list[Outcome | None] = field(default_factory=list)
    _keys: set[str] = field(default_factory=set)

    def count(self, requests: list[Request]) -> None:
        """A run that it asks for again, as for another limit state, costs nothing."""
        self._keys.update(request.key for request in requests)
        self.tally.asked = len(self._keys)


class Scheduler:
    def __init__(self, cases: list[Case], store: Store, pool: Pool, retry_failed: bool) -> None:
        self.cases = cases
        self.store = store
        self.pool = pool
        self.retry_failed = retry_failed
        self.made = 0
        self.failed = 0
        self._queue: deque[Request] = deque()
        self._waiting: dict[str, list[tuple[_Follower, int, Request]]] = {}
        self._flying: dict[Future[Reply], Request] = {}
        self._retried: set[str] = set()
        self._remains: dict[str, Remains] = {}
        """What each mainshock left, by its run's key."""
        self._forecast = Forecast([])
        self._expected, self._settled = 0, True
        self._hopeless = True
        self._saved = -math.inf

    def run(self, report: Report) -> None:
        try:
            self._start_tracks()
            while self._queue or self._flying:
                # Twice as many as can run, so that each worker finds its next run waiting.
                while self._queue and len(self._flying) < 2 * self.pool.size:
                    self._launch(self._queue.popleft())
                if time.monotonic() - self._saved > BETWEEN_SAVES:
                    self._save()
                report(self._standing())
                for future in wait(self._flying, timeout=2 * BETWEEN_SAVES, return_when=FIRST_COMPLETED).done:
                    self._land(future)
        except (KeyboardInterrupt, WorkersLost):
            self._save_finished()
            raise
        except InputError:  # a method has found from its runs that the study cannot be done
            self._save()
            raise
        self.store.set("finished", True)
        self._save()
        report(self._standing())

    def _standing(self) -> Standing:
        """With the forecast as it was at the latest save."""
        return Standing(self.made, max(self._expected, self.made), self.failed, self._settled)

    def _save_finished(self) -> None:
        """On being stopped. A run that died is left to be made again, since the same stop may have killed it."""
        try:
            for future in [future for future in self._flying if future.done() and not future.exception()]:
                if not isinstance(future.result().value, Fault):
                    self._land(future)
        finally:  # a second signal may come
            self._save()

    def _save(self) -> None:
        runs_left = len(self._waiting) + self._forecast.runs_left()
        self._expected, self._settled = self.made + runs_left, self._forecast.settled
        self.store.set("new_runs", self.made)
        self.store.set("runs_left", runs_left)
        self.store.commit()
        self._saved = time.monotonic()

    def _start_tracks(self) -> None:
        followers = []
        for index, case in enumerate(self.cases):
            for data in case.findings:
                self.store.add_finding(index, data)
            open_ended = METHODS[case.study.analysis.method].open_ended
            for position, (track, expected) in enumerate(tracks_of(case)):
                followers.append(_Follower(track, Tally(expected, open_ended), position))
        self._forecast = Forecast([follower.tally for follower in followers])
        for follower in followers:
            self._advance(follower, None)

        def rank(request: Request) -> tuple[int, int]:
            follower, slot, _ = self._waiting[request.key][0]
            return slot, follower.position

        # Low intensities first and cases in turn, so that the first runs are a fair trial of every model.
        self._queue = deque(sorted(self._queue, key=rank))

    def _advance(self, follower: _Follower, outcomes: list[Outcome] | None) -> None:
        """Let a track go on until it ends, or asks for something that must be run."""
        while True:
            try:
                requests = next(follower.track) if outcomes is None else follower.track.send(outcomes)
            except StopIteration:
                follower.tally.ended = True
                return
            if isinstance(requests, Finding):
                self.store.add_finding(requests.case, requests.data)
                outcomes = []
                continue
            requests = [self._as_stored(request) for request in requests]
            follower.count(requests)
            follower.answers = [self._recall(request) for request in requests]
            for slot, (request, answer) in enumerate(zip(requests, follower.answers, strict=True)):
                if answer:
                    follower.answers[slot] = self._enter(request, answer)
                else:
                    if request.key not in self._waiting:
                        self._queue.insert(0 if follower.tally.pilot else len(self._queue), request)
                    self._waiting.setdefault(request.key, []).append((follower, slot, request))
            if not all(follower.answers):
                return
            outcomes = list(filter(None, follower.answers))

    def _as_stored(self, request: Request) -> Request:
        """Under "auto", a run that OpenSees has made is not made again by an engine that stands in for it."""
        specimen = request.subject.specimen
        if specimen.integration.engine != AUTO or not specimen.engine.same_equations:
            return request
        in_opensees = replace(request, subject=replace(request.subject, specimen=specimen.in_opensees))
        return in_opensees if self.store.outcome(in_opensees.key) and not self.store.outcome(request.key) else request

    def _recall(self, request: Request) -> Outcome | None:
        """The answer, if no analysis is needed for it."""
        known = request.subject.specimen.unbuilt or request.known
        if known:
            self._keep(request, known)
            return known
        stored = self.store.outcome(request.key)
        if stored and stored.status == "ok" and not self._has_every_demand(stored, request):
            return None
        if stored and stored.failed and request.key not in self._retried:
            more_time = stored.status == "timeout" and stored.seconds < self._case(request).study.analysis.timeout
            if self.retry_failed or more_time:
                return None
        return stored

    def _has_every_demand(self, stored: Outcome, request: Request) -> bool:
        """An earlier release's model may have lacked one that a limit state now names."""
        return all(part.edp in stored.demands for limit in self._case(request).limits for part in limit.parts)

    def _case(self, request: Request) -> Case:
        return self.cases[request.subject.case]

    def _launch(self, request: Request) -> None:
        subject, timeout = request.subject, self._case(request).study.analysis.timeout
        task = request.task(timeout)
        if request.after:
            task = replace(task, remains=self._remains.get(request.after.key))
            timeout *= 2
        engine = subject.specimen.engine
        leaks = engine.builds_each_run or not task.prepared
        future = self.pool.submit(integrate_keeping, task, timeout=patience(timeout) + engine.start_up, leaks=leaks)
        self._flying[future] = request

    def _land(self, future: Future[Reply]) -> None:
        request = self._flying[future]
        reply = future.result()
        if isinstance(reply.value, Fault) and reply.value.kind == "machine":
            self._save()
            value_of(reply, self._case(request).study)
        outcome, remains = outcome_with(reply, None)
        if remains:
            self._remains[(request.after or request).key] = remains
            if len(self._remains) > MOST_REMAINS:
                del self._remains[next(iter(self._remains))]
        if isinstance(reply.value, Fault):
            outcome = replace(outcome, engine=request.subject.specimen.engine_name)
        self._keep(request, outcome)
        del self._flying[future]
        self.made += 1
        if outcome.failed:
            self.failed += 1
            self._retried.add(request.key)
        for follower, slot, asked in self._waiting.pop(request.key):
            follower.answers[slot] = self._enter(asked, outcome)
            if all(follower.answers):
                self._advance(follower, list(filter(None, follower.answers)))
        if self._hopeless and self._waiting and self.failed >= FAILURES_BEFORE_GIVING_UP + 2 * (len(self.cases) - 1):
            self._save()
            raise CampaignError(
                f"the first {self.failed} runs all failed, so the campaign stopped. The last said:\n{outcome.message}"
            )

    def _keep(self, request: Request, outcome: Outcome) -> None:
        subject = request.subject
        model: dict[str, Any] = {
            "specimen": subject.specimen.digest,
            "surroundings": surroundings_of(subject.specimen.model),
        }
        if subject.specimen.chosen_solver:
            model["solver"] = subject.specimen.chosen_solver
        if not subject.specimen.surveyed:
            self.store.add_inputs([(subject.specimen.digest, subject.specimen.description)])
        recipe = model | shock_data(subject.motion, request.scale)
        if request.after:
            recipe["mainshock"] = shock_data(request.after.subject.motion, request.after.scale)
        if request.stage == "mainshock":
            recipe["to_rest"] = True
        self.store.add_outcome(request.key, outcome, recipe)

    def _enter(self, request: Request, outcome: Outcome) -> Outcome:
        """Make the run a member of the campaign. Returns its outcome, with the limits of its own model."""
        subject = request.subject
        outcome = replace(outcome, limits=subject.specimen.limits)
        self.store.add_member(
            Run(
                request.key,
                subject.case,
                subject.specimen.sample,
                subject.motion_index,
                request.im,
                request.scale,
                outcome,
                subject.specimen.values,
                request.stage,
            )
        )
        if self._hopeless:
            self._hopeless = outcome.failed and all(
                limit.verdict(outcome) is None for limit in self._case(request).limits
            )
        return outcome
