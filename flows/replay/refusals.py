"""When a replay must end in an error. One bad file among good ones is a warning; no good one means bad settings."""

from connectors.archive.parts import Archive
from connectors.first_run.patterns import why_no_match
from connectors.settings.farm import Farm
from connectors.store.ledger import read_ledger
from connectors.store.store import Store
from pipeline.errors import InputError


def require_strain(farm: Farm) -> None:
    """Say why the store holds no strain, if it holds none."""
    store = Store(farm.store)
    if any("strain" in store.turbine(turbine.id).state().ends_us for turbine in farm.turbines):
        return
    require_readable(farm)
    turbine = next(turbine for turbine in farm.turbines if turbine.strain)
    if not (archive := Archive.of(farm, turbine, "strain")).files():
        live = " Live data is taken in by `beachmark stream`." if farm.kafka else ""
        raise InputError(f"{farm.path}: turbines[{turbine.id}].strain.files: {why_no_match(archive)}{live}")
    ledger = read_ledger(store.turbine(turbine.id), "strain")
    reasons = [entry.problem or f"{file}: {entry.notes or 'no rows'}" for file, entry in ledger.items()]
    advice = f"the strain files hold no sample to count. Run `beachmark check {farm.path}`."
    raise InputError("\n".join([advice, *reasons[:3]]))


def require_readable(farm: Farm) -> None:
    """Refuse a kind of data of which no turbine could use any file."""
    store = Store(farm.store)
    for kind in ("strain", "scada", "metocean"):
        ledgers = (read_ledger(store.turbine(turbine.id), kind) for turbine in farm.turbines if kind in turbine.sources)
        problems = (entry.problem for ledger in ledgers for entry in ledger.values())
        if (first := next(problems, "")) and all(problems):
            raise InputError(f"no {kind} file can be used. {first}")
