//! One tree made of several files, for formats in which a file builds on another.

use super::{Data, Entry};

impl Entry {
    /// Moves every span by `offset`, so that spans tell the files of one tree apart.
    pub fn shift(&mut self, offset: usize) {
        for span in [&mut self.key_span, &mut self.span] {
            if *span != (0..0) {
                *span = span.start + offset..span.end + offset;
            }
        }
        match &mut self.data {
            Data::Text(_, Some(start)) => *start += offset,
            Data::Array(items) | Data::Table(items) => {
                items.iter_mut().for_each(|item| item.shift(offset));
            }
            _ => {}
        }
    }

    /// Merges tables key by key, and replaces any other value. `false` removes a key.
    pub fn overlay(&mut self, newer: Self) {
        match (&mut self.data, newer.data) {
            (Data::Table(entries), Data::Table(changes)) => {
                for change in changes {
                    match entries.iter().position(|entry| entry.key == change.key) {
                        None => entries.push(change),
                        Some(at) if matches!(change.data, Data::Boolean(false)) => {
                            entries.remove(at);
                        }
                        Some(at) => entries[at].overlay(change),
                    }
                }
            }
            (_, data) => *self = Self { data, ..newer },
        }
    }
}
