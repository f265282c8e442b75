//! The report, as headless Chromium draws it. `UC_SCREENSHOTS` names a folder in which to keep pictures.

use serde_json::{Value, json};

use crate::Desk;

/// Chooses the last scenario once the page is drawn, and then writes what can be seen into the page.
const PROBE: &str = r#"<script>
const faults = [], drawn = async () => { while (document.body?.dataset.state !== "drawn") await new Promise((go) => setTimeout(go, 50)); };
addEventListener("error", (event) => faults.push(event.message));
addEventListener("unhandledrejection", (event) => faults.push(String(event.reason)));
addEventListener("securitypolicyviolation", (event) => faults.push(event.blockedURI));
addEventListener("load", async () => {
  await drawn();
  const chooser = document.getElementById("scenario");
  if (chooser) { chooser.selectedIndex = chooser.length - 1; chooser.dispatchEvent(new Event("change")); await drawn(); }
  const all = (selector, within = document) => [...within.querySelectorAll(selector)].filter((element) => !element.closest("[hidden]"));
  const section = (element) => [element.querySelector("h2").textContent, {
    marks: all(".scatterlayer path, .heatmaplayer image", element).length,
    labels: all("svg text", element).map((label) => label.textContent),
    rows: all("tbody tr", element).map((row) => [...row.cells].map((cell) => cell.textContent.trim())),
  }];
  const seen = { faults, sections: Object.fromEntries(all("section").map(section)), injected: all("main a, main img").length,
    is_hijacked: "hijacked" in window, overflows: document.documentElement.scrollWidth > innerWidth };
  document.body.dataset.seen = encodeURIComponent(JSON.stringify(seen));
});
</script>"#;

/// The sections by title, after checking what must hold for every page.
fn view(desk: &Desk, page: &str) -> Value {
    let html = desk.read(page);
    assert!(html.len() < 10_000_000, "{} bytes", html.len());
    std::fs::write(desk.path("probed.html"), html.replacen("</head>", &format!("{PROBE}</head>"), 1)).unwrap();
    let picture =
        std::env::var("UC_SCREENSHOTS").map_or(String::new(), |folder| format!("--screenshot='{folder}/{page}.png'"));
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update \
        --disable-sync --host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=profile --window-size=1200,3000 --virtual-time-budget=20000";
    let line = format!(
        "${{UC_CHROMIUM:-chromium}} {flags} $( ((EUID)) || echo --no-sandbox) {picture} --dump-dom \"file://$PWD/probed.html\""
    );
    let dom = desk.shell(&line).exits(0).out;
    let encoded = dom.split("data-seen=\"").nth(1).expect("the page was never drawn").split('"').next().unwrap();
    let mut parts = encoded.split('%');
    let mut bytes = parts.next().unwrap().as_bytes().to_vec();
    parts.for_each(|part| {
        bytes.extend([u8::from_str_radix(&part[..2], 16).unwrap()].into_iter().chain(part[2..].bytes()))
    });
    let mut seen: Value = serde_json::from_slice(&bytes).unwrap();
    let sections = seen.as_object_mut().unwrap().remove("sections").unwrap();
    assert_eq!(seen, json!({"faults": [], "injected": 0, "is_hijacked": false, "overflows": false}));
    sections
}

#[track_caller]
fn assert_charts(sections: &Value, titles: &[&str]) {
    titles.iter().for_each(|&title| assert!(sections[title]["marks"].as_u64() > Some(0), "{title}: {sections}"));
}

fn has(list: &Value, item: &str) -> bool {
    list.as_array().unwrap().contains(&item.into())
}

#[test]
fn a_report_shows_every_part_and_names_stay_text() {
    const UNIT: &str = "</script><img src=x onerror=hijacked=1> &lt;";
    const LINE: &str = "<a href='x'>$a$</a> %{y} <!--";
    let desk = Desk::new();
    let mut instance: Value =
        serde_json::from_str(&desk.read("tiny.json").replace("gas", UNIT).replace("\"east\"", &format!("\"{LINE}\"")))
            .unwrap();
    instance["Parameters"]["Scenario name"] = format!("</title>{UNIT}").into();
    instance["Reserves"] = json!({LINE: {"Type": "spinning", "Amount (MW)": 10}});
    instance["Generators"]["coal"]["Reserve eligibility"] = json!([LINE]);
    instance["Storage units"] = json!({LINE: {"Bus": "city", "Maximum level (MWh)": 10, "Charge cost ($/MW)": 0, "Discharge cost ($/MW)": 0,
        "Maximum charge rate (MW)": 10, "Maximum discharge rate (MW)": 10}});
    std::fs::write(desk.path("odd.json"), instance.to_string()).unwrap();
    desk.uc("solve odd.json --prices lmp --report odd.html").exits(0);

    let sections = view(&desk, "odd.html");
    assert_charts(&sections, &["Dispatch", "Commitment", "Reserves", "Storage", "Prices", "Convergence"]);
    assert!(has(&sections["Dispatch"]["labels"], UNIT) && has(&sections["Commitment"]["labels"], UNIT), "{sections}");
    assert!(has(&sections["Storage"]["labels"], LINE), "{sections}");
    // The battery moves 10 MWh from gas at 50 to coal at 20.
    assert_eq!(sections["Outcome"]["rows"][2], json!(["total", "7,900.00", ""]));
    let first = &sections["Most loaded lines"]["rows"][0];
    assert_eq!([&first[0], &first[2], &first[3], &first[4], &first[7]], [LINE, "west out", "2", "100.0", "100.0%"]);
}

#[test]
fn a_report_switches_between_scenarios() {
    let desk = Desk::new();
    desk.edit("tiny.json", "calm.json", ("[80, 150, 90]", "[80, 90, 90]"));
    desk.uc("solve tiny.json calm.json -o out.json").exits(0);
    desk.uc("report tiny.json calm.json out.json -o scenarios.html").exits(0).prints("Scenarios  2");
    let sections = view(&desk, "scenarios.html");
    assert_charts(&sections, &["Dispatch", "Commitment", "Convergence"]);
    assert_eq!(sections["Scenarios"]["rows"][1], json!(["calm", "50.0%", "6,100.00", "260.0", "90.0", "0.0"]));
    assert_eq!(sections["Most loaded lines"]["rows"][0][7], "90.0%");
}

#[test]
fn a_week_of_a_thousand_units_on_six_thousand_buses_stays_small() {
    const STEPS: usize = 168;
    let desk = Desk::new();
    let by_name = |prefix: &str, count: usize, entry: &dyn Fn(usize) -> Value| -> Value {
        (0..count).map(|nth| (format!("{prefix}{nth}"), entry(nth))).collect()
    };
    // Each unit serves its own bus, so the schedule is known without a solve.
    let output = |g: usize| -> Vec<f64> {
        (0..STEPS)
            .map(|t| if g < 1000 && (t + g) % 24 < 4 + g % 19 { (10 + (g + t) % 40) as f64 } else { 0.0 })
            .collect()
    };
    let instance = json!({
        "Parameters": {"Version": "0.4", "Time horizon (h)": STEPS},
        "Buses": by_name("b", 6000, &|b| json!({"Load (MW)": output(b)})),
        "Generators": by_name("g", 1000, &|g| json!({"Bus": format!("b{g}"), "Production cost curve (MW)": [10, 50],
            "Production cost curve ($)": [100, 900], "Initial status (h)": -1, "Initial power (MW)": 0})),
        "Transmission lines": by_name("l", 6000, &|l| json!({"Source bus": format!("b{l}"), "Target bus": format!("b{}", (l + 1) % 6000),
            "Susceptance (S)": 10, "Normal flow limit (MW)": 100})),
    });
    let solution = json!({
        "Is on": by_name("g", 1000, &|g| output(g).iter().map(|&power| u8::from(power > 0.0)).collect()),
        "Thermal production (MW)": by_name("g", 1000, &|g| output(g).into()),
        "Net injection (MW)": by_name("b", 6000, &|_| vec![0; STEPS].into()),
        "Locational marginal price ($/MW)": by_name("b", 6000, &|b| (0..STEPS).map(|t| 20 + (b * t) % (5 + t % 24)).collect()),
    });
    std::fs::write(desk.path("large.json"), instance.to_string()).unwrap();
    std::fs::write(desk.path("out.json"), solution.to_string()).unwrap();
    desk.uc("report large.json out.json -o large.html").exits(0).prints("Status  valid");

    let sections = view(&desk, "large.html");
    assert_charts(&sections, &["Dispatch", "Commitment", "Prices"]);
    assert!(
        has(&sections["Dispatch"]["labels"], "1000 thermal units on at times")
            && has(&sections["Prices"]["labels"], "Dearest bus")
    );
    assert!(sections["Commitment"]["labels"].as_array().unwrap().len() < 80);
    assert_eq!(sections["Most loaded lines"]["rows"].as_array().unwrap().len(), 15);
}

#[test]
fn a_report_of_an_invalid_schedule_says_so_and_repeats_none_of_its_claims() {
    let desk = Desk::new();
    desk.uc("solve tiny.json -o out.json").exits(0);
    desk.edit("tiny.json", "weak.json", ("\"Emergency flow limit (MW)\": 100", "\"Emergency flow limit (MW)\": 95"));
    desk.uc("report weak.json out.json -o weak.html").exits(1).prints("INVALID");
    let page = desk.read("weak.html");
    let words = page.split("</main>").next().unwrap();
    assert!(
        words.contains("Invalid: step 2, line &quot;east&quot;")
            && !words.contains("optimal")
            && !words.contains("Proven bound")
    );
}

#[test]
fn a_simulations_charts_are_drawn_over_its_dates() {
    let desk = Desk::new();
    desk.uc("market three-towns --days 2 --day-ahead-only -o run").exits(0);
    std::fs::copy(desk.path("run/report.html"), desk.path("simulation.html")).unwrap();
    let sections = view(&desk, "simulation.html");
    assert_charts(&sections, &["Dispatch", "Prices"]);
    assert!(sections["Dispatch"]["labels"].to_string().contains("Jan 2, 2024"), "{}", sections["Dispatch"]);
}

#[test]
fn charts_show_times_also_where_the_clocks_change() {
    let desk = Desk::new();
    desk.uc("example -o coast.xlsx").exits(0);
    for (date, label) in [("2025-03-29", "Mar 29, 2025"), ("2025-03-30", "Mar 30, 2025")] {
        desk.uc(&format!("solve coast.xlsx --from {date} --gap 0.02 --prices lmp --report day.html")).exits(0);
        let sections = view(&desk, "day.html");
        assert_charts(&sections, &["Dispatch", "Commitment", "Prices"]);
        for chart in ["Dispatch", "Commitment"] {
            let labels = sections[chart]["labels"].to_string();
            assert!(labels.contains(label) && labels.contains("18:00"), "{labels}");
        }
    }
}
