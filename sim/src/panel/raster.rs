//! From words to lines and frames, going by DE alone, as a DE-only panel does.

use super::receiver::Word;
use super::slots::{DE, HS, VS};
use super::{Check, Frame, Limits, Report, SyncLimit};
use crate::Time;
use std::collections::VecDeque;

/// The lane that carries DE, HS and VS.
const CONTROL_LANE: &str = "odd_lane2";
/// Frames that nobody takes are dropped, oldest first, beyond this many pixels.
const MOST_WAITING_PIXELS: usize = 4_000_000;

/// What the panel knows of the video that it is getting now. Counts are in link clocks.
#[derive(Default)]
struct Progress {
    clock: u64,
    frames_begun: u32,
    frame_start: Option<(u64, Time)>,
    line_start: Option<u64>,
    lines_begun: usize,
    line_total: Option<u64>,
    frame_clocks: Option<u64>,
    de: bool,
    /// For HS and VS: when the present pulse began, and whether a gap has been seen before it.
    sync_start: [Option<u64>; 2],
    sync_was_idle: [bool; 2],
    pulsed_in_frame: [bool; 2],
    frame: Option<Frame>,
}

pub struct Raster {
    limits: Limits,
    progress: Progress,
    whole_frames: VecDeque<Frame>,
}

impl Raster {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            progress: Progress::default(),
            whole_frames: VecDeque::new(),
        }
    }

    pub fn frames_begun(&self) -> u32 {
        self.progress.frames_begun
    }

    pub fn take_frame(&mut self) -> Option<Frame> {
        self.whole_frames.pop_front()
    }

    pub fn lose_video(&mut self, report: &mut Report) {
        if self.progress.clock > 0 {
            self.progress = Progress::default();
            report.line = None;
        }
    }

    pub fn take_word(&mut self, word: &Word, report: &mut Report) {
        let [odd, even] = word.links;
        let de = odd & DE != 0;
        let apart = (odd ^ even) & (DE | HS | VS) != 0;
        report.rule(
            Check::LinksInStep,
            word.time,
            apart.then_some(("even_lane2", &"the two links' controls differ")),
        );
        match (std::mem::replace(&mut self.progress.de, de), de) {
            // Video that starts in the middle of a line has no line yet.
            (false, true) if self.progress.clock > 0 => self.begin_line(word, report),
            (true, false) if self.progress.frames_begun > 0 => self.end_line(word.time, report),
            _ => {}
        }
        let progress = &mut self.progress;
        if let Some((start, line_total)) = progress
            .frame_start
            .zip(progress.line_total)
            .filter(|_| !de)
        {
            report.line = Some((progress.clock - start.0) / line_total);
        }
        if let Some((frame, start)) = progress
            .frame
            .as_mut()
            .zip(progress.line_start)
            .filter(|_| de)
        {
            let x = (progress.clock - start) as usize * self.limits.links;
            frame.store(x, progress.lines_begun - 1, word);
        }
        self.check_syncs(word, report);
        self.progress.clock += 1;
    }

    fn begin_line(&mut self, word: &Word, report: &mut Report) {
        let (progress, time) = (&mut self.progress, word.time);
        let since_last = progress
            .line_start
            .replace(progress.clock)
            .map(|last| progress.clock - last);
        // A gap of a whole line or more is vertical blanking.
        let usual = progress
            .line_total
            .unwrap_or(self.limits.planned.line_total_clocks);
        match since_last.filter(|clocks| *clocks < usual * 3 / 2) {
            Some(clocks) => {
                report.line = Some(progress.lines_begun as u64);
                report.measure(Check::LineTotal, clocks as f64, time, CONTROL_LANE);
                let first = *progress.line_total.get_or_insert(clocks);
                compare(
                    report,
                    Check::SteadyDe,
                    time,
                    "a line's length in clocks",
                    clocks,
                    first,
                );
                compare(
                    report,
                    Check::AsPlanned,
                    time,
                    "the line total",
                    clocks,
                    self.limits.planned.line_total_clocks,
                );
                progress.lines_begun += 1;
            }
            None => self.begin_frame(word, usual, report),
        }
    }

    fn begin_frame(&mut self, word: &Word, line_total: u64, report: &mut Report) {
        let (progress, time) = (&mut self.progress, word.time);
        if let Some((start, start_time)) = progress.frame_start.replace((progress.clock, time)) {
            let clocks = progress.clock - start;
            let lines = clocks / line_total;
            report.measure(
                Check::Height,
                progress.lines_begun as f64,
                time,
                CONTROL_LANE,
            );
            report.measure(Check::FrameTotal, lines as f64, time, CONTROL_LANE);
            report.measure(
                Check::FrameRate,
                1.0 / (time - start_time).seconds(),
                time,
                CONTROL_LANE,
            );
            let first = *progress.frame_clocks.get_or_insert(lines * line_total);
            compare(
                report,
                Check::SteadyDe,
                time,
                "a frame's length in clocks",
                clocks,
                first,
            );
            compare(
                report,
                Check::AsPlanned,
                time,
                "the frame total",
                lines,
                self.limits.planned.frame_total_lines,
            );
            let missing = self.limits.syncs.is_some() && progress.pulsed_in_frame != [true; 2];
            report.rule(
                Check::Syncs,
                time,
                missing.then_some((CONTROL_LANE, &"a frame had no HS or no VS pulse")),
            );
        }
        progress.pulsed_in_frame = [false; 2];
        progress.frame = Some(Frame::new(&self.limits, progress.frames_begun, word.period));
        progress.frames_begun += 1;
        progress.lines_begun = 1;
        report.line = Some(0);
    }

    fn end_line(&mut self, time: Time, report: &mut Report) {
        let progress = &mut self.progress;
        let clocks = progress.clock - progress.line_start.unwrap_or_default();
        report.measure(
            Check::Width,
            (clocks as usize * self.limits.links) as f64,
            time,
            CONTROL_LANE,
        );
        if progress.lines_begun == self.limits.height {
            if self.whole_frames.len() * self.limits.width * self.limits.height
                > MOST_WAITING_PIXELS
            {
                self.whole_frames.pop_front();
            }
            self.whole_frames.extend(progress.frame.take());
        }
    }

    fn check_syncs(&mut self, word: &Word, report: &mut Report) {
        let (progress, time) = (&mut self.progress, word.time);
        let Some(syncs) = self.limits.syncs else {
            let high = word.links[0] & (HS | VS) != 0;
            return report.rule(
                Check::Syncs,
                time,
                high.then_some((CONTROL_LANE, &"HS or VS is high")),
            );
        };
        for (index, (mask, name)) in [(HS, "an HS pulse in clocks"), (VS, "a VS pulse in clocks")]
            .into_iter()
            .enumerate()
        {
            if (word.links[0] & mask != 0) == syncs[index].active_high {
                if progress.sync_start[index].is_none() {
                    progress.sync_start[index] = Some(progress.clock);
                    check_porch(&self.limits, progress, syncs, index, time, report);
                }
                progress.pulsed_in_frame[index] = true;
                continue;
            }
            // Video may have started in the middle of the first pulse.
            let is_whole = std::mem::replace(&mut progress.sync_was_idle[index], true);
            if let Some(start) = progress.sync_start[index]
                .take()
                .filter(|_| is_whole && progress.frames_begun > 0)
            {
                compare(
                    report,
                    Check::Syncs,
                    time,
                    name,
                    progress.clock - start,
                    syncs[index].length_clocks,
                );
            }
        }
    }
}

/// Checks where a pulse of HS (`index` 0) or VS begins. The back porch follows from that, the
/// pulse's length and the total.
fn check_porch(
    limits: &Limits,
    progress: &Progress,
    syncs: [SyncLimit; 2],
    index: usize,
    time: Time,
    report: &mut Report,
) {
    let Some(((frame_start, _), line_start)) = progress.frame_start.zip(progress.line_start) else {
        return;
    };
    let line_total = progress
        .line_total
        .unwrap_or(limits.planned.line_total_clocks);
    let active_clocks = limits.width.div_ceil(limits.links) as u64;
    let wanted = syncs[index].front_porch_clocks as i64;
    let (name, found) = if index == 0 {
        let column = (progress.clock - line_start) % line_total;
        ("HS", column as i64 - active_clocks as i64)
    } else {
        let visible = limits.height as u64 * line_total;
        let found = (progress.clock - frame_start) as i64 - visible as i64;
        // Some sources count a line from HS, and so change VS with the pulse before it.
        let hs_lead = line_total as i64 - active_clocks as i64 - syncs[0].front_porch_clocks as i64;
        let on_hs = found + hs_lead == wanted;
        ("VS", if on_hs { wanted } else { found })
    };
    let what = format_args!("the front porch of {name} is {found} clocks, not {wanted}");
    let broken = (found != wanted).then_some((CONTROL_LANE, &what as _));
    report.rule(Check::SyncPorches, time, broken);
}

fn compare(report: &mut Report, check: Check, time: Time, name: &str, found: u64, expected: u64) {
    let what = format_args!("{name} is {found}, not {expected}");
    report.rule(
        check,
        time,
        (found != expected).then_some((CONTROL_LANE, &what)),
    );
}
