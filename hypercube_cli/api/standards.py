"""`standards`."""

from pathlib import Path

from hypercube_cli.api import options
from hypercube_cli.api.keywords import plain_keywords
from hypercube_cli.api.options import File
from hypercube_cli.api.results import Report
from hypercube_cli.api.standards_log import record_of_log
from hypercube_cli.assessment.findings import assess
from hypercube_cli.deck.standards import standard_in
from hypercube_cli.inputs.diagnostics import Faults
from hypercube_cli.inputs.encoding import read_source
from hypercube_cli.inputs.table_file import TableFile
from hypercube_cli.inputs.yaml import read_yaml
from hypercube_cli.report.commands.standards import standards_document
from hypercube_cli.tables.call_log.reader import LogFile


@plain_keywords
def standards(source: File, *, standard: File) -> Report:
    """Judge a log or a deck by a standard. The keywords are those of `hypercube standards`."""
    path, faults = options.path_of("source", source), Faults()
    text = read_source(options.path_of("standard", standard))
    asked = standard_in(read_yaml(text, faults), text, faults)
    record = record_of_log(LogFile(TableFile(path), {}, None, None, {}), asked.crews)
    return Report(standards_document(Path(path).name, asked, assess(record, asked)))
