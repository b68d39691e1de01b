"""From the ledger and the files at hand to a plan: what to count, and what to keep because it cannot be counted again.

Nothing here reads or writes. Every change to a turbine's spans of work is made by one of these functions.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from connectors.archive.parts import LANDED
from connectors.store.ledger import FOR_GOOD, Entry, Ledger
from flows.replay import file_warnings
from flows.replay.file_versions import found_again, is_untouched, left_behind, may_count_twice, moves_on
from pipeline.spans import FOREVER, Span, overlap, touches, union, widened, within, without


@dataclass(frozen=True)
class Plan:
    """Where one kind of a turbine's data stands."""

    ledger: Ledger  # the files at hand
    removed: Ledger  # files that have gone, for as long as records rest on them; and `FOR_GOOD`
    todo: list[Span]  # records to work out again
    kept: list[Span]  # records that rest on samples that are gone
    contested: list[Span]  # kept records for which other samples have come: only their own may replace them

    @property
    def held(self) -> list[Span]:
        """The records of the files at hand."""
        return spans_of(self.ledger.values())


def plan_intake(before: Plan, missing: Collection[str], read: Ledger) -> tuple[Plan, list[str]]:
    """The plan after some files of the ledger were found missing and others were read, and what to tell the user."""
    failed = {file: entry for file, entry in read.items() if entry.problem}
    warnings = [entry.problem for file, entry in failed.items() if entry != before.ledger.get(file)]
    uncounted = overlap(spans_of(before.ledger[file] for file in missing), before.todo)
    plan = _let_go(before, [*missing, *(failed.keys() & before.ledger.keys())])
    plan, more = _take_in(plan, {file: entry for file, entry in read.items() if not entry.problem})
    warnings += file_warnings.of_records(uncounted, file_warnings.REMOVED_UNCOUNTED) + more
    return replace(plan, ledger=plan.ledger | failed), warnings


def _let_go(plan: Plan, files: list[str]) -> Plan:
    """What files that are gone have given is kept. Where others hold the same times, those may take it over."""
    if not files:
        return plan
    ledger, removed = dict(plan.ledger), dict(plan.removed)
    gone = {file: entry for file in files if (entry := ledger.pop(file)).span[1]}
    for_good = [entry.span for file, entry in gone.items() if file.startswith(LANDED)]
    for_good += [removed[file].span for file in gone if file in removed]
    removed |= {file: replace(entry, notes="") for file, entry in gone.items() if not file.startswith(LANDED)}
    times, spans = union(entry.extent for entry in gone.values()), spans_of(gone.values())
    shared = overlap(spans, spans_of(entry for entry in ledger.values() if touches(times, *entry.extent)))
    plan = replace(plan, ledger=ledger, removed=removed, todo=union(plan.todo + shared), kept=union(plan.kept + spans))
    return keep_for_good(plan, for_good)


def _take_in(plan: Plan, read: Ledger) -> tuple[Plan, list[str]]:
    """Each file replaces what its earlier versions gave, but for the time that it has moved on from."""
    if not read:
        return plan, []
    earlier = [(file, entry) for file, entry in plan.removed.items() if not file.startswith(FOR_GOOD)]
    earlier += [(file, plan.ledger[file]) for file in read if file in plan.ledger and plan.ledger[file].span[1]]
    again = found_again(earlier, read)
    rolling = (file for file in read if file in plan.ledger and plan.ledger[file].rolling)
    ledger = plan.ledger | read | {file: replace(read[file], rolling=True) for file in rolling}
    removed = dict(plan.removed)
    replaced, staying, rewritten, unmoved, warnings = [], [], [], set(), []
    for file, old in earlier:
        if (new := again.get((file, old), read.get(file))) is None:
            continue
        removed.pop(file, None)
        same = (file, old) in again or is_untouched(old, new)
        stays = [] if same else union([left_behind(old, new)])
        if stays and may_count_twice(old, new):
            warnings.append(f"{file} {file_warnings.REUSED}")
        if file in read and (old.rolling or (not same and moves_on(old, new))):
            ledger[file] = replace(read[file], rolling=True)
        if not is_untouched(old, new):
            rewritten += without([old.span], stays)
        elif old.span == new.span:
            unmoved.add(new)
        replaced += without([old.span], stays)
        staying += stays
    plan = keep_for_good(replace(plan, ledger=ledger, removed=removed), staying)
    kept = without(plan.kept, without(union(replaced), spans_of(plan.removed.values())))
    plan = replace(plan, todo=union([*plan.todo, *replaced, *(entry.span for entry in read.values())]), kept=kept)
    plan = contest(plan, spans_of(entry for entry in read.values() if entry not in unmoved))
    if rewritten:
        warnings += file_warnings.of_records(
            without(union(rewritten), union(plan.held + kept)), file_warnings.WITHDRAWN
        )
    return plan, warnings


def keep_for_good(plan: Plan, spans: list[Span]) -> Plan:
    """Keep records that no file can take back, such as those of live data past its retention."""
    if not spans:
        return plan
    single = {file: entry for file, entry in plan.removed.items() if not file.startswith(FOR_GOOD)}
    for_good = union([*spans, *(entry.span for file, entry in plan.removed.items() if file not in single)])
    removed = single | {f"{FOR_GOOD}{number or ''}": Entry("", span) for number, span in enumerate(for_good)}
    return replace(plan, removed=removed, kept=union(plan.kept + spans))


def joined(old: Plan, new: Plan) -> Plan:
    """One plan from those of a turbine's two ids. To the old one, a file that both know has gone and may come back."""
    old = _let_go(old, [file for file in old.ledger if file in new.ledger and not file.startswith(LANDED)])
    for_good = [entry.span for file, entry in new.removed.items() if file in old.removed or file.startswith(FOR_GOOD)]
    removed = {file: entry for file, entry in new.removed.items() if not file.startswith(FOR_GOOD)} | old.removed
    todo, kept = union(old.todo + new.todo + new.held), union(old.kept + new.kept)
    plan = Plan(old.ledger | new.ledger, removed, todo, kept, union(old.contested + new.contested + new.held))
    return keep_for_good(plan, for_good)


def contest(plan: Plan, spans: list[Span]) -> Plan:
    """Note that samples which are new to these times may meet kept records."""
    return replace(plan, contested=overlap(plan.kept, union(plan.contested + spans)))


def with_work(plan: Plan, spans: list[Span]) -> Plan:
    return replace(plan, todo=union(plan.todo + spans))


def with_neighbours(plan: Plan, until_us: int, reach_us: int) -> Plan:
    """Add the records on each side of the work before that time, where records depend on their neighbours."""
    return with_work(plan, widened(within(plan.todo, -FOREVER, until_us), reach_us)) if reach_us else plan


def after_counting(plan: Plan, spans: list[Span], still_kept: list[Span], differing: list[Span]) -> Plan:
    """The plan when these records are worked out. A removed file on which nothing rests any more is forgotten."""
    kept = union(without(plan.kept, spans) + still_kept)
    removed = {file: entry for file, entry in plan.removed.items() if touches(kept, *entry.span)}
    return Plan(
        plan.ledger, removed, without(plan.todo, spans), kept, union(without(plan.contested, spans) + differing)
    )


def spans_of(entries: Iterable[Entry]) -> list[Span]:
    return union(entry.span for entry in entries)
