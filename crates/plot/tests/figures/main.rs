//! Whole figures, judged by their pixels and their XML. Each is also left in Cargo's `target/tmp`.

use ncikit_plot::{
    Axis, Colour, Curve, Figure, HeatMap, Marker, Palette, Panel, Scene, Surface, math, spaced,
};
use resvg::tiny_skia::Pixmap;
use resvg::usvg::roxmltree::Document;

fn render(name: &str, figure: &Figure) -> Pixmap {
    let png = figure.png().unwrap();
    std::fs::write(format!("{}/{name}.png", env!("CARGO_TARGET_TMPDIR")), &png).unwrap();
    Pixmap::decode_png(&png).unwrap()
}

/// The (column, row) of every pixel of one colour.
fn pixels_of(image: &Pixmap, colour: Colour) -> Vec<(u32, u32)> {
    let matches = |(_, p): &(u32, &resvg::tiny_skia::PremultipliedColorU8)| {
        Colour(p.red(), p.green(), p.blue()) == colour
    };
    (0..)
        .zip(image.pixels())
        .filter(matches)
        .map(|(i, _)| (i % image.width(), i / image.width()))
        .collect()
}

fn gallery() -> Figure {
    let k = spaced(0.0, 0.5, 200);
    let band =
        |i: usize, j: usize| 0.15 * k[j] * (-((k[i] - 0.7 * k[j].sqrt()) * 60.0).powi(2)).exp();
    let map = Panel::new(math("$k_1/k_{g1}$"), math("$k_2/k_{g2}$"))
        .title("A map")
        .heat_map(HeatMap::new(&k, &k, band))
        .colour_axis(math("growth rate $Γ/ω_p$"))
        .curve(
            Curve::new([(0.0, 0.1), (0.9, 0.6)])
                .colour(Colour::WHITE)
                .dashed()
                .label(math("$ν_1$ = −1")),
        )
        .mark(0.48, 0.47, "peak");
    let history = Panel::new(math("$ω_p t$"), Axis::log("field energy"))
        .curves((1..4).map(|c| {
            let energy = |t: i32| (1e-18 * (0.15 * f64::from(c * t)).exp()).min(0.1);
            Curve::new((0..200).map(|t| (f64::from(t), energy(t))))
                .label(math(&format!("$E_{c}^2$")))
        }))
        .vertical_line(110.0, "saturation")
        .x_span(170.0, f64::INFINITY, "late");
    let bars = Panel::new(
        Axis::categories("solver", ["yee", "ckc", "psatd"]),
        Axis::linear("rate").including(0.0),
    )
    .curve(
        Curve::xy(&[0.0, 1.0, 2.0], &[2e-5, 1e-5, 3e-6])
            .only_markers(Marker::Square)
            .label("theory"),
    )
    .horizontal_line(1.5e-5, "limit");
    let roots = Panel::new(math("$k_1$"), math("$ω$"))
        .scatter(k.iter().map(|&k| (k, (9.0 * k).sin(), k)))
        .colour_axis(Axis::log("Γ"));
    let coarse = Panel::new(Axis::log("cell"), "step").heat_map(HeatMap::new(
        &[1.0, 0.1, 0.01],
        &[1.0, 2.0, 3.0],
        |i, j| {
            if i + j == 4 {
                f64::NAN
            } else {
                (i + 3 * j) as f64
            }
        },
    ));
    let k = spaced(-0.5, 0.5, 31);
    let scene = Scene::new(
        math("$k_1$"),
        math("$k_2$"),
        Axis::linear(math("$ω/ω_g$")).range(-0.4, 0.6),
    )
    .title("Surfaces")
    .surface(Surface::new(&k, &k, |i, j| k[i].hypot(k[j])).label("light"))
    .surface(Surface::new(&k, &k, |i, _| k[i] + 0.2).label("beam"))
    .curve(
        k.iter()
            .map(|&y| [(y * y - 0.04) / 0.4, y, (y * y + 0.04) / 0.4]),
        Colour::BLACK,
        "resonance",
    );
    let figure = Figure::new().title("Gallery").caption("A caption.");
    figure
        .with(map)
        .with(history)
        .with(bars)
        .with(roots)
        .with(coarse)
        .with(scene)
}

#[test]
fn a_figure_has_nothing_that_could_clash_in_a_page() {
    let figure = gallery();
    render("gallery", &figure);
    let svg = figure.svg();
    for node in Document::parse(&svg).unwrap().descendants() {
        assert!(
            !node.has_attribute("id")
                && !node.has_attribute("class")
                && !node.has_tag_name("style")
        );
    }
    assert!(svg.len() < 400_000, "{} bytes", svg.len());
}

#[test]
fn a_band_one_cell_wide_keeps_its_colour_and_place() {
    let k = spaced(0.0, 1.0, 3000);
    let brightest = |name: &str, row: usize| {
        let map = HeatMap::new(&k, &k, |i, j| f64::from(j == row && i < 1500));
        let panel = Panel::new("", "")
            .heat_map(map)
            .size(100, 100)
            .colour_axis(Axis::linear("").range(0.0, 2.0));
        let image = render(name, &panel.into());
        let (left, top) = pixels_of(&image, Palette::Inferno.at(0.0))[0];
        let mut band = pixels_of(&image, Palette::Inferno.at(128.0 / 255.0));
        band.retain(|pixel| pixel.0 < left + 200);
        assert!(
            band.len() > 180 && band.iter().all(|pixel| pixel.0 <= left + 100),
            "{band:?}"
        );
        band[0].1 - top
    };
    assert!(brightest("band-high", 2251).abs_diff(48) <= 2);
    assert!(brightest("band-low", 751).abs_diff(148) <= 2);
}

#[test]
fn users_text_stays_text() {
    let text = "a_b^2 $x$ </text><script>alert('&')</script> \"é\"";
    let panel = Panel::new(Axis::categories("", [text]), "\u{0}\u{1b}").size(900, 200);
    let figure = Figure::from(
        panel
            .curve(Curve::new([(0.0, 1.0)]).label(text))
            .mark(0.0, 1.0, text),
    )
    .title(text);
    render("text", &figure);
    let svg = figure.svg();
    let document = Document::parse(&svg).unwrap();
    assert_eq!(
        document
            .descendants()
            .filter(|node| node.is_text() && node.text() == Some(text))
            .count(),
        4
    );
    assert!(!svg.contains("<script"));
}

#[test]
fn degenerate_data_draw_a_labelled_frame() {
    let cases: [&[f64]; 9] = [
        &[],
        &[0.0, 0.0],
        &[3.0],
        &[f64::NAN, f64::INFINITY],
        &[-1.0, -1.0],
        &[1.0, 1.0 + 1e-15],
        &[f64::MIN, f64::MAX],
        &[5e-324, 1e-310],
        &[1e-300, 1e300],
    ];
    let mut figure = Figure::new().columns(5);
    for values in cases {
        for axis in [Axis::linear("v"), Axis::log("v")] {
            let panel = Panel::new(axis.clone(), axis.clone())
                .size(130, 110)
                .colour_axis(axis.clone());
            let map = HeatMap::new(values, values, |i, _| values[i]);
            figure = figure
                .with(panel.clone().curve(Curve::xy(values, values)))
                .with(panel.heat_map(map));
            let scene = Scene::new(axis.clone(), axis.clone(), axis).surface(Surface::new(
                values,
                values,
                |i, _| values[i],
            ));
            assert!(!Figure::from(scene).svg().contains("NaN"));
        }
    }
    let svg = figure.svg();
    let document = Document::parse(&svg).unwrap();
    for panel in document
        .root_element()
        .children()
        .filter(|node| node.has_tag_name("g"))
    {
        assert!(
            panel
                .children()
                .filter(|node| node.has_tag_name("text"))
                .count()
                >= 4
        );
    }
    for attribute in document
        .descendants()
        .flat_map(|node| node.attributes())
        .filter(|a| a.name() != "href")
    {
        assert!(
            !attribute.value().contains("NaN") && !attribute.value().contains("inf"),
            "{attribute:?}"
        );
    }
    render("degenerate", &figure);
}
