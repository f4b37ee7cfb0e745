"""``squitter explain``"""

import re
import sys
from collections.abc import Iterable, Iterator

import click

from squitterbench.cli._near import near_option
from squitterbench.cli._options import label_order_option
from squitterbench.decode import decode_frame
from squitterbench.decode.cpr import Position
from squitterbench.files.errors import InputError
from squitterbench.files.textfile import LONGEST_LINE
from squitterbench.model.rules import RuleSet, load_rules
from squitterbench.model.stimulus import BUSES
from squitterbench.views.explain.frame import explain_frame
from squitterbench.views.explain.given import GivenWord, read_given
from squitterbench.views.explain.position import PositionNotes
from squitterbench.views.explain.text import WIDTH
from squitterbench.views.explain.word import explain_word
from squitterbench.views.terminal import encodable, is_stdout_lost

_HEADER = re.compile(r"\W*time", re.IGNORECASE)


@click.command()
@click.argument("texts", metavar="HEX...", nargs=-1, required=True)
@click.option(
    "--bus",
    type=click.Choice(BUSES, case_sensitive=False),
    help="The bus that a word came on. Default: each that carries its label.",
)
@label_order_option("--label-order", "How a word writes its label.")
@near_option("Roughly where the sender is, to place a single position frame.")
@click.option(
    "--rules",
    metavar="NAME|FILE",
    callback=lambda _context, _option, name: name and load_rules(name),
    help="Add what this rule set, such as doc9871, says of the message or the word.",
)
@click.option("--no-pulses", is_flag=True, help="Leave out the drawing.")
def explain(
    texts: tuple[str, ...],
    bus: str | None,
    label_order: str | None,
    near: Position | None,
    rules: RuleSet | None,
    no_pulses: bool,
) -> None:
    """Lay out a frame or an ARINC 429 word bit by bit.

    HEX is a frame of 14 or 28 digits, a word of 8, an AVR line, or a row of a capture or a word
    log. With - they are read from standard input. An even and an odd frame give their position.

    \b
    Examples:
      squitter explain 8DDB1090582381F414F324C8B1D0
      squitter explain '*8DDB10900025D000000000F0D9F6;'
      squitter explain 6445C0C1
      tail -n 3 demo.csv | squitter explain -
    """
    notes = PositionNotes(near)
    count = 0
    for count, given in enumerate(_read(texts), start=1):
        if is_stdout_lost():
            break
        if count > 1:
            click.echo(f"\n{'-' * WIDTH}")
        if isinstance(given, GivenWord):
            word = given._replace(bus=given.bus or bus)
            natural = label_order == "natural"
            _print(explain_word(word, natural=natural, pulses=not no_pulses, rules=rules))
        else:
            frame = decode_frame(given)
            _print(explain_frame(frame, notes.describe(frame), pulses=not no_pulses, rules=rules))
    if not count:
        raise InputError("has no frame or word", "standard input")


def _read(texts: tuple[str, ...]) -> Iterable[bytes | GivenWord]:
    if texts == ("-",):
        return _read_piped()
    if all(re.fullmatch(r"[0-9A-Fa-f]{2}", text) for text in texts):  # bytes with spaces between
        texts = ("".join(texts),)
    return [read_given(text) for text in texts]


def _read_piped() -> Iterator[bytes | GivenWord]:
    if sys.stdin is None:  # it was closed
        return
    file = click.open_file("-", encoding="utf-8-sig", errors="replace")
    for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE + 1), ""), start=1):
        if len(line) > LONGEST_LINE:
            cause = f"the line is longer than {LONGEST_LINE:,} characters"
            raise InputError(cause, "standard input", number)
        if line.strip() and not line.startswith("#") and not _HEADER.match(line):
            try:
                yield read_given(line)
            except InputError as error:
                raise InputError(error.cause, "standard input", number) from None


def _print(lines: Iterable[str]) -> None:
    click.echo(encodable("\n".join(lines)))
