//! The example on PETSc, on one and on two MPI ranks of this machine.

use std::fs;

use fluxgen_codegen::Target;

use crate::subject::shipped;
use crate::tools::{Folder, repository, spoiled};

/// Open MPI over shared memory and the loopback interface alone, also in a container.
const MPIEXEC: &str = "mpiexec --allow-run-as-root --oversubscribe --bind-to none --timeout 120 \
    --mca plm isolated --mca pml ob1 --mca btl self,vader --mca btl_vader_single_copy_mechanism none \
    --mca oob_tcp_if_include lo";

struct Run {
    /// The final state, as PETSc writes it.
    state: Vec<u8>,
    /// The entropy's relative change from beginning to end.
    drift: f64,
    /// The larger size of its semi-discrete rate at the two times.
    rate: f64,
}

fn example() -> String {
    fs::read_to_string(repository("examples/petsc/shallow_water.c")).unwrap()
}

fn build(example: &str, header: &str) -> Folder {
    let makefile = fs::read_to_string(repository("examples/petsc/Makefile")).unwrap();
    let folder = Folder::with(&[
        ("Makefile", &makefile),
        ("shallow_water.c", example),
        ("shallow_water.h", header),
    ]);
    folder.run("make SPEC=");
    folder
}

fn run(folder: &Folder, ranks: usize) -> Run {
    let printed = folder.run(&format!(
        "{MPIEXEC} -n {ranks} ./shallow_water -da_grid_x 24 -da_grid_y 20 -ts_view_solution binary:state"
    ));
    let words: Vec<&str> = printed.split_whitespace().collect();
    let values = |key: &str| -> Vec<f64> {
        let pairs = words.chunks(2).filter(|pair| pair[0] == key);
        pairs.map(|pair| pair[1].parse().unwrap()).collect()
    };
    assert_eq!(values("ranks"), [ranks as f64]);
    assert_eq!(values("time"), [0.0, 0.25]);
    let (entropy, rate) = (values("entropy"), values("rate"));
    assert!(rate.iter().all(|rate| rate.is_finite()), "{printed}");
    Run {
        state: fs::read(folder.path("state")).unwrap(),
        drift: (entropy[1] / entropy[0] - 1.0).abs(),
        rate: rate[0].abs().max(rate[1].abs()),
    }
}

#[test]
#[ignore = "needs PETSc and Open MPI"]
fn two_ranks_give_the_result_of_one_and_conserve_the_entropy() {
    let folder = build(&example(), &shipped("shallow_water").print(Target::C));
    let [one, two] = [1, 2].map(|ranks| run(&folder, ranks));
    assert!(one.state.len() > 24 * 20 * 4 * size_of::<f64>());
    assert!(one.state == two.state, "the final states differ");
    for Run { drift, rate, .. } in [one, two] {
        assert!(rate < 1e-13, "rate {rate}");
        assert!(drift < 1e-8, "drift {drift}");
    }
}

#[test]
#[ignore = "needs PETSc and Open MPI"]
fn a_rank_that_forgets_its_offset_and_a_wrong_flux_are_noticed() {
    let example = spoiled(&example(), "(i + 0.5)", "(i - info.xs + 0.5)");
    let example = spoiled(&example, "(j + 0.5)", "(j - info.ys + 0.5)");
    let header = spoiled(
        &shipped("shallow_water").print(Target::C),
        " f_h = 0.5 * ",
        " f_h = 0.6 * ",
    );
    let folder = build(&example, &header);
    let [one, two] = [1, 2].map(|ranks| run(&folder, ranks));
    assert!(one.state != two.state);
    assert!(one.rate > 1e-13, "rate {}", one.rate);
    assert!(one.drift > 1e-8, "drift {}", one.drift);
}
