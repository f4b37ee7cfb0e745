"""``squitter scenarios``"""

import json
import re

import click

from squitterbench.feed import built_in_scenarios
from squitterbench.files import bundled
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import load_toml, suggest


@click.command()
@click.argument("name", required=False)
def scenarios(name: str | None) -> None:
    """List the built-in scenarios, or print one to edit.

    \b
    Examples:
      squitter scenarios
      squitter scenarios demo > mine.toml
    """
    paths = {known: bundled.SCENARIOS / f"{known}.toml" for known in built_in_scenarios()}
    if name is None:
        for known, path in paths.items():
            click.echo(f"{known:<9} {load_toml(path).text('title')}")
    elif name.lower() in paths:
        click.echo(_movable(paths[name.lower()].read_text(encoding="utf-8")), nl=False)
    else:
        raise InputError(f"no such scenario; {suggest(name, paths)}", name)


def _movable(scenario: str) -> str:
    """With the whole path of its area, so that a copy runs from any folder."""

    def whole_path(found: re.Match[str]) -> str:
        return json.dumps((bundled.SCENARIOS / found[1]).as_posix())

    return re.sub(r'(?<=^area = )"(.*)"', whole_path, scenario, flags=re.MULTILINE)
