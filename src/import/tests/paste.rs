//! Diffs, mails and snippets.

use super::*;
use crate::panel::Mapping;

fn each_line(text: &str, before: &str) -> String {
    String::from_iter(text.lines().map(|line| format!("{before}{line}\n")))
}

/// A diff that has changed every figure of the text.
pub fn as_diff(text: &str) -> String {
    let lines = text
        .lines()
        .map(|line| match line.replace(['1', '2'], "3") {
            old if old == line => format!(" {line}\n"),
            old => format!("-{old}\n+{line}\n"),
        });
    format!(
        "--- a/f\n+++ b/f\n@@ -1,9 +1,9 @@\n{}",
        String::from_iter(lines)
    )
}

#[test]
fn any_format_reads_the_same_from_a_diff_or_a_mail() {
    let files = samples()
        .into_iter()
        .filter(|(_, row)| !row[0].ends_with(".patch"));
    for text in files
        .map(|(text, _)| text)
        .chain([modeline::XGA.to_owned()])
    {
        let diff = as_diff(&text);
        let mail = format!(
            "Subject: fix\n\nIt had hactive = <1>; lcd_x = 7\" /* wide\n---\n{diff}-- \n2.39\n"
        );
        let mut forms = vec![
            each_line(&text, "> "),
            each_line(&mail, "> > "),
            each_line(&diff, "    "),
            mail,
        ];
        if text.contains('=') {
            forms.push(diff.splitn(4, '\n').last().unwrap().to_owned());
        }
        for form in forms {
            assert_eq!(panel(&form), panel(&text), "{form}");
        }
    }
}

#[test]
fn a_removal_counts_without_any_heading() {
    let overlay = sample("overlay-dual-channel.dtso");
    let removed = edited(&overlay, "\t\t\tfsl,dual", "-\t\t\tfsl,dual");
    assert!(assumes(&panel(removed), "links ="));
}

#[test]
fn the_lines_around_a_change_do_no_harm() {
    let added = sample("added-node.patch");
    for context in [
        "@@ -1 +1 @@\n \t\t\tvactive = <480>;\n \t\t\thactive = <800>;\n \t\t};\n \t};\n };\n",
        "@@ -1 +1 @@ &dsi {\n \tstatus = \"disabled\";\n \tpanel-timing {\n \t\thactive = <800>;\n",
        "@@ -1 +1 @@\n  * a 7\" panel, x = y = z\n  */\n \tpins = <\n \t\t1 2\n",
        "@@ -1 +1 @@\n #if 0\n /* the start of a comment\n",
        "diff --git a/Makefile b/Makefile\n@@ -1 +1 @@\n+dtb-$(CONFIG_A) += a.dtb \\\n",
    ] {
        for text in [format!("{context}{added}"), format!("{added}{context}")] {
            assert_eq!(panel(&text), panel(&added), "{text}");
        }
    }
    let split = edited(
        &added,
        "+\t\tdisplay-timings",
        "@@ -90 +90 @@\n+\t\tdisplay-timings",
    );
    assert_eq!(panel(split).mapping, Mapping::Jeida18);
}

#[test]
fn a_drivers_patch_does_not_mix_in_its_neighbours() {
    let patch = format!(
        "@@ -1 +1 @@ static const struct panel_desc before = {{\n\
         \x20\t.bus_format = MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA,\n }};\n{}\
         \x20static const struct drm_display_mode after = {{\n \t.clock = 9000,\n \t.hdisplay = 480,\n \t.hsync_start = 482,\n\
         @@ -2 +2 @@ static const struct of_device_id ids[] = {{\n \t\t.data = &before,\n \t}}, {{\n\
         +\t\t.compatible = \"acme,x-1\",\n+\t\t.data = &acme_x,\n+\t}}, {{\n\
         --- a/board.dts\n@@ -1 +1 @@\n+\tpanel {{ compatible = \"acme,x-1\"; reg = <1>; }};\n",
        each_line(dialects::DRIVER, "+")
    );
    let panel = panel(patch);
    assert_eq!(
        (panel.name(), panel.width, panel.mapping),
        ("x-1", 1024, Mapping::Jeida18)
    );
}

#[test]
fn a_neighbour_that_shares_the_timing_needs_no_pick() {
    let neighbour = " static const struct panel_desc next = {\n \t.modes = &acme_x_mode,\n";
    let patch = format!(
        "@@ -1 +1 @@\n{}{neighbour}",
        each_line(dialects::DRIVER, "+")
    );
    assert_eq!(panel(patch), panel(dialects::DRIVER));
}

#[test]
fn a_diff_without_a_whole_timing_says_so() {
    let changed = sample("changed-lines.patch");
    let short = edited(&changed, " \t\t\t\tvback-porch = <19>;\n", "");
    assert_refused(
        short,
        "line 9: this timing has no `vback-porch`; a diff shows only",
    );
    let retimed = "@@ -1 +1 @@ panel {\n compatible = \"auo,g133han01\";\n panel-timing {\n\
        +clock-frequency = <90000000>;\n hactive = <1920>;\n";
    assert_refused(retimed, "a diff shows only");
    assert_refused(
        edited(&sample("added-node.patch"), "\n+\t", "\n-\t"),
        "no timing on its new side",
    );
}

#[test]
fn a_snippet_reads_among_prose_and_without_its_ends() {
    let snippet = sample("unclosed.dts");
    for form in [
        format!(
            "My 22\" panel (isn't lit; I set a=1 and b=2. Here it is:\n\n{snippet}\nAny ideas?"
        ),
        format!("status = \"disabled\";\n}};\n}};\n{snippet}"),
        format!("[code]\n{snippet}[/code]"),
        edited(&snippet, "<18>;\n};", "<18>"),
        format!("{snippet}\nother {{\nhactive = <800>;\n..."),
    ] {
        assert_eq!(panel(&form), panel(&snippet), "{form}");
    }
    let driver = sample("panel-simple.c");
    assert_eq!(
        panel(driver.trim_end().trim_end_matches("};")),
        panel(&driver)
    );
    let fields = driver.split(['\n']).skip(1).take(9);
    assert_eq!(
        panel(Vec::from_iter(fields).join("\n")).timing,
        panel(&driver).timing
    );
}
