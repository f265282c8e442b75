//! The published formulations of thermal units, one file for each paper. In the rows, x⁺ is `plus(x)`.

mod arr_con_2000;
mod car_arr_2006;
mod dam_kuc_raj_ata_2016;
mod fleet;
mod gar_1962;
mod knu_ost_wat_2018;
mod matching;
mod mor_lat_ram_2013;
mod pan_gua_2016;
mod parts;
mod spinning;
mod variables;
mod wan_hob_2016;

pub use arr_con_2000::ArrCon2000;
pub use car_arr_2006::CarArr2006;
pub use dam_kuc_raj_ata_2016::DamKucRajAta2016;
pub use fleet::{Fleet, Unit};
pub use gar_1962::Gar1962;
pub use knu_ost_wat_2018::KnuOstWat2018;
pub use matching::Matching;
pub use mor_lat_ram_2013::MorLatRam2013;
pub use pan_gua_2016::PanGua2016;
pub use parts::{Parts, PwlCosts, Ramping, StartupCosts};
pub(crate) use spinning::{Spinning, capacity_products, products};
pub(crate) use variables::{Production, Status};
pub(crate) use wan_hob_2016::Flexiramp;
pub use wan_hob_2016::WanHob2016;
