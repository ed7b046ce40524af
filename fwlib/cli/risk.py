"""The command ``risk``."""

from pathlib import Path
from typing import Any

import fwlib
from fwlib.cli.options import (
    FLAG,
    NAMES,
    Arguments,
    add_command,
    keywords,
    output_option,
    params_option,
    print_table,
    settings_of,
    settings_options,
)
from fwlib.cli.webs import web_of, web_options
from fwlib.errors import log

ROWS_ON_A_TERMINAL = 200


def add_commands(commands: Any) -> None:
    add = add_command(commands, _risk, web_options, settings_options, params_option, output_option)
    add("table", metavar="STRESSORS", help="each species' vulnerability to each stressor")
    add("--presence", required=True, metavar="P", help="species by site: a table, or GeoTIFFs")
    add("--pressures", required=True, metavar="D", help="stressors by site, from 0 to 1; likewise")
    add("--by", **NAMES, help="any of site (the default), species, stressor and source")
    add("--stressors", dest="only", metavar="A,B", help="score only these stressors")
    add("--effects", metavar="A=m,B=p", help="as for assess; never needed here")
    add("--log", **NAMES, help="first take log(1 + x) of these stressors' layers")
    add("--scale", **FLAG, help="divide each layer by its 99th percentile, and cut it at 1")
    add("--skip", **NAMES, help="leave out these columns or layers of P and D")
    add("--stressor-sheet", metavar="NAME", help="the sheet that holds the vulnerabilities")
    add("--presence-sheet", metavar="NAME", help="the sheet that holds P")
    add("--pressures-sheet", metavar="NAME", help="the sheet that holds D")
    add("--maps", metavar="DIR", help="also write GeoTIFFs in this folder, on the input's grid")
    add("--report", metavar="DIR", help="also build an HTML report in this folder")
    add("--scheduler", metavar="ADDRESS", help="send blocks of sites to this Dask scheduler")


def _risk(arguments: Arguments) -> None:
    """Map cumulative effects, direct and through the food web, place by place."""
    options = settings_of(arguments)
    options |= keywords(arguments, "presence", "pressures", "log", "scale", "skip")
    options |= keywords(arguments, "stressor_sheet", "presence_sheet", "pressures_sheet")
    options |= keywords(arguments, "only", "effects", "maps", "report", "scheduler")
    table = fwlib.risk(web_of(arguments), arguments.table, by=arguments.by or "site", **options)
    print_table(table, arguments, ROWS_ON_A_TERMINAL)
    if arguments.maps:
        log.info("The maps are in %s", arguments.maps)
    if arguments.report:
        log.info("The report is at %s", Path(arguments.report, "report.html"))
