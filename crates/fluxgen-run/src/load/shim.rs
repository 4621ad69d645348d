//! The source of a shared library: the emitted Rust, and C entry points for each scheme.

use fluxgen_codegen::{Kernel, Routine, RustNames, Target};
use fluxgen_solver::{Columns, ColumnsMut, KERNEL_INTERFACE, Lines, Operation, Shape};

/// `shape_INDEX`.
pub(super) type ShapeEntry = unsafe extern "C" fn() -> Shape;

/// `apply_INDEX` and `single_INDEX`: the parameters' values, then the arguments of `Kernel::apply`.
pub(super) type ApplyEntry =
    unsafe extern "C" fn(*const f64, Operation, Columns, Columns, Columns, ColumnsMut);

/// `volume_INDEX`: the parameters' values, then the arguments of `Kernel::add_volume`.
pub(super) type VolumeEntry =
    unsafe extern "C" fn(*const f64, &Lines, Columns, Columns, ColumnsMut);

/// `nodes_INDEX`: the parameters' values, then the arguments of `Kernel::node_from_variables`.
pub(super) type NodesEntry = unsafe extern "C" fn(*const f64, Columns, ColumnsMut);

const ARGUMENTS: &str = "parameters: *const f64, operation: Operation, \
                         left: Columns, right: Columns, normal: Columns, out: ColumnsMut";

/// With `single`, each scheme also has an entry for its fluctuations in `f32`.
pub(super) fn source(kernels: &[Kernel], single: bool) -> String {
    let emitted = Target::Rust.print(kernels);
    let mut source = format!("{KERNEL_INTERFACE}mod emitted {{\n{emitted}}}\n");
    for (index, names) in RustNames::of(kernels).iter().enumerate() {
        let scheme = format!("emitted::{}", names.scheme);
        let value = |scalar: &str| {
            let fields = names.parameters.iter().enumerate();
            let set = |(at, field)| format!("value.{field} = *parameters.add({at}) as {scalar};");
            let fields: String = fields.map(set).collect();
            format!("let mut value = {scheme}::<{scalar}>::default(); unsafe {{ {fields} }}")
        };
        let walls = kernels[index].routines.walls.iter();
        let walls = walls
            .map(Routine::function_name)
            .collect::<Vec<_>>()
            .join(", ");
        let adapter = format!("adapter_{index}");
        source += &format!(
            "fn {adapter}(value: {scheme}<f64>) -> impl Kernel {{
                kernel!({scheme}<f64>, value, [{walls}])
            }}
            #[unsafe(no_mangle)]
            pub extern \"C\" fn shape_{index}() -> Shape {{ {adapter}(Default::default()).shape() }}
            #[unsafe(no_mangle)]
            pub unsafe extern \"C\" fn apply_{index}({ARGUMENTS}) {{
                {double}
                {adapter}(value).apply(operation, left, right, normal, out)
            }}
            #[unsafe(no_mangle)]
            pub unsafe extern \"C\" fn volume_{index}(
                parameters: *const f64, lines: &Lines, nodes: Columns, metric: Columns, sums: ColumnsMut,
            ) {{
                {double}
                {adapter}(value).add_volume(*lines, nodes, metric, sums)
            }}
            #[unsafe(no_mangle)]
            pub unsafe extern \"C\" fn nodes_{index}(parameters: *const f64, z: Columns, out: ColumnsMut) {{
                {double}
                let none = Columns::none();
                pointwise((z, none, none, out), |z, [], []| value.node_from_variables(z))
            }}\n",
            double = value("f64"),
        );
        if single {
            source += &format!(
                "#[unsafe(no_mangle)]
                pub unsafe extern \"C\" fn single_{index}({ARGUMENTS}) {{
                    {}
                    fn narrow<const N: usize>(x: &[f64; N]) -> [f32; N] {{ x.map(|x| x as f32) }}
                    pointwise((left, right, normal, out), |l, r, n| -> [f64; {}] {{
                        let (minus, plus) = value.fluctuations(&narrow(l), &narrow(r), &narrow(n));
                        std::array::from_fn(|i| f64::from([minus, plus].as_flattened()[i]))
                    }})
                }}\n",
                value("f32"),
                2 * kernels[index].rows.len(),
            );
        }
    }
    source
}
