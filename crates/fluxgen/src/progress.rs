//! Shows a search that lasts, on a terminal.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use fluxgen_build::{Job, Observer};
use fluxgen_derive::Progress;
use indicatif::{ProgressBar, ProgressFinish};

/// A search shorter than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);
const FRAME: Duration = Duration::from_millis(100);

/// The latest of each search, by scheme and dimension.
type Searches = Mutex<BTreeMap<(String, usize), Progress>>;

/// Runs `work`, and meanwhile shows on standard error what it tells its observer.
pub fn with_progress<T>(work: impl FnOnce(Observer) -> T) -> T {
    let searches = &Searches::default();
    let observer = |job: &Job, progress| {
        let name = (job.request().name.clone(), job.system.dimension);
        if let Ok(mut searches) = searches.lock() {
            searches.insert(name, progress);
        }
    };
    thread::scope(|scope| {
        let (_running, finished) = mpsc::channel::<()>();
        // Without a thread for it, the work goes on unseen.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let lasts = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if lasts(PATIENCE) {
                let spinner = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
                while lasts(FRAME) {
                    spinner.set_message(message(searches));
                    spinner.tick();
                }
            }
        });
        work(&observer)
    })
}

fn message(searches: &Searches) -> String {
    let searches = searches.lock().map(|all| all.clone()).unwrap_or_default();
    let tried: usize = searches.values().map(|search| search.tried).sum();
    let planned: usize = searches.values().map(|search| search.planned).sum();
    match planned {
        0 => "deriving".to_owned(),
        _ => format!("searching: {tried} of {planned} candidates tried"),
    }
}
