use std::f64::consts::{PI, TAU};

use serde_json::Value;

use crate::{Folder, assert_has, assert_near, json, number};

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[test]
fn on_each_of_yees_resonances_the_beam_has_the_frequency_of_light() {
    let modes = json("modes table1 --points 33");
    let (ratio, v) = (0.9 / 2.0_f64.sqrt(), (1.0 - 50.0_f64.powi(-2)).sqrt());
    let mut beams = Vec::new();
    for resonance in list(&modes["resonances"]) {
        let [mu, nu] = ["mu", "nu"].map(|index| number(&resonance["beam"][index]));
        beams.push((mu, nu));
        for point in list(&resonance["points"]) {
            let (k1, k2, frequency) = (
                number(&point["k"][0]),
                number(&point["k"][1]),
                number(&point["frequency_per_step"]),
            );
            assert!((frequency + TAU * mu - TAU * (k1 + nu) * v * ratio).abs() < 1e-12);
            assert!(
                ((frequency / 2.0).sin().abs() - ratio * (PI * k1).sin().hypot((PI * k2).sin()))
                    .abs()
                    < 1e-9
            );
        }
    }
    for beam in [(0.0, 0.0), (0.0, -1.0), (1.0, 1.0)] {
        assert!(beams.contains(&beam), "{beam:?} is not in {beams:?}");
    }
    let peak = number(&json("check table1")["peak"]["growth_rate"]);
    assert_near(
        &modes["resonances"][0]["fastest"]["growth_rate"],
        peak,
        0.01,
    );
}

#[test]
fn the_fast_roots_lie_on_the_beam_modes() {
    let modes = json("modes table1 --points 33");
    let fast = list(&modes["roots"])
        .iter()
        .filter(|root| number(&root["growth_rate"]) > 0.05);
    assert!(fast.clone().count() > 30);
    for root in fast {
        let is_on = |beam: &Value| {
            let [from, to] = [0, 1].map(|end| {
                (
                    number(&beam["points"][end]["k"][0]),
                    number(&beam["points"][end]["frequency_per_step"]),
                )
            });
            let along = (number(&root["k"][0]) - from.0) / (to.0 - from.0);
            (0.0..=1.0).contains(&along)
                && (from.1 + along * (to.1 - from.1) - number(&root["frequency_per_step"])).abs()
                    < 0.03
        };
        assert!(list(&modes["beams"]).iter().any(is_on), "{root}");
    }
}

#[test]
fn a_grid_that_moves_with_the_plasma_has_no_resonance() {
    let folder = Folder::new();
    let psatd = "modes table1 solver=psatd deposit=direct dt_over_dx=0.6 --points 17";
    assert_has(
        &folder.text(&format!("{psatd} galilean=1")),
        &["Light meets none"],
    );
    assert_has(
        &folder.text(psatd),
        &["(0, -1)", "(0, 0), is not among them"],
    );
}

#[test]
fn modes_are_drawn_and_listed_in_every_dimension() {
    let folder = Folder::new();
    for (name, deck) in [
        ("1", "cell=[0.1] passes=[0] per_cell=[2] cells=[64]"),
        ("2", ""),
        (
            "3",
            "cell=[0.1,0.1,0.1] passes=[0,0,0] per_cell=[1,1,1] cells=[8,8,8] --k3 1/8",
        ),
    ] {
        let modes = folder.json(&format!(
            "modes table1 {deck} --points 17 --plot {name}.svg -o {name}.csv"
        ));
        assert_has(
            &folder.read(&format!("{name}.svg")),
            &["Growing roots", "light at 0°"],
        );
        let csv = folder.read(&format!("{name}.csv"));
        let columns = 8 + list(&modes["axes"]).len();
        assert!(csv.lines().all(|line| line.split(',').count() == columns));
        let points: usize = list(&modes["resonances"])
            .iter()
            .map(|curve| list(&curve["points"]).len())
            .sum();
        assert!(
            points > 0
                && csv
                    .lines()
                    .filter(|line| line.starts_with("resonance,"))
                    .count()
                    == points
        );
    }
}

#[test]
fn bad_options_are_refused_by_name() {
    let folder = Folder::new();
    folder.refuses("modes table1 --k3 0.1", &["k3", "2D"]);
    folder.refuses(
        "modes table1 cell=[0.1,0.1,0.1] passes=[0,0,0] per_cell=[1,1,1] cells=[8,8,8] --k3 -0.1",
        &["k3", "-0.1"],
    );
    folder.refuses("modes table1 --points 100000", &["points", "1025"]);
    folder.refuses("modes table1 solver=psatd dt=1e4", &["time.dt"]);
    folder.refuses(
        "modes table1 solver=psatd --model cubic",
        &["scheme.solver", "psatd"],
    );
    folder.refuses("modes table1 -o modes.h5", &[".csv"]);
}

#[test]
fn the_papers_sums_can_be_taken_whole() {
    let rate = |options: &str| {
        json(&format!(
            "growth table1 --k 29/64,14/32 --model paper {options}"
        ))["growth_rate"]
            .clone()
    };
    assert_near(&rate(""), 0.1445, 1e-3);
    assert_near(
        &rate("--aliases 4 --time-aliases all --transverse-aliases all"),
        0.1640,
        1e-3,
    );
}
