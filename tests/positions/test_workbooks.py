"""A workbook comes back as it went in."""

import subprocess
import zipfile

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.table import Table

from tests.material import needs_program, run
from tests.positions.books import MERGER, stop

HEADER = ["Sottostante", "Serie", "Tipo", "Strike", "Lotto", "Quantità", "Azioni", "Nota"]


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Opzioni"
    sheet.append(HEADER)
    for line, (share, strike) in enumerate((("RCV", 4.6), ("RCV", 5), ("ZZZ", 2)), 2):
        sheet.append([share, f"{share}3F{strike}", "call", strike, 500, 10, f"=E{line}*F{line}", '=IF(1>2,"big","")'])
        sheet.cell(line, 4).number_format = '#,##0.00 "€"'
    for cell in sheet[1]:
        cell.font, cell.fill = Font(color="FFFFFF", bold=True), PatternFill("solid", fgColor="000080")
    book.create_sheet("Riepilogo").append(["Azioni", "=SUM(Opzioni!G2:G4)"])
    return book


def adjust(book, tmp_path, *options):
    book.save(tmp_path / "in.xlsx")
    result = run("adjust", tmp_path / "in.xlsx", "--notice", MERGER, "-o", tmp_path / "out.xlsx", *options)
    return result, result.exit_code or openpyxl.load_workbook(tmp_path / "out.xlsx")


def test_formulas_formats_and_headings(book, tmp_path):
    result, after = adjust(book, tmp_path)
    sheet = after["Opzioni"]
    assert [cell.value for cell in sheet[2][3:8]] == [4, 575, 10, "=E2*F2", '=IF(1>2,"big","")']
    assert [cell.number_format for cell in sheet["D"][1:]] == ['#,##0.00 "€"', '#,##0.0000 "€"', '#,##0.00 "€"']
    assert "number formats were given the decimals" in result.stderr
    assert (sheet["I1"].value, sheet["I1"].fill.fgColor.rgb) == ("old_series", "00000080")
    assert after.calculation.fullCalcOnLoad


@needs_program("soffice")
def test_libreoffice_recalculates_it(book, tmp_path):
    book["Opzioni"].add_table(Table(displayName="Book", ref="A1:H4"))
    adjust(book, tmp_path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "seen", "out.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    seen = openpyxl.load_workbook(tmp_path / "seen" / "out.xlsx", data_only=True)
    assert (seen["Opzioni"]["G2"].value, seen["Riepilogo"]["B1"].value) == (5750, 16500)


def test_table_and_filter_take_in_our_columns(book, tmp_path):
    twin = book.copy_worksheet(book["Opzioni"])
    twin.auto_filter.ref = "A1:H4"
    book["Opzioni"].add_table(Table(displayName="Book", ref="A1:H4"))
    after = adjust(book, tmp_path)[1]
    table, whole = after["Opzioni"].tables["Book"], after["Opzioni"].dimensions
    assert table.ref == table.autoFilter.ref == after[twin.title].auto_filter.ref == whole
    assert table.column_names == [cell.value for cell in after["Opzioni"][1]]
    assert after[twin.title]["E2"].value == 575


def test_column_widths_do_not_overlap(book, tmp_path):
    book["Opzioni"].column_dimensions.group("A", "AZ", outline_level=0)
    spans = sorted((each.min, each.max) for each in adjust(book, tmp_path)[1]["Opzioni"].column_dimensions.values())
    assert [column for low, high in spans for column in range(low, high + 1)] == list(range(1, 53))


def test_merged_cell_is_parted_where_its_rows_part(book, tmp_path):
    book["Opzioni"].merge_cells("E2:E4")
    book["Opzioni"].merge_cells("F2:F3")
    sheet = adjust(book, tmp_path)[1]["Opzioni"]
    assert ([cell.value for cell in sheet["E"][1:]], str(sheet.merged_cells)) == ([575, 575, 500], "F2:F3")


def test_second_run_changes_nothing(book, tmp_path):
    once = adjust(book, tmp_path)[1]
    assert list(adjust(once, tmp_path)[1]["Opzioni"].values) == list(once["Opzioni"].values)


def test_sheet_picks(book, tmp_path):
    book.copy_worksheet(book["Opzioni"]).title = "Ieri"
    after = adjust(book, tmp_path, "--sheet", "ieri")[1]
    assert (after["Opzioni"]["E2"].value, after["Ieri"]["E2"].value) == (500, 575)
    assert "the sheets are Opzioni, Riepilogo, Ieri" in stop(adjust(book, tmp_path, "--sheet", "Oggi")[0])


def test_series_on_a_sheet_without_a_known_header_stops(book, tmp_path):
    book["Riepilogo"].append(["RCV3F4.6", 500, 10])
    assert "line Riepilogo!2: RCV3F4.6 stands under no known header" in stop(adjust(book, tmp_path)[0])
    assert adjust(book, tmp_path, "--leave-rows", "Riepilogo!2")[0].exit_code == 0


def test_formula_without_its_value_stops(book, tmp_path):
    book["Opzioni"]["E2"] = "=250*2"
    assert "open the workbook and save it" in stop(adjust(book, tmp_path)[0])


def test_what_cannot_be_kept_is_named(book, tmp_path):
    chart = BarChart()
    chart.add_data(Reference(book["Opzioni"], 6, 1, 6, 4))
    book["Riepilogo"].add_chart(chart)
    assert "Not kept: charts' formatting" in adjust(book, tmp_path)[0].stderr


@pytest.mark.parametrize("name", ["in.xlsm", "in.xls", "in.ods"])
def test_output_that_cannot_be_written_is_refused(name, book, tmp_path):
    book.save(tmp_path / name)
    result = run("adjust", tmp_path / name, "--notice", MERGER, "-o", tmp_path / name)
    assert (result.exit_code, zipfile.is_zipfile(tmp_path / name)) == (2, True)
    assert run("adjust", tmp_path / name, "--notice", MERGER, "-o", tmp_path / "out.pdf").exit_code == 2
