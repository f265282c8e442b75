//! Folders of tables, as people write them, are read as they are meant, or refused with the cause.

use rand::RngExt;
use tempfile::TempDir;
use uc_core::prelude::*;
use uc_core::study::Simulation;
use uc_core::{ReadOptions, Result, SeriesKind};
use uc_tests::random::Generator;
use uc_tests::*;

const UNITS: &str = "GEN UID,Bus ID,Unit Type,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,\
    Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,HR_avg_0,HR_incr_1,Pump Load MW,Storage Roundtrip Efficiency
gas,1,CT,200,20,1,1,10,4,0.1,1,10000,10000,,\n";
const POINTERS: &str = "Simulation,Category,Object,Parameter,Data File\nDAY_AHEAD,Area,1,MW Load,load.csv\n";
const TWO_BUSES: &str = "Bus ID,MW Load,Area\n1,30,1\n2,10,1\n";
const BRANCHES: &str = "UID,From Bus,To Bus,X,Cont Rating\n";

/// One series from 1 March 2024, by the hour.
fn hourly(name: &str, days: usize, value: impl Fn(usize) -> f64) -> String {
    let row = |hour: usize| format!("2024,3,{},{},{}\n", 1 + hour / 24, 1 + hour % 24, value(hour));
    format!("Year,Month,Day,Period,{name}\n") + &(0..24 * days).map(row).collect::<String>()
}

/// Three days of 100 MW at one bus, with a unit that costs 40 $/MWh. These files are then written, or added to if their
/// text starts with `+`.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let (folder, load) = (tempfile::tempdir().unwrap(), hourly("1", 3, |_| 100.0));
    let bus = "Bus ID,MW Load,Area\n1,100,1\n";
    let base = [("gen.csv", UNITS), ("bus.csv", bus), ("timeseries_pointers.csv", POINTERS), ("load.csv", &load)];
    for (name, text) in base.iter().chain(files) {
        let path = folder.path().join(name);
        let added = text.strip_prefix('+').map(|rows| std::fs::read_to_string(&path).unwrap() + rows + "\n");
        std::fs::write(path, added.as_deref().unwrap_or(text)).unwrap();
    }
    folder
}

fn read(files: &[(&str, &str)]) -> Result<Instance> {
    Instance::read(folder(files).path())
}

fn loads(instance: &Instance) -> Vec<f64> {
    (0..instance.steps()).map(|t| instance.scenario().total_load(t)).collect()
}

fn from(date: &str) -> ReadOptions {
    ReadOptions::default().start(date).unwrap()
}

#[track_caller]
fn assert_says(text: impl ToString, words: &str) {
    assert!(text.to_string().contains(words), "no {words:?} in {}", text.to_string());
}

/// Hour `nth` from 1 March 2024, on a clock that is `ahead` of the one that counts, which is `zone` hours ahead of UTC.
fn stamp(nth: i32, zone: i32, ahead: i32) -> String {
    let shown = 24 + nth + ahead;
    let date = if shown < 24 { "02-29".to_owned() } else { format!("03-{:02}", shown / 24) };
    format!("2024-{date}T{:02}:00{:+03}:00", shown % 24, zone + ahead)
}

#[test]
fn days_are_the_files_own_in_any_time_zone() {
    for seed in seeds(12) {
        let mut random = Generator::new(seed, 1);
        let (zone, change, wind_zone) =
            (random.rng.random_range(-10..=10), random.rng.random_range(2..70), random.pick(&[0, -5, 9]));
        // The load is the hour's number, and its clock goes forward once. The wind's clock is another.
        let load: String =
            (0..96).map(|nth| format!("{},{nth}\n", stamp(nth, zone, i32::from(nth >= change)))).collect();
        let wind: String = (0..96).map(|nth| format!("{nth},{}\n", stamp(nth, zone, wind_zone - zone))).collect();
        let data = folder(&[
            ("load.csv", &format!("time,1\n{load}")),
            ("wind.csv", &format!("w,time\n{wind}")),
            ("gen.csv", "+w,1,WIND,100,0"),
            (
                "timeseries_pointers.csv",
                "+DAY_AHEAD,Generator,w,PMax MW,wind.csv\nREAL_TIME,Generator,w,PMax MW,wind.csv",
            ),
        ]);
        let first = if change <= 23 { 23 } else { 24 };
        let wanted: Vec<f64> = (first..first + 30).map(f64::from).collect();
        for kind in [SeriesKind::DayAhead, SeriesKind::RealTime] {
            let instance = from("2024-03-02").hours(30).series(kind).read(data.path()).unwrap();
            assert_eq!(loads(&instance), wanted);
            assert_eq!(instance.scenario().profiled_units[0].max_power, wanted.clone().into());
        }
    }
}

#[test]
fn times_with_and_without_an_offset_show_one_clock() {
    let load: String = (0..72).map(|nth| format!("{},{nth}\n", stamp(nth, -5, 0))).collect();
    let data = folder(&[
        ("load.csv", &format!("time,1\n{}", load.replacen("02T03:00-05:00", "02T03:00", 1))),
        ("wind.csv", &hourly("w", 3, |hour| hour as f64)),
        ("gen.csv", "+w,1,WIND,100,0"),
        ("timeseries_pointers.csv", "+DAY_AHEAD,Generator,w,PMax MW,wind.csv"),
    ]);
    for start in ["2024-03-02", "2024-03-02 00:00-05:00"] {
        let instance = from(start).hours(4).read(data.path()).unwrap();
        assert_eq!(loads(&instance), [24.0, 25.0, 26.0, 27.0]);
        assert_eq!(instance.scenario().profiled_units[0].max_power, [24.0, 25.0, 26.0, 27.0].into());
    }
    assert_says(from("2024-03-02 00:00Z").read(data.path()).unwrap_err(), "in UTC-05:00, and the start in UTC+00:00");
}

#[test]
fn every_layout_of_a_series_gives_the_same_hours() {
    type RowOfDayHourAndLoad = fn(usize, usize, usize) -> String;
    let layouts: [(&str, RowOfDayHourAndLoad); 6] = [
        ("1,Period,Day,Month,Year", |day, hour, mw| format!("{mw},{},{day},3,2024", hour + 1)),
        ("Note,1,Time", |day, hour, mw| format!("checked,{mw},2024-03-0{day} {hour}:00")),
        ("Time,1", |day, hour, mw| format!("2024-03-0{day} {}:00,{mw}", hour + 1)),
        (",Hour,Date,1", |day, hour, mw| format!("{mw},{},2024-03-0{day},{mw}", hour + 1)),
        ("Date,Hour ending,1", |day, hour, mw| format!("2024-03-0{day},{:02}:00,{mw}", hour + 1)),
        ("Date,Period,1", |day, hour, mw| {
            format!("2024-03-0{day},{},{mw}\n2024-03-0{day},{},{mw}", 2 * hour + 1, 2 * hour + 2)
        }),
    ];
    for (header, row) in layouts {
        let rows: String = (0..48).map(|nth| row(1 + nth / 24, nth % 24, nth) + "\n").collect();
        let data = folder(&[("load.csv", &format!("{header}\n{rows}Total,\n"))]);
        let mut read = loads(&from("2024-03-01 23:00").hours(3).read(data.path()).unwrap());
        read.dedup();
        assert_eq!(read, [23.0, 24.0, 25.0], "{header}");
    }
}

#[test]
fn a_cell_that_cannot_be_taken_at_its_word_is_named() {
    let spin = ("reserves.csv", "Reserve Product,Requirement (MW)\nSpin_Up,30\n");
    let listing = |products: &str| format!("Simulation_Parameters,DAY_AHEAD,REAL_TIME\nReserve_Products,{products}\n");
    let battery = ("gen.csv", "+b,1,STORAGE,50,0,,,,,,,,,50,80");
    let cases: &[(&[(&str, &str)], &str)] = &[
        (
            &[("reserves.csv", "Reserve Product;Timeframe (sec);Requirement (MW)\nFlex_Up;1.200;30\n")],
            "reserves.csv: line 2: \"1.200\" under \"Timeframe (sec)\" may have a decimal point or a thousands separator",
        ),
        (&[("bus.csv", "+2,n/a,1")], "bus.csv: line 3: \"n/a\" under \"MW Load\""),
        (&[("bus.csv", "+2,5,#N/A")], "bus.csv: line 3: \"Area\" has no value"),
        (&[("bus.csv", "+Total,100,all")], "line 3: \"Total\" looks like a row of totals"),
        (&[("bus.csv", "Bus ID,MW Loads,Area\n1,5,1\n")], "there is a column \"MW Loads\", but no \"MW Load\""),
        (&[("bus.csv", TWO_BUSES), ("branch.csv", BRANCHES)], "branch.csv: line 1: there are no rows under the header"),
        (
            &[("bus.csv", TWO_BUSES), ("branch.csv", BRANCHES), ("branch.csv", "+a,1,2,0.1,NaN")],
            "branch.csv: line 2: \"NaN\" under \"Cont Rating\"",
        ),
        (
            &[spin, ("simulation_objects.csv", &listing("(Spinning_Up),(Spin_Up)"))],
            "line 2: \"Spinning_Up\" under \"DAY_AHEAD\" is not in reserves.csv; write \"Spin_Up\"",
        ),
        (
            &[spin, ("reserves.csv", "+Spinning,5"), ("simulation_objects.csv", &listing("\"(Spin_Up,Reg_Up)\",()"))],
            "\"Reg_Up\" under \"DAY_AHEAD\" is not in reserves.csv; write \"Spinning\"",
        ),
        (&[("simulation_objects.csv", "Simulation_Parameters,DAY_AHEAD\nReserve_Product,()\n")], "did you mean"),
        (&[spin, ("reserves.csv", "+Spin_Up_R7,5")], "\"Spin_Up_R7\": its name ends in the area \"7\""),
        (
            &[("reserves.csv", "Reserve Product,Requirement (MW),Eligible Device SubCategories\nSpin_Up,5,(Gas CT)\n")],
            "line 2: no entry under \"Eligible Device SubCategories\"",
        ),
        (&[("gen.csv", "+oil,1,CT,50,0,1,1,5,9,,,,")], "gen.csv: line 3: \"HR_avg_0\" has no value"),
        (&[("gen.csv", "+oil,1,CT,50,10,1,1,5,9,0.2,,9000,8000")], "line 3: \"Output_pct_1\" has no value"),
        (
            &[("gen.csv", "+oil,1,CT,50,60,1,1,5,9,0,1,1,1")],
            "line 3: the 60 of \"PMin MW\" is above the 50 of \"PMax MW\"",
        ),
        (&[("gen.csv", "+river,1,HYDRO,50,60")], "line 3: the 60 of \"PMin MW\" is above the 50 of \"PMax MW\""),
        (&[("gen.csv", "+b,1,PUMPED,50,0,,,,,,,,,50,80")], "give the type STORAGE"),
        (&[("gen.csv", &UNITS.replace("Pump Load MW", "VOM ($/MWh)"))], "\"VOM ($/MWh)\", but no \"VOM\""),
        (&[("initial_status.csv", "gas,oli\n5,5\n"), ("gen.csv", "+oil,1,CT,50,0,1,1,5,9,0,1,1,1")], "write \"oil\""),
        (&[battery, ("storage.csv", "GEN UID,Max Volume GWh,Initial Volume GWh\nb,1,n/a\n")], "line 2: \"n/a\" under"),
        (&[battery, ("storage.csv", "name,MWh\nb,100\n")], "storage.csv: no row has the column \"GEN UID\""),
        // These come from the checks of any instance.
        (&[("gen.csv", "+gas,1,WIND,50,0")], "\"gen.csv\" > \"gas\": this name is used twice"),
        (&[("gen.csv", "+w,1,WIND,1e10,0")], "\"gen.csv\" > \"w\" > \"PMax MW\": it is 10000000000"),
        (&[spin, ("reserves.csv", "+Reg_Up,-5")], "\"reserves.csv\" > \"Reg_Up\" > \"Requirement (MW)\": it is -5"),
    ];
    for (files, fault) in cases {
        assert_says(read(files).expect_err(fault), fault);
    }
}

#[test]
fn a_row_of_totals_is_no_component() {
    let links = "UID,From Bus,To Bus,MW Load\ncable,1,2,40\n";
    let grid =
        [("bus.csv", TWO_BUSES), ("branch.csv", BRANCHES), ("branch.csv", "+a,1,2,0.1,50"), ("dc_branch.csv", links)];
    let clean = read(&grid).unwrap();
    for (file, row) in [
        ("bus.csv", "+Total,40,"),
        ("bus.csv", "+TOTAL:,40,2"),
        ("bus.csv", "+Area 1 total,40,"),
        ("dc_branch.csv", "+Total,1,2,40"),
        ("branch.csv", "+Sum,,,,50"),
        ("gen.csv", "+,,Grand total,200,20"),
    ] {
        let instance = read(&[&grid[..], &[(file, row)]].concat()).unwrap();
        assert!(instance == clean, "{row}");
        assert_says(instance.warnings(), "is a row of totals");
    }
    assert_eq!(read(&[("gen.csv", "+Total,1,WIND,50,0")]).unwrap().scenario().profiled_units[0].name, "Total");
}

#[test]
fn ordinary_folders_have_their_worked_costs() {
    let (river, derated) = (hourly("x", 3, |hour| if hour < 6 { 2.0 } else { 25.0 }), hourly("x", 3, |_| 10.0));
    let maximum = ("timeseries_pointers.csv", "+DAY_AHEAD,Generator,x,PMax MW,x.csv");
    let reservoir = ("storage.csv", "GEN UID,Max Volume GWh,Initial Volume GWh\nb,0.02,0.02\n");
    let coal = ("gen.csv", "+x,1,STEAM,80,30,2,2,5,1,0.375,1,10000,10000");
    let (cut, inflow) = (hourly("x", 3, |_| 50.0), hourly("b", 3, |_| 5.0));
    type Edits<'a> = &'a [(&'a str, &'a str)];
    let cases: &[(Edits<'_>, f64, &str)] = &[
        (
            &[("gen.csv", "+x,1,HYDRO,40,8"), maximum, ("x.csv", &river)],
            40.0 * (6.0 * 98.0 + 18.0 * 75.0),
            "what there is",
        ),
        (&[("gen.csv", "+geo,1,GEO,25,0,1,1,5,0")], 40.0 * 24.0 * 75.0, "there are no heat rates"),
        (&[("gen.csv", "+geo,1,GEO,25,0,1,1,5")], 40.0 * 24.0 * 75.0, "there are no heat rates"),
        // Its only heat rate holds above its minimum too, so it costs 30 $/MWh.
        (&[("gen.csv", "+x,1,CT,50,10,1,1,5,3,0.2,,10000")], 24.0 * (50.0 * 30.0 + 50.0 * 40.0), "the only heat rate"),
        (&[("storage.csv", "name,MWh\nplanned,400\n")], 96_000.0, "no table of reservoirs"),
        (&[reservoir], 96_000.0, "gen.csv has no storage unit \"b\""),
        (&[("storage.csv", ""), ("reserves.csv", "\n"), ("initial_status.csv", "")], 96_000.0, ""),
        (&[coal, maximum, ("x.csv", &derated), ("initial_status.csv", "x\n-9\n")], 96_000.0, ""),
        (&[coal, maximum, ("x.csv", &cut)], 24.0 * (50.0 * 10.0 + 50.0 * 40.0), ""),
        (
            &[
                ("bus.csv", "Bus ID,MW Load,Area\n1,1,A\n2,1,a\n"),
                ("timeseries_pointers.csv", &POINTERS.replace(",1,", ",A,")),
                ("load.csv", &hourly("A", 1, |_| 100.0)),
            ],
            96_000.0,
            "without limit",
        ),
        // A full battery that loses half would hide 2.5 MW of surplus in every hour by doing both at once. In turns,
        // it spends 3 hours on giving back the 52.5 MWh that it stores in the other 21.
        (
            &[("gen.csv", "+roof,1,RTPV,105,105\nb,1,STORAGE,20,0,,,,,,,,,5,50"), reservoir],
            10_000.0 * (24.0 * 5.0 - 0.5 * 21.0 * 5.0),
            "",
        ),
        (
            &[
                ("gen.csv", "+b,1,STORAGE,20,0,,,,,,,,,20,80"),
                reservoir,
                ("timeseries_pointers.csv", "+DAY_AHEAD,Generator,b,Natural_Inflow,x.csv"),
                ("x.csv", &inflow),
            ],
            40.0 * 24.0 * 95.0,
            "",
        ),
    ];
    for (files, cost, warning) in cases {
        println!("{cost} {warning}");
        let instance = read(files).unwrap();
        assert_says(instance.warnings(), warning);
        assert_round_trip(&instance);
        assert_outcome(&instance, &solve(&instance, &exact()), *cost);
    }
}

#[test]
fn a_product_with_no_timeframe_has_prescients() {
    let table = "Reserve Product;Requirement (MW);Timeframe (sec)\n\
        Reg_Up;1;\nReg_Dn;1;\nSpin_Up_R1;1;\nFlex_Down;1;NA\nRegional spinning;1;\nOther;1;\nFlex_Up;0,5;1.800\n";
    let instance = read(&[("reserves.csv", table)]).unwrap();
    let products = &instance.scenario().reserves;
    let minutes: Vec<_> = products.iter().map(|product| product.response_minutes).collect();
    assert_eq!(minutes, [Some(5.0), Some(5.0), Some(10.0), Some(20.0), Some(10.0), None, Some(30.0)]);
    assert_eq!(products[1].kind, ReserveKind::Down);
}

#[test]
fn a_unit_is_out_exactly_while_it_is_derated_below_its_minimum() {
    for seed in seeds(20) {
        let mut random = Generator::new(seed, 1);
        let by_block: Vec<f64> = (0..6).map(|_| random.pick(&[0.0, 0.0, 15.0, 20.0, 120.0, 200.0])).collect();
        let maximum = |hour: usize| by_block[hour / 12];
        let pointer = ("timeseries_pointers.csv", "+DAY_AHEAD,Generator,gas,PMax MW,x.csv");
        let (data, first) = (folder(&[pointer, ("x.csv", &hourly("gas", 3, maximum))]), random.rng.random_range(0..48));
        let start = format!("2024-03-0{} {}:00", 1 + first / 24, first % 24);
        let instance = from(&start).hours(random.pick(&[1, 6, 24])).read(data.path()).unwrap();
        let unit = &instance.scenario().thermal_units[0];
        assert_eq!((unit.startup_limit, unit.shutdown_limit), (20.0, 20.0));
        for t in 0..instance.steps() {
            let available = maximum(first + t);
            assert_eq!(unit.in_service[t], available >= 20.0);
            assert_eq!((unit.min_power(t), unit.max_power(t)), (20.0, available.max(20.0)));
        }
    }
}

#[test]
fn a_fault_in_any_day_is_found_before_the_first_solve() {
    let whole = hourly("1", 3, |_| 100.0);
    for (row, fault) in [
        ("", "no row is for 2024-03-03 04:00"),
        ("2024,3,3,5,90\n2024,3,3,5,95\n", "line 55: its time is also that of line 54"),
        ("2024,3,3,5,#REF!\n", "line 54: \"#REF!\" under \"1\" is not a number"),
        ("2024,3,3,5,\n", "line 54: \"1\" has no value"),
    ] {
        let data = folder(&[("load.csv", &whole.replace("2024,3,3,5,100\n", row))]);
        let simulate = |days: usize| {
            let (simulation, mut reports) = (Simulation::new(days).real_time(false), 0);
            let done = simulation
                .run(data.path(), ReadOptions::default(), &Formulation::default(), &exact(), |_| reports += 1);
            (done, reports)
        };
        let (refused, reports) = simulate(3);
        assert_says(refused.unwrap_err(), fault);
        assert_eq!(reports, 0);
        // Past the last day, the fault only shortens the look-ahead.
        assert_eq!(simulate(2).0.unwrap().ledgers[0].daily["production_cost"], [96_000.0; 2]);
    }
}
