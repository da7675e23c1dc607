"""Follows the links of the manual's pages."""

import re


def _prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def _anchors(page):
    headings = re.findall(r"^#+ (.*)", _prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def dead_links(page):
    """Those that lead to no file, or to no heading in it."""
    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", re.sub(r"`[^`]*`", "", _prose(page)))
    targets = [(page.parent / name if name else page, anchor) for name, anchor in links]
    return [(path.name, at) for path, at in targets if not path.exists() or (at and at not in _anchors(path))]
