"""What the site's workers run, in Pyodide. The page draws; every rule and verdict is the host's."""

import importlib
import json

from squitterbench.files.errors import SquitterError, visible


def answer(request: str, arguments: str) -> str:
    """``request`` is a module here and its function, as in ``flight.advance``. All else is JSON."""
    module, function = request.split(".")
    try:
        serve = getattr(importlib.import_module(f"{__name__}.{module}"), function)
        return json.dumps({"result": serve(**json.loads(arguments))})
    except SquitterError as error:
        cause = visible(error, keep="\n")
    except ModuleNotFoundError as error:
        cause = f"this needs {error.name}, which a browser lacks: use the command line"
    except MemoryError:
        cause = "this takes more memory than a browser gives: use the command line"
    return json.dumps({"error": cause})
