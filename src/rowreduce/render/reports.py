"""The verdict on a person's own row reduction."""

from rowreduce.core.steps import WorkReport
from rowreduce.render.formulas import listed, over
from rowreduce.render.grids import grid_of
from rowreduce.render.operations import assignment
from rowreduce.render.page import Block, Figure, Heading, Line, Paragraph


def report_blocks(report: WorkReport, abbreviate: bool) -> list[Block]:
    count = len(report.matrices)
    checked = f"{count} {'matrix' if count == 1 else 'matrices'} {over(report.field)}"
    if report.first_error is None:
        title = f"Checked {checked}: no error found"
    else:
        title = f"Checked {checked}: the first error is in matrix {report.first_error + 1}"
    blocks: list[Block] = [Heading([title])]
    for number, changes in enumerate(report._changes, 2):
        how: Line = listed([assignment(change) for change in changes])
        how = [": ", *how] if how and not (abbreviate and len(changes) > 8) else []
        blocks.append(Paragraph([f"Matrix {number} follows", *how, "."]))
    if report.first_error is not None:
        blocks += _error_blocks(report, report.first_error, abbreviate)
    elif report._is_blind:
        blocks.append(Paragraph(["Every column has a pivot, so a slip can pass as a valid step:"]))
        blocks.append(Paragraph(["compare these operations with the ones that you meant."]))
    if report.field.has_parameters:
        blocks.append(Paragraph(["Expressions that multiply or divide a row count as non-zero."]))
    return [*blocks, Paragraph([f"The last matrix is {_form(report)}."])]


def _form(report: WorkReport) -> str:
    if report.is_reduced:
        return "in reduced row echelon form"
    return "in row echelon form, but not reduced" if report.is_echelon else "not in echelon form"


def _error_blocks(report: WorkReport, index: int, abbreviate: bool) -> list[Block]:
    matrix, row, column = report.matrices[index], report.row, report.column
    marked = [] if row is None or column is None else [(row, column)]
    blocks: list[Block] = [
        Paragraph([f"Matrix {index + 1} does not follow: {report.reason}."]),
        Figure(grid_of(matrix, abbreviate, marked=marked)),
    ]
    if report._meant is not None and report._meant_row is not None:
        meant = assignment(report._meant)
        if marked and row is not None and column is not None:
            place = f"The entry in row {row + 1}, column {column + 1} should probably be "
            line: Line = [place, (report.expected,), ", from ", meant, "."]
            blocks.append(Paragraph(line))
        else:
            blocks.append(Paragraph(["If you meant ", meant, ", the row should be"]))
            blocks.append(Figure(grid_of(report._meant_row, abbreviate)))
    return blocks
