// Reads lines of `case precision gamma a b`, and prints the flux of that case between a and b as
// each entry point computes it. The test puts the modules and a call of `cases!` after this text.

mod dual;

use dual::{Dual, real_for_dual};

macro_rules! values {
    ($module:ident, $float:ty, $numbers:expr) => {{
        use $module::Simd;
        let [gamma, a, b] = $numbers.map(|number| number as $float);
        let scheme = $module::Ec1D { gamma };
        let (left, right) = (scheme.node(&[a]), scheme.node(&[b]));
        let batch = |simd| {
            let [left, right] = [&left, &right].map(|node| node.each_ref().map(std::slice::from_ref));
            let mut out = [0.0];
            scheme.flux_batch_on(simd, left, right, [&[1.0]], [&mut out]);
            out[0]
        };
        let single = scheme.flux(&[a], &[b], &[1.0])[0];
        [single, batch(Simd::Portable), batch(Simd::Avx2)].map(f64::from).to_vec()
    }};
}

macro_rules! cases {
    ($($module:ident)*) => {
        $(real_for_dual!($module);)*

        fn evaluate(case: &str, precision: &str, numbers: [f64; 3]) -> Vec<f64> {
            let [gamma, a, b] = numbers.map(|number| Dual(number, 0.0));
            match (case, precision) {
                $((stringify!($module), "f64") => values!($module, f64, numbers),
                (stringify!($module), "f32") => values!($module, f32, numbers),
                (stringify!($module), _) => {
                    let [flux] = $module::Ec1D { gamma }.flux(&[a], &[Dual(b.0, 1.0)], &[Dual(1.0, 0.0)]);
                    vec![flux.1]
                })*
                _ => unreachable!("{case}"),
            }
        }
    };
}

fn main() {
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let words: Vec<&str> = line.split(' ').collect();
        let numbers = [2, 3, 4].map(|index| words[index].parse().unwrap());
        let values = evaluate(words[0], words[1], numbers);
        println!("{}", values.iter().map(|v| format!("{v:e} ")).collect::<String>());
    }
}
