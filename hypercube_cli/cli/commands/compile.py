"""`hypercube compile`."""

import click

from hypercube_cli.batch.compiling import fill_cache
from hypercube_cli.util.output import write_text


@click.command("compile")
def command() -> None:
    """Compile the solvers and the simulator, and save the code for later runs.

    Without this, the first run that needs each of them compiles it. The code goes to the folder
    that NUMBA_CACHE_DIR names, or else beside the package, or else to your cache folder. It suits
    only this model of processor and this install. The exit code is 3 if it cannot be saved.

    \b
    Examples:
      hypercube compile
      NUMBA_CACHE_DIR=/opt/hypercube-cache hypercube compile
    """
    folders = fill_cache(lambda name: write_text(None, f"ready: {name}\n"))
    write_text(None, "".join(f"saved in {folder}\n" for folder in folders))
