//! Our figures beside the published ones, each with its verdict.

/// What a figure must meet.
#[derive(Clone, Copy)]
pub enum Tolerance {
    /// It is round-off and time error, which no two programs share: its size is bounded.
    Bound(f64),
    /// It matches the published figure to this relative error.
    Relative(f64),
}

#[derive(Default)]
pub struct Report {
    lines: Vec<String>,
    misses: usize,
}

impl Report {
    pub fn compare(&mut self, entry: &str, published: Option<f64>, ours: f64, limit: Tolerance) {
        let (holds, limit) = match (limit, published) {
            (Tolerance::Bound(bound), _) => (ours.abs() <= bound, format!("≤ {bound:e}")),
            (Tolerance::Relative(share), published) => (
                published.is_some_and(|value| (ours / value - 1.0).abs() <= share),
                format!("± {}%", share * 100.0),
            ),
        };
        self.misses += usize::from(!holds);
        let verdict = if holds { "ok" } else { "MISSED" };
        self.line(
            entry,
            published,
            &format!("{ours:>13.5e}  {limit:9} {verdict}"),
        );
    }

    pub fn line(&mut self, entry: &str, published: Option<f64>, ours: &str) {
        let published = published.map_or(String::new(), |value| format!("{value:.5e}"));
        self.lines.push(format!("{entry:36}{published:>13}{ours}"));
    }

    /// Prints the table in one piece, and fails if an entry was missed.
    pub fn conclude(self, title: &str) {
        let (lines, misses) = (self.lines.join("\n"), self.misses);
        let header = format!("{:36}{:>13}{:>13}  accepted", "", "published", "fluxgen");
        println!("\n{title}\n{header}\n{lines}");
        assert!(!self.lines.is_empty() && misses == 0, "{misses} missed");
    }
}

#[test]
fn wrong_figures_are_missed() {
    let mut report = Report::default();
    report.compare("sign", Some(1e-5), -1e-5, Tolerance::Relative(1e-4));
    report.compare("digit", Some(1e-5), 1.001e-5, Tolerance::Relative(1e-4));
    report.compare("bound", None, -1e-9, Tolerance::Bound(1e-10));
    report.compare("not a number", None, f64::NAN, Tolerance::Bound(1e-10));
    report.compare("right", Some(1e-5), 1.00001e-5, Tolerance::Relative(1e-4));
    assert_eq!(report.misses, 4);
}
