//! The specs that come with fluxgen.

/// The name and text of each shipped spec, in alphabetical order.
pub const SHIPPED_SPECS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

/// The text of the shipped spec with this name.
pub fn shipped_spec(name: &str) -> Option<&'static str> {
    let found = SHIPPED_SPECS.iter().find(|(known, _)| *known == name);
    found.map(|(_, text)| *text)
}
