//! Reading the record file: the list, the CSV and the printable page.

use crate::support::{Folder, expect};

const FILE: &str = "inspections.jsonl";
const EVERY_FORMAT: &str = concat!(
    include_str!("../fixtures/inspections-format-1.jsonl"),
    include_str!("../fixtures/inspections-format-1-defects.jsonl"),
    include_str!("../fixtures/inspections-format-2.jsonl"),
);

#[test]
fn one_file_lists_every_format_even_as_notepad_saves_it() {
    let list = Folder::with_file(FILE, EVERY_FORMAT).stdout("inspect --list");
    let rows: Vec<&str> = list.lines().skip(1).collect();
    assert_eq!(rows.len(), 6);
    assert!(
        rows[0].contains(" pass ") && rows[0].ends_with("only 2 of 27 patterns"),
        "{list}"
    );
    assert!(rows[3].contains("virtual jig, 2 defects, "), "{list}");
    assert!(
        rows[4].ends_with("white-variation  measurement, warm-up 0 of 60 min"),
        "{list}"
    );

    // In reverse, and with one start as another time zone has it.
    let backwards = Vec::from_iter(EVERY_FORMAT.lines().rev()).join(
        "
",
    );
    let joined = Folder::with_file(FILE, backwards.replace("05T09:20:00Z", "05T04:20:00-05:00"));
    for option in ["--list", "--csv"] {
        let in_order = Folder::with_file(FILE, EVERY_FORMAT).stdout(&format!("inspect {option}"));
        let listed = joined.stdout(&format!("inspect {option}"));
        let serials = |text: &str| {
            ["000123", "B/7", "000125", "SN-0043"]
                .map(|serial| text.lines().position(|row| row.contains(serial)))
        };
        assert_eq!(serials(&listed), serials(&in_order));
    }

    let text = format!("\u{feff}{}", EVERY_FORMAT.replace('\n', "\r\n"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(
        Folder::with_file(FILE, utf16).stdout("inspect --list"),
        list
    );
}

#[test]
fn a_huge_serial_number_is_cut_short_in_the_list() {
    let records = EVERY_FORMAT.replace("000123", &"é".repeat(70_000));
    let list = Folder::with_file(FILE, records).stdout("inspect --list");
    assert!(list.contains("é…") && list.len() < 5000);
}

#[test]
fn the_csv_has_each_figure_under_its_name_and_no_formula() {
    let folder = Folder::with_file(FILE, EVERY_FORMAT.replace("000123", "=1+1"));
    let csv = folder.stdout("inspect --csv");
    folder.stdout("inspect --csv --out all.csv");
    assert_eq!(folder.read("all.csv"), csv);

    let mut lines = csv.strip_prefix('\u{feff}').unwrap().lines();
    let names: Vec<&str> = lines.next().unwrap().split(',').collect();
    let rows: Vec<Vec<&str>> = lines
        .map(|line| line[1..line.len() - 1].split("\",\"").collect())
        .collect();
    assert!(rows.len() == 6 && rows.iter().all(|row| row.len() == names.len()));
    let cell = |row: usize, name| rows[row][names.iter().position(|n| *n == name).unwrap()];
    assert_eq!(cell(0, "serial"), "'=1+1");
    assert_eq!(cell(1, "serial"), r#"B/7 ""spare"""#);
    assert_eq!(cell(2, "stopped"), "link-lost");
    assert_eq!([cell(0, "virtual"), cell(3, "virtual")], ["false", "true"]);
    assert!(cell(3, "defects").starts_with("bright-dot at (0, 0) on black | "));
    assert_eq!([cell(4, "contrast"), cell(4, "black_amps")], ["800", "1.1"]);
}

#[test]
fn the_report_maps_each_defect_and_keeps_text_as_text() {
    let records = EVERY_FORMAT
        .replace("SN-0042", "<b>&1")
        .replace("Zoë", "</dd>");
    let page = Folder::with_file(FILE, records).stdout("inspect --report <b>&1");
    let page = roxmltree::Document::parse(page.strip_prefix("<!DOCTYPE html>").unwrap()).unwrap();
    let all = |name| page.descendants().filter(move |n| n.has_tag_name(name));
    let texts = |name| all(name).filter_map(|n| n.text()).collect::<Vec<_>>();
    assert_eq!(texts("h1"), ["Panel <b>&1"]);
    assert_eq!(texts("h2"), ["measurement ", "inspection "]);
    assert!(texts("dd").contains(&"</dd>"));
    assert!(texts("td").contains(&"at most 1.3"));
    assert!(texts("p").iter().any(|text| text.contains("was virtual")));

    let number =
        |node: roxmltree::Node, name| node.attribute(name).unwrap().parse::<f64>().unwrap();
    let panel = all("rect").next().unwrap();
    let pixel = |mark| {
        let x = number(mark, "cx") / number(panel, "width") * 1366.0;
        let y = number(mark, "cy") / number(panel, "height") * 768.0;
        (x as u32, y as u32)
    };
    let marks: Vec<_> = all("circle").map(pixel).collect();
    assert_eq!(marks, [(0, 0), (1365, 200)]);
}

#[test]
fn an_export_never_replaces_records() {
    let folder = Folder::with_file(FILE, "a line of some later format\n");
    folder.write("other", EVERY_FORMAT);
    for out in ["./inspections.jsonl", "other"] {
        let before = folder.read(out);
        let output = folder.run(&format!("inspect --csv --out {out}"));
        expect(output, 2, "holds records");
        assert_eq!(folder.read(out), before);
    }
    let output = folder.run("inspect --record other --report 7");
    expect(output, 2, "has no record of \"7\"");
}
