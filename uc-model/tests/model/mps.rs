use uc_model::{FileFormat, Model, constraint, objective, variable};

const SAMPLE: &str = "* every section, in fixed format
NAME          SAMPLE
OBJSENSE
    MAX
ROWS
 N  profit
 L  wood
 G  demand
 E  blend
 E  tied
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    chairs    profit             3.0   wood               2.0
    open      wood               -1
    MARKER    'MARKER'                 'INTEND'
    oil       profit           -1.5D0  demand             1.0
    oil       blend              1.0   tied               1
    debt      blend              4.0
RHS
    rhs       wood              10.0   demand             2.0
    rhs       profit            -7     blend              5
RANGES
    rng       wood               4.0   blend             -2
BOUNDS
 UP bnd       chairs             8
 FR bnd       oil
 UP bnd       debt              -1
ENDATA
";

#[test]
fn every_section_is_read() {
    let expected = "Maximize 3 chairs - 1.5 oil + 7
Subject to
  wood: 6 <= 2 chairs - open <= 10
  demand: oil >= 2
  blend: 3 <= oil + 4 debt <= 5
  tied: oil == 0
Variables
  0 <= chairs <= 8, integer
  open binary
  oil free
  debt <= -1
";
    let utf16: Vec<u8> = "\u{feff}".encode_utf16().chain(SAMPLE.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in
        [SAMPLE.into(), SAMPLE.replace('\n', "\r\n").into_bytes(), format!("\u{feff}{SAMPLE}").into_bytes(), utf16]
    {
        assert_eq!(Model::from_mps(&bytes).unwrap().to_string(), expected);
    }
}

#[test]
fn a_malformed_file_is_refused_with_its_line() {
    for (old, new, message) in [
        ("ENDATA\n", "", "the file has no ENDATA line"),
        ("tied               1", "tide 1", "line 17: row `tide` is not in ROWS"),
        ("tied               1", "tied NaN", "line 17: `NaN` is not a number"),
        ("tied               1", "tied 1e40", "line 17: column `oil` has an infinite coefficient"),
        ("tied               1", "blend 1", "line 17: column `oil` has two coefficients in row `blend`"),
        ("debt      blend", "open blend", "line 18: column `open` appears in two places"),
        (" E  tied", " E  blend", "line 10: row `blend` is declared twice"),
        ("rhs       profit", "other profit", "line 21: `other` is a second set"),
        (" UP bnd       debt", " SC bnd debt", "line 27: bounds of kind `SC` are not supported"),
        ("RANGES", "QUADOBJ", "line 22: `QUADOBJ` is not a supported section"),
        ("chairs             8", "chairs -1e30", "variable chairs has the upper limit -inf"),
    ] {
        let error = Model::from_mps(SAMPLE.replace(old, new).as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_written_model_reads_back_under_safe_names() {
    let mut model = Model::new();
    let x = variable!(model, -1 <= x[g in ["a b", "a_b"]] <= 0.1 + 0.2, Int);
    let y = variable!(model, free <= -2);
    constraint!(model, end, 1e-7 <= x["a b"] - 3 * y <= 4);
    objective!(model, Max, x["a_b"] + 2);
    let mut text = Vec::new();
    model.write_to(&mut text, FileFormat::Mps).unwrap();
    assert_eq!(
        Model::from_mps(&text).unwrap().to_string(),
        "Maximize x(a_b)#2 + 2\nSubject to\n  _end: 1e-7 <= x(a_b) - 3 _free <= 4\nVariables\n  \
         -1 <= x(a_b) <= 0.30000000000000004, integer\n  -1 <= x(a_b)#2 <= 0.30000000000000004, integer\n  _free <= -2\n"
    );
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.mps");
    std::fs::write(&path, "old").unwrap();
    let full_disk = |file: &mut dyn std::io::Write| {
        file.write_all(&[b'x'; 100_000]).and(Err(std::io::ErrorKind::StorageFull.into()))
    };
    assert!(uc_model::atomic::write_atomically(&path, full_disk).is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    assert!(
        Model::new()
            .write(folder.path().join("model.txt"))
            .unwrap_err()
            .to_string()
            .ends_with("must end in .mps or .lp")
    );
}

#[test]
fn a_dollar_sign_starts_a_comment_unless_it_starts_a_name() {
    let text = "NAME t $ by GLPK\nROWS\n N cost $ to minimise\n G $need\n$ a whole line\nCOLUMNS\n x cost 2 $need 3 $ two terms\n \
                $y cost 0 $ empty column\nRHS\n RHS1 $need 6 $comment\nBOUNDS\n UP BND1 $y 4 $ at most\nENDATA\n";
    let model = Model::from_mps(text.as_bytes()).unwrap();
    assert_eq!(model.show_row(model.row_by_name("$need").unwrap()), "$need: 3 x >= 6");
    assert_eq!(model.bounds(model.variable_by_name("$y").unwrap()).unwrap(), (0.0, 4.0));
}

#[test]
fn names_that_other_readers_take_for_syntax_are_changed() {
    for (name, written) in
        [("EENS", "_EENS"), ("e.1", "_e.1"), ("pwlobj", "_pwlobj"), ("QSection", "_QSection"), ("eq_a", "eq_a")]
    {
        let model = Model::from_mps(format!("ROWS\n N c\nCOLUMNS\n {name} c 1\nENDATA\n").as_bytes()).unwrap();
        for format in [uc_model::FileFormat::Lp, uc_model::FileFormat::Mps] {
            let mut text = Vec::new();
            model.write_to(&mut text, format).unwrap();
            assert!(String::from_utf8(text).unwrap().split_whitespace().any(|word| word == written), "{name}");
        }
    }
}
