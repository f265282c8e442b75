//! Systems in tables: their units, their clock, their changes, and the way back from any instance.

use uc_core::prelude::*;
use uc_core::study::Simulation;
use uc_core::{Constraint, ReadOptions, Result, SeriesKind};
use uc_tests::random::Generator;
use uc_tests::*;

const UNITS: &str = "Name,Minimum (MW),Maximum (MW),Cost ($/MWh),Start cost ($),Initial status (h),Initial power (MW)
coal,50,200,20,,10,80
gas,20,120,50,300,-10,0";
const LOAD: &str = "Time,city\n2025-01-06 00:00,80\n2025-01-06 01:00,150\n2025-01-06 02:00,210\n2025-01-06 03:00,90";
/// Coal makes 510 MWh at 20, and gas 20 at 50 after a start for 300.
const TOWN: f64 = 11_500.0;

fn owned(tables: &[(&str, &str)]) -> Vec<(String, String)> {
    tables.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect()
}

/// The town, with these tables in place of its own or beside them.
fn town(tables: &[(&str, &str)]) -> System {
    let kept = [("units", UNITS), ("load", LOAD)].into_iter().filter(|own| tables.iter().all(|table| table.0 != own.0));
    ReadOptions::default()
        .system_of_csv("town", owned(&kept.chain(tables.iter().copied()).collect::<Vec<_>>()))
        .unwrap()
}

fn changed(system: &System, tables: &[(&str, &str)]) -> System {
    system.change_by_csv("change", owned(tables)).unwrap()
}

fn optimum_of(instance: &Instance) -> Option<f64> {
    let outcome = solve(instance, &exact());
    outcome.solution().iter().for_each(|solution| assert!(validate(instance, solution).is_valid()));
    outcome.summary().objective
}

fn cost_over(system: &System, span: Span) -> f64 {
    optimum_of(&system.instance(span).unwrap()).unwrap()
}

fn cost(system: &System) -> f64 {
    cost_over(system, Span::default())
}

fn errors(system: &System) -> String {
    system.instance(Span::default()).unwrap_err().to_string()
}

fn from(date: &str) -> Span {
    Span::default().start(date).unwrap()
}

/// A constant load in each hour of these dates, on a clock that shows `repeated` twice.
fn flat_load(dates: &[&str], repeated: &str, mw: f64) -> String {
    let times = dates.iter().flat_map(|date| (0..24).map(move |hour| format!("{date} {hour:02}:00")));
    let rows = times.flat_map(|time| vec![format!("{time},{mw}\n"); 1 + usize::from(time == repeated)]);
    "Time,city\n".to_owned() + &rows.collect::<String>()
}

#[test]
fn the_cost_is_the_same_at_any_step_length() {
    let system = town(&[]);
    for minutes in [60, 15, 5] {
        assert_near(cost_over(&system, Span::default().step_minutes(minutes)), TOWN);
    }
    // Over two hours the loads are 115 and 150, which coal meets alone.
    assert_near(cost_over(&system, Span::default().step_minutes(120)), 530.0 * 20.0);
    let ramped = changed(&system, &[("units", "Name,Ramp (MW/min)\ncoal,0.5")]);
    let instance = ramped.instance(Span::default().step_minutes(20)).unwrap();
    assert_eq!(instance.scenario().thermal_units[0].ramp_up, 10.0);
    assert_near(instance.scenario().power_balance_penalty[0], 10_000.0 / 3.0);
}

#[test]
fn other_units_are_converted_or_refused() {
    let units = "name,minimum [kW],MAXIMUM (GW),Cost ($/kWh),Start cost (k$),Initial status (d),initial_power_mw
coal,50000,0.2,0.02,,1,80
gas,20000,0.12,0.05,0.3,-1,0";
    let load = LOAD.replace("city", "city (kW)").replace("0\n", "0000\n") + "000";
    assert_near(cost(&town(&[("units", units), ("load", &load)])), TOWN);
    let remarked = LOAD.replace("city", "city,Remarks").replace(",80", ",80,checked");
    assert_near(cost(&town(&[("units", &UNITS.replace("($)", "（$）")), ("load", &remarked)])), TOWN);
    for (old, new, fault) in [
        ("Cost ($/MWh)", "Cost ($/MMBtu)", "\"$/MMBtu\" cannot be converted to $/MWh"),
        ("Cost ($/MWh)", "Cost (€/MWh)", "cannot be converted"),
        ("Cost ($/MWh)", "Cost {€/MWh}", "did you mean \"Cost ($/MWh)\"?"),
        ("Maximum (MW)", "Maximum (MWh)", "cannot be converted to MW"),
        ("Start cost ($)", "Start cost ($/MW)", "cannot be converted to $"),
        ("Start cost ($)", "Ramp", "the column has no unit"),
    ] {
        let found = errors(&town(&[("units", &UNITS.replace(old, new))]));
        assert!(found.contains(fault) && found.lines().count() == 1, "{found}");
    }
    let wind = ("renewables", "Name,Maximum (MW)\nwind,100");
    assert!(errors(&town(&[wind, ("availability", "Time,wind\n2025-01-06,0.3")])).contains("wind (p.u.)"));
    // With 30 MW of wind, coal meets the other 410 MWh alone.
    for title in ["wind (p.u.)\n2025-01-06,0.3", "wind (%)\n2025-01-06,30", "WIND\n2025-01-06,30"] {
        assert_near(cost(&town(&[wind, ("availability", &format!("Time,{title}"))])), 410.0 * 20.0);
    }
}

#[test]
fn all_errors_come_at_once_in_the_tables_own_words() {
    let units = "Our plants\nName,Bus,Minimum (kW),Maxmum (MW),Cost ($/MWh),Fuel\ncoal,valey,-5,200,20,\ngas,city,0,120,n/a,gass\ngas,city,0,1,1,";
    let found = errors(&town(&[
        ("units", units),
        ("fuels", "Name,Price ($/MMBtu)\ngas,4"),
        ("lines", "Name,From,To,Reactance (p.u.)\neast,valley,city,0.1"),
        ("load", &LOAD.replace("150", "lots").replace("210", "")),
        ("outages", "Name,From,To\ncole,2025-01-06 01:00,2025-01-06 02:00"),
    ]));
    let expected = [
        "\"load\" > \"row 3\" > \"city\": \"lots\" is not a number",
        "\"load\" > \"row 4\" > \"city\": it has no value for 2025-01-06 02:00",
        "\"outages\" > \"row 2 (cole)\" > \"Name\": no unit, store, line or link is called \"cole\"; did you mean \"coal\"?",
        "\"units\" > \"row 2\" > \"Maxmum (MW)\": no column has this name; did you mean \"Maximum (MW)\"?",
        "\"units\" > \"row 3 (coal)\" > \"Minimum (kW)\": it is -5; it cannot be negative",
        "\"units\" > \"row 3 (coal)\" > \"Bus\": there is no \"valey\" in \"buses\"; did you mean \"valley\"?",
        "\"units\" > \"row 4 (gas)\" > \"Cost ($/MWh)\": \"n/a\" is not a number",
        "\"units\" > \"row 4 (gas)\" > \"Fuel\": there is no \"gass\" in \"fuels\"; did you mean \"gas\"?",
        "\"units\" > \"row 5 (gas)\" > \"Name\": row 4 has this name too",
    ];
    assert_eq!(found.lines().count(), expected.len(), "{found}");
    found.lines().zip(expected).for_each(|(line, expected)| assert!(line.contains(expected), "{line}"));
    assert!(errors(&town(&[("storag", "Name\nbattery")])).contains("did you mean \"storage\"?"));
    assert!(errors(&town(&[("load", "")])).contains("there is no table \"load\""));
    assert!(errors(&town(&[("units", "Name,Maximum (MW)\ncoal,300")])).contains("the unit has no cost"));
}

#[test]
fn days_and_daily_limits_follow_the_clock() {
    let (dates, zone) =
        (["2024-11-02", "2024-11-03", "2024-11-04"], ("settings", "Setting,Value\nTime zone,America/Chicago"));
    let load = flat_load(&dates, "2024-11-03 01:00", 100.0);
    let units = "Name,Maximum (MW),Cost ($/MWh),Energy per day (MWh)\nhydro,100,0,1000\ngas,100,10,";
    let system = town(&[zone, ("units", units), ("load", &load)]);
    let long = system.instance(from("2024-11-03")).unwrap();
    assert_eq!((long.steps(), long.scenario().timing().when(2)), (25, "2024-11-03 01:00-06:00".to_owned()));
    assert_round_trip(&long);
    assert_near(optimum_of(&long).unwrap(), 1500.0 * 10.0);
    // Three calendar days have 73 hours, and so three budgets where steps of 24 hours would make four.
    assert_near(cost_over(&system, from("2024-11-02").end("2024-11-05").unwrap()), 4300.0 * 10.0);
    assert!(errors(&town(&[("load", &load)])).contains("set \"Time zone\""));
    assert!(errors(&town(&[zone, ("load", &flat_load(&["2024-03-10"], "", 1.0))])).contains("skip 2024-03-10 02:00"));
    assert_eq!(System::example().unwrap().instance(from("2025-03-30")).unwrap().steps(), 23);

    let in_utc = town(&[zone, ("load", "Time (UTC),city\n2024-07-01 05:00,80\n2024-07-01 06:00,90")]);
    assert_eq!(in_utc.instance(Span::default()).unwrap().scenario().timing().when(0), "2024-07-01 00:00");
}

#[test]
fn a_month_that_is_covered_in_part_has_its_share() {
    let load = flat_load(&["2024-02-28", "2024-02-29", "2024-03-01"], "", 100.0);
    let units = "Name,Maximum (MW),Cost ($/MWh)\nhydro,100,0\ngas,100,10";
    // 8,990 MWh are 310 for each day of a leap February, and 290 for each of March.
    let budget = "Name,Quantity,Of,Period,Maximum\nwater,Energy,hydro,month,8990";
    let system = town(&[("units", units), ("load", &load), ("constraints", budget)]);
    let expected = (7200.0 - 310.0 * 2.0 - 290.0) * 10.0;
    for minutes in [60, 30] {
        assert_near(cost_over(&system, from("2024-02-28").hours(72).step_minutes(minutes)), expected);
    }
    let done = Simulation::new(3).run_on(&system, Span::default(), &Formulation::default(), &exact(), |_| {}).unwrap();
    // Each day-ahead starts from what real time has used, so only real time's days add up.
    assert_near(done.ledgers[1].daily["cost"].iter().sum(), expected);
    for ledger in &done.ledgers {
        assert_eq!((&ledger.daily["penalties"][..], &ledger.daily["valid"][..]), (&[0.0; 3][..], &[1.0; 3][..]));
    }
}

#[test]
fn dates_that_could_be_either_follow_the_load_or_are_refused() {
    let fuel = [("fuels", "Name\ngas"), ("units", "Name,Maximum (MW),Fuel,Heat rate (MMBtu/MWh)\nplant,100,gas,10")];
    let prices = ("fuel-prices", "Time,gas\n01/01/2025,3\n02/01/2025,4\n03/01/2025,5");
    let with_load = |load: &str| town(&[fuel[0], fuel[1], prices, ("load", load)]);
    assert_near(cost(&with_load("Time,city\n02/13/2025 00:00,1\n02/13/2025 01:00,1")), 2.0 * 40.0);
    assert_near(cost(&with_load("Time,city\n13/02/2025 00:00,1\n13/02/2025 01:00,1")), 2.0 * 50.0);
    assert!(errors(&with_load(LOAD)).contains("may have the day or the month first"));
}

#[test]
fn outages_take_out_and_derate() {
    let outage = |row: &str| cost(&town(&[("outages", &format!("Name,From,To,Maximum (MW)\n{row}"))]));
    // Gas runs in hours 2 and 3, with 50 and 110 MW.
    assert_near(outage("coal,2025-01-06 01:00,2025-01-06 03:00,100"), 370.0 * 20.0 + 160.0 * 50.0 + 300.0);
    // An outage holds for every step that it touches, and 10 MWh are shed.
    assert_near(outage("gas,2025-01-06 02:30,2025-01-06 02:40,"), 520.0 * 20.0 + 10.0 * 10_000.0);
    // Less than its minimum is left of coal in the last hour.
    assert_near(outage("coal,2025-01-06 03:00,,40"), TOWN + 90.0 * 30.0);

    let units = "Name,Bus,Maximum (MW),Cost ($/MWh)\ncoal,valley,300,20\ngas,city,300,50";
    let lines = "Name,From,To,Reactance (p.u.),Limit (MW)\neast,valley,city,0.1,110\nwest,valley,city,0.1,110";
    let grid = town(&[
        ("units", units),
        ("lines", lines),
        ("outages", "Name,From,To\neast,2025-01-06 02:00,2025-01-06 03:00"),
    ]);
    assert_near(cost(&grid), 530.0 * 20.0 + 100.0 * 30.0);
    // Only 110 MW may cross.
    let secure = town(&[("units", units), ("lines", lines)]).add_single_outages(false).unwrap();
    assert_near(cost(&secure), 530.0 * 20.0 + (40.0 + 100.0) * 30.0);
}

#[test]
fn curves_zones_and_named_series() {
    let curve = "Name,Output (MW),Incremental heat rate (Btu/kWh)\ncoal,50,12000\ncoal,150,9000\ncoal,250,10000";
    let system = town(&[
        ("units", "Name,Cost ($/MWh),Fuel\ncoal,1,coal"),
        ("curves", curve),
        ("fuels", "Name,Price ($/MMBtu),Emissions (kg/MMBtu)\ncoal,2,100"),
        ("settings", "Setting,Value\nCO2 price ($/t),10"),
    ]);
    // At 80, 150, 210 and 90 MW it burns 870, 1500, 2100 and 960 MMBtu, each at 2 + 1.
    assert_near(cost(&system), 5430.0 * 3.0 + 530.0);

    let zoned = town(&[
        ("buses", "Name,Zone,Load share\nnorth,city,1\nsouth,city,3"),
        ("reserves", "Name,Type,Amount (MW)\nspin,spinning,0.1 * load"),
        ("renewables", "Name,Bus,Maximum (MW)\nwind,north,40 * breeze"),
        ("series", "Time,breeze (%)\n2025-01-06 00:00,25\n2025-01-06 02:00,50"),
    ]);
    let instance = zoned.instance(Span::default()).unwrap();
    let scenario = instance.scenario();
    assert_eq!(scenario.buses[1].load.stored(), [60.0, 112.5, 157.5, 67.5]);
    assert_eq!(scenario.profiled_units[0].max_power.stored(), [10.0, 10.0, 20.0, 20.0]);
    assert_near(scenario.reserves[0].amount[2], 21.0);
}

#[test]
fn changes_retire_add_scale_and_reprice() -> Result<()> {
    let system = town(&[("constraints", "Name,Quantity,Of,Maximum\nlimit,Output,gas,100")]);
    assert_near(cost(&system.retire("gas")?), 520.0 * 20.0 + 10.0 * 10_000.0);
    assert_near(cost(&system.set("units", "coal", &[("Cost ($/MWh)", "30")])?), TOWN + 5100.0);
    assert_near(cost(&system.scale("coal", 1.05)?), 530.0 * 20.0);
    assert_near(cost(&system.set("settings", "Load scale", &[("Value", "0.9")])?), 477.0 * 20.0);
    // The battery takes 12.5 MWh to give the 10 that coal lacks.
    let battery = [("Power (MW)", "15"), ("Energy (MWh)", "20"), ("Round-trip efficiency", "80%")];
    assert_near(cost(&system.set("storage", "battery", &battery)?), 532.5 * 20.0);
    let contract = system.set("constraints", "limit", &[("Minimum", "20")])?;
    assert!(contract.retire("gas").unwrap_err().to_string().contains("retire the constraint too"));
    assert_near(cost(&contract.retire("limit")?.retire("gas")?), 520.0 * 20.0 + 10.0 * 10_000.0);
    assert!(system.retire("cole").unwrap_err().to_string().contains("did you mean \"coal\"?"));
    assert!(system.set("units", "cole", &[("Cost ($/MWh)", "1")]).unwrap_err().to_string().contains("Maximum (MW)"));

    // Another format takes the same changes, and a lone file is known by its columns.
    let tiny = ReadOptions::default().system_of(example("tiny"), "tiny")?;
    assert_near(cost(&changed(&tiny, &[("dearer gas", "Name,Cost ($/MWh)\ngas,60")])), 8200.0 + 50.0 * 10.0);
    let towns = System::read(in_repository("instances/three-towns"))?;
    let day = |system: &System| system.instance(from("2024-01-02").hours(8)).unwrap();
    assert_near(
        optimum_of(&day(&changed(&towns, &[("units", "Name,Category\ncoal,Lignite")]))).unwrap(),
        optimum_of(&day(&towns)).unwrap(),
    );
    assert!(day(&towns.retire("coal")?).scenario().thermal_units.iter().all(|unit| unit.name != "coal"));
    Ok(())
}

#[test]
fn a_price_series_gives_a_self_schedule() {
    let prices = "Time,hub\n2025-01-06 00:00,10\n2025-01-06 01:00,70\n2025-01-06 02:00,45\n2025-01-06 03:00,90";
    let plant = "Name,Minimum (MW),Maximum (MW),Cost ($/MWh),Start cost ($),Initial status (h)\ngas,20,120,50,300,-1";
    let alone = town(&[("units", plant), ("load", ""), ("prices", prices)]);
    // It stays on at its minimum through the third hour, for 100, rather than start again.
    assert_near(cost(&alone), -(120.0 * 20.0 - 100.0 + 120.0 * 40.0 - 300.0));
    let solution = priced(&alone.instance(Span::default()).unwrap(), Pricing::Lmp);
    assert_eq!(solution.schedule().price["hub"], [10.0, 70.0, 45.0, 90.0]);

    let two = "Name,Bus,Maximum (MW),Cost ($/MWh)\na,east,10,20\nb,west,10,20";
    assert_near(
        cost(&town(&[("units", two), ("load", ""), ("prices", "Time,east,west\n2025-01-06,30,5")])),
        -24.0 * 100.0,
    );
}

#[test]
fn real_time_sees_the_actual_series() {
    let actual = "Time,city\n2025-01-06 00:00,80\n2025-01-06 00:30,100";
    let span = Span::default().series(SeriesKind::RealTime);
    assert_near(cost_over(&town(&[("load-actual", actual)]), span), 90.0 * 20.0);
    let system = System::example().unwrap();
    let done = Simulation::new(2)
        .run_on(&system, from("2025-03-29"), &Formulation::default(), &Options::default().gap(0.02), |_| {})
        .unwrap();
    assert!(done.ledgers.iter().all(|ledger| ledger.hours.len() == 47 && ledger.daily["valid"] == [1.0; 2]));
}

#[test]
fn any_instance_reads_back_from_tables_with_its_optimum() {
    let mut ran = 0;
    for seed in seeds(48) {
        let mut random = Generator::new(seed, 4);
        let mut scenario = match seed % 3 {
            0 => random.everything().scenario().clone(),
            1 => random.with_other_kinds(3),
            _ => random.with_operating_rules(3),
        };
        // A period in hours must stay a whole number of steps.
        scenario.step_minutes = if scenario.list::<Constraint>().is_empty() { random.pick(&[60, 20, 90]) } else { 30 };
        let Ok(instance) = Instance::new(scenario) else { continue };
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(if seed % 2 == 0 { "tables" } else { "tables.xlsx" });
        ReadOptions::default().system_of(instance.clone(), "random").unwrap().write(&path).unwrap();
        let read = ReadOptions::default().strict(true).read(&path).unwrap();
        match (optimum_of(&instance), optimum_of(&read)) {
            (Some(before), Some(after)) => assert_near(after, before),
            (before, after) => assert_eq!(before, after),
        }
        ran += 1;
    }
    assert_enough_ran(ran, 48);
}

#[test]
fn odd_names_stay_themselves_in_tables() {
    let names = ["=1+1", "#1", "Total", "101.0", "a; b", "NA", "'s-Bosch", "x (kW)", "-", "t"];
    let mut scenario = Scenario::new(2);
    for (nth, name) in names.into_iter().enumerate() {
        scenario.buses.push(Bus::new(name, [nth as f64, 1.0]));
        scenario.thermal_units.push(unit(name, name, (0.0, 10.0), nth as f64));
        scenario.reserves.push(Reserve::new(name, ReserveKind::Spinning, [0.0, 1.0]));
        scenario.thermal_units[nth].reserves = vec![name.to_owned()];
    }
    let (instance, folder) = (Instance::new(scenario).unwrap(), tempfile::tempdir().unwrap());
    for path in ["tables", "tables.xlsx"].map(|name| folder.path().join(name)) {
        ReadOptions::default().system_of(instance.clone(), "odd").unwrap().write(&path).unwrap();
        let read = Instance::read(&path).unwrap();
        assert_eq!(
            (&read.scenario().buses, &read.scenario().reserves),
            (&instance.scenario().buses, &instance.scenario().reserves)
        );
        assert!(
            read.scenario()
                .thermal_units
                .iter()
                .zip(names)
                .all(|(unit, name)| unit.name == name && unit.reserves == [name])
        );
    }
    assert!(std::fs::read_to_string(folder.path().join("tables/units.csv")).unwrap().contains("\n'=1+1,"));
}

#[test]
fn a_changed_system_is_written_whole() -> Result<()> {
    let (folder, system) = (tempfile::tempdir().unwrap(), System::example()?.retire("peaker")?.scale("wind", 2.0)?);
    let system = changed(&system, &[("fuel-prices", "Time,natural gas ($/GJ)\n2025-03-28,5\n2025-03-31,9")]);
    let span = from("2025-03-31").hours(12);
    for path in ["tables", "tables.xlsx"].map(|name| folder.path().join(name)) {
        system.write(&path)?;
        assert_near(cost_over(&System::read(&path)?, span), cost_over(&system, span));
    }
    system.tables(span)?.write(folder.path().join("part"))?;
    assert_near(cost(&System::read(folder.path().join("part"))?), cost_over(&system, span));
    assert_eq!(System::read(folder.path().join("part"))?.instance(from("2025-03-31 09:00"))?.steps(), 3);
    assert!(town(&[]).write(folder.path().join("tables")).unwrap_err().to_string().contains("not of this system"));
    Ok(())
}

#[test]
fn tables_add_to_a_grid_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let raw = "0, 100.00, 33, 0, 0, 60.00 / two buses\ntitle\ntitle
1,'HILL', 230.0,3,1,1,1,1.0,0.0,1.1,0.9,1.1,0.9
2,'TOWN', 230.0,1,1,1,1,1.0,0.0,1.1,0.9,1.1,0.9
0 / END OF BUS DATA, BEGIN LOAD DATA
2,'1 ',1,1,1,100.0,10.0,0.0,0.0,0.0,0.0,1,1,0
0 / END OF LOAD DATA, BEGIN FIXED SHUNT DATA
0 / END OF FIXED SHUNT DATA, BEGIN GENERATOR DATA
1,'1 ',50.0,0.0,99.0,-99.0,1.0,0,100.0,0.0,1.0,0.0,0.0,1.0,1,100.0,300.0,0.0,1,1.0
2,'1 ',50.0,0.0,99.0,-99.0,1.0,0,100.0,0.0,1.0,0.0,0.0,1.0,1,100.0,200.0,0.0,1,1.0
2,'2 ',0.0,0.0,99.0,-99.0,1.0,0,100.0,0.0,1.0,0.0,0.0,1.0,1,100.0,40.0,0.0,1,1.0
0 / END OF GENERATOR DATA, BEGIN BRANCH DATA
1,2,'1 ',0.01,0.1,0.0,120.0,120.0,120.0,0.0,0.0,0.0,0.0,1,1,0.0,1,1.0
0 / END OF BRANCH DATA, BEGIN TRANSFORMER DATA\n0 / END OF TRANSFORMER DATA\nQ\n";
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("grid.RAW", raw);
    let grid = folder.path().join("grid.RAW");
    assert!(Instance::read(&grid).unwrap_err().to_string().contains("add a table \"units\""));
    assert_eq!(ReadOptions::default().allow_missing_costs(true).read(&grid).unwrap().scenario().total_load(0), 100.0);

    write("units.csv", "Name,Cost ($/MWh),Category\ng1,20,Steam Coal\ng2,50,Gas\ng3,0,Solar Photovoltaic");
    write("load.csv", "Time,system (p.u.)\n2025-01-06 00:00,1\n2025-01-06 01:00,2");
    write("availability.csv", "Time,g3 (p.u.)\n2025-01-06 00:00,0\n2025-01-06 01:00,0.5");
    let instance = Instance::read(folder.path()).unwrap();
    assert_eq!(
        (instance.scenario().thermal_units[0].min_uptime, &*instance.scenario().profiled_units[0].name),
        (8, "g3")
    );
    // The line carries 100 and then 120 MW, and gas makes the 60 that the sun does not.
    assert_near(optimum_of(&instance).unwrap(), 220.0 * 20.0 + 60.0 * 50.0);
}

#[test]
fn the_manuals_columns_are_those_of_the_components() {
    let (path, text) = (in_repository("docs/reference/columns.md"), ReadOptions::default().column_tables());
    if std::env::var_os("UC_RECORD").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    assert!(std::fs::read_to_string(&path).unwrap() == text, "renew {} with UC_RECORD=1", path.display());
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn two_towns_has_its_known_optima() {
    let system = System::read(in_corpus("systems/two-towns")).unwrap();
    for (date, optimum) in [("2024-11-02", 105_069.8), ("2024-11-03", 106_744.8), ("2024-11-04", 121_980.7)] {
        assert_near(cost_over(&system, from(date)), optimum);
    }
}
