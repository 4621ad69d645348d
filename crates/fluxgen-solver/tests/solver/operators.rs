use fluxgen_solver::{Operator, SetupError};

use crate::assert_near;

/// The largest error in the derivative of x to some power.
fn derivative_error(operator: &Operator, power: i32) -> f64 {
    let x = operator.nodes();
    let error = |i: usize| {
        let terms = (0..x.len()).map(|k| operator.derivative(i, k) * x[k].powi(power));
        terms.sum::<f64>() - f64::from(power) * x[i].powi((power - 1).max(0))
    };
    crate::largest(&(0..x.len()).map(error).collect::<Vec<_>>())
}

fn assert_accuracy(operator: &Operator, degree: i32) {
    assert_near(operator.weights().iter().sum(), 2.0, 1e-13);
    assert!(operator.nodes().is_sorted() && operator.weights().iter().all(|&w| w > 0.0));
    for power in 0..=degree {
        assert_near(derivative_error(operator, power), 0.0, 1e-11);
    }
    assert!(derivative_error(operator, degree + 1) > 1e-7);
}

#[test]
fn gauss_lobatto_is_exact_up_to_its_degree() {
    for degree in 1..=20 {
        assert_accuracy(&Operator::gauss_lobatto(degree).unwrap(), degree as i32);
    }
    let cubic = Operator::gauss_lobatto(3).unwrap();
    assert_near(cubic.nodes()[2], 0.2_f64.sqrt(), 1e-15);
    let highest = Operator::gauss_lobatto(255).unwrap();
    assert_near(derivative_error(&highest, 7), 0.0, 1e-7);
}

#[test]
fn finite_differences_have_the_published_weights_and_their_boundary_order() {
    for (order, first_weight) in [
        (4, 0.21259737557798),
        (6, 0.13030223027124),
        (8, 0.1075836807831),
    ] {
        for nodes in [2 * order, 21, 30] {
            assert_accuracy(
                &Operator::finite_difference(order, nodes).unwrap(),
                order as i32 / 2,
            );
        }
        let operator = Operator::finite_difference(order, 21).unwrap();
        assert_near(
            operator.weights()[0] / operator.weights()[10],
            first_weight,
            1e-11,
        );
    }
}

#[test]
fn operators_that_do_not_exist_are_refused() {
    assert!(matches!(
        Operator::gauss_lobatto(0),
        Err(SetupError::Degree { .. })
    ));
    assert!(matches!(
        Operator::finite_difference(5, 20),
        Err(SetupError::Order(5))
    ));
    assert_eq!(
        Operator::finite_difference(8, 15).unwrap_err().to_string(),
        "finite differences of order 8 need at least 16 nodes, not 15"
    );
}
