use crate::Desk;

fn column(rows: &[Vec<String>], name: &str) -> Vec<String> {
    let position = rows[0].iter().position(|title| title == name).unwrap();
    rows[1..].iter().map(|row| row[position].clone()).collect()
}

#[test]
fn tables_have_a_row_for_each_component_and_step() {
    let desk = Desk::new();
    desk.uc("solve tiny.json --prices lmp -o out.json --csv new/tables").exits(0);
    let units = desk.csv("new/tables/thermal_units.csv");
    assert_eq!(units[0][..5], ["scenario", "unit", "bus", "step", "is_on"]);
    assert_eq!(units[5][..5], ["tiny", "gas", "city", "2", "1.0"]);
    assert_eq!(column(&units, "production"), ["80.0", "100.0", "90.0", "0.0", "50.0", "0.0"]);
    let buses = desk.csv("new/tables/buses.csv");
    assert_eq!([&column(&buses, "load")[4], &column(&buses, "price")[4]], ["150.0", "50.0"]);
    assert_eq!(desk.csv("new/tables/settlements.csv")[2], ["tiny", "thermal", "gas", "2500.0", "2800.0", "300.0"]);
    let shadow_prices = column(&desk.csv("new/tables/contingencies.csv"), "emergency_limit_price");
    assert_eq!(shadow_prices.iter().map(|price| price.parse::<f64>().unwrap()).sum::<f64>(), 30.0);

    desk.uc("report tiny.json out.json --csv again").exits(0);
    assert_eq!(desk.read("again/lines.csv"), desk.read("new/tables/lines.csv"));
    desk.uc("solve tiny.json --csv again").exits(0);
    assert_eq!(desk.csv("again/settlements.csv").len(), 1);
    assert_eq!(column(&desk.csv("again/buses.csv"), "price"), [""; 6]);
}

#[test]
fn no_name_becomes_a_formula() {
    let desk = Desk::new();
    desk.edit("tiny.json", "=day.json", ("\"gas\"", r#""=SUM(1,\"2\")\nx""#));
    desk.edit("=day.json", "=day.json", ("\"city\"", "\" @city\""));
    desk.uc("solve =day.json --prices lmp --csv tables").exits(0);
    assert_eq!(desk.csv("tables/thermal_units.csv")[4][..3], ["'=day", "'=SUM(1,\"2\")\nx", "' @city"]);
    for file in std::fs::read_dir(desk.path("tables")).unwrap() {
        let cells = desk.csv(file.unwrap().path().to_str().unwrap()).concat();
        assert!(
            cells.iter().all(|cell| cell.parse::<f64>().is_ok() || !cell.trim().starts_with(['=', '+', '-', '@'])),
            "{cells:?}"
        );
    }
}

#[test]
fn the_summary_answers_the_first_questions() {
    let desk = Desk::new();
    let run = desk.uc("solve tiny.json --prices lmp").exits(0);
    run.prints("8200.00 (production 7900.00, starts 300.00)")
        .prints("320 MWh, all served; the peak is 150 MW at step 2")
        .prints("2 of 2 run, at most 2 at once, with 1 start")
        .prints("2 at a limit; the most loaded is \"east\", 100% at step 2 after \"west out\"")
        .prints("LMP from 20.00 to 50.00 $/MWh; make-whole payments 300.00");
    desk.edit("tiny.json", "short.json", ("[80, 150, 90]", "[80, 230, 90]"));
    desk.uc("solve short.json").exits(0).prints("30.00 MWh NOT served");
}

#[test]
fn outputs_that_would_lose_something_are_refused_before_the_solve() {
    let desk = Desk::new();
    desk.uc("solve tiny.json -o out.json").exits(0);
    for (arguments, message) in [
        ("solve tiny.json -o same --report ./same", "two outputs have this name"),
        ("solve tiny.json --report tiny.json", "would replace an input"),
        ("solve tiny.json --csv tiny.json/tables", "name a folder"),
        ("report tiny.json out.json -o out.json", "would replace an input"),
        ("example tiny -o mesh36.json", "it holds something else"),
    ] {
        assert_eq!(desk.uc(arguments).exits(2).says(message).out, "");
    }
}
