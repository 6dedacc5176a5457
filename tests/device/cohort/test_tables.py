"""Groups tables and manifests, as people type and save them."""

import datetime
import zipfile

import openpyxl
import pytest

from tests.device.cohort.test_cohort import pick


def column(found, key):
    return [row[key] for row in found["table"]]


def warned(found, *words):
    return any(all(word in warning for word in words) for warning in found["warnings"])


def subjects(found):
    return {row["group"]: row["subjects"] for row in found["response_rates"]}


@pytest.mark.parametrize(
    ("first", "second", "in_doubt"),
    [
        ("pre", "post", False),
        ("Pre-op", "Post-op", False),
        ("pretest", "posttest", False),
        ("before", "after", False),
        ("test", "retest", False),
        ("baseline", "6 months", False),
        ("post", "follow-up", False),
        ("post 2", "pre 3", True),
        ("6 weeks", "3 months", False),
        ("day 10", "week 2", False),
        ("T2", "t10", False),
        ("1.25", "1.5", False),
        ("V", "IX", False),
        ("28.01.2026", "03.02.2026", False),
        ("12/28/2025", "1/3/2026", False),
        ("28 Jan 2026", "3 Feb 2026", False),
        ("03/02/2026", "02/03/2026", True),
        ("ward", "home", True),
    ],
)
def test_sessions_are_in_the_order_of_time(study, first, second, in_doubt):
    study.exam("b", verdict="pass")
    study.exam("a", verdict="fail")
    rows = [f"b,s,{first}", f"a,s,{second}"]
    found = study.grouped("\n".join(["id,subject,session", *(rows if in_doubt else rows[::-1])]))
    assert found["response_rates"][0]["responses"] == 1
    assert warned(found, "order", first, second) == in_doubt


def test_without_sessions_pre_in_an_id_comes_before_post(study):
    study.exam("s_pre", verdict="pass")
    study.exam("s_post", verdict="fail")
    assert study.grouped("id,subject\ns_post,s\ns_pre,s")["response_rates"][0]["responses"] == 1


def test_the_group_pre_is_compared_with_post_in_that_order(study):
    study.exams(*"abcdef")
    found = study.grouped("id,group\nd,post\ne,post\nf,post\na,pre\nb,pre\nc,pre")
    test = pick(found["statistics"], test="Mann-Whitney")
    assert (test["compared"], test["statistic"]) == ("pre, post", 0)


def test_a_group_named_all_stands_beside_everyone(study):
    study.exams(*"abc")
    found = study.grouped("id,group\na,all\nb,all\nc,some")
    assert subjects(found) == {"all (group)": 2, "some": 1, "all": 3}


@pytest.mark.parametrize("missing", ["NA", "n/a", "#N/A", "NaN", "-"])
def test_a_missing_value_is_no_subject_and_no_group(study, missing):
    study.exams(*"abcd")
    rows = f"a,{missing},none\nb,{missing},drug\nc,s,{missing}\nd,t,drug"
    found = study.grouped(f"id,subject,group\n{rows}")
    assert subjects(found) == {"drug": 2, "none": 1, "all": 4}
    assert warned(found, repr(missing), "missing")


@pytest.mark.parametrize(
    ("one", "other"), [("S2", "s2"), ("1", "001"), ("7", "7.0"), ("s1", "S01")]
)
def test_two_spellings_are_one_name(study, one, other):
    study.exams(one, "x")
    found = study.grouped(f"id,subject,session,group\n{other},{one},1,A\nx,{other},2,a")
    assert (column(found, "subject"), column(found, "group")) == ([one, one], ["A", "A"])
    assert warned(found, repr(one), repr(other))


def test_names_that_are_both_there_keep_their_own_rows(study):
    study.exams("001", "01", "1")
    found = study.grouped("id,group\n1,1.5\n001,1.05")
    assert column(found, "group") == ["1.05", "", "1.5"]


def test_files_spelled_two_ways_are_one_exam(study):
    study.exam("S2", "right")
    study.exam("s2", "left")
    assert column(study.pool(), "id") == ["S2", "S2"]


def test_rows_and_exams_without_a_partner_are_named(study):
    study.exams("a", "lonely")
    found = study.grouped("Subject ID,group\na,x\nghost,y")
    assert warned(found, "ghost", "no exam")
    assert warned(found, "lonely", "not in")


def test_a_row_may_be_a_subjects_session(study):
    study.exams("s1_post", "s1_pre")
    found = study.grouped("subject,session,score\ns1,pre,1\ns1,post,2")
    assert column(found, "score_score") == [2, 1]


@pytest.mark.parametrize(
    ("delimiter", "cells", "values", "in_doubt"),
    [
        (",", ['"3,450"', "980"], [3450, 980], True),
        (",", ['"3,450"', '"2,900.5"'], [3450, 2900.5], False),
        (",", ['"3,450"', '"2,9"'], [3.45, 2.9], False),
        (",", ["3.450", "2.900"], [3.45, 2.9], False),
        (";", ["3,450", "2,900"], [3.45, 2.9], True),
        (";", ["3,450", "0,980"], [3.45, 0.98], False),
        (";", ["3.450", "980"], [3450, 980], True),
        (";", ["3.450", "1.002,5"], [3450, 1002.5], False),
        (";", ["3\u202f450", "2'900"], [3450, 2900], False),
        ("\t", ["3,450", "1,200,000"], [3450, 1200000], False),
    ],
)
def test_thousands_and_decimals(study, delimiter, cells, values, in_doubt):
    study.exams("a", "b")
    rows = zip(["id", "a", "b"], ["weight", *cells], strict=True)
    found = study.grouped("\n".join(map(delimiter.join, rows)))
    assert column(found, "score_weight") == values
    assert warned(found, "weight") == in_doubt


def test_another_column_shows_what_a_comma_means(study):
    study.exams("a")
    assert column(study.grouped("id;weight;ph\na;3,450;7.1"), "score_weight") == [3450]


def test_a_long_manifest_keeps_its_facts(study):
    for name in "ab":
        study.exam(name, "right")
        study.exam(name, "left")
    manifest = study.table(
        "id,run,file,group,score\na,right,a_right.edf,HIE,95\nA,Left hand,a_left.edf,,\n"
        "b,right,b_right.edf,,\n,left,b_left.edf,well,80\nb,control,NA,,"
    )
    found = study.pool(source=manifest)
    assert column(found, "run") == ["right", "left"] * 2
    assert column(found, "group") == ["HIE", "HIE", "well", "well"]
    assert column(found, "score_score") == [95, 95, 80, 80]


def test_a_long_manifest_that_contradicts_itself(study):
    manifest = study.table("id,run,file,group\na,right,1.edf,HIE\na,left,2.edf,well")
    assert "'HIE' and 'well'" in study.error(source=manifest)


def test_one_id_with_two_sessions_is_one_subject(study):
    study.exams("a", "b")
    manifest = study.table("id,session,right,left\ns,1,a_right.edf,NA\ns,2,b_right.edf,")
    found = study.pool(source=manifest)
    assert (column(found, "id"), column(found, "subject")) == (["s-1", "s-2"], ["s", "s"])


def test_a_workbook_is_read(study):
    study.exams("001", "002")
    book = openpyxl.Workbook()
    book.active.append(["Notes first"])
    sheet = book.create_sheet("Babies")
    sheet.append(["Our infants"])
    sheet.append(["ID", "Group", "Session", "kg", "Twice"])
    sheet.append([1, "早産", datetime.datetime(2026, 2, 3), 3.451, "=2*D3"])
    sheet.append([2.0, None, None, "2,9"])
    sheet.merge_cells("B3:B4")
    book.save(study.folder / "groups.xlsx")
    found = study.pool("--groups", study.folder / "groups.xlsx")
    assert column(found, "group") == ["早産", "早産"]
    assert column(found, "session") == ["2026-02-03", ""]
    assert column(found, "score_kg") == [3.451, 2.9]
    assert warned(found, "E3", "formula")


def test_other_spreadsheets_are_told_how_to_be_saved(study):
    study.exams("a")
    (study.folder / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600))
    with zipfile.ZipFile(study.folder / "open.ods", "w") as file:
        file.writestr("content.xml", "id")
    for name in ("old.xls", "open.ods"):
        assert "as .xlsx or CSV" in study.error("--groups", study.folder / name)


@pytest.mark.parametrize(
    ("encoding", "group"), [("cp1251", "Контроль"), ("gbk", "对照组"), ("shift_jis", "ポ対照")]
)
def test_another_code_page_is_doubted_and_can_be_named(study, encoding, group):
    study.exams("a")
    options = "--groups", study.table(f"id,group\na,{group}", encoding)
    _, out, err = study.ckcbox.run("cohort", study.folder, "--out", study.out, *options)
    assert "--encoding" in out + err
    found = study.pool(*options, "--encoding", encoding)
    assert (column(found, "group"), found["warnings"]) == ([group], [])


def test_western_european_is_read_and_a_wrong_encoding_is_named(study):
    study.exams("a")
    options = "--groups", study.table("id,group\na,Frühgeboren é", "cp1252")
    assert column(study.pool(*options), "group") == ["Frühgeboren é"]
    for encoding in ("klingon", "utf-8", "hex"):
        assert encoding in study.error(*options, "--encoding", encoding)
