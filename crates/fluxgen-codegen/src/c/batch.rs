//! The functions on columns: the four batches, and the volume kernel.

use super::Printer;
use super::lanes::Lanes;
use crate::printing::{self, Batch, Body, Page};
use crate::{Kernel, Routine, Step};

const VOLUME_SUMMARY: &str = "Flux differencing along grid lines of `points` nodes, which lie \
    `stride` apart in columns of `count` nodes.\n\n\
    Adds to `sums` at each node i the sum over k of matrix[i * width + k] times the sided flux that \
    i sees with k, along the mean of their metric vectors. With a `width` other than `points`, the \
    rows are a band around the diagonal.";

impl Printer<'_> {
    pub(super) fn batches(&self, page: &mut Page, kernel: &Kernel) {
        for supplied in &kernel.supplied {
            self.lane_by_lane(page, supplied.op, supplied.arguments.len());
        }
        let batches = Batch::all(kernel);
        for batch in &batches {
            let routine = &batch.routine;
            let inputs = routine
                .inputs
                .iter()
                .map(|input| format!("const REAL *const {}[]", input.name));
            let outputs = routine
                .outputs
                .iter()
                .map(|output| format!("REAL *const {}[]", output.name));
            let columns: Vec<String> = inputs.chain(outputs).collect();
            self.open_batch(page, batch.summary, batch.name, &columns.join(", "));
            // A kernel may need nothing of a state.
            if routine
                .outputs
                .iter()
                .all(|output| output.values.is_empty())
            {
                page.line("(void)scheme, (void)count, (void)u, (void)out;");
            } else if routine.solutions.is_empty() {
                self.vector_loop(page, batch);
            } else {
                self.node_by_node(page, routine);
            }
            page.close("}");
        }
        let [.., sided] = &batches;
        self.meet(page, sided);
        self.volume(page, kernel);
    }

    fn open_batch(&self, page: &mut Page, summary: &str, name: &str, arguments: &str) {
        self.introduce(page, summary);
        page.open(format!("FLUXGEN_QUALIFIER void {}_{name}(", self.name));
        let arguments = self.expand(arguments);
        page.hanging(
            &format!("const {} *scheme, size_t count, {arguments})", self.name),
            0,
        );
        page.close("{");
        page.indent();
    }

    /// The iteration takes its own number of steps at each node, so it gains nothing from vectors.
    fn node_by_node(&self, page: &mut Page, node: &Routine) {
        let (state, len) = (node.inputs[0].len, node.outputs[0].values.len());
        page.verbatim(&format!(
            "for (size_t at = 0; at < count; at++) {{
    {real} state[{state}], node[{len}];
    for (int c = 0; c < {state}; c++) state[c] = u[c][at];
    {name}_node(scheme, state, node);
    for (int c = 0; c < {len}; c++) out[c][at] = node[c];
}}",
            real = self.precision.real,
            name = self.name,
        ));
    }

    fn vector_loop(&self, page: &mut Page, batch: &Batch) {
        let (routine, (before, within)) = (&batch.routine, batch.steps());
        let lanes = Lanes {
            scalar: self,
            in_columns: true,
        };
        let body = Body::new(&lanes, routine);
        if printing::unread_arguments(routine, "scheme").contains(&"scheme") {
            page.line("(void)scheme;");
        }
        self.pad(page, routine);
        self.vector_steps(page, before, &body);
        page.open(self.expand("for (size_t first = 0; first < count; first += @width) {"));
        page.line(self.expand("const size_t at = @start(first, count);"));
        self.vector_steps(page, within, &body);
        let least = self.precision.least_normal;
        let guards = body.terms(&routine.guards);
        let tests: Vec<_> = guards.iter().map(|g| format!("({g} >= {least})")).collect();
        let [mask, store, choose] =
            ["mask", "store", "choose"].map(|name| self.vector_helper(name));
        if !tests.is_empty() {
            page.line(format!("const {mask} admissible = {};", tests.join(" & ")));
        }
        for output in &routine.outputs {
            for (index, mut value) in body.terms(&output.values).into_iter().enumerate() {
                if !tests.is_empty() {
                    let nan = self.expand("@splat((REAL)NAN)");
                    value = format!("{choose}(admissible, {value}, {nan})");
                }
                page.line(format!("{store}({}[{index}] + at, {value});", output.name));
            }
        }
        page.close("}");
        for (index, output) in routine.outputs.iter().enumerate() {
            let (name, len) = (output.name, output.values.len());
            page.line(self.expand(&format!(
                "if (count < @width) @unpad(count, {len}, {name}, given[{index}]);"
            )));
        }
    }

    /// Points the arguments of a batch that fills no vector to longer copies.
    fn pad(&self, page: &mut Page, routine: &Routine) {
        let inputs = routine
            .inputs
            .iter()
            .map(|input| (input.name, input.len, true));
        let outputs = routine
            .outputs
            .iter()
            .map(|o| (o.name, o.values.len(), false));
        let arrays: Vec<_> = inputs.chain(outputs).collect();
        let total: usize = arrays.iter().map(|(_, len, _)| len).sum();
        let given: Vec<&str> = routine.outputs.iter().map(|output| output.name).collect();
        page.line(self.expand(&format!(
            "REAL room[{total}][@width], *spare[{total}], *const *const given[] = {{{}}};",
            given.join(", ")
        )));
        page.line("if (count == 0) return;");
        page.open(self.expand("if (count < @width) {"));
        let mut used = 0;
        for (name, len, is_input) in arrays {
            let room = format!("room + {used}, spare + {used}");
            page.line(self.expand(&match is_input {
                true => format!("{name} = @pad(count, {len}, {name}, {room});"),
                false => format!("{name} = @blank({len}, {room});"),
            }));
            used += len;
        }
        page.close("}");
    }

    fn vector_steps(&self, page: &mut Page, steps: &[Step], body: &Body<Lanes>) {
        let [lanes, mean] = ["lanes", "log_mean"].map(|name| self.vector_helper(name));
        super::declare(page, steps, body, &lanes, &mean);
    }

    /// What the volume kernel does with the links between two stretches of its lines.
    fn meet(&self, page: &mut Page, sided: &Batch) {
        let (routine, (before, within), name) = (&sided.routine, sided.steps(), &self.name);
        let lanes = Lanes {
            scalar: self,
            in_columns: false,
        };
        let body = Body::new(&lanes, routine);
        let (node, dimension) = (routine.inputs[0].len, routine.inputs[2].len);
        self.introduce(
            page,
            "A part of volume_batch. A normal turns with the sign of its entry.",
        );
        page.open(format!("FLUXGEN_QUALIFIER void {name}_meet("));
        page.line(self.expand("const void *context, size_t count, const struct @link *links)"));
        page.close("{");
        page.indent();
        page.line(format!("const {name} *scheme = (const {name} *)context;"));
        page.line("(void)scheme;");
        self.vector_steps(page, before, &body);
        page.open(
            self.expand("for (const struct @link *link = links; link < links + count; link++) {"),
        );
        page.line(self.expand("@lanes *const left = link->left, *const right = link->right;"));
        page.line(self.expand("const REAL sign = link->to_left < 0 ? -1 : 1, half = sign / 2;"));
        page.line(self.expand(
            "const REAL to_left = sign * link->to_left, to_right = sign * link->to_right;",
        ));
        // With the zero, the metric is rounded as a normal in a column would be.
        let mean = |c| format!("half * (left[{c}] + right[{c}]) + 0");
        let normal: Vec<String> = (node..node + dimension).map(mean).collect();
        page.line(self.expand(&format!(
            "const @lanes normal[] = {{{}}};",
            normal.join(", ")
        )));
        if !routine.reads(2) {
            page.line("(void)normal;");
        }
        self.vector_steps(page, within, &body);
        for (output, side) in routine.outputs.iter().zip(["left", "right"]) {
            for (place, value) in (node + dimension..).zip(body.terms(&output.values)) {
                page.line(format!("{side}[{place}] += to_{side} * ({value});"));
            }
        }
        page.close("}");
        page.close("}");
    }

    fn volume(&self, page: &mut Page, kernel: &Kernel) {
        let (n, d, r) = (
            kernel.node_values.len(),
            kernel.dimension,
            kernel.rows.len(),
        );
        let arguments = "size_t points, size_t stride, size_t width, const REAL matrix[], \
            const REAL *const nodes[], const REAL *const metric[], REAL *const sums[]";
        self.open_batch(page, VOLUME_SUMMARY, "volume_batch", arguments);
        page.line(self.expand(&format!(
            "@lanes tile[2 * FLUXGEN_STRETCH * {}];",
            n + d + r
        )));
        page.line(self.expand(&format!(
            "const struct @columns columns = {{stride, {n}, {d}, {r}, nodes, metric, sums}};"
        )));
        page.line(self.expand(&format!(
            "@volume({}_meet, scheme, count, points, width, matrix, columns, tile);",
            self.name
        )));
        page.close("}");
    }
}
