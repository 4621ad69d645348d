//! What tells one case from another, whatever its comments, spacing and encoding.

use fluxgen_spec::{Entry, Grammar};
use sha2::{Digest, Sha256};

/// What decides the solution and the columns of its history.
#[rustfmt::skip]
pub(crate) const PARTS: [&str; 14] = [
    "spec", "scheme", "constants", "parameters", "mesh", "operator", "boundary", "definitions",
    "fields", "initial", "exact", "source", "time", "diagnostics",
];

/// A hash of each of the [`PARTS`].
pub(crate) type Fingerprint = [u64; PARTS.len()];

/// The end time is left out, so that a finished run can be taken further.
pub(super) fn of(case: &Entry, spec: &Entry) -> Fingerprint {
    PARTS.map(|part| {
        let mut hash = Sha256::new();
        match (part, case.get(part)) {
            ("spec", _) => feed(&mut hash, spec, "description"),
            ("time", Some(time)) => feed(&mut hash, time, "end"),
            (_, Some(entry)) => feed(&mut hash, entry, ""),
            (_, None) => {}
        }
        u64::from_le_bytes(hash.finalize().as_chunks().0[0])
    })
}

fn feed(hash: &mut Sha256, entry: &Entry, except: &str) {
    if let Ok(items) = entry.table().or_else(|_| entry.array()) {
        for item in items.iter().filter(|item| item.key != except) {
            hash.update(format!("{:?}(", item.key));
            feed(hash, item, "");
            hash.update(")");
        }
    } else if let Ok(expression) = entry.expression(Grammar::Comparisons) {
        hash.update(expression.to_string());
    } else {
        hash.update(entry.text().unwrap_or_default());
    }
}
