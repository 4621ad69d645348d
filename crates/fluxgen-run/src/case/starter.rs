//! A first case for any spec.

use fluxgen_build::Error;
use fluxgen_spec::{Group, Source, Spec, System};

/// A commented case that runs a gentle periodic wave through a spec, which it calls `reference`.
pub fn starter_case(source: &Source, reference: &str) -> Result<String, Error> {
    let located = |error| Error::at(source, error);
    let spec = Spec::read(source, &[]).map_err(located)?;
    let dimension = spec.dimensions().iter().copied().min().unwrap_or(1);
    let system = spec.system(dimension).map_err(located)?;
    let (mut initial, mut fields) = (String::new(), String::new());
    for group in &system.variable_groups {
        let is_field = group.scalars.start >= system.rows.len();
        let table = if is_field { &mut fields } else { &mut initial };
        *table += &format!("{} = {}\n", key(&group.name), wave(&system, group));
    }
    if !fields.is_empty() {
        fields = format!("[fields]\n{fields}\n");
    }
    let each = |value: &str| vec![value; dimension].join(", ");
    let (cells, lower, upper) = (each(["32", "8", "4"][dimension - 1]), each("0"), each("1"));
    let (reference, scheme) = (quoted(reference), quoted(&system.requests[0].name));
    Ok(format!(
        r#"# A fluxgen case. It works as it is: `fluxgen run FILE`.
format = 1
spec = {reference}

[scheme]
volume = {scheme}
# dissipation = "llf"    # on the faces of the elements; shocks need it

[mesh]
cells = [{cells}]    # one number for each space dimension
lower = [{lower}]
upper = [{upper}]

[operator]
degree = 3    # Gauss-Lobatto elements; or `kind = "finite_volume"`

[boundary]
all = "periodic"    # or "wall", "outflow", "initial", "exact"

{fields}# Expressions may use the coordinates, sin, cos and `if(x < 0.5, a, b)`.
[initial]
{initial}
# With an [exact] table of the same shape, in x and t, errors are measured,
# and `fluxgen run FILE --convergence` finds the order of accuracy.

[time]
end = 0.1
cfl = 0.25
"#
    ))
}

/// A small wave within the range in which the spec samples a variable.
fn wave(system: &System, group: &Group) -> String {
    let declared = system.variable_groups.iter().map(|group| &group.name);
    let is_taken = (declared.chain(system.parameters.iter().map(|p| &p.name)))
        .chain(system.constants.iter().map(|constant| &constant.0))
        .chain(system.definitions.iter().map(|definition| &definition.0))
        .any(|name| name == "x");
    let x = if is_taken { "position_1" } else { "x" };
    let scalar = |index: usize| {
        let (low, high) = system.variables[index].range;
        let [level, height] = [0.4 * low + 0.6 * high, (high - low) / 20.0].map(|v| v as f32);
        let shape = ["sin", "cos"][index % 2];
        format!("\"{level} + {height}*{shape}(2*pi*{x})\"")
    };
    let scalars: Vec<_> = group.scalars.clone().map(scalar).collect();
    match group.is_vector {
        true => format!("[{}]", scalars.join(", ")),
        false => scalars.concat(),
    }
}

fn key(name: &str) -> String {
    match name.is_ascii() {
        true => name.to_owned(),
        false => quoted(name),
    }
}

/// A JSON string is a TOML string too.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
