"""``squitter store``"""

from contextlib import closing

import click
from click.core import ParameterSource

from squitterbench.board.discovery import choose_port
from squitterbench.cli._options import rules_option, unit_options
from squitterbench.cli.status import describe_stored
from squitterbench.feed import load_input
from squitterbench.files.errors import BoardError
from squitterbench.files.notices import printable
from squitterbench.files.tomlfile import Table
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.targets.board import BoardTarget


@click.command()
@click.argument("port", required=False)
@click.option("--from", "scenario", metavar="SCENARIO", help="Start from this scenario's [unit].")
@unit_options
@click.option("--callsign", metavar="TEXT", help="A fixed callsign, in place of the fms bus's.")
@rules_option
@click.option("--erase", is_flag=True, help="Remove the settings, so that the board is silent.")
@click.pass_context
def store(
    context: click.Context,
    /,
    port: str | None,
    scenario: str | None,
    assigned: dict[str, object],
    rules: RuleSet,
    erase: bool,
    **flags: object,
) -> None:
    """Store settings, so that a board runs with no host.

    It starts at once, and again at every power-up. The new settings replace all earlier ones.
    Leave out PORT when just one board is attached.

    \b
    Examples:
      squitter store --address 4840D6
      squitter store --device vehicle --callsign TUG7 --area apron.geojson
      squitter store --erase
    """
    overrides = assigned | {key: value for key, value in flags.items() if value is not None}
    has_rules = context.get_parameter_source("rules") != ParameterSource.DEFAULT
    if erase and (scenario or overrides or has_rules):
        raise click.UsageError("--erase goes with no settings")
    settings = load_input(scenario).settings if scenario else Settings()
    settings = settings.updated(Table(overrides, None))
    port = choose_port(port)
    with closing(BoardTarget(port)) as target:
        if erase:
            target.erase()
        else:
            target.store(settings, rules)
        board = target.status()["board"]
    if erase:
        click.echo(f"{port}: no settings are stored, so the board is silent")
    elif board["stored"]:
        click.echo(printable(f"{port}: running from its wires as {describe_stored(board)}"))
    else:
        raise BoardError(printable(f"{port}: the stored settings are {describe_stored(board)}"))
