use imara_diff::{Algorithm, Diff, InternedInput};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct DiffLine {
    pub change: LineChange,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum LineChange {
    Same,
    Removed,
    Added,
}

/// Every line of both, marked with what became of it.
pub(super) fn compare(old: &str, new: &str) -> Vec<DiffLine> {
    let diff = Diff::compute(Algorithm::Histogram, &InternedInput::new(old, new));
    let line = |change| move |text: &str| DiffLine { change, text: text.into() };
    let (mut old, mut new, mut lines, mut position) = (old.lines(), new.lines(), Vec::new(), 0);
    for hunk in diff.hunks() {
        let same = (hunk.before.start - position) as usize;
        lines.extend(old.by_ref().take(same).map(line(LineChange::Same)));
        lines.extend(old.by_ref().take(hunk.before.len()).map(line(LineChange::Removed)));
        lines.extend(new.by_ref().take(same + hunk.after.len()).skip(same).map(line(LineChange::Added)));
        position = hunk.before.end;
    }
    lines.extend(old.map(line(LineChange::Same)));
    lines
}
