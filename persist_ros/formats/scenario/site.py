"""A scenario's `site`."""

from __future__ import annotations

from persist_ros.formats.readers.nav2_map import read_map
from persist_ros.formats.scenario.sources import Sources, existing_file
from persist_ros.formats.syntax.entry import Entry
from persist_ros.model.site import Site, SiteMap


def read_site(document: Entry, field_map: SiteMap | None, sources: Sources) -> Site:
    """The site of a validated scenario, whose field may have come from `field_map`."""
    if "site" not in document:
        return Site(field_map)
    entry, site_map = document["site"], field_map
    if "map" in entry:
        site_map, warnings = read_map(existing_file(entry["map"]))
        sources.warnings += warnings
    return Site(site_map, declared=True)
