"""Writes a table in the ways that people do, and reads it to the right answer or a refusal."""

import io
import warnings

import openpyxl

from quakeida import InputError, QuakeidaWarning

STYLES = ("comma", "semicolon", "tab", "spaces", "xlsx", "later sheet")


def pick(random, choices):
    return choices[random.integers(len(choices))]


def respelt(random, heading):
    return pick(random, (str, str, str.upper, str.lower, " {} ".format))(heading)


def write(path, columns, style="comma", titles=(), headed=True):
    """`columns` are pairs of a heading and its cells."""
    rows = [list(row) for row in zip(*(cells for _, cells in columns), strict=True)]
    rows = [[heading for heading, _ in columns]] * headed + rows
    if style in ("xlsx", "later sheet"):
        book = openpyxl.Workbook()
        sheet = book.active
        if style == "later sheet":
            sheet.append(["Notes on this study"])
            sheet = book.create_sheet("data")
        for row in (*([title] for title in titles), *rows):
            sheet.append(row)
        book.save(path)
        return path
    mark = {"comma": ",", "semicolon": ";", "tab": "\t", "spaces": "   "}[style]

    def cell(value):
        if isinstance(value, str):
            return f'"{value}"' if mark in value else value
        return f"{value:.9g}".replace(".", "," if style == "semicolon" else ".")

    lines = [*titles, *(mark.join(map(cell, row)) for row in rows)]
    path.write_text("\n".join(lines) + "\n", "utf-8")
    return path


def shuffled(random, columns):
    return [columns[n] for n in random.permutation(len(columns))]


def shown(path):
    if path.read_bytes().startswith(b"PK"):
        return list(openpyxl.load_workbook(io.BytesIO(path.read_bytes())).worksheets[-1].values)[:5]
    return path.read_text("utf-8").splitlines()[:5]


def answer(read, *arguments):
    """None for a refusal. A warning does not excuse a wrong number."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", QuakeidaWarning)
        try:
            return read(*arguments)
        except InputError:
            return None
