//! The names that MATPOWER gives to columns and codes, in the order in which each of its functions returns them.

/// A name stands for one more than the name before it, unless it has a value of its own.
const FUNCTIONS: [(&str, &str); 5] = [
    (
        "idx_bus",
        "PQ PV REF NONE BUS_I=1 BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN",
    ),
    (
        "idx_gen",
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX=22 MU_PMIN MU_QMAX MU_QMIN PC1=11 PC2 \
                 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    ),
    (
        "idx_brch",
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF=14 QF PT QT MU_SF MU_ST ANGMIN=12 \
                  ANGMAX MU_ANGMIN=20 MU_ANGMAX",
    ),
    ("idx_cost", "PW_LINEAR POLYNOMIAL MODEL=1 STARTUP SHUTDOWN NCOST COST"),
    (
        "idx_ct",
        "CT_LABEL CT_PROB CT_TABLE CT_TBUS=1 CT_TGEN CT_TBRCH CT_TAREABUS CT_TAREAGEN CT_TAREABRCH CT_ROW=4 CT_COL \
                CT_CHGTYPE CT_REP=1 CT_REL CT_ADD CT_NEWVAL=7 CT_TLOAD=7 CT_TAREALOAD CT_LOAD_ALL_PQ=1 CT_LOAD_FIX_PQ \
                CT_LOAD_DIS_PQ CT_LOAD_ALL_P CT_LOAD_FIX_P CT_LOAD_DIS_P CT_TGENCOST=9 CT_TAREAGENCOST CT_MODCOST_F=-1 \
                CT_MODCOST_X=-2",
    ),
];

/// Nothing, for a function that is none of these.
pub fn returned_by(function: &str) -> impl Iterator<Item = (&'static str, f64)> {
    let words = FUNCTIONS.iter().filter(move |entry| entry.0 == function).flat_map(|entry| entry.1.split_whitespace());
    words.scan(0.0, |value, word| {
        let (name, given) = word.split_once('=').unwrap_or((word, ""));
        *value = given.parse().unwrap_or(*value + 1.0);
        Some((name, *value))
    })
}

/// What `define_constants` defines.
pub fn all() -> impl Iterator<Item = (&'static str, f64)> {
    FUNCTIONS.iter().flat_map(|entry| returned_by(entry.0))
}
