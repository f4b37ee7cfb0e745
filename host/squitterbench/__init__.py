"""Feed, run and judge a 1090ES transmitting subsystem. The names here are the public API."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterbench.api import Bench, Run, Scenario, Squitter, SquitterError

__all__ = ["Bench", "Run", "Scenario", "Squitter", "SquitterError"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The API loads on first use, since every command and pytest run imports this module."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from squitterbench import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
