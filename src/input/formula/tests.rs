use proptest::prelude::*;

use super::*;
use crate::numeric::{Column, Machine};
use crate::testing::seeded;

const POINT: [f64; 2] = [0.7, -1.9];

fn compile(text: &str, variables: &[&str]) -> Result<Program, FormulaError> {
    Ok(Scope::new(variables).compile(text)?.program)
}

fn value(text: &str) -> f64 {
    compile(text, &["x", "y"]).unwrap().value(&[3.0, 2.0])
}

fn error(text: &str) -> String {
    compile(text, &["x", "depth"]).unwrap_err().to_string()
}

#[test]
fn precedence_is_that_of_mathematics() {
    let cases =
        [("-x^2", -9.0), ("2^x^y", 512.0), ("y^-1", 0.5), ("x - y - 1", 0.0), ("12/x/y", 2.0), ("1 + x*y < 8", 1.0)];
    cases.into_iter().for_each(|(text, wanted)| assert_eq!(value(text), wanted, "{text}"));
    assert_eq!(value("if(x != 3, 1, max(y, -x, 2.5e0))"), 2.5);
}

#[test]
fn logic_binds_more_loosely_than_comparisons() {
    let cases = [
        ("x > 2 and y > 2", 0.0),
        ("x > 2 or y > 2 and x > 9", 1.0),
        ("(x > 2 or y > 2) and x > 9", 0.0),
        ("not x > 9 and y", 1.0),
        ("not not y", 1.0),
        ("x < 0 and sqrt(-x) > 1", 0.0),
    ];
    cases.into_iter().for_each(|(text, wanted)| assert_eq!(value(text), wanted, "{text}"));
    let named = compile("not + and and or*floor", &["not", "and", "or", "floor"]).unwrap();
    assert_eq!([named.value(&[1.0, 2.0, 3.0, 4.0]), named.value(&[1.0, -1.0, 3.0, 4.0])], [1.0, 0.0]);
}

#[test]
fn the_normal_functions_keep_their_digits_in_the_tail() {
    // By mpmath.
    crate::testing::assert_close(value("normal_cdf(-3*x)"), 1.128_588_405_953_840_6e-19, 1e-12);
    crate::testing::assert_close(value("normal_quantile(1.1285884059538406e-19*x/3)"), -9.0, 1e-12);
    crate::testing::assert_close(value("erf(y/4)"), 0.520_499_877_813_046_5, 1e-14);
    assert!(value("normal_quantile(y)").is_nan() && value("floor(-x/y)") == -2.0);
}

#[test]
fn definitions_come_in_any_order_but_not_in_a_cycle() {
    let mut scope = Scope::new(&["x"]);
    assert!(scope.define(&[("high", "twice > 5"), ("twice", "2*exp"), ("exp", "exp(0)*x")]).is_empty());
    assert_eq!(scope.compile("twice + high").unwrap().program.value(&[3.0]), 7.0);
    let is_truth = |text: &str| scope.compile(text).unwrap().is_truth;
    assert!(["high", "(x < 1)", "not high", "high*(x < 9)"].into_iter().all(is_truth));
    assert!(!["twice", "if(high, 0, 1)", "high - 0.5", "high*x"].into_iter().any(is_truth));

    let errors = Scope::new(&["x"]).define(&[("outer", "a"), ("a", "b + x"), ("b", "0*a"), ("bad", "x +")]);
    let errors: Vec<String> = errors.iter().map(ToString::to_string).collect();
    assert!(errors[0].starts_with("at position 4") && errors[1].ends_with(": a → b → a"), "{errors:?}");
}

#[test]
fn what_is_undefined_stays_undefined() {
    for text in ["0*sqrt(-x)", "min(1, ln(-x))", "if(sqrt(-x) < 1, 1, 2)", "sqrt(-x)^0", "ln(-x) - ln(-x)"] {
        assert!(value(text).is_nan(), "{text}");
    }
    assert_eq!(value("if(x > 0, 1, sqrt(-x))"), 1.0);
}

#[test]
fn errors_give_the_position_and_the_cause() {
    assert_eq!(error("x + detph"), "at position 5: unknown variable \"detph\"; did you mean \"depth\"?");
    assert_eq!(error("(x + 1"), "at position 7: expected \")\", but found the end of the formula");
    assert_eq!(error("2 x"), "at position 3: expected an operator or the end, but found \"x\"");
    assert_eq!(error("sin(x, 1)"), "at position 1: sin takes one argument, but has 2");
}

#[test]
fn limits_hold_exactly() {
    let nested = |depth: usize| format!("{}x{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(value(&nested(DEEPEST)), 3.0);
    assert!(error(&nested(DEEPEST + 1)).contains("nested"));
    assert!(error(&format!("{}x", "x^".repeat(5000))).contains("nested"));
    assert_eq!(value(&format!("{}x", "-".repeat(LONGEST - 1))), -3.0);
    assert!(error(&" ".repeat(LONGEST + 1)).contains("characters"));
}

/// A formula's text, with its value and its derivative by x at `POINT`, worked out by the chain rule.
type Worked = (String, f64, f64);

fn formula() -> impl Strategy<Value = Worked> {
    let leaf = prop_oneof![
        Just(("x".to_owned(), POINT[0], 1.0)),
        Just(("y".to_owned(), POINT[1], 0.0)),
        (0..4u8).prop_map(|n| (n.to_string(), f64::from(n), 0.0)),
    ];
    leaf.prop_recursive(4, 24, 2, |inner: BoxedStrategy<Worked>| {
        (inner.clone(), inner, 0..9u8).prop_map(|((s, a, da), (t, b, db), form): (Worked, Worked, u8)| -> Worked {
            match form {
                0 => (format!("({s} + {t})"), a + b, da + db),
                1 => (format!("({s} - {t})"), a - b, da - db),
                2 => (format!("({s} * {t})"), a * b, da * b + a * db),
                3 => (
                    format!("({s} / (1 + {t}^2))"),
                    a / (1.0 + b * b),
                    (da - 2.0 * a * b * db / (1.0 + b * b)) / (1.0 + b * b),
                ),
                4 => (format!("sin({s})"), a.sin(), a.cos() * da),
                5 => (format!("exp(cos({s}))"), a.cos().exp(), -a.cos().exp() * a.sin() * da),
                6 => (format!("((1 + {s}^2)^0.3)"), (1.0 + a * a).powf(0.3), 0.6 * a * da * (1.0 + a * a).powf(-0.7)),
                7 if a < b + 0.123 => (format!("min({s}, {t} + 0.123)"), a, da),
                7 => (format!("min({s}, {t} + 0.123)"), b + 0.123, db),
                _ if a > 0.123 => (format!("if({s} > 0.123, {t}, -{s})"), b, db),
                _ => (format!("if({s} > 0.123, {t}, -{s})"), -a, -da),
            }
        })
    })
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn values_derivatives_and_lanes_follow_the_rules((text, wanted, slope) in formula()) {
        let program = compile(&text, &["x", "y"]).unwrap();
        let (found, gradient) = program.gradient(&POINT);
        let mut columns = Column::zeros(2);
        columns.iter_mut().zip(POINT).for_each(|(column, x)| column.fill(x));
        let in_lane = Machine::new(&program).run(&columns)[200];
        for (found, wanted) in [(found, wanted), (in_lane, wanted), (gradient[0], slope)] {
            prop_assert!((found - wanted).abs() < 1e-9 * (1.0 + wanted.abs()), "{}: {} against {}", text, found, wanted);
        }
    }

    #[test]
    fn any_text_compiles_or_is_refused_at_a_position_inside_it(text in "([-+*/^(),<>=!. ]|[0-9]|e|x|min|if|é){0,24}") {
        if let Err(error) = compile(&text, &["x"]) {
            prop_assert!((1..=text.chars().count() + 1).contains(&error.position));
        }
    }
}
