//! The `fluxgen` binary, as users and scripts meet it.

mod check;
mod derive;
mod docs;
mod explore;
mod files;
mod new;
mod sandbox;
mod shipped;
mod terminal;
