from beachmark.commands.options import FarmFile, NoPrefect


def schedule(farm_file: FarmFile, no_prefect: NoPrefect = False) -> None:
    """Run the monitor every ten minutes and the assessment daily, until SIGTERM or Ctrl+C."""
    from connectors.settings.farm import load_farm
    from connectors.terminal.stop_signal import stop_on_signal

    with stop_on_signal() as stop:
        farm = load_farm(farm_file)

        from flows.live.schedule import schedule_farm

        schedule_farm(farm, stop, use_prefect=not no_prefect)
